package emu

import (
	"bytes"
	"encoding/csv"
	"errors"
	"path/filepath"

	"github.com/vremu/vremu/emu/internal/experiment"
	"github.com/vremu/vremu/emu/internal/recorder"
	"github.com/vremu/vremu/emu/result"
	"github.com/vremu/vremu/linkmodel/wholefile"
	"github.com/vremu/vremu/nodes"
	"github.com/vremu/vremu/nodes/compute"
)

const placementFile = "placement.csv"

// keepPlacement makes the result of a run that was interrupted while its scheme was solving: no requests, the
// scheme's figures, and in the folder, if there is one, what each node was to hold.
func keepPlacement(run *experiment.Run, folder string, summary *result.Summary) error {
	s := run.Scenario
	summary.Engine, summary.Partial = string(s.Engine), true
	summary.Basis = []string{"interrupted: no request was issued, and the placement is the best found so far"}
	summary.Fidelity.Reasons = []string{"the run was interrupted before any request; run it again"}
	result.NewTally(s.Display.Budget).Fill(summary)
	rows := [][]string{{"node", "item"}}
	for id, deciding := range run.Stations {
		if deciding == nil {
			continue
		}
		node, contents := run.Graph.Network.Nodes[id], deciding.Contents()
		summary.Nodes = append(summary.Nodes, recorder.Node(node, contents, compute.Usage{}, nodes.Served{}, 0))
		for _, item := range contents.Items {
			rows = append(rows, []string{node.Name, item.Path()})
		}
	}
	run.Describe(summary)
	if folder == "" {
		return nil
	}
	summary.Notes = append(summary.Notes, placementFile+" lists what each node was to hold")
	var text bytes.Buffer
	err := csv.NewWriter(&text).WriteAll(rows)
	return errors.Join(err, wholefile.Write(filepath.Join(folder, placementFile), text.Bytes()))
}
