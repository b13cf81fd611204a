package scenario

import (
	"fmt"
	"reflect"
	"strings"
	"testing"
)

func TestStopsOverlapAndEnd(t *testing.T) {
	s := parse(t, `version: 1
events:
  - {at: 2s, for: 3s, node: cell1, stopped: true}
  - {at: 1s, for: 2s, node: cell1, stopped: true}
  - {at: 5s, for: 1s, node: cell1, stopped: true}
  - {at: 7s, node: cell1, stopped: true}
  - {at: 8s, for: 1s, node: cell1, stopped: false}
  - {at: 0s, node: core, stopped: false}`)
	got := map[string]string{}
	for _, n := range s.Nodes {
		if times := n.Stops(s.Events); times != nil {
			got[n.Name] = fmt.Sprint(times)
		}
	}
	if want := map[string]string{"cell1": "[1s 6s 7s 8s 9s]"}; !reflect.DeepEqual(got, want) {
		t.Errorf("got %v, want %v", got, want)
	}
	if again := parse(t, string(s.YAML())); !reflect.DeepEqual(again.Events, s.Events) || s.Events[0].String() != "cell1: for 3s, stopped true" {
		t.Errorf("%q, and the events were saved as\n%s", s.Events[0], s.YAML())
	}
}

func TestNodeEventErrors(t *testing.T) {
	for keys, want := range map[string]string{
		"node: cel1, stopped: true":                 `did you mean "cell1"`,
		"node: ue1, stopped: true":                  "only the origin, the core or a cell",
		"node: core":                                "add stopped: true",
		"node: core, outage: true":                  "write stopped: true",
		"node: core, link: backhaul, stopped: true": "not both",
		"link: core, outage: true":                  "write node in place of link",
		"link: backhaul, stopped: true":             "write outage: true",
		"stopped: true":                             "neither a link nor a node",
	} {
		if _, err := besideTraces(t, "events: [{at: 1s, "+keys+"}]"); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("%s gave %v, want %s", keys, err, want)
		}
	}
}
