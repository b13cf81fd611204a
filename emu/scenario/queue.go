package scenario

import (
	"cmp"
	"fmt"
	"regexp"
	"strconv"
	"strings"
	"time"

	"github.com/vremu/vremu/emu/internal/document"
	"github.com/vremu/vremu/linkmodel"
	"github.com/vremu/vremu/linkmodel/unit"
)

// Queue says what may wait to be sent. Exactly one of its limits is set. The empty discipline is drop-tail.
type Queue = linkmodel.Queue

const wireQueueLimit = "1000 packets"

var (
	wireQueue = queueOf(wireQueueLimit)
	queue     = queueOf("3000 packets") // of a radio bearer
)

var (
	queueLimit = scalar(parseLimit, formatLimit)
	discipline = converted(choice("discipline", linkmodel.DropTail, linkmodel.DropHead, linkmodel.CoDel),
		func(d linkmodel.Discipline) linkmodel.Discipline {
			if d == linkmodel.DropTail {
				return ""
			}
			return d
		},
		func(d linkmodel.Discipline) linkmodel.Discipline { return cmp.Or(d, linkmodel.DropTail) })
)

// queueOf reads a limit, which is drop-tail, or a mapping, whose limit has a default.
func queueOf(defaultLimit string) codec[Queue] {
	disciplineOf := func(q *Queue) string { return string(cmp.Or(q.Discipline, linkmodel.DropTail)) }
	codelTime := duration(time.Microsecond, time.Hour)
	// The limit comes first, because reading it sets the whole queue.
	mapping := section(table[Queue]{
		field("limit", defaultLimit, queueLimit, func(q *Queue) *Queue { return q }),
		field("discipline", "droptail", discipline, func(q *Queue) *linkmodel.Discipline { return &q.Discipline }),
		field("target", "5ms", codelTime, func(q *Queue) *time.Duration { return &q.Target }).
			only("discipline", disciplineOf, "codel"),
		field("interval", "100ms", codelTime, func(q *Queue) *time.Duration { return &q.Interval }).
			only("discipline", disciplineOf, "codel"),
	}, Queue{})
	return codec[Queue]{
		read: func(r *reader, value *document.Value) Queue {
			if value.Kind == document.Mapping {
				return mapping.read(r, value)
			}
			return queueLimit.read(r, value)
		},
		write: func(q Queue) *document.Value {
			if q == (Queue{Packets: q.Packets, Bytes: q.Bytes, Time: q.Time}) {
				return queueLimit.write(q)
			}
			return mapping.write(q)
		},
		below: mapping.below,
		shape: either(queueLimit.shape, mapping.shape),
	}
}

var packetsPattern = regexp.MustCompile(`(?i)^(\d{1,9})[\s\p{Zs}]*(p|pkts?|packets?)$`)

func parseLimit(text string) (Queue, error) {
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
			"give one of packets, bytes or time, as in 100 packets, 150kB or 20ms, or a mapping such as {discipline: codel}")
	}
	if q.Packets == 0 && q.Time == 0 && q.Bytes < fullPacket {
		return q, refuse(fmt.Sprintf("%.60q has no room for one %d-byte packet", text, fullPacket),
			fmt.Sprintf("give at least 1 packet or %dB", fullPacket))
	}
	return q, nil
}

// formatLimit writes every limit that is set, so that Validate refuses a queue with several.
func formatLimit(q Queue) string {
	var limits []string
	if q.Packets != 0 || q.Bytes == 0 && q.Time == 0 {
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
