package scenario

import (
	"fmt"
	"regexp"
	"slices"
	"strconv"
	"strings"
	"time"

	"github.com/vremu/vremu/emu/scenario/internal/document"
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
	}
}

// readLink takes each key of a direction from up or down, or else from the link, the preset or the table.
func readLink(r *reader, value *document.Value, own table[Link], preset []*document.Value) Link {
	var l Link
	if !r.checkKeys(value, slices.Concat(own.names(), directionKeys.names(), ways)) {
		return l
	}
	own.fill(r, value, &l)
	for i, direction := range []*Direction{&l.Down, &l.Up} {
		layers := slices.Concat(preset, value.Children)
		if way := value.Get(ways[i]); way != nil && r.checkKeys(way, directionKeys.names()) {
			layers = append(layers, way.Children...)
		}
		slices.Reverse(layers) // Get finds the first
		merged := &document.Value{Kind: document.Mapping, Children: layers, Source: value.Source, Path: value.Path}
		if r.clean(func() { directionKeys.fill(r, merged, direction) }) {
			checkDirection(r, merged, *direction)
		}
	}
	return l
}

// writeLink states once what both ways share.
func writeLink(l Link) *document.Value {
	value := linkKeys.write(&l)
	down, up := directionKeys.write(&l.Down), directionKeys.write(&l.Up)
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
	switch {
	case d.Queue.Time == 0:
	case d.Rate == 0:
		r.fail(blame(value, "queue", "rate"), "a queue given as a time needs a rate", "set one, or give packets or bytes")
	case d.Queue.Time < d.Rate.TimeFor(fullPacket):
		r.fail(blame(value, "queue", "rate"),
			fmt.Sprintf("a queue of %s at %s has no room for one %d-byte packet", formatQueue(d.Queue), d.Rate, fullPacket),
			"give at least "+unit.FormatDuration(d.Rate.TimeFor(fullPacket)))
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
		return 0, refuse("a rate of zero carries nothing", "write unlimited for no limit, or loss: 100% for a dead link")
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

var loss = scalar(func(text string) (unit.Fraction, error) {
	share, err := unit.ParseFraction(text)
	if share == 1 && !strings.Contains(text, "%") {
		return 0, refuse(fmt.Sprintf("%.60q could be 1%% or every packet", text), "write 1% or 100%")
	}
	return share, err
}, unit.Fraction.String)

// queue is a single value, which leaves a mapping free for queues with more than a limit.
var queue = scalar(parseQueue, formatQueue)

var packetsPattern = regexp.MustCompile(`(?i)^(\d{1,9})[\s\p{Zs}]*(p|pkts?|packets?)$`)

func parseQueue(text string) (Queue, error) {
	var q Queue
	if match := packetsPattern.FindStringSubmatch(strings.TrimSpace(text)); match != nil {
		q.Packets, _ = strconv.Atoi(match[1])
	} else if size, sizeErr := unit.ParseSize(text); sizeErr == nil {
		q.Bytes = size
	} else if wait, err := unit.ParseDuration(text); err == nil && wait <= maxTime {
		q.Time = wait
	} else if strings.HasSuffix(text, "b") {
		return q, sizeErr
	} else {
		return q, refuse(fmt.Sprintf("%.60q is not a queue limit", text),
			"give one of packets, bytes or time, as in 100 packets, 150kB or 20ms")
	}
	if q.Packets == 0 && q.Time == 0 && q.Bytes < fullPacket {
		return q, refuse(fmt.Sprintf("%.60q has no room for one %d-byte packet", text, fullPacket),
			fmt.Sprintf("give at least 1 packet or %dB", fullPacket))
	}
	return q, nil
}

// formatQueue writes every limit that is set, so that Validate refuses a queue with several.
func formatQueue(q Queue) string {
	var limits []string
	if q.Packets != 0 || q == (Queue{}) {
		limits = append(limits, fmt.Sprintf("%d packets", q.Packets))
	}
	if q.Bytes != 0 {
		limits = append(limits, q.Bytes.String())
	}
	if q.Time != 0 {
		limits = append(limits, unit.FormatDuration(q.Time))
	}
	return strings.Join(limits, " and ")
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
	Rate   unit.Rate // counted on IP packets; 0 means unlimited
	Delay  time.Duration
	Jitter time.Duration // the delay varies uniformly by up to this much either way
	Loss   unit.Fraction
	Queue  Queue
}

// Queue limits what may wait to be sent. Exactly one of the limits is set.
type Queue struct {
	Packets int
	Bytes   unit.Size
	Time    time.Duration // what the link sends in this time
}

var linkKeys = table[Link]{
	field("name", optional, label, func(l *Link) *string { return &l.Name }),
	field("between", required, pair(label, "[a, b]"), func(l *Link) *[2]string { return &l.Between }),
}

// directionKeys stand on a link, for both ways, or under its up or down.
var directionKeys = table[Direction]{
	field("rate", unlimited, linkRate, func(d *Direction) *unit.Rate { return &d.Rate }),
	field("delay", "0s", duration(0, time.Hour), func(d *Direction) *time.Duration { return &d.Delay }),
	field("jitter", "0s", duration(0, time.Hour), func(d *Direction) *time.Duration { return &d.Jitter }),
	field("loss", "0%", loss, func(d *Direction) *unit.Fraction { return &d.Loss }),
	field("queue", "1000 packets", queue, func(d *Direction) *Queue { return &d.Queue }),
}
