package scenario

import (
	"fmt"
	"os"
	"path/filepath"
	"reflect"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/vremu/vremu/linkmodel"
)

// besideTraces loads a scenario from a folder that also holds two traces.
func besideTraces(t *testing.T, text string, set ...string) (*Scenario, error) {
	t.Helper()
	folder := t.TempDir()
	for name, content := range map[string]string{"s.yaml": "version: 1\n" + text, "lte": "1\n", "slip": "500000\n"} {
		if err := os.WriteFile(filepath.Join(folder, name), []byte(content), 0o666); err != nil {
			t.Fatal(err)
		}
	}
	return Load(filepath.Join(folder, "s.yaml"), Options{Set: set})
}

func TestLinkKeysAndEventsRoundTrip(t *testing.T) {
	s, err := besideTraces(t, `
links:
  backhaul: {trace: lte, queue: 20ms, up: {rate: 1Mbit/s, burst: 15kB}}
  fronthaul: {jitter: 1ms, reorder: true, loss: 1%, queue: 50p, up: {queue: 7p}}
events:
  - {at: 5s, link: backhaul, delay: 80ms}
  - {at: 6s, for: 1s, link: core-cell2, outage: true, down: {trace: slip, queue: {discipline: drophead}}}
  - {at: 20s, link: backhaul, burst: none, loss: 0%}`,
		"links.fronthaul.queue.discipline=codel", "links.fronthaul.down.queue.target=2ms",
		"links.fronthaul.loss={to_bad: 1%, to_good: 25%}")
	if err != nil {
		t.Fatal(err)
	}
	back, front := s.Links[0], s.Links[1]
	codel := Queue{Discipline: linkmodel.CoDel, Packets: 50, Target: 2 * time.Millisecond, Interval: 100 * time.Millisecond}
	if back.Down.Rate != 0 || back.Down.MeanRate() != 12e6 || back.Up.Trace != nil || back.Up.Burst != 15000 ||
		front.Down.Queue != codel || front.Up.Queue.Packets != 7 || front.Up.Queue.Discipline != linkmodel.CoDel ||
		front.Up.Loss != (Loss{Bad: 1, ToBad: 0.01, ToGood: 0.25}) || !front.Up.Reorder {
		t.Errorf("got %+v and %+v", back, front)
	}
	if again, err := Parse("elsewhere", s.YAML(), Options{}); err != nil || !reflect.DeepEqual(s, again) || s.Validate() != nil {
		t.Errorf("%v, on reading\n%s", err, s.YAML())
	}
	if got := s.Warnings(); len(got) != 2 || !strings.Contains(got[0], "24 bit/s") || !strings.Contains(got[1], "before 1 of its 3") {
		t.Errorf("the warnings are %q", got)
	}
	fixed, err := Parse("saved", s.YAML(), Options{Set: []string{"links.backhaul.rate=5Mbit/s"}})
	if err != nil || fixed.Links[0].Down.MeanRate() != 5e6 {
		t.Errorf("a rate did not replace the trace: %v", err)
	}
}

func TestLinkAndEventErrors(t *testing.T) {
	for text, want := range map[string]string{
		"links: {backhaul: {rate: 100}}":                   "links.backhaul.rate:",
		"links: {backhaul: {rate: 1Mbit/s, trace: lte}}":   "a rate or a trace, not both",
		"links: {backhaul: {trace: s.yaml}}":               "links.backhaul.trace:",
		"links: {backhaul: {trace: lte, burst: 3kB}}":      "needs a fixed rate",
		"links: {backhaul: {burst: 1kB}}":                  "out of range",
		"links: {backhaul: {queue: {target: 1ms}}}":        "no meaning for discipline droptail",
		"links: {backhaul: {loss: {to_bad: 1%}}}":          `"to_good" is missing`,
		"events: [{at: 5, link: backhaul, delay: 1ms}]":    "events.at:",
		"events: [{at: 5s, link: backhual, delay: 1ms}]":   `did you mean "backhaul"`,
		"events: [{at: 5s, link: backhaul}]":               "changes nothing",
		"events: [{at: 5s, link: backhaul, down: true}]":   "write outage: true",
		"events: [{at: 5s, link: backhaul, outage: 2s}]":   "for: 2s",
		"events: [{at: 5s, link: fronthaul, jitter: 2ms}]": "events.jitter: a jitter of 2ms exceeds the delay of 1ms",
	} {
		if _, err := besideTraces(t, text); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("%s gave %v, want %s", text, err, want)
		}
	}
}

func TestEventsOverlapAndEnd(t *testing.T) {
	s, err := besideTraces(t, `events:
  - {at: 2s, for: 3s, link: backhaul, delay: 2ms}
  - {at: 1s, for: 2s, link: backhaul, delay: 1ms}
  - {at: 3s, for: 1s, link: backhaul, delay: 3ms}
  - {at: 4s, link: backhaul, outage: true}`)
	if err != nil {
		t.Fatal(err)
	}
	var got []string
	for _, state := range s.Links[0].History(s.Events) {
		got = append(got, fmt.Sprint(state.At, state.Down.Delay, state.Up.Outage))
	}
	if want := []string{"1s 1ms false", "2s 2ms false", "3s 3ms false", "4s 2ms true", "5s 50ms true"}; !slices.Equal(got, want) {
		t.Errorf("got %q, want %q", got, want)
	}
}

func TestAnEventCanChangeEveryKey(t *testing.T) {
	if !slices.Equal(changeKeys.names(), directionKeys.names()) {
		t.Errorf("events have %q, and links %q", changeKeys.names(), directionKeys.names())
	}
}
