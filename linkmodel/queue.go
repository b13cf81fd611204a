package linkmodel

import (
	"time"

	"github.com/vremu/vremu/linkmodel/unit"
)

// Discipline says which packets a queue drops.
type Discipline string

// The disciplines. The empty one is DropTail.
const (
	DropTail Discipline = "droptail" // the arriving packet, when full
	DropHead Discipline = "drophead" // the oldest packets, when full
	CoDel    Discipline = "codel"    // RFC 8289, and the arriving packet when full
)

// Queue configures what may wait for the transmitter. The packet being sent, and packets in flight, do not count.
// A limit of zero is no limit. An empty queue always takes one packet.
type Queue struct {
	Discipline Discipline
	Packets    int
	Bytes      unit.Size
	// Time limits the queue to what the link sends in this time at its mean rate.
	Time time.Duration
	// Target and Interval are CoDel's; zero means 5 ms and 100 ms.
	Target, Interval time.Duration
}

// fifo is a list of packets, linked through the packets so that it never allocates.
type fifo struct {
	head, tail *Packet
	packets    int
	bytes      unit.Size
}

func (f *fifo) push(p *Packet) {
	if f.head == nil {
		f.head = p
	} else {
		f.tail.behind = p
	}
	f.tail = p
	f.packets++
	f.bytes += p.Size
}

func (f *fifo) pop() *Packet {
	p := f.head
	if p != nil {
		f.head, p.behind = p.behind, nil
		f.packets--
		f.bytes -= p.Size
	}
	return p
}

func (l *Link) enqueue(p *Packet) {
	for l.overflows(p) {
		if l.config.Queue.Discipline != DropHead {
			l.drop(p, &l.counters.QueueDrops)
			return
		}
		l.drop(l.queue.pop(), &l.counters.QueueDrops)
	}
	l.queue.push(p)
}

func (l *Link) overflows(p *Packet) bool {
	limit, bytes := l.config.Queue, l.queue.bytes+p.Size
	return l.queue.packets > 0 && (limit.Packets > 0 && l.queue.packets >= limit.Packets ||
		limit.Bytes > 0 && bytes > limit.Bytes ||
		limit.Time > 0 && bytes > l.nominalRate.SizeIn(limit.Time))
}

// dequeue returns the next packet to send. The queue must not be empty.
func (l *Link) dequeue(now time.Duration) *Packet {
	if l.config.Queue.Discipline == CoDel {
		return l.dequeueCoDel(now)
	}
	return l.queue.pop()
}
