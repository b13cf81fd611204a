package wire

import (
	"bufio"
	"bytes"
	"net/http"
	"strings"
	"testing"

	"github.com/vremu/vremu/nodes/content"
	"github.com/vremu/vremu/nodes/scheme"
	"github.com/vremu/vremu/nodes/station"
)

// survives returns what a header holds, after checking that it can be passed on unchanged.
func survives[T any](t *testing.T, name Header[T], text string) T {
	t.Helper()
	header := http.Header{string(name): {text}}
	value, present, err := name.Get(header)
	if present && err == nil {
		name.Set(header, value)
		if again, _, err := name.Get(header); err != nil || Text(again) != Text(value) {
			t.Errorf("%s reads back as %s, %v", Text(value), Text(again), err)
		}
	}
	return value
}

func FuzzHeaders(f *testing.F) {
	read := func(column int) Step { return Step{Node: 1, Op: scheme.OpRead, Item: Item{3: column}} }
	for _, seed := range []string{
		Text(Step{Node: 2, Op: scheme.OpSynthesise, Item: Item{3: 1}, Inputs: []Step{read(0), read(2)}}),
		Text(Step{Node: 2, Op: scheme.OpRender, Inputs: []Step{read(0)}, Pose: Pose{90}}),
		Text(Step{Node: 2, Op: scheme.OpTranscode, Item: Item{4: 1}, Inputs: []Step{read(0)}, Keep: true}),
		Text(Ask{UE: 3, Cell: 2, History: History{Failures: []Failure{{Busy: true}}}, Tiles: []Item{{}}}),
		Text(Trace{Trace: station.Trace{Jobs: []station.Job{{Done: 1}}}}),
		"12", (content.Item{Video: 1}).Path(),
	} {
		f.Add(seed)
	}
	network := &scheme.Network{Core: 1, Nodes: []scheme.Node{
		{Role: scheme.Origin}, {Role: scheme.Core}, {Role: scheme.Cell, Processors: 1}, {Role: scheme.UE, Processors: 1},
	}}
	f.Fuzz(func(t *testing.T, text string) {
		survives(t, AskHeader, text)
		survives(t, TraceHeader, text)
		survives(t, FailureHeader, text)
		survives(t, ReadyTrailer, text)
		step := survives(t, StepHeader, text).Scheme()
		for _, kind := range []content.Kind{content.Views, content.Ladder, content.Tiles} {
			catalogue := content.Catalogue{Kind: kind, Videos: 2, Segments: 2, Rows: 2, Columns: 4, Levels: make([]content.Resolution, 2)}
			if step.Check(network, catalogue) == nil && !catalogue.Contains(step.Item) {
				t.Errorf("%+v was let through", step)
			}
		}
		if item, err := content.ParsePath(text); err == nil && item.Path() != text {
			t.Errorf("the path names %v", item)
		}
	})
}

func FuzzMessage(f *testing.F) {
	f.Add(`{"plan":[{"tiles":[0,1],"rendered":true,"step":{"at":1,"op":"read"}}]}` + "\n")
	f.Add(`{"part":1,"size":3}` + "\nabcd")
	f.Add(`{"size":-1}` + "\n")
	f.Add(`[{"at":2,"added":[[1,0,0,0,0]],"load":{"jobs":1},"radio":[[3,1,2]]}]` + "\n")
	f.Fuzz(func(t *testing.T, text string) {
		var reports []Report
		if ReadLine(bufio.NewReader(strings.NewReader(text)), &reports) == nil {
			Each(reports, Report.Scheme)
		}
		m, err := ReadMessage(bufio.NewReader(strings.NewReader(text)))
		if err != nil {
			return
		}
		var sent bytes.Buffer
		sent.Write(m.Line())
		sent.Write(m.Payload)
		if again, err := ReadMessage(bufio.NewReader(&sent)); err != nil || Text(again) != Text(m) || !bytes.Equal(again.Payload, m.Payload) {
			t.Errorf("%s reads back as %s, %v", Text(m), Text(again), err)
		}
	})
}

func TestAnOverlongLineIsRefusedUnread(t *testing.T) {
	body := strings.NewReader(strings.Repeat(" ", 1<<20))
	if err := readLine(bufio.NewReader(body), new(Message), 10_000); err == nil || body.Len() < 1e6 {
		t.Errorf("got %v, with %d bytes left", err, body.Len())
	}
}
