package report

import (
	"cmp"
	"fmt"
	"math"
	"strings"

	"github.com/vremu/vremu/emu/sweep"
)

// measure is a metric in the unit that it is shown in: shares in per cent, and many bytes in MB or GB.
type measure struct {
	sweep.Metric
	scale float64
}

func (s study) measure(metric sweep.Metric) measure {
	m := measure{metric, 1}
	m.Title = cmp.Or(m.Title, m.Field)
	switch m.Unit {
	case sweep.Share:
		m.Unit, m.scale = "%", 100
	case "B":
		greatest := 0.0
		for _, point := range s.Points {
			mean, _ := s.Mean(point.Scheme, point.At, m.Field)
			greatest = max(greatest, mean.Mean)
		}
		for i, name := range []string{"kB", "MB", "GB", "TB"} {
			if size := math.Pow10(3 * (i + 1)); greatest >= 2*size {
				m.Unit, m.scale = name, 1/size
			}
		}
	}
	return m
}

func withUnit(title, unit string) string {
	if unit == "" {
		return title
	}
	return fmt.Sprintf("%s (%s)", title, unit)
}

func (m measure) heading() string { return withUnit(m.Title, m.Unit) }

func (m measure) differenceUnit() string {
	if m.Unit == "%" {
		return "percentage points"
	}
	return m.Unit
}

func (m measure) direction() string {
	return map[sweep.Better]string{sweep.Higher: "Higher is better.", sweep.Lower: "Lower is better."}[m.Better]
}

// ofCompleted reports whether the figure leaves out requests that failed, and so flatters a scheme that loses them.
func (m measure) ofCompleted() bool {
	return strings.Contains(m.Field, "mtp_ms") || strings.Contains(m.Field, "stages_ms")
}

// text gives a mean with half the width of its interval.
func (m measure) text(e sweep.Estimate, present bool) string {
	if !present {
		return missing
	}
	if e.Interval == nil {
		return number(m.scale * e.Mean)
	}
	mean, half := m.scale*e.Mean, m.scale*(e.Interval.High-e.Interval.Low)/2
	if half < 1e-5 || half >= 100 {
		return number(mean) + " ± " + number(half)
	}
	decimals := 1 - int(math.Floor(math.Log10(half))) // two digits of the interval
	return fmt.Sprintf("%.*f ± %.*f", decimals, mean, decimals, half)
}

func (m measure) signed(e sweep.Estimate, present bool) string {
	if present && e.Mean > 0 {
		return "+" + m.text(e, present)
	}
	return m.text(e, present)
}
