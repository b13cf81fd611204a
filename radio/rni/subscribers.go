package rni

import (
	"context"
	"maps"
	"net/http"
	"slices"
	"strconv"
	"sync/atomic"
	"time"
)

// subscriber is a stored subscription, and the notifications that wait for its callback.
type subscriber struct {
	current atomic.Pointer[subscription]
	// pending holds JSON bodies. It is closed, under the server's lock, when the subscription ends.
	pending chan []byte
	// stop abandons those that have not gone out.
	stop   context.CancelFunc
	expiry *time.Timer
	// missed counts the notifications that were dropped or failed.
	missed atomic.Int64
}

func collection(r *http.Request) string { return "http://" + r.Host + BasePath + "/subscriptions" }

func (s *Server) create(w http.ResponseWriter, r *http.Request) *problem {
	sub, p := s.readSubscription(w, r)
	if p == nil {
		p = s.add(sub, collection(r))
	}
	if p != nil {
		return p
	}
	w.Header().Set("Location", sub.Links.Self.Href)
	return answer(w, http.StatusCreated, sub)
}

func (s *Server) add(sub *subscription, under string) *problem {
	s.mu.Lock()
	defer s.mu.Unlock()
	if s.subscriptions == nil || len(s.subscriptions) >= maxSubscriptions {
		return refuse(http.StatusTooManyRequests, "there are %d subscriptions already; delete one", maxSubscriptions)
	}
	s.lastID++
	if s.lastID == 1 {
		close(s.subscribed)
	}
	id := s.lastID
	sub.Links.Self.Href = under + "/" + strconv.Itoa(id)
	ctx, stop := context.WithCancel(s.alive)
	stored := &subscriber{pending: make(chan []byte, maxPending), stop: stop}
	s.subscriptions[id] = stored
	s.store(id, sub)
	if sub.Type == measRepUE {
		s.reporters.Add(1)
	}
	s.tasks.Go(func() { s.deliver(ctx, id, stored) })
	return nil
}

// store makes sub the content of a subscriber. The lock must be held.
func (s *Server) store(id int, sub *subscription) {
	stored := s.subscriptions[id]
	stored.current.Store(sub)
	if stored.expiry != nil {
		stored.expiry.Stop()
	}
	if sub.Expiry != nil {
		stored.expiry = time.AfterFunc(time.Until(sub.Expiry.time()), func() {
			s.mu.Lock()
			defer s.mu.Unlock()
			if s.subscriptions[id] != nil && stored.current.Load() == sub {
				stored.offer(expiryNotification(sub))
				s.end(id)
			}
		})
	}
}

// end forgets a subscriber, whose waiting notifications still go out. The lock must be held.
func (s *Server) end(id int) {
	stored := s.subscriptions[id]
	delete(s.subscriptions, id)
	close(stored.pending)
	if stored.expiry != nil {
		stored.expiry.Stop()
	}
	if stored.current.Load().Type == measRepUE {
		s.reporters.Add(-1)
	}
}

// with calls use, under the lock, with the subscriber that a request names.
func (s *Server) with(r *http.Request, use func(id int, stored *subscriber) *problem) *problem {
	id, _ := strconv.Atoi(r.PathValue("id"))
	s.mu.Lock()
	defer s.mu.Unlock()
	if s.subscriptions[id] == nil {
		return refuse(http.StatusNotFound, "there is no subscription %.40q", r.PathValue("id"))
	}
	return use(id, s.subscriptions[id])
}

func (s *Server) show(w http.ResponseWriter, r *http.Request) *problem {
	var sub *subscription
	if p := s.with(r, func(_ int, stored *subscriber) *problem { sub = stored.current.Load(); return nil }); p != nil {
		return p
	}
	return answer(w, http.StatusOK, sub)
}

func (s *Server) replace(w http.ResponseWriter, r *http.Request) *problem {
	sub, p := s.readSubscription(w, r)
	if p != nil && p.Status == http.StatusUnsupportedMediaType { // the API gives PUT no such answer
		return refuse(http.StatusBadRequest, "%s", p.Detail)
	} else if p != nil {
		return p
	}
	if p := s.with(r, func(id int, stored *subscriber) *problem {
		old := stored.current.Load()
		if sub.Type != old.Type {
			return refuse(http.StatusUnprocessableEntity, "a %s cannot become another type", old.Type)
		}
		sub.Links = old.Links
		s.store(id, sub)
		return nil
	}); p != nil {
		return p
	}
	return answer(w, http.StatusOK, sub)
}

func (s *Server) remove(w http.ResponseWriter, r *http.Request) *problem {
	p := s.with(r, func(id int, stored *subscriber) *problem {
		stored.stop()
		s.end(id)
		return nil
	})
	if p == nil {
		w.WriteHeader(http.StatusNoContent)
	}
	return p
}

func (s *Server) list(w http.ResponseWriter, r *http.Request) *problem {
	names, p := soleParameter(r, "subscription_type")
	if p != nil {
		return p
	}
	var wanted []string
	for _, name := range names {
		kind, known := subscriptionTypes[name]
		if !known {
			return refuse(http.StatusBadRequest, "subscription_type takes %v", slices.Sorted(maps.Keys(subscriptionTypes)))
		}
		wanted = append(wanted, kind)
	}
	type entry struct {
		link
		Type string `json:"subscriptionType"`
	}
	var body struct {
		Links struct {
			Self          link    `json:"self"`
			Subscriptions []entry `json:"subscription"`
		} `json:"_links"`
	}
	body.Links.Self.Href, body.Links.Subscriptions = collection(r), []entry{}
	s.mu.Lock()
	for _, id := range slices.Sorted(maps.Keys(s.subscriptions)) {
		if sub := s.subscriptions[id].current.Load(); wanted == nil || slices.Contains(wanted, sub.Type) {
			body.Links.Subscriptions = append(body.Links.Subscriptions, entry{sub.Links.Self, sub.Type})
		}
	}
	s.mu.Unlock()
	return answer(w, http.StatusOK, body)
}
