// Package rni serves a radio's measurements and handovers as the Radio Network Information API of ETSI GS MEC 012
// V2.1.1. docs/rni.md says what it offers.
package rni

import (
	"context"
	"encoding/json"
	"fmt"
	"io"
	"log"
	"maps"
	"net"
	"net/http"
	"net/netip"
	"slices"
	"strings"
	"sync"
	"sync/atomic"
	"time"

	"golang.org/x/net/netutil"

	"github.com/vremu/vremu/radio"
)

// BasePath is where the API's resources start.
const BasePath = "/rni/v2"

// The limits on what clients can make the server hold, which docs/rni.md repeats.
const (
	maxBody          = 64 << 10
	maxSubscriptions = 64
	maxConnections   = 128
	// maxPending is how many notifications may wait for one callback, and how many events for all of them.
	maxPending = 8192
	// patience is how long a client or a callback may take over one request.
	patience = 5 * time.Second
	// farewell is how long Close lets waiting notifications go out.
	farewell = 500 * time.Millisecond
)

// Server is the API. It is safe for concurrent use. The methods that feed it never wait for a client or a callback.
type Server struct {
	ues       []netip.Addr
	callbacks Callbacks
	client    *http.Client
	web       *http.Server
	samples   []atomic.Pointer[timedSample] // by cell
	requests  atomic.Int64

	events chan event
	// reporters counts the subscriptions to measurement reports, and lost the events for which there was no room.
	reporters, lost atomic.Int64
	subscribed      chan struct{} // closed at the first subscription
	closing         chan struct{}
	dispatched      chan struct{} // closed when the dispatcher has ended
	alive           context.Context
	abort           context.CancelFunc
	tasks           sync.WaitGroup
	failing         sync.Mutex // held while a failure is reported

	mu            sync.Mutex
	subscriptions map[int]*subscriber // nil once closed
	lastID        int
}

type timedSample struct {
	radio.Sample
	at time.Time
}

// NewServer returns the API for a radio with some cells, and UEs at these addresses, both in the model's order.
// The caller must close it, once.
func NewServer(cells int, ues []netip.Addr, callbacks Callbacks) *Server {
	s := &Server{
		ues: ues, callbacks: callbacks, client: callbacks.client(), samples: make([]atomic.Pointer[timedSample], cells),
		events: make(chan event, maxPending), subscriptions: map[int]*subscriber{},
		subscribed: make(chan struct{}), closing: make(chan struct{}), dispatched: make(chan struct{}),
	}
	s.alive, s.abort = context.WithCancel(context.Background())
	s.web = &http.Server{
		Handler: s.routes(), ReadTimeout: patience, WriteTimeout: 2 * patience, IdleTimeout: time.Minute,
		MaxHeaderBytes: maxBody, ErrorLog: log.New(io.Discard, "", 0),
	}
	go s.dispatch()
	return s
}

// Serve starts to answer on a listener, which it takes over. It may be called for several.
func (s *Server) Serve(listener net.Listener) {
	s.tasks.Go(func() { _ = s.web.Serve(netutil.LimitListener(listener, maxConnections)) }) // it ends with Close
}

// Publish replaces a cell's figures in the answers to queries. The server keeps the sample.
func (s *Server) Publish(sample radio.Sample) {
	s.samples[sample.Cell].Store(&timedSample{Sample: sample, at: time.Now()})
}

// AwaitSubscription returns once a subscription has been made, or with the error of ctx.
func (s *Server) AwaitSubscription(ctx context.Context) error {
	select {
	case <-s.subscribed:
		return nil
	case <-ctx.Done():
		return ctx.Err()
	}
}

// Close stops serving, and gives notifications that are waiting half a second to go out.
func (s *Server) Close() {
	_ = s.web.Close() // it reports only on closing the listeners
	close(s.closing)
	<-s.dispatched
	s.mu.Lock()
	for _, sub := range s.subscriptions {
		close(sub.pending)
	}
	s.subscriptions = nil
	s.mu.Unlock()
	defer time.AfterFunc(farewell, s.abort).Stop()
	s.tasks.Wait()
	s.abort()
	s.client.CloseIdleConnections()
	if lost := s.lost.Load(); lost > 0 {
		s.fail(fmt.Errorf("%d events came too fast to be notified", lost))
	}
}

func (s *Server) fail(err error) {
	if s.callbacks.OnFailure != nil {
		s.failing.Lock()
		defer s.failing.Unlock()
		s.callbacks.OnFailure(err)
	}
}

// handler writes a successful answer, or returns what to answer instead.
type handler func(http.ResponseWriter, *http.Request) *problem

func (s *Server) routes() http.Handler {
	mux := http.NewServeMux()
	for path, methods := range map[string]map[string]handler{
		"/queries/layer2_meas": {http.MethodGet: s.layer2Meas},
		"/queries/plmn_info":   {http.MethodGet: plmnInfo},
		"/queries/rab_info":    {http.MethodGet: s.rabInfo},
		"/subscriptions":       {http.MethodGet: s.list, http.MethodPost: s.create},
		"/subscriptions/{id}":  {http.MethodGet: s.show, http.MethodPut: s.replace, http.MethodDelete: s.remove},
	} {
		mux.Handle(BasePath+path, handler(func(w http.ResponseWriter, r *http.Request) *problem {
			switch handle := methods[r.Method]; {
			case handle == nil:
				w.Header().Set("Allow", strings.Join(slices.Sorted(maps.Keys(methods)), ", "))
				return refuse(http.StatusMethodNotAllowed, "this resource takes %s", w.Header().Get("Allow"))
			case r.Method != http.MethodDelete && !acceptsJSON(r):
				return refuse(http.StatusNotAcceptable, "answers are application/json")
			default:
				return handle(w, r)
			}
		}))
	}
	mux.Handle("/", handler(func(http.ResponseWriter, *http.Request) *problem {
		return refuse(http.StatusNotFound,
			"under %s there are /queries/layer2_meas, /queries/plmn_info, /queries/rab_info and /subscriptions", BasePath)
	}))
	return mux
}

func (h handler) ServeHTTP(w http.ResponseWriter, r *http.Request) {
	p := checkHost(r)
	if p == nil {
		p = h(w, r)
	}
	if p != nil {
		w.Header().Set("Content-Type", "application/problem+json")
		w.WriteHeader(p.Status)
		_ = json.NewEncoder(w).Encode(p) // the client has gone
	}
}

// checkHost keeps out web pages that have pointed a name of their own at loopback.
func checkHost(r *http.Request) *problem {
	local, isTCP := r.Context().Value(http.LocalAddrContextKey).(*net.TCPAddr)
	host := r.Host
	if name, _, err := net.SplitHostPort(host); err == nil {
		host = name
	}
	if isTCP && local.IP.IsLoopback() && !strings.EqualFold(host, "localhost") && net.ParseIP(strings.Trim(host, "[]")) == nil {
		return refuse(http.StatusForbidden, "on loopback, the Host must be localhost or an address")
	}
	return nil
}

func acceptsJSON(r *http.Request) bool {
	accept := strings.ToLower(strings.Join(r.Header.Values("Accept"), ","))
	return accept == "" || slices.ContainsFunc([]string{"application/json", "application/*", "*/*"},
		func(kind string) bool { return strings.Contains(accept, kind) })
}

func answer[T any](w http.ResponseWriter, status int, body T) *problem {
	w.Header().Set("Content-Type", "application/json")
	w.WriteHeader(status)
	_ = json.NewEncoder(w).Encode(body) // the client has gone
	return nil
}
