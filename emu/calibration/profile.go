package calibration

import (
	"fmt"
	"math"
	"slices"
	"time"

	"github.com/vremu/vremu/linkmodel/unit"
	"github.com/vremu/vremu/nodes/content"
)

// Format is the version of the profiles that this release writes.
const Format = 1

// Profile is what one host measured. Get one from [BuiltIn], [Load] or [Measure], and do not change its points.
// It is safe for concurrent use.
type Profile struct {
	Format int `json:"format"`
	// Name is what results call the profile.
	Name string `json:"name"`
	Host Host   `json:"host"`
	// Date is the day of the measurement, as 2006-01-02 in UTC, and Version that of the vremu that took it.
	Date    string `json:"date"`
	Version string `json:"version"`
	// Quality is the codecs' setting.
	Quality int `json:"quality"`
	// Method says in words what was measured.
	Method []string `json:"method"`
	// Warnings holds the reasons to doubt the figures.
	Warnings     []string      `json:"warnings"`
	Costs        []CostPoint   `json:"costs"`
	Sizes        []SizePoint   `json:"sizes"`
	Transcodings []Transcoding `json:"transcodings"`
	// Wakes holds, by codec, the extra CPU time of a job that comes after a pause. The points of Costs do not include it.
	Wakes map[string]time.Duration `json:"wake_ns"`
	// FixedJob is the CPU time of the job by which a host's speed is judged. It is 0 in a profile that lacks it.
	FixedJob time.Duration `json:"fixed_job_ns,omitempty"`

	fits []codecFits
}

// Host is the kind of machine that was measured.
type Host struct {
	CPU   string `json:"cpu"`
	Cores int    `json:"cores"`
}

// Check is how a point stands to the fit.
type Check struct {
	// HeldOut marks a point that only tests the fit, and has no part in it.
	HeldOut bool `json:"held_out"`
	// FitError is fitted / measured - 1.
	FitError unit.Fraction `json:"fit_error"`
}

// CostPoint is the measured CPU time of one job.
type CostPoint struct {
	Work
	CPU time.Duration `json:"cpu_ns"`
	Check
}

// SizePoint is the mean length of the payloads of one kind and area.
type SizePoint struct {
	Payload Payload `json:"payload"`
	Codec   string  `json:"codec"`
	Pixels  int     `json:"pixels"`
	Bytes   int     `json:"bytes"`
	Check
}

// Transcoding is how many streams of 30 frames/s the whole host transcodes at once, from one height to another.
type Transcoding struct {
	Codec    string  `json:"codec"`
	From     int     `json:"from_height"`
	To       int     `json:"to_height"`
	RealTime float64 `json:"real_time"`
}

// codecFits holds weights in the order of operations and of payloads. All zero means not measured.
type codecFits struct {
	codec        string
	costs, sizes []terms
	wake         time.Duration
}

// Codecs returns the names of the codecs that were measured.
func (p *Profile) Codecs() (names []string) {
	for _, fits := range p.fits {
		names = append(names, fits.codec)
	}
	return names
}

// Cost returns the CPU time of a job on one core, that of the codec's processes included. It is the fit plus
// the wake, since most of a run's jobs come to a core that has been idle.
func (p *Profile) Cost(work Work) (time.Duration, error) {
	if min(work.InputPixels, work.OutputPixels, work.Inputs, work.ViewportPixels) < 0 {
		return 0, fmt.Errorf("the work %+v has a negative amount", work)
	}
	fits, i := p.fitsOf(work.Codec), slices.Index(operations, work.Op)
	if fits == nil || i < 0 || fits.costs[i] == (terms{}) {
		return 0, p.lacks("cost of "+string(work.Op), work.Codec)
	}
	return fits.wake + time.Duration(math.Round(fits.costs[i].dot(work.terms()))), nil
}

// Size returns the mean length of a payload that holds so many pixels, at the profile's quality.
func (p *Profile) Size(payload Payload, codec string, pixels int) (unit.Size, error) {
	if pixels < 0 {
		return 0, fmt.Errorf("a payload cannot have %d pixels", pixels)
	}
	fits, i := p.fitsOf(codec), slices.Index(payloads, payload)
	if fits == nil || i < 0 || fits.sizes[i] == (terms{}) {
		return 0, p.lacks("size of a "+string(payload), codec)
	}
	return unit.Size(math.Round(fits.sizes[i].dot(areaTerms(float64(pixels))))), nil
}

// RealTimeTranscodings returns how many streams of 30 intra-only frames/s all of the host's cores together transcode.
// It knows each step down among the 16:9 sizes 1080p, 720p, 480p, 360p and 240p, and reports false for any other.
func (p *Profile) RealTimeTranscodings(codec string, from, to content.Resolution) (float64, bool) {
	// 480p and 240p have no exact 16:9 width, and are rounded in several ways.
	is := func(size content.Resolution, height int) bool {
		return size.Height == height && max(size.Width-height*16/9, height*16/9-size.Width) <= 8
	}
	for _, t := range p.Transcodings {
		if t.Codec == codecName(codec) && is(from, t.From) && is(to, t.To) {
			return t.RealTime, true
		}
	}
	return 0, false
}

func codecName(codec string) string {
	if codec == "" {
		return "jpeg"
	}
	return codec
}

func (p *Profile) fitsOf(codec string) *codecFits {
	for i := range p.fits {
		if p.fits[i].codec == codecName(codec) {
			return &p.fits[i]
		}
	}
	return nil
}

func (p *Profile) lacks(what, codec string) error {
	return fmt.Errorf("the calibration profile %q has no %s with the codec %s: measure one with vremu calibrate --codecs %[3]s",
		p.Name, what, codecName(codec))
}

// fitPoints derives the fits from sound points, and notes at each point how far its fit is off.
func (p *Profile) fitPoints() {
	p.fits = nil
	for _, codec := range codecs {
		fits := codecFits{codec: codec, wake: p.Wakes[codec]}
		for _, op := range operations {
			var points []fitPoint
			for i, point := range p.Costs {
				if point.Codec == codec && point.Op == op {
					points = append(points, fitPoint{point.terms(), float64(point.CPU), &p.Costs[i].Check})
				}
			}
			fits.costs = append(fits.costs, fitAndCheck(points))
		}
		for _, payload := range payloads {
			var points []fitPoint
			for i, point := range p.Sizes {
				if point.Codec == codec && point.Payload == payload {
					points = append(points, fitPoint{areaTerms(float64(point.Pixels)), float64(point.Bytes), &p.Sizes[i].Check})
				}
			}
			fits.sizes = append(fits.sizes, fitAndCheck(points))
		}
		if slices.ContainsFunc(p.Costs, func(point CostPoint) bool { return point.Codec == codec }) {
			p.fits = append(p.fits, fits)
		}
	}
}
