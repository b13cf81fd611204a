package h3

// How connections end before the endpoint does, and how that shows in an exchange.

import (
	"context"
	"errors"
	"net"
	"slices"

	"github.com/quic-go/quic-go"
	"github.com/quic-go/quic-go/http3"
)

var errNoConnection = errors.New("there is no connection")

// Disconnected reports whether an exchange failed because its connection had ended, or was never there.
func Disconnected(err error) bool {
	return errors.Is(err, errNoConnection) || errors.Is(err, net.ErrClosed)
}

// Aborted reports whether an exchange failed because the peer gave it up.
func Aborted(err error) bool {
	reset, is := errors.AsType[*quic.StreamError](err)
	return is && reset.Remote
}

// Connected reports whether the connection to a peer is open, as far as this end knows.
func (e *Endpoint) Connected(peer string) bool {
	e.mu.Lock()
	defer e.mu.Unlock()
	client := e.clients[hostName(peer)]
	return client != nil && client.Context().Err() == nil
}

// Suspend closes every connection, and until Resume every new one.
func (e *Endpoint) Suspend() {
	e.mu.Lock()
	e.suspended = true
	e.mu.Unlock()
	e.disconnect(func(net.Addr) bool { return true })
}

// Resume ends a suspension.
func (e *Endpoint) Resume() {
	e.mu.Lock()
	defer e.mu.Unlock()
	e.suspended = false
}

// Disconnect closes the connections to and from a peer, and tells it so.
func (e *Endpoint) Disconnect(peer Peer) {
	e.disconnect(func(address net.Addr) bool { return address.String() == peer.Addr.String() })
}

func (e *Endpoint) disconnect(includes func(net.Addr) bool) {
	e.mu.Lock()
	conns := slices.Clone(e.conns)
	var outgoing []context.Context
	for _, client := range e.clients {
		outgoing = append(outgoing, client.Context())
	}
	e.mu.Unlock()
	// Incoming ones go first, so that no handler answers with a failure that only comes of this.
	for _, dialled := range []bool{false, true} {
		for _, conn := range conns {
			if slices.Contains(outgoing, conn.Context()) == dialled && includes(conn.RemoteAddr()) {
				hangUp(conn)
			}
		}
	}
}

func hangUp(conn *quic.Conn) {
	_ = conn.CloseWithError(quic.ApplicationErrorCode(http3.ErrCodeNoError), "") // it returns no error
}
