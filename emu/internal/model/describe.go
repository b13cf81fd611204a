package model

import (
	"math"
	"time"

	"github.com/vremu/vremu/emu/internal/recorder"
	"github.com/vremu/vremu/emu/result"
	"github.com/vremu/vremu/emu/scenario"
	"github.com/vremu/vremu/emu/workload"
	"github.com/vremu/vremu/linkmodel/unit"
	"github.com/vremu/vremu/nodes"
	"github.com/vremu/vremu/nodes/scheme"
	"github.com/vremu/vremu/nodes/station"
)

func (e *Engine) describe(issuedFor time.Duration, summary *result.Summary) {
	summary.Engine, summary.Partial, summary.Seconds = string(scenario.Model), issuedFor < e.scenario.Duration, issuedFor.Seconds()
	summary.Basis = []string{"modelled: every figure. This run was in virtual time, with no packets, and nothing in it was measured"}
	summary.Fidelity = result.Fidelity{Valid: true, Reasons: []string{}}
	summary.Player = workload.Players(e.played)

	e.network.Advance(e.now)
	e.fabric.Fill(e.now, summary)
	traffic := func(bytes float64) result.Traffic {
		return result.Traffic{Packets: int64(math.Ceil(bytes / packetBytes)), Bytes: unit.Size(math.Round(bytes))}
	}
	for i, link := range e.fabric.AllLinks() {
		l, reported := e.links[link], &summary.Links[i]
		if l == nil {
			continue
		}
		l.medium.settle()
		reported.Delivered, reported.InFlight = traffic(l.sent), traffic(max(0, l.offered-l.sent))
		reported.Lost = traffic(l.sent * l.loss / max(1-l.loss, 1e-9))
		for _, part := range []result.Traffic{reported.Delivered, reported.InFlight, reported.Lost} {
			reported.Offered.Packets, reported.Offered.Bytes = reported.Offered.Packets+part.Packets, reported.Offered.Bytes+part.Bytes
		}
		reported.Utilisation = min(1, unit.Fraction(l.airtime)/unit.Fraction(max(e.now, 1)))
		if reported.From == e.nodes[e.run.Graph.Network.Origin].Name {
			summary.BackhaulBytes += reported.Delivered.Bytes + reported.Lost.Bytes
		}
	}
	for i, id := range e.run.Graph.UEs {
		down := e.links[e.fabric.Links(e.fabric.Serving(id), id)[0]]
		summary.UEs[i].Throughput = unit.RateOf(unit.Size(down.sent), down.backlogged).Mbit()
		if up := e.links[e.fabric.Links(id, e.fabric.Serving(id))[0]]; up.backlogged > 0 {
			summary.UEs[i].UplinkThroughput = summary.UEs[i].UplinkAchievable // small messages take no share from each other
		}
	}
	for _, n := range e.nodes {
		if n.Role != scheme.Router && n.Role != scheme.Host {
			var contents station.Contents
			if n.station != nil {
				contents = n.station.Contents()
			}
			served := nodes.Served{Reads: n.reads, Background: e.background[n.id].Given, DroppedBackground: e.background[n.id].Dropped}
			summary.Nodes = append(summary.Nodes, recorder.Node(n.Node, contents, n.usage, served, e.now))
		}
	}
}
