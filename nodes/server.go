package nodes

import (
	"errors"
	"fmt"
	"net/http"
	"slices"
	"strconv"
	"time"

	"github.com/vremu/vremu/nodes/content"
	"github.com/vremu/vremu/nodes/internal/h3"
	"github.com/vremu/vremu/nodes/internal/wire"
	"github.com/vremu/vremu/nodes/scheme"
	"github.com/vremu/vremu/nodes/station"
)

const (
	cacheStatusHeader  = "Cache-Status"
	serverTimingHeader = "Server-Timing"
)

func (n *Node) routes() *http.ServeMux {
	routes := http.NewServeMux()
	routes.HandleFunc("GET /videos/", n.handleItem)
	routes.HandleFunc("POST /videos/", n.handleItem)
	if n.Role == scheme.Core {
		routes.HandleFunc("POST "+reportsPath, n.handleReports)
	}
	return routes
}

// handleItem plans a request that has an ask, and otherwise carries out its step, which by default is a read.
func (n *Node) handleItem(w http.ResponseWriter, r *http.Request) {
	arrived := n.now()
	item, pathErr := content.ParsePath(r.URL.Path)
	ask, asked, askErr := wire.AskHeader.Get(r.Header)
	given, stepGiven, stepErr := wire.StepHeader.Get(r.Header)
	step := scheme.Read(n.id, item)
	if stepGiven {
		step = given.Scheme()
	}
	if err := errors.Join(pathErr, askErr, stepErr, n.checkStep(step, item), n.checkAsk(ask, asked)); err != nil {
		http.Error(w, err.Error(), http.StatusBadRequest)
		return
	}
	if r.Method == http.MethodPost {
		n.startBackground(step)
		w.WriteHeader(http.StatusAccepted)
		return
	}

	request := ask.Request(item)
	if asked && n.Role == scheme.Cell {
		request.Arrived = arrived
	}
	if len(request.Tiles) > 0 {
		n.respondInParts(w, r, &request)
		return
	}
	request.Tiles = nil

	var answer subscription
	var first body
	var err error
	if asked {
		answer, first, err = n.serve(r.Context(), &request, h3.PacketLoad)
	} else {
		answer = n.start(step)
		first, err = answer.await(r.Context(), h3.PacketLoad)
	}
	defer answer.leave()
	if err != nil {
		refuse(w, err)
		return
	}
	first.history = request.History
	n.respond(w, r, answer, first, arrived)
}

func (n *Node) checkStep(step scheme.Step, item content.Item) error {
	if step.Node != n.id || step.Item != item {
		return errors.New("the step is for another node or item")
	}
	return step.Check(n.network(), n.cluster.config.Catalogue)
}

func (n *Node) checkAsk(ask wire.Ask, asked bool) error {
	nodes := n.network().Nodes
	has := func(id scheme.NodeID, role scheme.Role) bool {
		return id >= 0 && int(id) < len(nodes) && nodes[id].Role == role
	}
	if asked && (!has(ask.UE, scheme.UE) || !has(ask.Cell, scheme.Cell) || n.Role != scheme.Core && n.id != ask.Cell) {
		return errors.New("an ask must name a UE and a cell, and go to that cell or the core")
	}
	for _, tile := range ask.Tiles {
		if !n.cluster.config.Catalogue.Contains(tile.Content()) {
			return errors.New("the ask names a tile that does not exist")
		}
	}
	return nil
}

func refuse(w http.ResponseWriter, err error) {
	status := http.StatusBadGateway
	if errors.Is(err, ErrDeclined) {
		status = http.StatusForbidden
	} else if failure := wire.FailureIn(err); failure != nil {
		wire.FailureHeader.Set(w.Header(), *failure)
		status = http.StatusNotFound
		if failure.Busy || failure.Unreachable {
			status = http.StatusServiceUnavailable
		}
	}
	http.Error(w, err.Error(), status)
}

// respond sends a body on as it comes. got is what has come so far.
func (n *Node) respond(w http.ResponseWriter, r *http.Request, answer subscription, got body, arrived time.Duration) {
	header := w.Header()
	header["Date"], header["Content-Type"] = nil, nil
	if got.plan.Op != "" && got.plan.Node != n.id {
		wire.PlanHeader.Set(header, wire.FromStep(got.plan))
	}
	got.trace.Ready = got.filledAt
	wire.TraceHeader.Set(header, wire.Trace{Trace: got.trace, History: wire.FromHistory(got.history)})
	if got.size == 0 {
		w.WriteHeader(http.StatusNoContent)
		return
	}
	header.Set("Content-Length", strconv.Itoa(got.size))
	header.Set(serverTimingHeader, serverTiming(got.trace, arrived, n.now()))
	if n.Role != scheme.Origin {
		header[cacheStatusHeader] = append(slices.Clip(got.cacheStatus), n.cacheStatus(got.trace))
	}
	if got.filledAt != 0 {
		_, _ = w.Write(got.data) // after an error the server resets the stream
		return
	}
	header.Set("Trailer", string(wire.ReadyTrailer))
	response := h3.TakeOver(w)
	err := response.Forward(got.size, func(count int) (data []byte, err error) {
		got, err = answer.await(r.Context(), count)
		return got.data, err
	})
	if err == nil {
		err = response.SendTrailer(string(wire.ReadyTrailer), wire.Text(got.filledAt))
	}
	response.End(err)
}

// cacheStatus returns this node's member of the RFC 9211 list.
func (n *Node) cacheStatus(trace station.Trace) string {
	status := strconv.Quote(n.Name)
	if slices.ContainsFunc(trace.Sources, func(source scheme.NodeID) bool { return source != n.id }) {
		status += ";fwd=uri-miss"
		if trace.Shared {
			status += ";collapsed"
		}
	} else {
		status += ";hit"
	}
	if len(trace.Jobs) > 0 && trace.Jobs[len(trace.Jobs)-1].Node == n.id {
		status += ";detail=" + string(trace.Jobs[len(trace.Jobs)-1].Op)
	}
	return status
}

// serverTiming splits the time from a request's arrival to its first byte.
func serverTiming(trace station.Trace, arrived, now time.Duration) string {
	stages := Timeline{Due: arrived, Arrived: arrived, Planned: trace.Planned, Ready: now, Received: now, Decoded: now, Jobs: timings(trace.Jobs)}.Stages()
	in := func(d time.Duration) float64 { return float64(d) / float64(time.Millisecond) }
	return fmt.Sprintf("lookup;dur=%.3f,fetch;dur=%.3f,queue;dur=%.3f,compute;dur=%.3f",
		in(stages.Lookup), in(stages.Fetch), in(stages.ComputeQueue), in(stages.Compute))
}
