package scenario

// This file is the top level of the format; each section's keys stand beside its type. A key's line gives its name, default, type, range and field, and from that line the key
// is read, defaulted, validated, written, overridden and suggested. A test demands its row in the docs.

import (
	"time"
)

// The top level is headKeys, then longKeys or shortKeys, then sharedKeys. The version is read before all of them.
var headKeys = table[Scenario]{
	field("name", optional, scenarioName, func(s *Scenario) *string { return &s.Name }),
	field("description", optional, prose, func(s *Scenario) *string { return &s.Description }),
	field("seed", "1", seed, func(s *Scenario) *uint64 { return &s.Seed }),
	field("duration", "10s", duration(time.Millisecond, maxTime), func(s *Scenario) *time.Duration { return &s.Duration }),
	field("dilation", "1", number(1, 1000), func(s *Scenario) *float64 { return &s.Dilation }),
	field("engine", "emu", choice("engine", Emulator, Model), func(s *Scenario) *Engine { return &s.Engine }),
	field("warmup", "0s", duration(0, maxTime), func(s *Scenario) *time.Duration { return &s.Warmup }),
	field("lead_in", optional, duration(0, maxTime), func(s *Scenario) *time.Duration { return &s.LeadIn }),
}

var longKeys = table[Scenario]{
	field("nodes", required, list(section(nodeKeys, Node{}, checkNode), 1, maxNodes, "[{name: a, role: host}]"),
		func(s *Scenario) *[]Node { return &s.Nodes }),
	field("links", optional, list(link, 0, maxLinks, "[{between: [a, b]}]"), func(s *Scenario) *[]Link { return &s.Links }),
}

var sharedKeys = table[Scenario]{
	field("radio", "{}", section(radioKeys, Radio{}, checkRadio), func(s *Scenario) *Radio { return &s.Radio }),
	field("content", "{}", contentSection, func(s *Scenario) *Content { return &s.Content }),
	field("workload", "{}", section(workloadKeys, Workload{}), func(s *Scenario) *Workload { return &s.Workload }),
	field("display", "{}", section(displayKeys, Display{}), func(s *Scenario) *Display { return &s.Display }),
	field("compute", "{}", section(computeSectionKeys, Compute{}), func(s *Scenario) *Compute { return &s.Compute }),
	field("scheme", defaultScheme, schemeSection, func(s *Scenario) *Scheme { return &s.Scheme }),
	field("score", optional, scoreSection, func(s *Scenario) *Scheme { return &s.Score }),
	field("events", optional, events, func(s *Scenario) *[]Event { return &s.Events }),
	field("expect", optional, expectations, func(s *Scenario) *[]Expectation { return &s.Expect }),
}
