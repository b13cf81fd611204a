package emu

import (
	"github.com/vremu/vremu/emu/internal/netlab"
	"github.com/vremu/vremu/emu/result"
)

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

// LabNode is a node of a lab. docs/labs.md gives its fields, and those of the two types below.
type LabNode netlab.Node

// LabLink is one direction of a link, with its present settings.
type LabLink netlab.Link

// LabFidelity says whether the scenario has shaped a lab's traffic, or the host has.
type LabFidelity netlab.Fidelity

func publishStatus(s *netlab.Status, err error) (*LabStatus, error) {
	if s == nil {
		return nil, err
	}
	status := &LabStatus{
		Name: s.Name, PID: s.PID, Seconds: s.Seconds, RNI: s.RNI, Links: []LabLink{},
		UEs: s.UEs, Handovers: s.Handovers, Fidelity: LabFidelity(s.Fidelity), Warnings: s.Warnings,
	}
	for _, node := range s.Nodes {
		status.Nodes = append(status.Nodes, LabNode(node))
	}
	for _, link := range s.Links {
		status.Links = append(status.Links, LabLink(link))
	}
	return status, err
}
