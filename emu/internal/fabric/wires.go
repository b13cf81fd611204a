package fabric

import (
	"time"

	"github.com/vremu/vremu/emu/result"
	"github.com/vremu/vremu/emu/scenario"
	"github.com/vremu/vremu/linkmodel"
)

type wired struct {
	wires []*linkmodel.Link // as Topology.Wires
}

func (f *Fabric) buildWires(*scenario.Scenario) error {
	for _, wire := range f.Wires {
		config := wireConfig(wire.Direction)
		config.Loss, config.Jitter = linkmodel.Loss{}, 0
		f.wires = append(f.wires, f.network.NewLink(f.Name(wire.From)+">"+f.Name(wire.To), config))
	}
	return nil
}

func (f *Fabric) beginWires(now time.Duration) {
	for i, wire := range f.Wires {
		f.wires[i].Configure(now, wireConfig(wire.Direction))
	}
}

func (f *Fabric) namedWires() []namedLink {
	var links []namedLink
	for i, wire := range f.Wires {
		links = append(links, namedLink{f.wires[i], wire.Name, wire.From, wire.To})
	}
	return links
}

func (f *Fabric) fillEvents(summary *result.Summary) { summary.Events = []result.Event{} }

func wireConfig(d scenario.Direction) linkmodel.Config {
	config := linkmodel.Config{Queue: queueConfig(d.Queue), Delay: d.Delay, Jitter: d.Jitter, Loss: linkmodel.Loss{Good: d.Loss}}
	if d.Rate > 0 {
		config.Capacity = linkmodel.Constant(d.Rate)
	}
	return config
}

func queueConfig(q scenario.Queue) linkmodel.Queue {
	return linkmodel.Queue{Packets: q.Packets, Bytes: q.Bytes, Time: q.Time}
}
