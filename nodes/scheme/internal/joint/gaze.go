package joint

import (
	"cmp"
	"maps"
	"slices"
	"time"

	"github.com/vremu/vremu/nodes/content"
)

// leastChance is the lowest chance of being needed for which an item is prefetched.
const leastChance = 0.02

// viewer is a UE's present visit.
type viewer struct {
	// anchor is what it looked straight at when the visit began, and latest what it last did.
	anchor, latest content.Item
	since          time.Duration
	used           []content.Item
	// gazePattern is that of this visit's anchor. earlier is that of the visit before, if this one is to the next segment.
	gazePattern, earlier *gazePattern
	earlierColumn        int
}

// gazePattern is what viewers went on to need after they had looked at some row and level. Columns count from the anchor's,
// so that what is learned in one direction holds for all.
type gazePattern struct {
	same, next histogram
}

// histogram counts the places that were needed in some number of visits.
type histogram struct {
	visits float64
	counts map[content.Item]float64
	// likely is brought up to date when the visits have grown by an eighth. The likeliest comes first.
	likely   []prediction
	listedAt float64
}

type prediction struct {
	item   content.Item
	chance float64
}

// gaze learns where viewers look next.
type gaze struct {
	catalogue content.Catalogue
	patterns  map[content.Item]*gazePattern
}

func (g *gaze) patternAt(anchor content.Item) *gazePattern {
	key := content.Item{Row: anchor.Row, Level: anchor.Level}
	if g.patterns[key] == nil {
		g.patterns[key] = &gazePattern{histogram{counts: map[content.Item]float64{}}, histogram{counts: map[content.Item]float64{}}}
	}
	return g.patterns[key]
}

// begin starts a visit.
func (g *gaze) begin(v *viewer, anchor content.Item, now time.Duration) {
	before := *v
	*v = viewer{anchor: anchor, latest: anchor, since: now, used: v.used[:0], gazePattern: g.patternAt(anchor)}
	v.gazePattern.same.visits++
	if before.gazePattern == nil || before.anchor.Segment+1 == g.catalogue.Segments {
		return
	}
	before.gazePattern.next.visits++
	if anchor.Video == before.anchor.Video && anchor.Segment == before.anchor.Segment+1 {
		v.earlier, v.earlierColumn = before.gazePattern, before.anchor.Column
	}
}

// note reports whether an item is new to the visit, and if so learns from it.
func (g *gaze) note(v *viewer, item content.Item) bool {
	if slices.Contains(v.used, item) {
		return false
	}
	v.used = append(v.used, item)
	v.gazePattern.same.counts[g.turn(placeIn(item), -v.anchor.Column)]++
	if v.earlier != nil {
		v.earlier.next.counts[g.turn(placeIn(item), -v.earlierColumn)]++
	}
	return true
}

func (g *gaze) turn(item content.Item, columns int) content.Item {
	item.Column = (item.Column + columns + g.catalogue.Columns) % g.catalogue.Columns
	return item
}

// forecast yields what a viewer who looks at an item is likely to need in its segment, and then in the next.
func (g *gaze) forecast(anchor content.Item, yield func(prediction)) {
	gazePattern := g.patternAt(anchor)
	for ahead, n := range []*histogram{&gazePattern.same, &gazePattern.next} {
		if anchor.Segment+ahead == g.catalogue.Segments {
			return
		}
		for _, likely := range n.predictions() {
			likely.item.Video, likely.item.Segment = anchor.Video, anchor.Segment+ahead
			likely.item = g.turn(likely.item, anchor.Column)
			yield(likely)
		}
	}
}

func (n *histogram) predictions() []prediction {
	const forgetAt = 4096
	if n.visits < n.listedAt*9/8 {
		return n.likely
	}
	n.likely = n.likely[:0]
	for place, count := range n.counts {
		// One sighting is not yet a pattern.
		if chance := min(1, (count-1)/(n.visits+1)); chance >= leastChance {
			n.likely = append(n.likely, prediction{place, chance})
		}
	}
	slices.SortFunc(n.likely, func(a, b prediction) int { return cmp.Or(cmp.Compare(b.chance, a.chance), a.item.Compare(b.item)) })
	if n.visits > forgetAt {
		n.visits /= 2
		for place := range n.counts {
			n.counts[place] /= 2
		}
		maps.DeleteFunc(n.counts, func(_ content.Item, count float64) bool { return count < 1 })
	}
	n.listedAt = n.visits
	return n.likely
}
