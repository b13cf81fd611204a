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
	holdStep    = 20 * time.Microsecond
)

// PatientSocket reads no further ahead of its consumer than quic-go can hold. A burst then waits in the kernel's buffer.
// Otherwise quic-go would drop it, and take the host's loss for the network's.
type PatientSocket struct {
	*Socket
	consumed func() int64
	held     atomic.Int64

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

func (p *PatientSocket) hold() {
	if p.consumed() >= p.owed {
		return
	}
	start, step := time.Now(), unix.NsecToTimespec(int64(holdStep))
	for behind := p.owed - p.consumed(); behind > 0; behind = p.owed - p.consumed() {
		if time.Since(start) > longestHold {
			p.given -= behind
			break
		}
		_ = unix.Nanosleep(&step, nil) // the runtime's timers may round this up to a millisecond
	}
	p.held.Add(int64(time.Since(start)))
}

// Held returns the wall time for which reading has waited for the consumer.
func (p *PatientSocket) Held() time.Duration { return time.Duration(p.held.Load()) }
