package sweep

import (
	"cmp"
	"fmt"
	"regexp"
	"slices"
)

// Warnings returns the reasons for care with the counted runs: hosts of unlike speed, and the runs' own warnings.
// Those that differ only in their numbers are given once, as the first run that has one words it.
func (r *Results) Warnings() (warnings []string) {
	var timed []Trial
	var shapes []string
	runs := map[string][]Trial{}
	words := map[string]string{}
	for _, trial := range r.Trials {
		if trial.Status != Counted {
			continue
		}
		if trial.Summary.Fidelity.SpeedDrift != nil && trial.Summary.Host.Speed != nil {
			timed = append(timed, trial)
		}
		for _, warning := range trial.Summary.Warnings {
			shape := numbers.ReplaceAllString(warning, "")
			if runs[shape] == nil {
				shapes, words[shape] = append(shapes, shape), warning
			}
			runs[shape] = append(runs[shape], trial)
		}
	}
	if warning := unlikeSpeeds(timed); warning != "" {
		warnings = append(warnings, warning)
	}
	for _, shape := range shapes {
		which := fmt.Sprintf("run %d", runs[shape][0].Number)
		if others := len(runs[shape]) - 1; others > 0 {
			which += fmt.Sprintf(" and %d more", others)
		}
		warnings = append(warnings, which+": "+words[shape])
	}
	return warnings
}

var numbers = regexp.MustCompile(`[0-9]+`)

func unlikeSpeeds(timed []Trial) string {
	if len(timed) == 0 {
		return ""
	}
	bySpeed := func(a, b Trial) int { return cmp.Compare(*a.Summary.Host.Speed, *b.Summary.Host.Speed) }
	slowest, fastest := slices.MinFunc(timed, bySpeed), slices.MaxFunc(timed, bySpeed)
	low, high := *slowest.Summary.Host.Speed, *fastest.Summary.Host.Speed
	if !high.FarFrom(low) {
		return ""
	}
	return fmt.Sprintf("the host's speed was %.2f in run %d and %.2f in run %d, so their jobs were not timed alike; "+
		"make the sweep again on a steady host, or use compute.mode: calibrated", low, slowest.Number, high, fastest.Number)
}
