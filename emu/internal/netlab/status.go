package netlab

import (
	"fmt"
	"net/netip"
	"os"
	"time"

	"github.com/vremu/vremu/emu/result"
	"github.com/vremu/vremu/linkmodel"
	"github.com/vremu/vremu/linkmodel/unit"
	"github.com/vremu/vremu/nodes/scheme"
)

// Status is emu.LabStatus.
type Status struct {
	Name      string            `json:"name"`
	PID       int               `json:"pid"`
	Seconds   float64           `json:"seconds"`
	RNI       string            `json:"rni,omitempty"`
	Nodes     []Node            `json:"nodes"`
	Links     []Link            `json:"links"`
	UEs       []result.UE       `json:"ues"`
	Handovers []result.Handover `json:"handovers"`
	Fidelity  Fidelity          `json:"fidelity"`
	Warnings  []string          `json:"warnings"`
}

// Node is a node of a lab.
type Node struct {
	Name    string      `json:"name"`
	Role    scheme.Role `json:"role"`
	Address netip.Addr  `json:"address"`
	Builtin bool        `json:"builtin"`
	// Command is "running", or how the node's command ended. Log is the file that has its output.
	Command string `json:"command,omitempty"`
	Log     string `json:"log,omitempty"`
}

// Link is one direction of a link, with its present settings.
type Link struct {
	result.Link
	// Rate is the mean of a trace, and 0 if there is no limit.
	Rate   float64             `json:"rate_mbit_s"`
	Delay  result.Milliseconds `json:"delay_ms"`
	Outage bool                `json:"outage"`
}

// Fidelity says whether the scenario has shaped a lab's traffic, or the host has.
type Fidelity struct {
	Valid       bool                `json:"valid"`
	Reasons     []string            `json:"reasons"`
	LatenessP50 result.Milliseconds `json:"lateness_p50_ms"`
	LatenessP99 result.Milliseconds `json:"lateness_p99_ms"`
	// KernelDrops counts packets lost at the nodes' devices.
	KernelDrops int64 `json:"kernel_drops"`
}

// Status is emu.Lab.Status.
func (l *Lab) Status() (*Status, error) {
	t := &l.bed
	status := &Status{Name: l.options.Name, PID: os.Getpid(), RNI: l.rniURL, Links: []Link{}, Warnings: []string{}}
	var summary result.Summary
	t.Clock.Do(func(now time.Duration, _ *linkmodel.Network) {
		t.Fabric.Fill(now, &summary)
		status.Seconds = (now - l.began).Round(time.Millisecond).Seconds()
		for i, link := range t.Fabric.AllLinks() {
			config := link.Config()
			var rate unit.Rate
			if config.Capacity != nil {
				rate = config.Capacity.Mean()
			}
			status.Links = append(status.Links, Link{
				summary.Links[i], rate.Mbit(), result.InMilliseconds(config.Delay), config.Down || config.Capacity != nil && rate == 0,
			})
		}
	})
	status.UEs, status.Handovers = append([]result.UE{}, summary.UEs...), summary.Handovers
	warn := func(err error) {
		if err != nil {
			status.Warnings = append(status.Warnings, err.Error())
		}
	}
	for _, node := range t.IP.Nodes {
		entry := Node{Name: node.Name, Role: node.Role, Address: node.Address, Builtin: l.builtin.has(node.ID), Log: l.logs[node.Name]}
		if process := t.Processes[node.Name]; process != nil {
			entry.Command = "running"
			if process.State() != nil {
				entry.Command = process.State().String()
			}
			warn(process.Err())
		}
		status.Nodes = append(status.Nodes, entry)
	}
	warn(l.builtin.err())
	l.mu.Lock()
	warn(l.rniFailure)
	l.mu.Unlock()

	drops, err := t.IP.Drops()
	if err != nil {
		return nil, err
	}
	status.Fidelity = judge(t.Clock.Lateness(), drops)
	return status, nil
}

func judge(lateness linkmodel.Lateness, drops int64) Fidelity {
	const advice = "lower the rates or the traffic, or free a core"
	f := Fidelity{
		Reasons: []string{}, KernelDrops: drops,
		LatenessP50: result.InMilliseconds(lateness.P50), LatenessP99: result.InMilliseconds(lateness.P99),
	}
	if f.LatenessP99 > result.MaxLateness {
		f.Reasons = append(f.Reasons, fmt.Sprintf("the packet clock's lateness at p99 was %.2f ms, over the limit of %v ms; %s",
			f.LatenessP99, result.MaxLateness, advice))
	}
	if drops > 0 {
		f.Reasons = append(f.Reasons, fmt.Sprintf("the kernel dropped %d packets at the nodes' devices; %s", drops, advice))
	}
	f.Valid = len(f.Reasons) == 0
	return f
}
