package scenario

import (
	"fmt"
	"slices"
	"strings"
	"time"

	"github.com/vremu/vremu/emu/internal/document"
	"github.com/vremu/vremu/linkmodel/trace"
	"github.com/vremu/vremu/linkmodel/unit"
)

var ways = []string{"down", "up"}

// link is an entry of the long form's links.
var link = codec[Link]{
	read: func(r *reader, value *document.Value) Link {
		l := readLink(r, value, linkKeys, nil)
		if value.Get("name") == nil && l.Between[0] != "" && l.Between[1] != "" {
			l.Name = entryName(value)
			if !labelPattern.MatchString(l.Name) {
				r.fail(value, "the link's default name is longer than 63 characters", "give it a name")
			}
		}
		return l
	},
	write: writeLink,
	below: slices.Concat(linkKeys.paths(), directionKeys.paths(), ways),
	shape: twoWayShape(linkKeys, directionKeys),
}

// wire is a link of the short form, with defaults of its own given as YAML. Its name is its key.
func wire(defaults string) codec[Link] {
	preset := literal(defaults)
	return codec[Link]{
		read: func(r *reader, value *document.Value) Link {
			l := readLink(r, value, nil, preset.Copy(value.Source).Children)
			l.Name = value.Key
			return l
		},
		write: writeLink,
		below: slices.Concat(directionKeys.paths(), ways),
		shape: twoWayShape(table[Link]{}, directionKeys, preset.Children...),
	}
}

func readLink(r *reader, value *document.Value, own table[Link], preset []*document.Value) Link {
	var l Link
	if !r.checkKeys(value, slices.Concat(own.names(), directionKeys.names(), ways)) {
		return l
	}
	own.fill(r, value, &l)
	for i, direction := range []*Direction{&l.Down, &l.Up} {
		keys := keysOfWay(r, value, ways[i], preset)
		if r.clean(func() { directionKeys.fill(r, keys, direction) }) {
			checkDirection(r, keys, *direction)
		}
	}
	return l
}

// keysOfWay takes each key of a direction from up or down, or else from the link or the preset. A rate and a trace
// stand in for each other, so only the nearer of them is kept.
func keysOfWay(r *reader, link *document.Value, name string, preset []*document.Value) *document.Value {
	layers := [][]*document.Value{preset, link.Children}
	if way := link.Get(name); way != nil && way.Kind == document.Scalar {
		r.fail(way, "holds the keys of one way, not a single value", "to cut the link, write outage: true")
	} else if way != nil && r.checkKeys(way, directionKeys.names()) {
		layers = append(layers, way.Children)
	}
	merged := &document.Value{Kind: document.Mapping, Source: link.Source, Path: link.Path}
	for _, children := range layers {
		layer := &document.Value{Kind: document.Mapping, Children: children}
		if layer.Get("rate") != nil && layer.Get("trace") != nil {
			r.fail(blame(layer, "trace", "rate"), "a link has a rate or a trace, not both", "remove one")
		}
		for _, child := range children {
			merged.Remove(standsInFor[child.Key])
			merged.Put(child.Key, child)
		}
	}
	return merged
}

var standsInFor = map[string]string{"rate": "trace", "trace": "rate"}

func writeLink(l Link) *document.Value {
	write := func(d Direction) *document.Value {
		keys := directionKeys.write(&d)
		if d.Trace != nil && d.Rate == 0 {
			keys.Remove("rate")
		}
		return keys
	}
	return withWays(linkKeys.write(&l), write(l.Down), write(l.Up))
}

// withWays adds both ways to a mapping, and states once what they share.
func withWays(value, down, up *document.Value) *document.Value {
	for _, name := range directionKeys.names() {
		if shared := down.Get(name); shared != nil && shared.Equal(up.Get(name)) {
			value.Put(name, shared)
			down.Remove(name)
			up.Remove(name)
		}
	}
	for i, way := range []*document.Value{down, up} {
		if len(way.Children) > 0 {
			value.Put(ways[i], way)
		}
	}
	return value
}

func checkDirection(r *reader, value *document.Value, d Direction) {
	if d.Jitter > d.Delay {
		r.fail(blame(value, "jitter", "delay"),
			fmt.Sprintf("a jitter of %s exceeds the delay of %s",
				unit.FormatDuration(d.Jitter), unit.FormatDuration(d.Delay)),
			"lower the jitter or raise the delay")
	}
	if d.Burst > 0 && (d.Rate == 0 || d.Trace != nil) {
		r.fail(blame(value, "burst", "rate"), "a token bucket needs a fixed rate", "set one, or write burst: none")
	}
	switch rate := d.MeanRate(); {
	case d.Queue.Time == 0:
	case rate == 0:
		r.fail(blame(value, "queue", "rate"), "a queue given as a time needs a rate", "set one, or give packets or bytes")
	case d.Queue.Time < rate.TimeFor(fullPacket):
		r.fail(blame(value, "queue", "rate"),
			fmt.Sprintf("a queue of %s at %s has no room for one %d-byte packet", formatLimit(d.Queue), rate, fullPacket),
			"give at least "+unit.FormatDuration(rate.TimeFor(fullPacket)))
	}
}

// blame returns which of two keys that disagree to name: the first, unless an override set the second.
func blame(mapping *document.Value, first, second string) *document.Value {
	if other := mapping.Get(second); other != nil && (other.Source.Argument != "" || mapping.Get(first) == nil) {
		return other
	}
	return mapping.At(first)
}

const (
	unlimited = "unlimited"
	minRate   = unit.KbitPerSecond
	maxRate   = 10_000 * unit.GbitPerSecond
)

var linkRate = scalar(func(text string) (unit.Rate, error) {
	if strings.EqualFold(strings.TrimSpace(text), unlimited) {
		return 0, nil
	}
	rate, err := unit.ParseRate(text)
	switch {
	case text == "0" || err == nil && rate == 0:
		return 0, refuse("a rate of zero carries nothing", "write unlimited for no limit, or outage: true for a dead link")
	case err == nil && (rate < minRate || rate > maxRate):
		return 0, refuse(rate.String()+" is out of range", fmt.Sprintf("give %s to %s, or unlimited", minRate, maxRate))
	}
	return rate, err
}, func(rate unit.Rate) string {
	if rate == 0 {
		return unlimited
	}
	return rate.String()
})

var linkDelay = duration(0, time.Hour)

var burst = scalar(func(text string) (unit.Size, error) {
	if strings.EqualFold(strings.TrimSpace(text), "none") {
		return 0, nil
	}
	size, err := unit.ParseSize(text)
	if err == nil && (size < fullPacket || size > unit.GB) {
		return 0, refuse(size.String()+" is out of range", fmt.Sprintf("give %dB to %s, or none", fullPacket, unit.GB))
	}
	return size, err
}, func(size unit.Size) string {
	if size == 0 {
		return "none"
	}
	return size.String()
})

var outage = codec[bool]{
	read: func(r *reader, value *document.Value) bool {
		if _, err := unit.ParseDuration(value.Text); err == nil {
			r.fail(value, "is true or false, not a time", "in an event, write outage: true, for: "+value.Text)
			return false
		}
		return boolean.read(r, value)
	},
	write: boolean.write,
	shape: boolean.shape,
}

// capacityTrace reads each file once, however many links name it.
var capacityTrace = codec[*trace.Trace]{
	read: func(r *reader, value *document.Value) *trace.Trace {
		path := filePath(func(path string) (err error) {
			if r.traces[path] == nil {
				r.traces[path], err = trace.Read(path)
			}
			return err
		}).read(r, value)
		return r.traces[path]
	},
	write: func(t *trace.Trace) *document.Value { return stringValue(t.Path) },
	shape: prose.shape,
}

// Link is a wire between two nodes that are not UEs.
type Link struct {
	// Name addresses the link in overrides and results. Links may share one, as all fronthaul links do.
	Name    string
	Between [2]string
	Down    Direction // from Between[0] to Between[1]
	Up      Direction
}

// Direction is one way of a link.
type Direction struct {
	Rate unit.Rate // counted on IP packets; 0 means unlimited
	// Trace, if set, stands in place of Rate. It must come from a file.
	Trace *trace.Trace
	// Burst, if set, makes the link a token bucket of this size.
	Burst   unit.Size
	Delay   time.Duration
	Jitter  time.Duration // the delay varies uniformly by up to this much either way
	Reorder bool          // a packet may overtake
	Loss    Loss
	Queue   Queue
	Outage  bool // every packet is dropped
}

// MeanRate returns the rate, or the mean of the trace. Zero means unlimited.
func (d Direction) MeanRate() unit.Rate {
	if d.Trace != nil {
		return d.Trace.Mean()
	}
	return d.Rate
}

var linkKeys = table[Link]{
	field("name", optional, label, func(l *Link) *string { return &l.Name }),
	field("between", required, pair(label, "[a, b]"), func(l *Link) *[2]string { return &l.Between }),
}

// directionKeys stand on a link, for both ways, or under its up or down.
var directionKeys = table[Direction]{
	field("rate", unlimited, linkRate, func(d *Direction) *unit.Rate { return &d.Rate }),
	field("trace", optional, capacityTrace, func(d *Direction) **trace.Trace { return &d.Trace }),
	field("burst", optional, burst, func(d *Direction) *unit.Size { return &d.Burst }),
	field("delay", "0s", linkDelay, func(d *Direction) *time.Duration { return &d.Delay }),
	field("jitter", "0s", linkDelay, func(d *Direction) *time.Duration { return &d.Jitter }),
	field("reorder", optional, boolean, func(d *Direction) *bool { return &d.Reorder }),
	field("loss", "0%", loss, func(d *Direction) *Loss { return &d.Loss }),
	field("queue", wireQueueLimit, wireQueue, func(d *Direction) *Queue { return &d.Queue }),
	field("outage", optional, outage, func(d *Direction) *bool { return &d.Outage }),
}
