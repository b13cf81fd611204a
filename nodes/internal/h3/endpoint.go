// Package h3 is a node's HTTP/3 server and clients, all on one socket.
package h3

import (
	"context"
	"crypto/rand"
	"crypto/tls"
	"io"
	"net"
	"net/http"
	"net/url"
	"slices"
	"sync"
	"time"

	"github.com/quic-go/quic-go"
	"github.com/quic-go/quic-go/http3"

	"github.com/vremu/vremu/linkmodel"
)

const (
	// packetSize is the largest that quic-go sends: 1480 bytes with IP and UDP headers.
	packetSize = 1452
	// window keeps flow control out of the way: it exceeds quic-go's largest congestion window, 14.5 MB.
	// Memory is used only for data that has arrived and is not yet read.
	window = 32 << 20
	// maxStreams is far above the default of 100, which an open-loop workload on a long path exceeds.
	maxStreams = 1 << 16
	// idleTimeout outlasts any run, so idle connections need no keep-alives and end only when they are told to.
	idleTimeout = 30 * 24 * time.Hour
	// readyPath answers at once. A first request proves that a connection is up at both ends.
	readyPath = "/ready"
)

// Peer is another node's server.
type Peer struct {
	Name string
	Addr net.Addr
}

// URL returns the address of a path on the peer.
func (p Peer) URL(path string) *url.URL {
	return &url.URL{Scheme: "https", Host: hostName(p.Name), Path: path}
}

// hostName has a suffix so that a node named like an IP address still gets a valid DNS name.
func hostName(node string) string { return node + ".vremu.test" }

// Options is what differs between endpoints.
type Options struct {
	Name       string
	Patience   time.Duration // for a handshake
	KeyLog     io.Writer
	QlogFolder string
}

// Endpoint is safe for concurrent use.
type Endpoint struct {
	transport *quic.Transport
	config    *quic.Config
	authority *Authority
	patient   *linkmodel.PatientSocket // nil on a plain socket
	keyLog    io.Writer
	serving   sync.WaitGroup
	tracing   sync.WaitGroup // open qlog files

	mu      sync.Mutex
	clients map[string]*http3.ClientConn // by host name
	conns   []*quic.Conn                 // those that are open
	// endedBytes is what the connections that have ended had received.
	endedBytes int64
	suspended  bool
}

// NewEndpoint takes over reading from the socket, but does not own it.
func NewEndpoint(socket net.PacketConn, authority *Authority, options Options) *Endpoint {
	// With a key, a packet for a connection that has ended is answered, so a peer that missed the end still learns of it.
	var resetKey quic.StatelessResetKey
	_, _ = rand.Read(resetKey[:]) // it never fails
	e := &Endpoint{
		transport: &quic.Transport{Conn: socket, StatelessResetKey: &resetKey},
		authority: authority,
		keyLog:    options.KeyLog,
		clients:   map[string]*http3.ClientConn{},
		config: &quic.Config{
			HandshakeIdleTimeout: options.Patience, MaxIdleTimeout: idleTimeout, MaxIncomingStreams: maxStreams,
			InitialStreamReceiveWindow: window, MaxStreamReceiveWindow: window,
			InitialConnectionReceiveWindow: 2 * window, MaxConnectionReceiveWindow: 2 * window,
			InitialPacketSize: packetSize, DisablePathMTUDiscovery: true,
		},
	}
	if shaped, ok := socket.(*linkmodel.Socket); ok {
		e.patient = shaped.Patient(e.ReceivedBytes)
		e.transport.Conn = e.patient
	}
	if options.QlogFolder != "" {
		e.traceTo(options.QlogFolder, options.Name)
	}
	return e
}

// Serve starts to answer requests under a node's name.
func (e *Endpoint) Serve(name string, routes *http.ServeMux) error {
	certificate, err := e.authority.issue(hostName(name))
	if err != nil {
		return err
	}
	listener, err := e.transport.Listen(&tls.Config{
		Certificates: []tls.Certificate{certificate}, NextProtos: []string{http3.NextProtoH3}, SessionTicketsDisabled: true,
	}, e.config)
	if err != nil {
		return err
	}
	routes.HandleFunc("GET "+readyPath, func(w http.ResponseWriter, _ *http.Request) { w.WriteHeader(http.StatusNoContent) })
	server := &http3.Server{Handler: routes}
	e.serving.Go(func() {
		for {
			conn, err := listener.Accept(context.Background())
			if err != nil {
				return
			}
			if suspended := e.track(conn); suspended {
				hangUp(conn)
				continue
			}
			e.serving.Go(func() { _ = server.ServeQUICConn(conn) }) // it ends with the connection
		}
	})
	return nil
}

// Dial opens the connection to a peer, in place of one that has ended.
func (e *Endpoint) Dial(ctx context.Context, peer Peer) error {
	host := hostName(peer.Name)
	conn, err := e.transport.Dial(ctx, peer.Addr, &tls.Config{
		RootCAs: e.authority.roots, ServerName: host, NextProtos: []string{http3.NextProtoH3}, KeyLogWriter: e.keyLog,
		// The post-quantum default needs more packets per handshake, and handshakes are not measured.
		CurvePreferences: []tls.CurveID{tls.X25519},
	}, e.config)
	if err != nil {
		return err
	}
	e.track(conn)
	e.mu.Lock()
	e.clients[host] = (&http3.Transport{DisableCompression: true}).NewClientConn(conn)
	e.mu.Unlock()
	return nil
}

// Connect is Dial, and then makes sure that the peer has the connection too.
func (e *Endpoint) Connect(ctx context.Context, peer Peer) error {
	if err := e.Dial(ctx, peer); err != nil {
		return err
	}
	ctx, cancel := context.WithTimeout(ctx, e.config.HandshakeIdleTimeout)
	defer cancel()
	response, err := e.Do((&http.Request{Method: http.MethodGet, URL: peer.URL(readyPath), Header: http.Header{}}).WithContext(ctx))
	if err != nil {
		return err
	}
	return response.Body.Close()
}

// Do sends a request over the connection to its host.
func (e *Endpoint) Do(request *http.Request) (*http.Response, error) {
	e.mu.Lock()
	client := e.clients[request.URL.Host]
	e.mu.Unlock()
	if client == nil {
		return nil, errNoConnection
	}
	return client.RoundTrip(request)
}

func (e *Endpoint) track(conn *quic.Conn) (suspended bool) {
	e.mu.Lock()
	defer e.mu.Unlock()
	e.conns = append(e.conns, conn)
	context.AfterFunc(conn.Context(), func() {
		if e.patient != nil {
			e.patient.ExpectDiscards()
		}
		e.mu.Lock()
		defer e.mu.Unlock()
		e.conns = slices.DeleteFunc(e.conns, func(open *quic.Conn) bool { return open == conn })
		e.endedBytes += int64(conn.ConnectionStats().BytesReceived)
	})
	return e.suspended
}

// ReceivedBytes returns the UDP payload that the endpoint's connections have taken in.
func (e *Endpoint) ReceivedBytes() (total int64) {
	e.mu.Lock()
	defer e.mu.Unlock()
	for _, conn := range e.conns {
		total += int64(conn.ConnectionStats().BytesReceived)
	}
	return total + e.endedBytes
}

// Held returns the wall time for which packets have waited because QUIC was behind.
func (e *Endpoint) Held() time.Duration {
	if e.patient == nil {
		return 0
	}
	return e.patient.Held()
}

// Close ends every connection without waiting for the peers, and then waits for the handlers.
func (e *Endpoint) Close() {
	_ = e.transport.Close() // it reports only on sockets that it opened itself
	e.serving.Wait()
	e.tracing.Wait()
}
