package nodes

// A cell reports to the core over one request that lasts the whole run, so its news arrives in order
// and after one crossing of the links.

import (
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
func (n *Node) startReporting(ctx context.Context) error {
	exchange, cancel := context.WithCancel(n.cluster.ctx)
	defer context.AfterFunc(ctx, cancel)()
	reader, writer := io.Pipe()
	context.AfterFunc(exchange, func() { _ = writer.CloseWithError(context.Canceled) })
	n.cluster.tasks.Go(func() {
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
	decoder := json.NewDecoder(r.Body)
	for {
		var reports []wire.Report
		if decoder.Decode(&reports) != nil {
			return
		}
		for _, report := range reports {
			if slices.Contains(n.network().Cells, report.Node) {
				n.hear(report.Scheme())
			}
		}
		// The first flush sends the response's head, which tells the cell that its reports get through.
		if http.NewResponseController(w).Flush() != nil {
			return
		}
	}
}

func (n *Node) hear(report scheme.Report) {
	var background []scheme.Step
	if n.withStation(func(s *station.Station) (err error) {
		s.Hear(report)
		background, err = s.Background()
		return err
	}) != nil {
		return
	}
	for _, step := range background {
		n.startBackground(step)
	}
}
