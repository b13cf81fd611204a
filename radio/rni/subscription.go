package rni

import (
	"encoding/json"
	"errors"
	"io"
	"mime"
	"net/http"
	"net/netip"
	"slices"
	"time"
)

// The types of subscription that are offered.
const (
	cellChange = "CellChangeSubscription"
	measRepUE  = "MeasRepUeSubscription"
)

// subscriptionTypes maps the values of the parameter subscription_type to types. Empty ones are not offered.
var subscriptionTypes = map[string]string{
	"cell_change": cellChange, "meas_rep_ue": measRepUE,
	"rab_est": "", "rab_mod": "", "rab_rel": "", "nr_meas_rep_ue": "", "timing_advance_ue": "", "ca_reconf": "", "s1_bearer": "",
}

// The values of hoStatus, and those of trigger that occur.
const (
	inPreparation = 1
	inExecution   = 2
	completed     = 3
	cancelled     = 5

	periodic = 1
	eventA3  = 12
)

var triggers = []int{0, 1, 2, 3, 4, 5, 10, 11, 12, 13, 14, 15, 20, 21, 30, 31, 40, 41, 42, 50, 51, 60, 61}

// subscription is either type of subscription. It does not change once it is stored.
type subscription struct {
	Type     string `json:"subscriptionType"`
	Callback string `json:"callbackReference"`
	Links    struct {
		Self link `json:"self"`
	} `json:"_links"`
	Handovers *criteria  `json:"filterCriteriaAssocHo,omitempty"`
	Reports   *criteria  `json:"filterCriteriaAssocTri,omitempty"`
	Expiry    *timeStamp `json:"expiryDeadline,omitempty"`
}

// criteria selects events. An empty list selects all.
type criteria struct {
	Application string        `json:"appInstanceId,omitempty"`
	UEs         []associateID `json:"associateId,omitempty"`
	Cells       []ecgi        `json:"ecgi,omitempty"`
	Statuses    []int         `json:"hoStatus,omitempty"`
	Triggers    []int         `json:"trigger,omitempty"`
}

func (s *Server) readSubscription(w http.ResponseWriter, r *http.Request) (*subscription, *problem) {
	if kind, _, _ := mime.ParseMediaType(r.Header.Get("Content-Type")); kind != "application/json" {
		return nil, refuse(http.StatusUnsupportedMediaType, "send Content-Type: application/json")
	}
	body, err := io.ReadAll(http.MaxBytesReader(w, r.Body, maxBody))
	if _, tooLarge := errors.AsType[*http.MaxBytesError](err); tooLarge {
		return nil, refuse(http.StatusBadRequest, "the body is over %d bytes", maxBody)
	}
	var sub subscription
	if err == nil {
		err = json.Unmarshal(body, &sub)
	}
	if wrong, ok := errors.AsType[*json.UnmarshalTypeError](err); ok {
		return nil, refuse(http.StatusBadRequest, "the body has an unfitting %s at %q", wrong.Value, wrong.Field)
	} else if err != nil {
		return nil, refuse(http.StatusBadRequest, "the body is not JSON: %v", err)
	}
	if p := sub.normalise(); p != nil {
		return nil, p
	}
	return &sub, s.callbacks.check(r.Context(), sub.Callback)
}

// normalise fills in defaults and drops what belongs to the other type, or says what is wrong.
func (s *subscription) normalise() *problem {
	switch {
	case s.Type == "":
		return refuse(http.StatusBadRequest, "subscriptionType is required")
	case s.Type != cellChange && s.Type != measRepUE:
		return refuse(http.StatusUnprocessableEntity, "%.60q is not offered; %s and %s are", s.Type, cellChange, measRepUE)
	case s.Expiry != nil && !s.Expiry.time().After(time.Now()):
		return refuse(http.StatusUnprocessableEntity, "expiryDeadline has passed")
	case s.Type == cellChange && s.Handovers == nil:
		return refuse(http.StatusBadRequest, "filterCriteriaAssocHo is required; {} selects all completed handovers")
	case s.Type == measRepUE && s.Reports == nil:
		return refuse(http.StatusBadRequest, "filterCriteriaAssocTri is required; {} selects all reports")
	case s.Type == measRepUE:
		s.Handovers, s.Reports.Statuses = nil, nil
		return s.Reports.check()
	}
	s.Reports, s.Handovers.Triggers = nil, nil
	if len(s.Handovers.Statuses) == 0 {
		s.Handovers.Statuses = []int{completed}
	}
	return s.Handovers.check()
}

func (c *criteria) check() *problem {
	for _, ue := range c.UEs {
		if _, err := netip.ParseAddr(ue.Value); ue.Type < 0 || ue.Type > gtpID || err != nil && (ue.Type == ueIPv4 || ue.Type == ueIPv6) {
			return refuse(http.StatusBadRequest, "associateId: %.60q of type %d is not valid", ue.Value, ue.Type)
		}
	}
	for _, cell := range c.Cells {
		if _, p := parseCellID(cell.CellID); p != nil {
			return p
		} else if cell.PLMN.MCC == "" || cell.PLMN.MNC == "" {
			return refuse(http.StatusBadRequest, "ecgi needs a plmn with mcc and mnc")
		}
	}
	if slices.ContainsFunc(c.Statuses, func(status int) bool { return status < inPreparation || status > cancelled }) {
		return refuse(http.StatusBadRequest, "hoStatus takes %d to %d", inPreparation, cancelled)
	}
	if slices.ContainsFunc(c.Triggers, func(trigger int) bool { return !slices.Contains(triggers, trigger) }) {
		return refuse(http.StatusBadRequest, "trigger takes %v", triggers)
	}
	return nil
}

// selects reports whether the subscription is to be told of an event at a UE.
func (s *subscription) selects(e event, ue netip.Addr) bool {
	c := s.Handovers
	if e.signals != nil {
		c = s.Reports
	}
	involved := func(named ecgi) bool {
		cell, _ := parseCellID(named.CellID)
		return named.PLMN == testNetwork && (cell == e.from || cell == e.to)
	}
	return c != nil &&
		(len(c.Statuses) == 0 || slices.Contains(c.Statuses, e.status)) &&
		(len(c.Triggers) == 0 || slices.Contains(c.Triggers, e.trigger)) &&
		(len(c.Cells) == 0 || slices.ContainsFunc(c.Cells, involved)) &&
		(len(c.UEs) == 0 || slices.ContainsFunc(c.UEs, func(named associateID) bool { return named.names(ue) }))
}
