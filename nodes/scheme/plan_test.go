package scheme_test

import (
	"slices"
	"strings"
	"testing"

	"github.com/vremu/vremu/nodes/content"
	"github.com/vremu/vremu/nodes/scheme"
	st "github.com/vremu/vremu/nodes/scheme/schemetest"
)

var network = st.Setup(content.Catalogue{}, 1, 1, 1).Network

func TestCheckNamesWhatIsWrong(t *testing.T) {
	catalogue := content.Catalogue{Kind: content.Views, Videos: 1, Segments: 1, Rows: 3, Columns: 3, Levels: make([]content.Resolution, 2)}
	view := content.Item{Row: 1, Column: 1}
	read := func(row, column, level int) scheme.Step {
		return scheme.Read(st.Core, content.Item{Row: row, Column: column, Level: level})
	}
	synthesis := func(node scheme.NodeID) scheme.Step {
		return scheme.Synthesise(node, view, read(1, 0, 0), read(1, 2, 0))
	}
	for want, step := range map[string]scheme.Step{
		"":                        synthesis(st.Core).To(st.Cell),
		"is empty":                {},
		"the plan delivers":       read(0, 0, 0).To(st.Cell),
		"ends neither":            read(1, 1, 0),
		"no such node":            scheme.Read(99, view).To(st.Cell),
		"no such item":            scheme.Synthesise(st.Cell, view, read(1, 0, 0), read(1, 3, 0)),
		"no processor":            synthesis(st.Origin).To(st.Cell),
		"draws from cells only":   synthesis(st.UE),
		"from the view's row":     scheme.Synthesise(st.Cell, view, read(1, 0, 0), read(0, 1, 0)),
		"no depth map and cannot": synthesis(st.Core).To(st.Cell).Kept(),
		"a higher rung":           scheme.Transcode(st.Cell, view, read(1, 1, 1)),
		"no such operation":       {Node: st.Cell, Op: "guess", Item: view},
	} {
		err := scheme.Plan{Deliver: step}.Check(scheme.Request{UE: st.UE, Cell: st.Cell, Item: view}, network, catalogue)
		if want == "" && err != nil || want != "" && (err == nil || !strings.Contains(err.Error(), want)) {
			t.Errorf("got %v, want %q", err, want)
		}
	}
}

func TestHiddenSourcesComeBack(t *testing.T) {
	known, item := scheme.NewKnowledge(st.Core, network), content.Item{}
	known.Apply(st.Holding(st.Peer, item))
	known.Apply(st.Holding(st.Cell, item))
	known.Hide([]scheme.Failure{{Node: st.Cell, Item: item}, {Node: st.Peer, Busy: true}})
	if _, can := known.ComputeTime(st.Peer, scheme.OpTranscode); can || !slices.Equal(known.Holders(item), []scheme.NodeID{st.Peer}) {
		t.Errorf("with failures hidden the holders are %v, and the peer can compute: %v", known.Holders(item), can)
	}
	known.Hide(nil)
	known.Apply(scheme.Report{Node: st.Peer, Removed: []content.Item{item}})
	if got := known.Holders(item); !slices.Equal(got, []scheme.NodeID{st.Cell}) || known.IdleProcessors(st.Peer) != 1 {
		t.Errorf("afterwards the holders are %v", got)
	}
}

func TestCheckOfAViewport(t *testing.T) {
	catalogue := content.Catalogue{Kind: content.Tiles, Videos: 1, Segments: 1, Rows: 1, Columns: 3, Levels: make([]content.Resolution, 2)}
	a, aPlus, b := content.Item{}, content.Item{Level: 1}, content.Item{Column: 1}
	request := scheme.Request{UE: st.UE, Cell: st.Cell, Tiles: []content.Item{a, aPlus, b}, Pose: content.Pose{Yaw: 10}}
	render := func(node scheme.NodeID, tiles ...content.Item) scheme.Step {
		step := scheme.Render(node, request)
		for _, tile := range tiles {
			step.Inputs = append(step.Inputs, scheme.Read(node, tile))
		}
		return step
	}
	for _, test := range []struct {
		want  string
		parts []scheme.Step
	}{
		{"", []scheme.Step{render(st.Cell, a, aPlus), render(st.Core, b).To(st.Cell)}},
		{"", []scheme.Step{scheme.Read(st.Cell, a), render(st.Peer, b)}},
		{"lacks", []scheme.Step{render(st.Cell, a, aPlus)}},
		{"parts it from", []scheme.Step{render(st.Cell, a, b), scheme.Read(st.Cell, aPlus)}},
		{"twice", []scheme.Step{render(st.Cell, a, b), render(st.Peer, b)}},
		{"end at a cell", []scheme.Step{render(st.Core, a, b)}},
		{"cannot be kept", []scheme.Step{render(st.Core, a, b).To(st.Cell).Kept()}},
	} {
		err := scheme.Plan{Parts: test.parts}.Check(request, network, catalogue)
		if test.want == "" && err != nil || test.want != "" && (err == nil || !strings.Contains(err.Error(), test.want)) {
			t.Errorf("got %v, want %q", err, test.want)
		}
	}
}

func TestWhatIsReadIsNotKeptAgain(t *testing.T) {
	read := scheme.Read(st.Core, content.Item{})
	if got := st.Describe(read.To(st.Core).Kept().To(st.Cell).Kept(), network); got != "cell+ < core:0.0.0" {
		t.Error(got)
	}
}
