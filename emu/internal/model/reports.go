package model

import (
	"fmt"
	"slices"
	"time"

	"github.com/vremu/vremu/nodes/scheme"
)

type timedReport struct {
	scheme.Report
	arrives time.Duration
}

// announce sends a cell's report, or holds it while the way to the core is cut, or drops it once they have given
// each other up.
func (e *Engine) announce(cell *node, report scheme.Report) {
	toCore := e.path(cell, e.core)
	if toCore.broken() {
		return
	}
	if len(cell.unsent) == 0 && !toCore.cut() {
		e.post(max(e.now, toCore.connection.opens)+toCore.delay()+e.stack, report)
		return
	}
	cell.unsent = append(cell.unsent, report)
	if len(cell.unsent) == 1 {
		e.send(toCore, action(func() {
			for _, held := range cell.unsent {
				e.post(e.now, held)
			}
			cell.unsent = nil
		}), 0)
	}
}

// post queues a report for the core, which takes in those that have arrived before it decides. A cell's stay in order.
func (e *Engine) post(arrives time.Duration, report scheme.Report) {
	if len(e.reports) > 1024 {
		e.hearReports()
	}
	at := len(e.reports)
	for at > 0 && e.reports[at-1].arrives > arrives && e.reports[at-1].Node != report.Node {
		at--
	}
	e.reports = slices.Insert(e.reports, at, timedReport{report, arrives})
	if report.Served != nil { // the core may act on it
		e.at(arrives, action(e.hearReports), 0)
	}
}

func (e *Engine) hearReports() {
	heard := 0
	for ; heard < len(e.reports) && e.reports[heard].arrives <= e.now; heard++ {
		e.core.station.Hear(e.reports[heard].Report)
	}
	if heard == 0 {
		return
	}
	e.reports = slices.Delete(e.reports, 0, heard)
	background, err := e.core.station.Background()
	if err != nil {
		e.err = fmt.Errorf("the scheme broke its contract at %s: %w", e.core.Name, err)
		return
	}
	for i := range background {
		e.startBackground(e.core, &background[i])
	}
}
