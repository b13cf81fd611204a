package emu_test

import (
	"math"
	"strings"
	"testing"
	"time"

	"github.com/vremu/vremu/emu/result"
	"github.com/vremu/vremu/emu/scenario"
	"github.com/vremu/vremu/nodes"
	"github.com/vremu/vremu/nodes/cache"
	"github.com/vremu/vremu/nodes/content"
	"github.com/vremu/vremu/nodes/scheme"
)

func smallcell(t *testing.T, set ...string) *scenario.Scenario {
	t.Helper()
	s, err := scenario.Load("smallcell", scenario.Options{Set: set})
	if err != nil {
		t.Fatal(err)
	}
	return s
}

// oneQuickGoP has a deadline that no noise reaches.
var oneQuickGoP = []string{
	"duration=200ms", "content.segment_duration=200ms", "content.pool=1", "workload.startup=1s", "workload.timeout=20s",
	"radio.rate=30Mbit/s", "nodes.macro.radio.rate=8Mbit/s",
}

func TestAGoPIsAllBaseTilesAndAWindowOfEnhancements(t *testing.T) {
	type gop struct {
		ue  string
		due time.Duration
	}
	bases, enhanced := map[gop]map[content.Item]bool{}, map[gop][]content.Item{}
	for _, record := range measure(t, smallcell(t, "engine=model", "scheme.name=none")).records {
		key := gop{record.UE, record.Due}
		if record.Item.Segment != int(record.Due/time.Second) {
			t.Fatalf("%+v is not for the segment of its second", record)
		}
		if bases[key] == nil {
			bases[key] = map[content.Item]bool{}
		}
		if record.Item.Level == 0 {
			bases[key][record.Item] = true
		} else {
			enhanced[key] = append(enhanced[key], record.Item)
		}
	}
	corners := map[[2]int]bool{}
	for key, items := range enhanced {
		top, left, bottom, right := 99, 99, 0, 0
		for _, i := range items {
			top, left, bottom, right = min(top, i.Row), min(left, i.Column), max(bottom, i.Row), max(right, i.Column)
		}
		corners[[2]int{top, left}] = true
		if len(bases[key]) != 12 || len(items) != 4 || bottom-top != 1 || right-left != 1 {
			t.Errorf("%v has %d bases and the enhancements %v", key, len(bases[key]), items)
		}
	}
	if len(enhanced) != 4*10 || len(corners) != 6 {
		t.Errorf("%d GoPs with %d viewports, want 40 with 6", len(enhanced), len(corners))
	}
}

func TestAGoPCanFollowTheHead(t *testing.T) {
	r := measure(t, smallcell(t, "engine=model", "workload.window=null", "content.fov=10deg", "scheme.swaps=0"))
	if enhancements := r.Requests.Issued - 40*12; enhancements < 40 || enhancements >= 2*40 {
		t.Errorf("40 narrow viewports needed %d enhancements", enhancements)
	}
}

func TestGoPsAndClassesRefuseWhatCannotWork(t *testing.T) {
	for set, want := range map[string]string{
		"workload.window=4x4":                          "larger than the 3x4 tiles",
		"workload.abandon=true":                        "cancel the one before",
		"workload.startup=3s":                          "raise workload.timeout to 4s",
		"content.size=[2kB, 9kB]":                      "remove size or classes",
		"content.classes=[{size: 2kB}]":                "1 sizes for 2",
		"content.classes=[{size: [1B, 2B], gain: 12}]": "1 gains for 2",
		"scheme.margin=100%":                           "margin",
	} {
		if _, err := scenario.Load("smallcell", scenario.Options{Set: []string{set}}); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("%s gave %v, want %q", set, err, want)
		}
	}
}

func TestPlannedAndDeliveredPartWhenUEsShareTheAir(t *testing.T) {
	for _, name := range []string{"layered", "jcnt", "icnt"} {
		set := []string{"engine=model", "scheme.name=" + name, "scheme.swaps=0", "scheme.share_air=false"}
		score := measure(t, smallcell(t, append(set, "radio.rate=1Mbit/s", "nodes.macro.radio.rate=200kbit/s")...)).Score
		whole := score["delivered_share"] + score["late_share"] + score["orphaned_share"]
		if score["late_share"] == 0 || math.Abs(whole-score["planned_share"]) > 1e-9 || math.Abs(whole+score["declined_share"]-1) > 1e-9 {
			t.Errorf("%s: %v; want some late, and all that was planned accounted for", name, score)
		}
	}
}

func TestSocketsDeliverThePlanAtEachVideosSizes(t *testing.T) {
	s := smallcell(t, append(oneQuickGoP, "workload.startup=10s", "scheme.margin=99%", "scheme.swaps=0", "workload.zipf=0", "nodes.cell1.cache=0")...)
	r := measure(t, s)
	outcomes := map[result.Outcome]int{}
	for _, record := range r.records {
		outcomes[record.Outcome]++
		if record.Status == result.Completed && record.Bytes != s.Content.SizeOf(record.Item) {
			t.Errorf("%+v has the wrong size", record)
		}
	}
	if r.Score["delivered_gain"] != r.SchemeFigures["planned_gain"] || outcomes[result.CellHit] == 0 || outcomes[result.FromOrigin] == 0 {
		t.Errorf("delivered %v of the plan %v, by %v", r.Score, r.SchemeFigures, outcomes)
	}
}

// unevenBases declines the base tiles of the top row, and holds back the others.
type unevenBases struct{ network *scheme.Network }

const baseDelay = 300 * time.Millisecond

func (u unevenBases) Agent(*scheme.Knowledge) scheme.Agent {
	return &unevenAgent{u, map[scheme.NodeID]map[content.Item]bool{}}
}

type unevenAgent struct {
	unevenBases
	deferred map[scheme.NodeID]map[content.Item]bool
}

func (*unevenAgent) Policy() cache.Policy { return cache.NewLRU() }

func (u *unevenAgent) Plan(request scheme.Request) scheme.Plan {
	if u.deferred[request.UE] == nil {
		u.deferred[request.UE] = map[content.Item]bool{}
	}
	if item := request.Item; item.Level == 0 && !u.deferred[request.UE][item] {
		u.deferred[request.UE][item] = true
		return scheme.Plan{Decline: item.Row == 0, Defer: baseDelay}
	}
	return scheme.Plan{Deliver: scheme.Read(u.network.Origin, request.Item).To(request.Cell)}
}

func init() {
	scheme.Register(scheme.Definition{
		Name: "test-uneven-bases", New: func(setup scheme.Setup) (scheme.Scheme, error) { return unevenBases{setup.Network}, nil },
	})
}

func TestAnEnhancementIsDecodedOnlyAfterItsBase(t *testing.T) {
	for _, engine := range []string{"emu", "model"} {
		r := measure(t, smallcell(t, append(oneQuickGoP, "engine="+engine, "scheme.name=test-uneven-bases", "workload.window=3x1")...))
		for _, record := range r.records {
			waited := record.Status == result.Completed && record.MTP >= baseDelay
			if record.Item.Level == 1 && (record.Item.Row == 0 && record.Error != nodes.ErrNoBase.Error() || record.Item.Row > 0 && !waited) {
				t.Errorf("%s: %+v", engine, record)
			}
		}
		if r.Requests.Failed != 4 {
			t.Errorf("%s: %+v, want one enhancement of each UE to fail", engine, r.Requests)
		}
	}
}
