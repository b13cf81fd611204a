package rni

// An event passes, in this order: raise, which never waits; dispatch, which finds its subscribers; and each
// subscriber's deliver, which posts one notification at a time.

import (
	"context"
	"encoding/json"
	"fmt"
	"math"
	"time"

	"github.com/vremu/vremu/radio"
)

// event is a stage of a handover or, if it has signals, a measurement report, in which from and to are the same.
type event struct {
	at              time.Time
	ue, from, to    int
	status, trigger int
	signals         []radio.Signal
}

// Observer returns the function to give a model's events to. It notifies handovers and the reports that cause them.
func (s *Server) Observer(model *radio.Model) func(radio.Event) {
	return func(e radio.Event) {
		switch e.Kind {
		case radio.HandoverBegan:
			s.report(model, e.UE, e.From, eventA3)
			s.raise(event{ue: e.UE, from: e.From, to: e.To, status: inPreparation})
			s.raise(event{ue: e.UE, from: e.From, to: e.To, status: inExecution})
		case radio.HandoverEnded:
			s.raise(event{ue: e.UE, from: e.From, to: e.To, status: completed})
		}
	}
}

// WantsReports reports whether anyone has subscribed to measurement reports.
func (s *Server) WantsReports() bool { return s.reporters.Load() > 0 }

// Report notifies a UE's periodic measurement report. The model must not change during the call.
func (s *Server) Report(model *radio.Model, ue int) { s.report(model, ue, model.Serving(ue), periodic) }

func (s *Server) report(model *radio.Model, ue, cell, trigger int) {
	if s.WantsReports() {
		s.raise(event{ue: ue, from: cell, to: cell, trigger: trigger, signals: model.Signals(ue, cell)})
	}
}

func (s *Server) raise(e event) {
	e.at = time.Now()
	select {
	case s.events <- e:
	default:
		s.lost.Add(1)
	}
}

func (s *Server) dispatch() {
	defer close(s.dispatched)
	for {
		select {
		case e := <-s.events:
			s.fanOut(e)
		case <-s.closing:
			for range len(s.events) {
				s.fanOut(<-s.events)
			}
			return
		}
	}
}

func (s *Server) fanOut(e event) {
	s.mu.Lock()
	defer s.mu.Unlock()
	var body []byte
	for _, stored := range s.subscriptions {
		if stored.current.Load().selects(e, s.ues[e.ue]) {
			if body == nil {
				body = s.notification(e)
			}
			stored.offer(body)
		}
	}
}

func (s *subscriber) offer(body []byte) {
	select {
	case s.pending <- body:
	default:
		s.missed.Add(1)
	}
}

// deliver reports a subscription's first failure at once, and at its end how many notifications it missed.
func (s *Server) deliver(ctx context.Context, id int, stored *subscriber) {
	defer stored.stop()
	var warned bool
	for body := range stored.pending {
		err := s.post(ctx, stored.current.Load().Callback, body)
		// What a deleted subscription leaves behind is not missed.
		if deleted := ctx.Err() != nil && s.alive.Err() == nil; err == nil || deleted {
			continue
		}
		stored.missed.Add(1)
		if !warned && ctx.Err() == nil {
			warned = true
			s.fail(fmt.Errorf("subscription %d: %w", id, err))
		}
	}
	if missed := stored.missed.Load(); missed > 0 {
		s.fail(fmt.Errorf("subscription %d missed %d of its notifications, as its callback failed or was too slow", id, missed))
	}
}

// cellSignal holds report indexes, not decibels: those of TS 36.133 for RSRP and RSRQ, and of TS 38.133 for SINR.
type cellSignal struct {
	ECGI ecgi `json:"ecgi"`
	RSRP int  `json:"rsrp"`
	RSRQ int  `json:"rsrq"`
	SINR int  `json:"sinr"`
}

func indexed(s radio.Signal) cellSignal {
	index := func(value, highest float64) int { return int(min(max(math.Floor(value), 0), highest)) }
	return cellSignal{
		ECGI: cellIdentity(s.Cell),
		RSRP: index(float64(s.RSRP)+141, 97), RSRQ: index(2*float64(s.RSRQ)+40, 34), SINR: index(2*float64(s.SINR)+47, 127),
	}
}

func (s *Server) notification(e event) []byte {
	type head struct {
		Type      string        `json:"notificationType"`
		TimeStamp timeStamp     `json:"timeStamp"`
		UE        []associateID `json:"associateId"`
	}
	ue := []associateID{ueIdentity(s.ues[e.ue])}
	if e.signals == nil {
		return encode(struct {
			head
			From   ecgi   `json:"srcEcgi"`
			To     []ecgi `json:"trgEcgi"`
			Status int    `json:"hoStatus"`
		}{head{"CellChangeNotification", stamp(e.at), ue}, cellIdentity(e.from), []ecgi{cellIdentity(e.to)}, e.status})
	}
	var neighbours []cellSignal
	for _, signal := range e.signals[1:] {
		neighbours = append(neighbours, indexed(signal))
	}
	return encode(struct {
		head
		cellSignal
		Trigger    int          `json:"trigger"`
		Neighbours []cellSignal `json:"eutranNeighbourCellMeasInfo,omitempty"`
	}{head{"MeasRepUeNotification", stamp(e.at), ue}, indexed(e.signals[0]), e.trigger, neighbours})
}

func expiryNotification(sub *subscription) []byte {
	return encode(struct {
		Links     map[string]string `json:"_links"`
		Expiry    *timeStamp        `json:"expiryDeadline"`
		TimeStamp timeStamp         `json:"timeStamp"`
	}{map[string]string{"self": sub.Links.Self.Href}, sub.Expiry, stamp(time.Now())})
}

func encode[T any](notification T) []byte {
	body, _ := json.Marshal(notification) // strings and integers cannot fail
	return body
}
