package recorder

import (
	"testing"
	"time"

	"github.com/vremu/vremu/emu/result"
	"github.com/vremu/vremu/nodes"
	"github.com/vremu/vremu/nodes/compute"
	"github.com/vremu/vremu/nodes/scheme"
)

const ms = time.Millisecond

const (
	origin scheme.NodeID = iota
	core
	cell
	peer
)

var (
	network = &scheme.Network{Origin: origin, Core: core, Nodes: []scheme.Node{
		{Role: scheme.Origin}, {Name: "core", Role: scheme.Core}, {Role: scheme.Cell}, {Role: scheme.Cell},
	}}
	display = Display{period: 10 * ms, phase: 3 * ms}
)

func TestARecordWaitsForTheRefreshAndSplitsItsJobs(t *testing.T) {
	record := result.Record{Due: 100 * ms}
	Complete(&record, nodes.Delivery{
		Timeline: nodes.Timeline{Due: 500 * ms, Decoded: 515 * ms}, Sources: []scheme.NodeID{core, cell}, Op: scheme.OpSynthesise, ComputedAt: core,
		ComputeCPU: 7 * ms, ComputeCodec: compute.CodecCPU{Decode: ms, Encode: 2 * ms},
	}, cell, network, display)
	if record.MTP != 23*ms || record.Stages.DisplayWait != 8*ms || record.Sources != "cell+core" || record.ComputedAt != "core" ||
		record.ComputeSplit != (result.JobSplit[time.Duration]{Decode: ms, Kernel: 4 * ms, Encode: 2 * ms}) {
		t.Errorf("got %+v", record)
	}
}

func TestAViewportCountsByItsFarthestTile(t *testing.T) {
	for want, sources := range map[result.Outcome][]scheme.NodeID{
		result.CellHit: {cell, cell, cell}, result.CoreHit: {cell, core, cell}, result.PeerHit: {core, peer, cell},
		result.FromOrigin: {peer, origin, cell, core},
	} {
		record := result.Record{Tiles: len(sources)}
		Complete(&record, nodes.Delivery{Sources: sources, Op: scheme.OpRender}, cell, network, display)
		if record.Outcome != want || record.TileHits != 3 {
			t.Errorf("tiles from %v give %s with %d hits, want %s with 3", sources, record.Outcome, record.TileHits, want)
		}
	}
}
