package netlab

import (
	"fmt"
	"strings"
	"time"

	"github.com/vremu/vremu/emu/internal/testbed"
	"github.com/vremu/vremu/emu/scenario"
	"github.com/vremu/vremu/linkmodel"
)

// Set is emu.Lab.Set.
func (l *Lab) Set(target string, settings ...string) error {
	l.mu.Lock()
	defer l.mu.Unlock()
	t := &l.bed
	node := t.IP.Named(target)
	// A link may have a node's name; the key then tells which is meant.
	moves := node != nil && len(settings) > 0 && strings.HasPrefix(settings[0], "position")
	changed := map[int]scenario.Link{}
	var names []string
	for i, link := range t.Scenario.Links {
		names = append(names, link.Between[0]+"-"+link.Between[1])
		if link.AnswersTo(target) && !moves {
			var err error
			if changed[i], err = l.linkAt(i, t.Clock.Now()).With(settings...); err != nil {
				return err
			}
		}
	}
	switch {
	case len(changed) > 0:
		t.Clock.Do(func(now time.Duration, _ *linkmodel.Network) {
			for i, link := range changed {
				t.Fabric.SetWire(now, 2*i, link.Down)
				t.Fabric.SetWire(now, 2*i+1, link.Up)
				l.changed[i] = scenario.State{At: now - l.began, Down: link.Down, Up: link.Up}
			}
		})
		return nil
	case node == nil:
		return testbed.BadInput("", "", fmt.Sprintf("no link or UE is named %.70q", target),
			fmt.Sprintf("the links are %.200s", strings.Join(names, ", ")))
	}
	moved, err := node.With(settings...)
	if err == nil && len(settings) > 0 {
		t.Clock.Do(func(now time.Duration, _ *linkmodel.Network) { t.Fabric.Move(now, node.ID, moved.Position) })
	}
	return err
}

// linkAt returns a link with each way as Set, or an event that changed that way, last left it.
func (l *Lab) linkAt(index int, now time.Duration) scenario.Link {
	link := l.bed.Scenario.Links[index]
	set, isSet := l.changed[index]
	history, before := link.History(l.bed.Scenario.Events), scenario.State{Down: link.Down, Up: link.Up}
	if isSet {
		link.Down, link.Up = set.Down, set.Up
	}
	for _, state := range history {
		if inForce := state.At <= now-l.began && (!isSet || state.At > set.At); inForce {
			if state.Down != before.Down {
				link.Down = state.Down
			}
			if state.Up != before.Up {
				link.Up = state.Up
			}
		}
		before = state
	}
	return link
}
