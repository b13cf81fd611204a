package joint

import (
	"github.com/vremu/vremu/nodes/content"
	"github.com/vremu/vremu/nodes/internal/itemmap"
	"github.com/vremu/vremu/nodes/scheme"
)

const (
	// The priors are the predicted counts at which a segment's or an item's own count weighs as much as the prediction.
	segmentPrior, itemPrior = 16, 64
	// placePrior is the count that every place in the grid starts with.
	placePrior = 4
	// unseen is the count of what nobody has asked for yet.
	unseen = 0.25
)

// demand counts requests, and estimates how often each item is needed per visit. A visit is one viewer's stay in one
// segment. Most items are asked for too seldom for their own count to say much. So a count is first predicted from
// coarser ones, and then corrected by the count that was seen:
//
//	estimate = predicted × (seen + prior) ÷ (predicted + prior)
//
// That is the prediction while both counts are small beside the prior, and tends to the seen count as they grow.
// A segment's visits are predicted from those of its video and of its number, and an item's uses from its segment's
// visits and the uses of its place in the grid. docs/joint.md has a worked example.
type demand struct {
	catalogue content.Catalogue
	// blind takes every place to be as likely as any other.
	blind bool

	visits, uses  float64
	videos        itemmap.Map[float64]
	numbers       itemmap.Map[float64]
	segments      itemmap.Map[float64]
	places, items itemmap.Map[float64]
	cells         []float64 // visits, by node
	cellCount     int
}

func newDemand(j *joint) *demand {
	return &demand{
		catalogue: j.Catalogue, blind: !j.uses(gazing), cells: make([]float64, len(j.Network.Nodes)), cellCount: len(j.Network.Cells),
	}
}

func segmentOf(item content.Item) content.Item {
	return content.Item{Video: item.Video, Segment: item.Segment}
}

func placeIn(item content.Item) content.Item {
	return content.Item{Row: item.Row, Column: item.Column, Level: item.Level}
}

func count(counts *itemmap.Map[float64], key content.Item) float64 {
	value, _ := counts.Get(key)
	return value
}

func add(counts *itemmap.Map[float64], key content.Item) { counts.Set(key, count(counts, key)+1) }

func (d *demand) noteVisit(cell scheme.NodeID, item content.Item) {
	d.visits++
	d.cells[cell]++
	add(&d.videos, content.Item{Video: item.Video})
	add(&d.numbers, content.Item{Segment: item.Segment})
	add(&d.segments, segmentOf(item))
}

func (d *demand) noteUse(item content.Item) {
	d.uses++
	add(&d.places, placeIn(item))
	add(&d.items, item)
}

// forget halves every count, and drops those that no longer matter.
func (d *demand) forget() {
	d.visits, d.uses = d.visits/2, d.uses/2
	for cell := range d.cells {
		d.cells[cell] /= 2
	}
	for _, counts := range []*itemmap.Map[float64]{&d.videos, &d.numbers, &d.segments, &d.places, &d.items} {
		for _, key := range counts.Items() {
			if half := count(counts, key) / 2; half < unseen {
				counts.Delete(key)
			} else {
				counts.Set(key, half)
			}
		}
	}
}

// shareOf returns the share of the visits that come through a cell.
func (d *demand) shareOf(cell scheme.NodeID) float64 {
	return (d.cells[cell] + 1) / (d.visits + float64(d.cellCount))
}

// segmentDemand is the demand for one segment.
type segmentDemand struct {
	*demand
	seen, expected float64 // visits
}

func (d *demand) ofSegment(item content.Item) segmentDemand {
	number := (count(&d.numbers, content.Item{Segment: item.Segment}) + 1) / (d.visits + float64(d.catalogue.Segments))
	predicted := (count(&d.videos, content.Item{Video: item.Video}) + unseen) * number
	seen := count(&d.segments, segmentOf(item))
	return segmentDemand{d, seen, predicted * (seen + segmentPrior) / (predicted + segmentPrior)}
}

// of returns how many times one of the segment's items is needed per visit to any segment.
func (o segmentDemand) of(item content.Item) float64 {
	places := float64(o.catalogue.Rows * o.catalogue.Columns * len(o.catalogue.Levels))
	visits := max(o.visits, 1)
	perVisit := max(o.uses, 1) / visits / places
	if o.blind {
		return o.expected / visits * perVisit
	}
	perVisit *= places * (count(&o.places, placeIn(item)) + placePrior) / (o.uses + places*placePrior)
	return o.expected / visits * perVisit * (count(&o.items, item) + itemPrior) / (o.seen*perVisit + itemPrior)
}
