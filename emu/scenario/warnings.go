package scenario

import (
	"fmt"
	"slices"

	"github.com/vremu/vremu/linkmodel/trace"
	"github.com/vremu/vremu/linkmodel/unit"
)

// Warnings returns what is valid in a scenario, but may not be what was meant.
func (s *Scenario) Warnings() []string {
	var warnings []string
	seen := map[*trace.Trace]bool{nil: true}
	about := func(traces ...*trace.Trace) {
		for _, t := range traces {
			if !seen[t] {
				seen[t] = true
				for _, warning := range t.Warnings {
					warnings = append(warnings, t.Path+": "+warning)
				}
			}
		}
	}
	for _, l := range s.Links {
		about(l.Down.Trace, l.Up.Trace)
	}
	about(s.Radio.Trace, s.Radio.UpTrace)
	for _, n := range s.Nodes {
		about(n.Radio.Trace, n.Radio.UpTrace)
	}
	late := 0
	for _, e := range s.Events {
		about(e.Down.Trace, e.Up.Trace)
		if e.At >= s.Duration {
			late++
		}
	}
	if late > 0 {
		warnings = append(warnings, fmt.Sprintf("the run ends at %s, before %d of its %d events",
			unit.FormatDuration(s.Duration), late, len(s.Events)))
	}
	if s.LeadIn > 0 && s.Workload.Arrivals == Replay {
		warnings = append(warnings, "lead_in has no effect, because a trace fixes every request")
	}
	if s.Dilation > 1 && s.Engine == Emulator && s.losesPackets() {
		warnings = append(warnings, "the run is dilated and its links lose packets. QUIC's timers do not stretch, "+
			"so it repairs a loss too soon and MTP comes out too low; run it with dilation: 1")
	}
	return warnings
}

// losesPackets reports whether a link has random loss or an outage at some time.
func (s *Scenario) losesPackets() bool {
	loses := func(d Direction) bool { return d.Loss != (Loss{}) || d.Outage }
	for _, l := range s.Links {
		states := append(l.History(s.Events), State{Down: l.Down, Up: l.Up})
		if slices.ContainsFunc(states, func(state State) bool { return loses(state.Down) || loses(state.Up) }) {
			return true
		}
	}
	return false
}
