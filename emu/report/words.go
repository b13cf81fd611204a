package report

import (
	"fmt"
	"math"
	"slices"
	"strconv"
	"strings"

	"github.com/vremu/vremu/emu/result"
	"github.com/vremu/vremu/emu/scenario"
	"github.com/vremu/vremu/linkmodel/unit"
)

// missing stands for a figure with no observations behind it.
const missing = "n/a"

// percent never rounds a share to none or to all.
func percent(share *unit.Fraction) string {
	switch {
	case share == nil:
		return missing
	case *share > 0 && *share < 0.0005:
		return "<0.1%"
	case *share < 1 && *share >= 0.9995:
		return ">99.9%"
	}
	return fmt.Sprintf("%.1f%%", 100**share)
}

// count groups thousands.
func count[T ~int | ~int64](n T) string {
	digits := strconv.FormatInt(int64(n), 10)
	for i := len(digits) - 3; i > 0 && digits[i-1] != '-'; i -= 3 {
		digits = digits[:i] + "," + digits[i:]
	}
	return digits
}

func plural(n int, noun string) string {
	if n == 1 {
		return "1 " + noun
	}
	return count(n) + " " + noun + "s"
}

// number gives at least three digits.
func number[T ~float64](value T) string {
	switch size := math.Abs(float64(value)); {
	case size == 0:
		return "0"
	case size < 0.001 || size >= 1e12:
		return fmt.Sprintf("%.3g", value)
	case size >= 1000:
		return count(int64(math.Round(float64(value))))
	case size >= 10:
		return fmt.Sprintf("%.1f", value)
	default:
		return fmt.Sprintf("%.*f", 2-int(math.Floor(math.Log10(size))), value)
	}
}

func megabytes(size unit.Size) string { return number(float64(size) / float64(unit.MB)) }

// basis is what a set of figures rests on.
type basis struct {
	modelled bool
	// A sweep is mixed if it has runs of both engines, and unknown if it has no run yet.
	mixed, unknown bool
	// qualifiers are short forms of the lines of a summary's basis that change how a measured figure reads.
	qualifiers []string
}

// basisOf reads the word before the colon in each line of a summary's basis.
func basisOf(engine string, lines []string) basis {
	b := basis{modelled: engine == string(scenario.Model)}
	for _, known := range [][2]string{
		{"calibrated", "compute times CALIBRATED"}, {"dilated", "time dilated"}, {"scaled", "processor speeds scaled"},
		{"sized", "item sizes stated"}, {"warmed up", "caches warmed in the model"}, {"foresight", "a scheme had foresight"},
	} {
		if slices.ContainsFunc(lines, func(line string) bool { return strings.HasPrefix(line, known[0]+":") }) {
			b.qualifiers = append(b.qualifiers, known[1])
		}
	}
	return b
}

func (b basis) calibrated() bool {
	return slices.ContainsFunc(b.qualifiers, func(q string) bool { return strings.Contains(q, "CALIBRATED") })
}

func (b basis) String() string {
	first := "MEASURED on real sockets, over modelled links and radio"
	switch {
	case b.unknown:
		first = "No run has finished"
	case b.mixed:
		first = "MIXED: some runs are MEASURED on real sockets, and some MODELLED in virtual time"
	case b.modelled:
		first = "MODELLED in virtual time, nothing measured"
	}
	return strings.Join(append([]string{first}, b.qualifiers...), "; ") + "."
}

func (b basis) card() card {
	c := card{Label: "Basis", Headline: "Measured", Lines: []string{b.String()}}
	switch {
	case b.unknown:
		c.Headline = missing
	case b.mixed:
		c.Headline, c.Tone = "Partly modelled", caution
	case b.modelled:
		c.Headline, c.Tone = "Modelled", caution
	case b.calibrated():
		c.Headline, c.Tone = "Measured, with calibrated compute", caution
	}
	return c
}

const alwaysValid = "Modelled runs are always valid: the host cannot shape virtual time."

func describeHost(h result.Host) string {
	return fmt.Sprintf("%s, %s of %s, kernel %s, %s", h.Name, plural(h.Cores, "core"), h.CPU, h.Kernel, h.Go)
}

var outcomeLabels = map[result.Outcome]string{
	result.CellHit: "cell hit", result.CoreHit: "core hit", result.PeerHit: "peer hit",
	result.Synthesised: "synthesis", result.Transcoded: "transcode", result.FromOrigin: "origin fetch",
}

// stageLabels is in the order of [result.Stages.Values].
var stageLabels = []string{"uplink", "look-up", "fetch", "compute queue", "compute", "downlink", "decode", "display wait"}

// warningBanners returns one banner, or none.
func warningBanners(warnings []string) []card {
	if len(warnings) == 0 {
		return nil
	}
	return []card{{Headline: "CAUTION: " + plural(len(warnings), "warning"), Tone: caution, Items: warnings}}
}
