package radio

import (
	"slices"
	"time"
)

// maxForecast bounds the paths that a forecast works out, and so its time, to a few seconds.
const maxForecast = 30_000_000

// Forecast returns, for each UE, the cells that it is connected to at any time from 0 to until, unless Move is called.
// If that would take long to work out, every moving UE gets every cell. The model itself stays as it is.
func (m *Model) Forecast(until time.Duration) [][]int {
	var cells []Cell
	var moving []UE
	var indexes []int
	for _, s := range m.sites {
		cells = append(cells, s.Cell)
	}
	used := make([][]int, len(m.terminals))
	note := func(ue int, bearers []Bearer) {
		for _, b := range bearers {
			if !slices.Contains(used[ue], b.Cell) {
				used[ue] = append(used[ue], b.Cell)
			}
		}
	}
	for i, u := range m.terminals {
		if u.roams {
			moving, indexes = append(moving, u.UE), append(indexes, i)
		} else {
			note(i, u.bearers)
		}
	}
	// No UE's cells depend on another UE, so those at rest can be left out.
	twin, work := NewModel(m.config, m.seed, cells, moving), float64(len(moving)*len(cells))*float64(until/m.config.Step)
	for i, ue := range indexes {
		note(ue, twin.Bearers(i))
		for cell := 0; work > maxForecast && cell < len(cells); cell++ {
			note(ue, []Bearer{{Cell: cell}})
		}
	}
	if work <= maxForecast {
		twin.Advance(until, func(e Event) { note(indexes[e.UE], twin.Bearers(e.UE)) })
	}
	return used
}
