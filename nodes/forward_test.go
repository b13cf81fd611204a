package nodes

import (
	"bytes"
	"testing"

	"github.com/vremu/vremu/linkmodel"
	"github.com/vremu/vremu/linkmodel/unit"
	"github.com/vremu/vremu/nodes/content"
	"github.com/vremu/vremu/nodes/scheme"
)

func TestForwardedBodiesFillTheirPackets(t *testing.T) {
	large := content.Catalogue{
		Kind: content.Views, Videos: 1, Segments: 1, Rows: 1, Columns: 2, Levels: []content.Resolution{{Width: 1600, Height: 900}},
	}
	route := [][2]scheme.NodeID{{origin, core}, {core, cellA}, {cellA, ueA}}
	for name, slow := range map[string]int{"backhaul": 0, "fronthaul": 1} {
		t.Run(name, func(t *testing.T) {
			r := newRig(t, large, 0, builtIn("none"))
			r.shape(route[slow][0], route[slow][1], linkmodel.Config{Capacity: linkmodel.Constant(5e6)})
			var before []linkmodel.Counters
			for _, hop := range route {
				before = append(before, r.counters(hop[0], hop[1]))
			}
			got := r.watch(ueA, left)
			if got.Size < 100*unit.KB || !bytes.Equal(got.Payload, r.config.Library.Payload(left)) {
				t.Fatalf("%d bytes came, which are too few or the wrong ones", got.Size)
			}
			for i, hop := range route {
				sent := r.counters(hop[0], hop[1]).Since(before[i]).Offered
				mean := float64(sent.Bytes) / float64(sent.Packets)
				t.Logf("from node %d to %d: %d packets of %.0f bytes", hop[0], hop[1], sent.Packets, mean)
				if mean < 1300 {
					t.Errorf("the mean packet from node %d to %d has %.0f bytes, want at least 1300", hop[0], hop[1], mean)
				}
			}
		})
	}
}
