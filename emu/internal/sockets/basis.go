package sockets

import (
	"fmt"

	"github.com/vremu/vremu/emu/internal/testbed"
	"github.com/vremu/vremu/emu/result"
	"github.com/vremu/vremu/emu/scenario"
)

func describeBasis(s *scenario.Scenario, with testbed.Options, summary *result.Summary) {
	summary.Engine = string(scenario.Emulator)
	summary.Basis = []string{
		"measured: MTP, its stages up to the decoded picture, CPU time and traffic",
		"modelled: link and radio rates and delays, and the display's refresh",
	}
	if with.Namespaces {
		summary.Basis = append(summary.Basis, "namespaces: each node had a network stack of its own, and links carried its IP packets")
	}
	if s.Dilation > 1 {
		summary.Basis = append(summary.Basis,
			fmt.Sprintf("dilated: the run was %g times slower than the wall clock, and every time is the scenario's", s.Dilation),
			"dilated: each job holds its processor for its CPU time, so processors look faster only through their speed key",
			fmt.Sprintf("dilated: the CPU time of QUIC and of the scheme's decisions shrinks %g times, and so do quic-go's fixed timers", s.Dilation))
	}
}

// warnOfDilatedDrops covers the loss that the scenario alone does not show.
func warnOfDilatedDrops(summary *result.Summary) {
	var dropped int64
	for _, link := range summary.Links {
		dropped += link.QueueDrops.Packets
	}
	if summary.Dilation > 1 && dropped > 0 {
		summary.Warnings = append(summary.Warnings, fmt.Sprintf("the run was dilated and its queues dropped %d packets. "+
			"QUIC's timers do not stretch, so it repaired each loss too soon and MTP is too low; run it with dilation: 1", dropped))
	}
}
