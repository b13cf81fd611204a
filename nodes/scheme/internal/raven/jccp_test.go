package raven

import (
	"testing"

	"github.com/vremu/vremu/nodes/content"
	"github.com/vremu/vremu/nodes/scheme"
	st "github.com/vremu/vremu/nodes/scheme/internal/schemetest"
)

func TestJCCPOrderOfService(t *testing.T) {
	ladder := content.Catalogue{Kind: content.Ladder, Videos: 1, Segments: 1, Rows: 1, Columns: 1, Levels: make([]content.Resolution, 4)}
	top, higher, wanted, lower := content.Item{}, content.Item{Level: 1}, content.Item{Level: 2}, content.Item{Level: 3}
	busy := func(node scheme.NodeID) scheme.Report { return scheme.Report{Node: node, Load: &scheme.Load{Jobs: 1}} }
	for want, reports := range map[string][]scheme.Report{
		"cell:0.0.2":                         {st.Holding(st.Cell, wanted), st.Holding(st.Peer, wanted)},
		"cell+ < peer:0.0.2":                 {st.Holding(st.Cell, higher), st.Holding(st.Peer, wanted)},
		"cell+ transcode(cell:0.0.0)":        {st.Holding(st.Cell, top), st.Holding(st.Peer, higher)},
		"cell+ transcode(cell:0.0.1)":        {st.Holding(st.Cell, top, higher)},
		"cell+ < peer transcode(peer:0.0.1)": {st.Holding(st.Peer, higher)},
		"cell+ transcode(peer:0.0.1)":        {st.Holding(st.Peer, higher), busy(st.Peer)},
		"cell+ < core < origin:0.0.2":        {st.Holding(st.Peer, higher), st.Holding(st.Cell, lower), busy(st.Peer), busy(st.Cell)},
	} {
		if got := st.Plan(t, JCCP(), scheme.Setup{Catalogue: ladder}, wanted, reports...); got != want {
			t.Errorf("got %q, want %q", got, want)
		}
	}
}
