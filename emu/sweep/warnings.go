package sweep

import (
	"cmp"
	"fmt"
	"regexp"
	"slices"
	"strconv"
	"strings"
)

// Warnings returns the reasons for care with the counted runs: hosts of unlike speed, unlike builds or
// profiles, and the runs' own warnings. Those that differ only in their numbers are given once, in the first run's words.
func (r *Results) Warnings() (warnings []string) {
	var timed []Trial
	var shapes, versions, profiles []string
	runs := map[string][]Trial{}
	words := map[string]string{}
	for _, trial := range r.Trials {
		if trial.Status != Counted {
			continue
		}
		if trial.Summary.Fidelity.SpeedDrift != nil && trial.Summary.Host.Speed != nil {
			timed = append(timed, trial)
		}
		versions, profiles = append(versions, trial.Summary.Version), append(profiles, trial.Summary.Profile)
		seen := map[string]int{}
		for _, warning := range trial.Summary.Warnings {
			// Two of one run's warnings are never the same one.
			shape := numbers.ReplaceAllString(warning, "")
			seen[shape]++
			shape += strconv.Itoa(seen[shape])
			if runs[shape] == nil {
				shapes, words[shape] = append(shapes, shape), warning
			}
			runs[shape] = append(runs[shape], trial)
		}
	}
	if warning := unlikeSpeeds(timed); warning != "" {
		warnings = append(warnings, warning)
	}
	warnings = append(warnings, mixture("versions of vremu", versions)...)
	warnings = append(warnings, mixture("calibration profiles", profiles)...)
	for _, shape := range shapes {
		which := fmt.Sprintf("run %d", runs[shape][0].Number)
		if others := len(runs[shape]) - 1; others > 0 {
			which += fmt.Sprintf(" and %d more", others)
		}
		warnings = append(warnings, which+": "+words[shape])
	}
	return warnings
}

var numbers = regexp.MustCompile(`\b[0-9]+\b`)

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

// mixture warns if the runs that name something do not all name the same.
func mixture(what string, names []string) []string {
	names = slices.DeleteFunc(slices.Compact(slices.Sorted(slices.Values(names))), func(name string) bool { return name == "" })
	if len(names) < 2 {
		return nil
	}
	return []string{fmt.Sprintf("the runs were made with %d %s (%s), whose figures may differ; if that was not meant, make the sweep again in a new folder",
		len(names), what, strings.Join(names, "; "))}
}
