package wire

import (
	"time"

	"github.com/vremu/vremu/linkmodel/unit"
	"github.com/vremu/vremu/nodes/scheme"
	"github.com/vremu/vremu/nodes/station"
)

// Report is a [scheme.Report].
type Report struct {
	Node    scheme.NodeID `json:"at"`
	Removed []Item        `json:"removed,omitempty"`
	Added   []Item        `json:"added,omitempty"`
	Load    *Load         `json:"load,omitempty"`
	// Radio holds, for each UE, its node, throughput and achievable rate.
	Radio   [][3]int64 `json:"radio,omitzero"`
	Served  *Served    `json:"served,omitempty"`
	Fetched *Fetch     `json:"fetched,omitempty"`
}

// Served is a [scheme.Request] at its first attempt.
type Served struct {
	Ask
	Item Item          `json:"item"`
	Time time.Duration `json:"time"`
}

// Fetch is a [scheme.Fetch] by the reporting node.
type Fetch struct {
	Holder scheme.NodeID `json:"from"`
	Item   Item          `json:"item"`
	Took   time.Duration `json:"took"`
	GaveUp bool          `json:"gave_up,omitempty"`
}

// Load is a [scheme.Load].
type Load struct {
	Jobs int                                `json:"jobs"`
	Cost map[scheme.Operation]time.Duration `json:"cost,omitempty"`
}

// FromReport converts a report. Rates are cut to whole bits per second.
func FromReport(r scheme.Report) Report {
	report := Report{Node: r.Node, Removed: Each(r.Removed, FromItem), Added: Each(r.Added, FromItem), Load: (*Load)(r.Load)}
	report.Radio = Each(r.Radio, func(reading scheme.RadioReading) [3]int64 {
		return [3]int64{int64(reading.UE), int64(reading.Throughput), int64(reading.Achievable)}
	})
	if s := r.Served; s != nil {
		report.Served = &Served{Ask: FromRequest(station.Request{Request: *s}), Item: FromItem(s.Item), Time: s.Time}
	}
	if f := r.Fetched; f != nil {
		report.Fetched = &Fetch{Holder: f.Holder, Item: FromItem(f.Item), Took: f.Took, GaveUp: f.GaveUp}
	}
	return report
}

// Scheme converts it back.
func (r Report) Scheme() scheme.Report {
	report := scheme.Report{
		Node: r.Node, Removed: Each(r.Removed, Item.Content), Added: Each(r.Added, Item.Content), Load: (*scheme.Load)(r.Load),
	}
	report.Radio = Each(r.Radio, func(reading [3]int64) scheme.RadioReading {
		return scheme.RadioReading{UE: scheme.NodeID(reading[0]), Throughput: unit.Rate(reading[1]), Achievable: unit.Rate(reading[2])}
	})
	if s := r.Served; s != nil {
		report.Served = new(s.Request(s.Item.Content()).Request)
		report.Served.Time = s.Time
	}
	if f := r.Fetched; f != nil {
		report.Fetched = &scheme.Fetch{Node: r.Node, Holder: f.Holder, Item: f.Item.Content(), Took: f.Took, GaveUp: f.GaveUp}
	}
	return report
}

// Each converts a slice. It keeps the difference between a nil slice and an empty one.
func Each[From, To any](values []From, one func(From) To) []To {
	if values == nil {
		return nil
	}
	converted := make([]To, len(values))
	for i, value := range values {
		converted[i] = one(value)
	}
	return converted
}
