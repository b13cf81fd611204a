package scenario

import (
	"reflect"
	"testing"
)

const changeable = `
version: 1
nodes: [{name: c, role: cell}, {name: h, role: host}, {name: u, role: ue}]
links: [{name: l, between: [c, h], delay: 5ms, queue: 20p, up: {rate: 1Mbit/s}}]`

func TestWithIsAnOverride(t *testing.T) {
	s := parse(t, changeable)
	for _, setting := range []string{"rate=2Mbit/s", "up.delay=1ms", "outage=true", "queue.discipline=codel", "delay=null"} {
		got, err := s.Links[0].With(setting)
		if want := parse(t, changeable, "links.l."+setting).Links[0]; err != nil || !reflect.DeepEqual(got, want) {
			t.Errorf("%s gives %+v, not %+v: %v", setting, got, want, err)
		}
	}
	if moved, err := s.Nodes[2].With("position=[1km, -2m]"); err != nil || moved.Position != (Position{X: 1000, Y: -2}) {
		t.Errorf("%+v: %v", moved, err)
	}
	if _, err := s.Nodes[0].With("position=[1m,2m]"); err == nil || err.Error() != "position=[1m,2m]: c is a cell, and only a UE can move" {
		t.Error(err)
	}
	for _, setting := range []string{"name=x", "=1", "up.=1", "up.between=1", "jitter=6ms", "delay={", "delay="} {
		if _, err := s.Links[0].With(setting); err == nil {
			t.Errorf("%s is accepted", setting)
		}
	}
}
