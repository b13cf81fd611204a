// Package export reads a saved run back as a trace of requests.
package export

import (
	"context"
	"encoding/json"
	"errors"
	"fmt"
	"io/fs"
	"os"
	"path/filepath"
	"slices"
	"strconv"
	"strings"

	"github.com/vremu/vremu/emu/internal/experiment"
	"github.com/vremu/vremu/emu/result"
	"github.com/vremu/vremu/emu/scenario"
	"github.com/vremu/vremu/emu/workload"
	"github.com/vremu/vremu/emu/workload/replay"
	"github.com/vremu/vremu/linkmodel/textfile"
	"github.com/vremu/vremu/linkmodel/unit"
	"github.com/vremu/vremu/nodes/content"
	"github.com/vremu/vremu/nodes/scheme"
)

// Requested is emu.Requested.
func Requested(ctx context.Context, folder, cell string) ([]replay.Request, func(content.Item) unit.Size, error) {
	if _, err := os.Stat(filepath.Join(folder, result.RequestsFile)); err == nil {
		if _, err := os.Stat(filepath.Join(folder, result.SummaryFile)); errors.Is(err, fs.ErrNotExist) {
			return nil, nil, result.Unfinished(folder)
		}
	}
	s, err := scenario.Load(filepath.Join(folder, result.ScenarioFile),
		scenario.Options{Scheme: "none", Set: []string{"engine=model", "score=null"}})
	if err != nil {
		return nil, nil, err
	}
	if cell != "" && !slices.ContainsFunc(s.Nodes, func(n scenario.Node) bool { return n.Name == cell && n.Role == scheme.Cell }) {
		return nil, nil, &textfile.Error{File: folder, Cause: fmt.Sprintf("the run has no cell named %.70q", cell)}
	}
	run, err := experiment.New(ctx, s, experiment.Progress{Encoding: func(float64) {}, Solving: func(float64) {}})
	if err != nil {
		return nil, nil, err
	}
	path := filepath.Join(folder, result.RequestsFile)
	trace, err := replay.Read(path, "")
	if err != nil {
		return nil, nil, err
	}
	if err := checkSaved(folder, s, trace); err != nil {
		return nil, nil, err
	}
	cells, err := cellsOfRequests(path, cell)
	if err != nil {
		return nil, nil, err
	}
	var requests []replay.Request
	viewers := map[int]*workload.Viewer{}
	for _, request := range trace.Requests {
		items := []content.Item{request.Item}
		if s.Content.Kind.Has(content.Viewports) {
			// The table does not list a viewport's tiles, but the seed gives them again.
			if viewers[request.Client] == nil {
				viewers[request.Client] = run.Workload.Viewer(strings.ToLower(trace.Clients[request.Client]))
			}
			if tiles := viewers[request.Client].Next().Tiles; tiles != nil {
				items = tiles
			}
		}
		for _, request.Item = range items {
			if cell == "" || cells[[2]string{trace.Clients[request.Client], strconv.Itoa(request.Order)}] == cell {
				requests = append(requests, request)
			}
		}
	}
	return requests, run.Setup.SizeOf, nil
}

// checkSaved refuses a requests.csv that is no longer the run's, as when a spreadsheet has cut it off at its last row,
// or taken the point of 8.125 for a separator of thousands.
func checkSaved(folder string, s *scenario.Scenario, trace *replay.Trace) error {
	fault := &textfile.Error{File: filepath.Join(folder, result.RequestsFile), Fix: "use the file as the run wrote it"}
	var summary result.Summary
	text, _ := textfile.Read(filepath.Join(folder, result.SummaryFile), 256*unit.MiB) // an unreadable one gives no count to check
	last, e := trace.Requests[len(trace.Requests)-1].Due, trace.Extent
	switch {
	case json.Unmarshal(text, &summary) == nil && summary.Requests.Issued != len(trace.Requests):
		fault.Cause = fmt.Sprintf("it has %d requests, and %s counts %d", len(trace.Requests), result.SummaryFile, summary.Requests.Issued)
	case last > 2*s.Duration+s.Workload.Timeout:
		fault.Cause = fmt.Sprintf("a request is due at %s, in a run of %s", unit.FormatDuration(last), unit.FormatDuration(s.Duration))
	case !s.Content.Contains(content.Item{Video: e.Video - 1, Segment: e.Segment - 1, Row: e.Row - 1, Column: e.Column - 1, Level: e.Level - 1}):
		fault.Cause = "it asks for items that the catalogue lacks"
	default:
		return nil
	}
	return fault
}

// cellsOfRequests returns, by UE and sequence, the requests that came through a cell.
func cellsOfRequests(path, cell string) (map[[2]string]string, error) {
	cells := map[[2]string]string{}
	if cell == "" {
		return cells, nil
	}
	table, err := textfile.OpenTable(path)
	if err != nil {
		return nil, err
	}
	at, err := textfile.Columns{"ue": "ue", "sequence": "sequence", "cell": "cell"}.Find(table)
	if err != nil {
		return nil, err
	}
	for row, err := range table.Rows() {
		if err != nil {
			return nil, err
		}
		if strings.EqualFold(row.Fields[at["cell"]], cell) {
			cells[[2]string{row.Fields[at["ue"]], row.Fields[at["sequence"]]}] = cell
		}
	}
	return cells, nil
}
