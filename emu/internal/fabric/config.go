package fabric

import (
	"github.com/vremu/vremu/emu/scenario"
	"github.com/vremu/vremu/linkmodel"
	"github.com/vremu/vremu/radio"
)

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

func radioConfig(r scenario.Radio) radio.Config {
	return radio.Config{
		LineOfSight: r.Condition == "los", Frequency: r.Frequency, Bandwidth: r.Bandwidth,
		CellPower: r.Power, UEPower: r.UEPower, CellNoiseFigure: r.CellNoiseFigure, UENoiseFigure: r.NoiseFigure,
		CellHeight: r.CellHeight, UEHeight: r.UEHeight, Delay: r.Delay, Queue: queueConfig(r.Queue),
	}
}
