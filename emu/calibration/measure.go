package calibration

import (
	"cmp"
	"context"
	"fmt"
	"runtime"
	"slices"
	"strings"
	"time"

	"github.com/vremu/vremu/emu/internal/hostwatch"
	"github.com/vremu/vremu/linkmodel"
	"github.com/vremu/vremu/nodes/compute"
	"github.com/vremu/vremu/nodes/content"
	"github.com/vremu/vremu/nodes/media"
)

// The scenario's defaults.
const (
	quality = 80
	seed    = 1
	// The fixed job is timed for so long before and after each codec.
	fixedJobLength = 200 * time.Millisecond
)

// Options says what [Measure] does. The zero value is a full calibration.
type Options struct {
	// Name and Version go into the profile. The default name is "calibrated".
	Name, Version string
	// Codecs are those to measure. None means all that work on this host, with a warning about the rest.
	Codecs []string
	// Quick takes fewer scenes and samples, and leaves out the largest views and tiles.
	Quick bool
}

// Validate reports why [Measure] would refuse the options.
func (o Options) Validate() error {
	for _, codec := range o.Codecs {
		if !slices.Contains(codecs, codec) {
			return fmt.Errorf("there is no codec %q: use %s", codec, strings.Join(codecs, ", "))
		}
	}
	return nil
}

// Progress is how far a calibration has come.
type Progress struct {
	Codec string
	// Done is the part of that codec's steps, from 0 to 1.
	Done float64
}

// Measure times every operation on this host, which should be otherwise idle. It takes 20 to 90 s for each codec.
// Progress may be nil.
func Measure(ctx context.Context, options Options, progress func(Progress)) (*Profile, error) {
	if err := options.Validate(); err != nil {
		return nil, err
	}
	if options.Quick {
		return quickPlan.measure(ctx, options, progress)
	}
	return fullPlan.measure(ctx, options, progress)
}

// session is the measurement of one codec.
type session struct {
	plan    plan
	codec   string
	cores   *compute.Processors[thread]
	profile *Profile
	queued  []group
}

// thread stands in for a workspace. Each job here makes its own, and reads the clocks itself.
type thread struct{}

func (thread) ExternalCPU() time.Duration { return 0 }

func (p plan) measure(ctx context.Context, options Options, progress func(Progress)) (*Profile, error) {
	host := hostwatch.Describe()
	profile := &Profile{
		Format: Format, Name: cmp.Or(options.Name, "calibrated"), Host: Host{CPU: host.CPU, Cores: host.Cores},
		Date: time.Now().UTC().Format(time.DateOnly), Version: cmp.Or(options.Version, "unknown"),
		Quality: quality, Method: p.method(), Warnings: []string{}, Wakes: map[string]time.Duration{},
	}
	if options.Quick {
		profile.Warnings = append(profile.Warnings, "This is a quick calibration: publish figures from a full one.")
	}
	var working []string
	for _, codec := range codecs {
		asked := slices.Contains(options.Codecs, codec)
		if !asked && len(options.Codecs) > 0 {
			continue
		}
		_, err := media.NewLibrary(ctx, ladderConfig(codec, 1, content.Resolution{Width: 64, Height: 64}), nil)
		switch {
		case err == nil:
			working = append(working, codec)
		case asked || ctx.Err() != nil:
			return nil, err
		default:
			profile.Warnings = append(profile.Warnings, fmt.Sprintf("Left out %s: %v.", codec, err))
		}
	}

	// The emulator's own threads give jobs the same priority, binding and garbage collector as in a run.
	clock, err := linkmodel.NewClock(linkmodel.NewNetwork(seed), 1)
	if err != nil {
		return nil, err
	}
	defer clock.Close()
	threads := compute.NewHost(clock, func() thread { return thread{} })
	defer threads.Close()
	var fixedJobs []time.Duration
	for _, codec := range working {
		s := session{plan: p, codec: codec, cores: threads.NewProcessors(runtime.NumCPU(), 0, 1), profile: profile}
		before, beforeErr := hostwatch.TimeFixedJob(fixedJobLength)
		if err := s.run(ctx, progress); err != nil {
			return nil, fmt.Errorf("calibrate %s: %w", codec, err)
		}
		after, afterErr := hostwatch.TimeFixedJob(fixedJobLength)
		if err := cmp.Or(beforeErr, afterErr); err != nil {
			return nil, err
		}
		fixedJobs = append(fixedJobs, before, after)
	}
	profile.FixedJob = median(fixedJobs)
	if err := profile.validate(); err != nil {
		return nil, fmt.Errorf("the measurement is unusable: %w", err)
	}
	profile.fitPoints()
	for _, codec := range working {
		if warning := scatterWarning(codec, profile.Costs); warning != "" {
			profile.Warnings = append(profile.Warnings, warning)
		}
	}
	return profile, nil
}

func (s *session) run(ctx context.Context, progress func(Progress)) error {
	// Each step has a weight, which is roughly how long it lasts. Frames and tiles are timed apart, since each workspace
	// that takes turns keeps its codec's processes.
	const making, timing = 1, 8
	type step struct {
		weight float64
		do     func() error
	}
	steps := []step{{making, func() error { return s.measureWake(ctx) }}}
	for _, size := range s.plan.views {
		steps = append(steps, step{making, func() error { return s.queueViews(ctx, size) }})
	}
	steps = append(steps, step{2 * timing, func() error { return s.measureLadder(ctx) }})
	for _, layout := range s.plan.tiles {
		steps = append(steps, step{making, func() error { return s.queueTiles(ctx, layout) }})
	}
	steps = append(steps, step{timing, func() error { return s.timeQueued(ctx) }})
	var done, total float64
	for _, step := range steps {
		total += step.weight
	}

	stop, err := watchOthers()
	if err != nil {
		return err
	}
	for i := 0; i < len(steps) && err == nil; i++ {
		if progress != nil {
			progress(Progress{Codec: s.codec, Done: done / total})
		}
		err = steps[i].do()
		done += steps[i].weight
	}
	others, steal, watchErr := stop()
	if warning := busyWarning(s.codec, others, steal); warning != "" {
		s.profile.Warnings = append(s.profile.Warnings, warning)
	}
	return cmp.Or(err, watchErr)
}
