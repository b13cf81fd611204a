package linkmodel

import (
	"sync/atomic"
	"time"

	"golang.org/x/net/ipv4"
	"golang.org/x/sys/unix"
)

const (
	// quic-go drops what exceeds 256 unprocessed packets of a connection. Two strides and a batch stay below that.
	stride = 112
	// longestHold ends a wait for packets that the consumer has discarded, and will never count.
	longestHold = 20 * time.Millisecond
	// longestStall takes its place once discards are expected: a consumer that is only behind moves on sooner.
	longestStall = 200 * time.Microsecond
	holdStep     = 20 * time.Microsecond
)

// PatientSocket reads no further ahead of its consumer than quic-go can hold. A burst then waits in the kernel's buffer.
// Otherwise quic-go would drop it, and take the host's loss for the network's.
type PatientSocket struct {
	*Socket
	consumed func() int64
	held     atomic.Int64
	discards atomic.Bool

	// packets counts those read in this stride. given is all the bytes read, and owed what was read before it.
	packets     int
	given, owed int64
}

// Patient wraps a socket for one reader. consumed returns the bytes that the reader has processed so far.
func (s *Socket) Patient(consumed func() int64) *PatientSocket {
	return &PatientSocket{Socket: s, consumed: consumed}
}

// ReadBatch is [Socket.ReadBatch], once the consumer has caught up.
func (p *PatientSocket) ReadBatch(messages []ipv4.Message, flags int) (int, error) {
	if p.packets >= stride {
		p.hold()
		p.packets, p.owed = 0, p.given
	}
	count, err := p.Socket.ReadBatch(messages, flags)
	p.packets += count
	for _, m := range messages[:count] {
		p.given += int64(m.N)
	}
	return count, err
}

// ExpectDiscards says that from now on the consumer may rightly leave packets uncounted, such as those for a connection
// that it has closed. Reading then waits only while the consumer gets on, and a wait in vain does not count as held.
func (p *PatientSocket) ExpectDiscards() { p.discards.Store(true) }

func (p *PatientSocket) hold() {
	consumed := p.consumed()
	p.given = max(p.given, consumed)
	if consumed >= p.owed {
		return
	}
	start, step, discards := time.Now(), unix.NsecToTimespec(int64(holdStep)), p.discards.Load()
	var waited, progressed time.Duration
	for consumed < p.owed {
		if waited > longestHold || discards && waited > progressed+longestStall {
			p.given -= p.owed - consumed
			if discards {
				return
			}
			break
		}
		_ = unix.Nanosleep(&step, nil) // the runtime's timers may round this up to a millisecond
		before := consumed
		consumed, waited = p.consumed(), time.Since(start)
		if consumed > before {
			progressed = waited
		}
	}
	p.held.Add(int64(waited))
}

// Held returns the wall time for which reading has waited for the consumer.
func (p *PatientSocket) Held() time.Duration { return time.Duration(p.held.Load()) }
