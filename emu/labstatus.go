package emu

import (
	"fmt"
	"net/netip"
	"os"
	"strings"
	"time"

	"github.com/vremu/vremu/emu/result"
	"github.com/vremu/vremu/emu/scenario"
	"github.com/vremu/vremu/linkmodel"
	"github.com/vremu/vremu/linkmodel/unit"
	"github.com/vremu/vremu/nodes/scheme"
)

// Set changes links, given by name or by their ends as in "core-cell1", or moves a UE. Each setting is key=value, as in
// "delay=80ms", "up.rate=1Mbit/s", "outage=true" or "position=[300m,0m]". After an error nothing has changed.
func (l *Lab) Set(target string, settings ...string) error {
	l.mu.Lock()
	defer l.mu.Unlock()
	t := &l.bed
	node := t.ip.Named(target)
	// A link may have a node's name; the key then tells which is meant.
	moves := node != nil && len(settings) > 0 && strings.HasPrefix(settings[0], "position")
	changed := map[int]scenario.Link{}
	var names []string
	for i, link := range t.scenario.Links {
		if names = append(names, link.Between[0]+"-"+link.Between[1]); link.AnswersTo(target) && !moves {
			var err error
			if changed[i], err = l.linkAt(i, t.clock.Now()).With(settings...); err != nil {
				return err
			}
		}
	}
	switch {
	case len(changed) > 0:
		t.clock.Do(func(now time.Duration, _ *linkmodel.Network) {
			for i, link := range changed {
				t.fabric.SetWire(now, 2*i, link.Down)
				t.fabric.SetWire(now, 2*i+1, link.Up)
				l.changed[i] = scenario.State{At: now - l.began, Down: link.Down, Up: link.Up}
			}
		})
		return nil
	case node == nil:
		return badInput("", "", fmt.Sprintf("no link or UE is named %.70q", target),
			fmt.Sprintf("the links are %.200s", strings.Join(names, ", ")))
	}
	moved, err := node.With(settings...)
	if err == nil && len(settings) > 0 {
		t.clock.Do(func(now time.Duration, _ *linkmodel.Network) { t.fabric.Move(now, node.ID, moved.Position) })
	}
	return err
}

// linkAt returns a link with each way as Set, or an event that changed that way, last left it.
func (l *Lab) linkAt(index int, now time.Duration) scenario.Link {
	link := l.bed.scenario.Links[index]
	set, isSet := l.changed[index]
	history, before := link.History(l.bed.scenario.Events), scenario.State{Down: link.Down, Up: link.Up}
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

// LabStatus is a lab at one instant. Its counts start when the lab came up.
type LabStatus struct {
	Name      string            `json:"name"`
	PID       int               `json:"pid"`
	Seconds   float64           `json:"seconds"`
	RNI       string            `json:"rni,omitempty"`
	Nodes     []LabNode         `json:"nodes"`
	Links     []LabLink         `json:"links"`
	UEs       []result.UE       `json:"ues"`
	Handovers []result.Handover `json:"handovers"`
	Fidelity  LabFidelity       `json:"fidelity"`
	// Warnings names the commands, built-in nodes and RNI callbacks that have failed.
	Warnings []string `json:"warnings"`
}

// LabNode is a node of a lab.
type LabNode struct {
	Name    string      `json:"name"`
	Role    scheme.Role `json:"role"`
	Address netip.Addr  `json:"address"`
	Builtin bool        `json:"builtin"`
	// Command is "running", or how the node's command ended. Log is the file that has its output.
	Command string `json:"command,omitempty"`
	Log     string `json:"log,omitempty"`
}

// LabLink is one direction of a link, with its present settings.
type LabLink struct {
	result.Link
	// Rate is the mean of a trace, and 0 if there is no limit.
	Rate   float64             `json:"rate_mbit_s"`
	Delay  result.Milliseconds `json:"delay_ms"`
	Outage bool                `json:"outage"`
}

// LabFidelity says whether the scenario has shaped a lab's traffic, or the host has.
type LabFidelity struct {
	Valid       bool                `json:"valid"`
	Reasons     []string            `json:"reasons"`
	LatenessP50 result.Milliseconds `json:"lateness_p50_ms"`
	LatenessP99 result.Milliseconds `json:"lateness_p99_ms"`
	// KernelDrops counts packets lost at the nodes' devices.
	KernelDrops int64 `json:"kernel_drops"`
}

// Status returns the lab's state.
func (l *Lab) Status() (*LabStatus, error) {
	t := &l.bed
	status := &LabStatus{Name: l.options.Name, PID: os.Getpid(), RNI: l.rniURL, Links: []LabLink{}, Warnings: []string{}}
	var summary result.Summary
	t.clock.Do(func(now time.Duration, _ *linkmodel.Network) {
		t.fabric.Fill(now, &summary)
		status.Seconds = (now - l.began).Round(time.Millisecond).Seconds()
		for i, link := range t.fabric.AllLinks() {
			config := link.Config()
			var rate unit.Rate
			if config.Capacity != nil {
				rate = config.Capacity.Mean()
			}
			status.Links = append(status.Links, LabLink{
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
	for _, node := range t.ip.Nodes {
		entry := LabNode{Name: node.Name, Role: node.Role, Address: node.Address, Builtin: l.builtin.has(node.ID), Log: l.logs[node.Name]}
		if process := t.processes[node.Name]; process != nil {
			if entry.Command = "running"; process.State() != nil {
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

	drops, err := t.ip.Drops()
	if err != nil {
		return nil, err
	}
	status.Fidelity = judgeLab(t.clock.Lateness(), drops)
	return status, nil
}

func judgeLab(lateness linkmodel.Lateness, drops int64) LabFidelity {
	const advice = "lower the rates or the traffic, or free a core"
	f := LabFidelity{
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
