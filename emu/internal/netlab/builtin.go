package netlab

import (
	"bytes"
	"context"
	"errors"
	"fmt"
	"io"
	"log"
	"net/http"
	"slices"
	"sync"
	"time"

	"github.com/vremu/vremu/emu/internal/experiment"
	"github.com/vremu/vremu/emu/internal/fabric"
	"github.com/vremu/vremu/emu/internal/model"
	"github.com/vremu/vremu/emu/internal/testbed"
	"github.com/vremu/vremu/emu/scenario"
	"github.com/vremu/vremu/linkmodel"
	"github.com/vremu/vremu/nodes"
	"github.com/vremu/vremu/nodes/content"
	"github.com/vremu/vremu/nodes/scheme"
)

// Where built-in nodes give items to other programs, over plain HTTP.
const (
	originAddress = ":80"
	ueAddress     = "127.0.0.1:8800"
)

// builtinNodes is the part of a lab that vremu's own nodes play. To them a replaced cell is a router.
type builtinNodes struct {
	testbed.Testbed
	// origin is -1 if it is replaced.
	origin scheme.NodeID
}

func (b *builtinNodes) has(id scheme.NodeID) bool {
	return b != nil && (id == b.origin || b.Cluster != nil && b.Sockets[id] != nil)
}

func (b *builtinNodes) err() error {
	if b == nil || b.Cluster == nil {
		return nil
	}
	return context.Cause(b.Cluster.Context())
}

// withoutReplacedCells also reports whether the caches can run: they need the built-in origin and core, and a cell.
func withoutReplacedCells(s *scenario.Scenario) (_ *scenario.Scenario, caches bool) {
	rest, replaced := *s, map[string]bool{}
	rest.Engine, rest.Nodes = scenario.Emulator, slices.Clone(s.Nodes)
	for i, node := range s.Nodes {
		switch {
		case len(node.Command) == 0:
		case node.Role == scheme.Origin || node.Role == scheme.Core:
			return s, false
		case node.Role == scheme.Cell:
			rest.Nodes[i], replaced[node.Name] = scenario.Node{Name: node.Name, Role: scheme.Router}, true
		}
	}
	for i := range rest.Nodes {
		if replaced[rest.Nodes[i].Cell] {
			rest.Nodes[i].Cell = ""
		}
	}
	if rest.Runnable() != nil {
		return s, false
	}
	return &rest, true
}

func (l *Lab) startBuiltin(ctx context.Context, keyLog io.Writer) error {
	t := &l.bed
	if err := t.Scenario.Runnable(); err != nil {
		return err
	}
	origin := t.IP.Nodes[t.Fabric.Network.Origin]
	if len(origin.Command) > 0 {
		return testbed.BadInput(t.Scenario.Name, "nodes."+origin.Name+".command",
			"the built-in nodes take their items from the built-in origin only", "leave out --builtin")
	}
	onEmulator := *t.Scenario
	onEmulator.Engine = scenario.Emulator
	s, caches := withoutReplacedCells(&onEmulator)
	quiet := func(float64) {}
	run, err := experiment.New(ctx, s, experiment.Progress{Encoding: quiet, Solving: quiet})
	if err != nil {
		return err
	}
	b := &builtinNodes{origin: origin.ID, Testbed: testbed.Testbed{
		Scenario: s, Run: run, IP: t.IP, Clock: t.Clock, Fabric: &fabric.Fabric{Topology: run.Graph},
	}}
	l.builtin = b
	t.OnClose(b.Close)
	if err := l.serveItems(origin.Name, originAddress, func(_ context.Context, item content.Item, _ http.Header) ([]byte, error) {
		return run.Library.Payload(item), nil
	}); err != nil || !caches {
		return err
	}

	if err := errors.Join(model.Warm(ctx, run, quiet), b.OpenNamespacedSockets()); err != nil {
		return err
	}
	config := b.NodeConfig()
	config.KeyLog = keyLog
	if err := b.StartNodes(config); err != nil {
		return err
	}
	// A UE may be moved anywhere, so it needs a connection to every cell.
	cellsOf := map[scheme.NodeID][]scheme.NodeID{}
	for _, ue := range t.Fabric.UEs {
		cellsOf[ue] = run.Graph.Network.Cells
		if err := l.serveItems(t.Fabric.Name(ue), ueAddress, func(ctx context.Context, item content.Item, header http.Header) ([]byte, error) {
			return l.watch(ctx, ue, item, header)
		}); err != nil {
			return err
		}
	}
	err = b.Cluster.Connect(ctx, cellsOf)
	b.Cluster.Begin(t.Clock.Now())
	return err
}

// watch has a built-in UE get an item from its cell, and says in a header where the item came from.
func (l *Lab) watch(ctx context.Context, ue scheme.NodeID, item content.Item, header http.Header) ([]byte, error) {
	t, b := &l.bed, l.builtin
	wish := nodes.Wish{Item: item}
	t.Clock.Do(func(now time.Duration, _ *linkmodel.Network) { wish.Due, wish.Cell = now, t.Fabric.Serving(ue) })
	if !b.has(wish.Cell) {
		return nil, fmt.Errorf("the UE's cell, %s, is not built in", t.Fabric.Name(wish.Cell))
	}
	if base := item; t.Scenario.Content.Kind.Has(content.Viewports) && item.Level > 0 {
		base.Level = 0
		wish.Base = func(ctx context.Context) ([]byte, error) { return l.watch(ctx, ue, base, http.Header{}) }
	}
	delivery, err := b.Cluster.Node(ue).Watch(ctx, wish)
	for _, source := range delivery.Sources {
		header.Add("Vremu-Source", t.Fabric.Name(source))
	}
	return delivery.Payload, err
}

func (l *Lab) serveItems(node, address string, get func(context.Context, content.Item, http.Header) ([]byte, error)) error {
	listener, err := l.Listen(node, "tcp", address)
	if err != nil {
		return err
	}
	b := l.builtin
	// The cluster may close only once no request is in it.
	var open sync.RWMutex
	routes := http.NewServeMux()
	routes.HandleFunc("GET /", func(w http.ResponseWriter, r *http.Request) {
		item, err := content.ParsePath(r.URL.Path)
		if err == nil && !b.Scenario.Content.Contains(item) {
			err = errors.New("the catalogue has no such item")
		}
		if err != nil {
			http.Error(w, err.Error(), http.StatusNotFound)
			return
		}
		if !open.TryRLock() {
			panic(http.ErrAbortHandler)
		}
		defer open.RUnlock()
		ctx, cancel := context.WithTimeout(r.Context(), b.Scenario.Workload.Timeout)
		defer cancel()
		payload, err := get(ctx, item, w.Header())
		if err != nil {
			http.Error(w, err.Error(), http.StatusBadGateway)
			return
		}
		w.Header().Set("Content-Type", "application/octet-stream")
		w.Header().Set("Cache-Control", "max-age=31536000, immutable")
		http.ServeContent(w, r, "", time.Time{}, bytes.NewReader(payload))
	})
	server := &http.Server{Handler: routes, ReadHeaderTimeout: time.Minute, ErrorLog: log.New(io.Discard, "", 0)}
	l.tasks.Go(func() { _ = server.Serve(listener) })
	l.tasks.Go(func() {
		<-l.ctx.Done()
		_ = server.Close()
		open.Lock()
	})
	return nil
}
