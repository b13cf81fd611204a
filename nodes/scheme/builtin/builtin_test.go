package builtin_test

import (
	"reflect"
	"strings"
	"testing"

	"github.com/vremu/vremu/nodes/cache"
	"github.com/vremu/vremu/nodes/content"
	"github.com/vremu/vremu/nodes/scheme"
	"github.com/vremu/vremu/nodes/scheme/builtin"
	st "github.com/vremu/vremu/nodes/scheme/schemetest"
)

func catalogue(kind content.Kind, columns, levels int) content.Catalogue {
	return content.Catalogue{Kind: kind, Videos: 4, Segments: 2, Rows: 1, Columns: columns, Levels: make([]content.Resolution, levels)}
}

var views, ladder, tiles = catalogue(content.Views, 5, 1), catalogue(content.Ladder, 1, 4), catalogue(content.Tiles, 3, 2)

func newLRU(scheme.Setup, *scheme.Knowledge) cache.Policy { return cache.NewLRU() }

func TestAPolicyAloneIsServedAsLRUIs(t *testing.T) {
	lru, _ := scheme.Lookup("lru")
	for _, test := range []struct {
		catalogue content.Catalogue
		settings  map[string]string
		job       scheme.Operation
	}{
		{views, map[string]string{"synthesis": "core", "range": "3"}, scheme.OpSynthesise},
		{views, map[string]string{"synthesis": "ue", "copy": "false"}, scheme.OpSynthesise},
		{ladder, map[string]string{"transcoding": "true"}, scheme.OpTranscode},
		{tiles, nil, scheme.OpRender},
	} {
		setup, requests := st.Setup(test.catalogue, 10, 6, 6), st.Requests(test.catalogue, 1, 300)
		setup.Settings = test.settings
		got, jobs := st.Replay(t, builtin.WithPolicy("mine", "", newLRU), setup, requests), 0
		for _, step := range got {
			if step.Made().Op == test.job {
				jobs++
			}
		}
		if jobs == 0 || !reflect.DeepEqual(got, st.Replay(t, lru, setup, requests)) {
			t.Errorf("%s with %v: the plans are not lru's, or none has a job (%d do)", test.catalogue.Kind, test.settings, jobs)
		}
	}
}

func TestAPolicyHasSettingsOfItsOwn(t *testing.T) {
	depth, got := scheme.IntSetting("depth", "", 1, 1, 9), map[scheme.NodeID]int{}
	definition := builtin.WithPolicy("mine", "", func(setup scheme.Setup, known *scheme.Knowledge) cache.Policy {
		got[known.Self()] = depth.In(setup)
		return cache.NewLRU()
	}, depth.Option)
	setup := st.Setup(views, 1, 1, 1)
	setup.Settings = map[string]string{"depth": "7"}
	st.Replay(t, definition, setup, nil)
	if !reflect.DeepEqual(got, map[scheme.NodeID]int{st.Core: 7, st.Cell: 7, st.Peer: 7}) {
		t.Errorf("the nodes' policies got %v", got)
	}

	defer func() {
		if message, _ := recover().(string); !strings.Contains(message, `two settings named "range"`) {
			t.Errorf("a second range gave %q", message)
		}
	}()
	builtin.WithPolicy("mine", "", newLRU, scheme.BoolSetting("range", "", false).Option)
}

func TestPoliciesKeepTheirContract(t *testing.T) {
	for _, name := range strings.Fields("lru lfu fifo sieve s3fifo gdsf belady vs-lfu vs-random mmd evea raven jccp joint") {
		definition, _ := scheme.Lookup(name)
		for _, c := range []content.Catalogue{views, ladder, tiles} {
			if definition.Supports(c.Kind) {
				setup := st.Setup(c, 10, 6, 3)
				setup.Oracle.VideoShare = func(video int) float64 { return float64(4-video) / 10 }
				setup.Oracle.Demand = func(item content.Item) float64 { return 1 / float64(1+item.Segment+item.Column) }
				st.CheckPolicy(t, definition, setup)
			}
		}
	}
}
