package emu

import (
	"context"
	"fmt"
	"path/filepath"
	"slices"
	"strconv"

	"github.com/vremu/vremu/emu/internal/prepared"
	"github.com/vremu/vremu/emu/result"
	"github.com/vremu/vremu/emu/scenario"
	"github.com/vremu/vremu/emu/workload"
	"github.com/vremu/vremu/emu/workload/replay"
	"github.com/vremu/vremu/linkmodel/textfile"
	"github.com/vremu/vremu/linkmodel/unit"
	"github.com/vremu/vremu/nodes/content"
	"github.com/vremu/vremu/nodes/scheme"
)

// Requested returns what a saved run's UEs asked for, in order, a viewport as its tiles, and the size of each item.
// If cell is not empty, it keeps the requests that came through that cell.
func Requested(ctx context.Context, folder, cell string) ([]replay.Request, func(content.Item) unit.Size, error) {
	s, err := scenario.Load(filepath.Join(folder, result.ScenarioFile),
		scenario.Options{Scheme: "none", Set: []string{"engine=model", "score=null"}})
	if err != nil {
		return nil, nil, err
	}
	if cell != "" && !slices.ContainsFunc(s.Nodes, func(n scenario.Node) bool { return n.Name == cell && n.Role == scheme.Cell }) {
		return nil, nil, &textfile.Error{File: folder, Cause: fmt.Sprintf("the run has no cell named %.70q", cell)}
	}
	run, err := prepared.New(ctx, s, prepared.Progress{Encoding: func(float64) {}, Solving: func(float64) {}})
	if err != nil {
		return nil, nil, err
	}
	path := filepath.Join(folder, result.RequestsFile)
	trace, err := replay.Read(path, "")
	if err != nil {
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
		if s.Content.Kind == content.Tiles {
			// The table does not list a viewport's tiles, but the seed gives them again.
			if viewers[request.Client] == nil {
				viewers[request.Client] = run.Workload.Viewer(trace.Clients[request.Client])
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

// cellsOfRequests returns, by UE and sequence, the requests that came through a cell.
func cellsOfRequests(path, cell string) (map[[2]string]string, error) {
	cells := map[[2]string]string{}
	text, err := textfile.Read(path, replay.MaxFileSize)
	if err != nil || cell == "" {
		return cells, err
	}
	table, err := textfile.ParseTable(path, text)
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
		if row.Fields[at["cell"]] == cell {
			cells[[2]string{row.Fields[at["ue"]], row.Fields[at["sequence"]]}] = cell
		}
	}
	return cells, nil
}
