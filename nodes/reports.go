package nodes

// A cell reports to the core over one request that lasts as long as their connection, so its news arrives in order
// and after one crossing of the links. The core believes it only while that request lasts.

import (
	"bufio"
	"context"
	"encoding/json"
	"fmt"
	"io"
	"net/http"
	"slices"

	"github.com/vremu/vremu/nodes/internal/wire"
	"github.com/vremu/vremu/nodes/scheme"
	"github.com/vremu/vremu/nodes/station"
)

const reportsPath = "/reports"

// startReporting returns when the core has applied everything that the cell had to say so far.
// The reports end with ctx only until then.
func (n *Node) startReporting(ctx context.Context) error {
	n.state.resumeReports()
	exchange, cancel := context.WithCancel(n.cluster.ctx)
	defer context.AfterFunc(ctx, cancel)()
	reader, writer := io.Pipe()
	context.AfterFunc(exchange, func() { _ = writer.CloseWithError(context.Canceled) })
	n.state.sending.Add(1)
	n.cluster.tasks.Go(func() {
		defer n.state.sending.Done()
		defer n.state.pauseReports()
		defer cancel()
		encoder := json.NewEncoder(writer)
		for encoder.Encode(n.state.takeOutbox()) == nil {
			select {
			case <-n.state.unsent:
			case <-exchange.Done():
				return
			}
		}
	})
	request := &http.Request{Method: http.MethodPost, URL: n.cluster.peer(n.network().Core).URL(reportsPath), Header: http.Header{}, Body: reader}
	wire.CellHeader.Set(request.Header, n.id)
	response, err := n.endpoint.Do(request.WithContext(exchange))
	if err != nil {
		cancel()
		return fmt.Errorf("%s cannot report to the core: %w", n.Name, err)
	}
	n.cluster.tasks.Go(func() {
		defer cancel()
		defer response.Body.Close()
		_, _ = io.Copy(io.Discard, response.Body)
	})
	return nil
}

// pauseReports drops the cell's news, now and to come, since the core forgets a cell whose reports break off.
func (s *state) pauseReports() {
	s.mu.Lock()
	defer s.mu.Unlock()
	s.disconnected, s.outbox = true, nil
}

// resumeReports waits for the end of any earlier reports, whose connection must be closed, and starts over.
func (s *state) resumeReports() {
	s.sending.Wait()
	s.mu.Lock()
	defer s.mu.Unlock()
	if s.disconnected {
		s.disconnected, s.outbox = false, []scheme.Report{s.station.Everything()}
	}
}

func (s *state) takeOutbox() []wire.Report {
	s.mu.Lock()
	defer s.mu.Unlock()
	reports := make([]wire.Report, len(s.outbox))
	for i, report := range s.outbox {
		reports[i] = wire.FromReport(report)
	}
	s.outbox = nil
	return reports
}

func (n *Node) handleReports(w http.ResponseWriter, r *http.Request) {
	cell, _, _ := wire.CellHeader.Get(r.Header)
	if !slices.Contains(n.network().Cells, cell) {
		http.Error(w, "reports must name their cell", http.StatusBadRequest)
		return
	}
	// A cell's next request may begin before the handler of its last has ended, so only the newest has a say.
	reporters := n.state.reporters
	n.notify(func(s *station.Station) {
		if reporters[cell] != nil {
			s.Forget(cell)
		}
		reporters[cell] = r
	})
	defer n.notify(func(s *station.Station) {
		if reporters[cell] == r && n.cluster.ctx.Err() == nil {
			s.Forget(cell)
			delete(reporters, cell)
		}
	})
	lines := bufio.NewReader(r.Body)
	for {
		var reports []wire.Report
		if wire.ReadLine(lines, &reports) != nil {
			return
		}
		for _, report := range reports {
			if report.Node == cell {
				n.hear(r, report.Scheme())
			}
		}
		// The first flush sends the response's head, which tells the cell that its reports get through.
		if http.NewResponseController(w).Flush() != nil {
			return
		}
	}
}

func (n *Node) hear(carrier *http.Request, report scheme.Report) {
	var background []scheme.Step
	if n.withStation(func(s *station.Station) (err error) {
		if n.state.reporters[report.Node] == carrier {
			s.Hear(report)
		}
		background, err = s.Background()
		return err
	}) != nil {
		return
	}
	for _, step := range background {
		n.startBackground(step)
	}
}
