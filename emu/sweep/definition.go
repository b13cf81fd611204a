// Package sweep runs schemes × settings × seeds on either engine, here or on a Slurm cluster, and gives means with
// confidence intervals and paired comparisons. docs/sweeps.md is the reference for its files.
//
// A [Definition] comes from [LoadDefinition], from [Parse] or from Go. [Run] fills a folder, or resumes one, and
// [Load] reads it back as [Results].
package sweep

import (
	"cmp"
	"slices"
	"strings"

	"github.com/vremu/vremu/emu/scenario"
)

// Version is the format version of the definitions that this release reads.
const Version = 1

// Definition is a wanted sweep. Overrides are key=value, as for [scenario.Options]. They apply in this order: Set,
// Engine, the axes, the scheme. One of a scheme's settings in Set or an axis reaches only the schemes that have it.
type Definition struct {
	Name        string `json:"name"`
	Description string `json:"description"`
	// Scenario is a built-in name or a path.
	Scenario string   `json:"scenario"`
	Set      []string `json:"set,omitempty"`
	// Engine, if empty, is the scenario's.
	Engine  scenario.Engine `json:"engine"`
	Schemes []Scheme        `json:"schemes"`
	Vary    []Axis          `json:"vary,omitempty"`
	Seeds   Seeds           `json:"seeds"`
	// Metrics, if empty, are latency, the budget, hits, backhaul traffic and failures.
	Metrics []Metric `json:"metrics"`
	// Baseline is the label of the scheme that the others are compared with; by default the first.
	Baseline string `json:"baseline"`

	source source
}

// source is where a definition's parts stand in its file, for errors. It is zero for one made in Go.
type source struct {
	file string
	// folder is what the paths in overrides are relative to.
	folder string
	// lines has dotted paths, such as "schemes.1", and overrides as their key=value.
	lines map[string]int
}

// Scheme is one of the contenders.
type Scheme struct {
	Name string `json:"name"`
	// Label is unique, and by default the name.
	Label string `json:"label"`
	// Set holds its own overrides, among them its settings as scheme.KEY=VALUE.
	Set []string `json:"set,omitempty"`
}

// Axis is a setting that varies.
type Axis struct {
	// Name is unique, and heads the axis's column in tables.
	Name   string  `json:"name"`
	Title  string  `json:"title"`
	Unit   string  `json:"unit"` // of the values' numbers
	Values []Value `json:"values"`
}

// Value is one step of an axis.
type Value struct {
	Label string `json:"label"`
	// Number places it on a plot. Either every value of an axis has one, or none has.
	Number *float64 `json:"number"`
	Set    []string `json:"set,omitempty"`
}

// Seeds are Count consecutive seeds. The zero value stands for five, from 1.
type Seeds struct {
	Count int    `json:"count"`
	First uint64 `json:"first"`
}

var defaultSeeds = Seeds{Count: 5, First: 1}

// Setting is a place in the grid: for each axis, the index of its value. It is empty if nothing varies.
type Setting []int

// Settings lists the grid, with the last axis changing fastest.
func (d *Definition) Settings() []Setting {
	settings := []Setting{{}}
	for _, axis := range d.Vary {
		var longer []Setting
		for _, setting := range settings {
			for i := range axis.Values {
				longer = append(longer, append(slices.Clone(setting), i))
			}
		}
		settings = longer
	}
	return settings
}

// Labels returns the label of each axis's value.
func (d *Definition) Labels(at Setting) []string {
	labels := make([]string, len(at))
	for axis, value := range at {
		labels[axis] = d.Vary[axis].Values[value].Label
	}
	return labels
}

// withDefaults returns a copy in which nothing is left to a default, so that a folder outlives a change of defaults.
func (d *Definition) withDefaults() *Definition {
	whole := *d
	whole.Name = cmp.Or(d.Name, baseName(d.Scenario))
	whole.Seeds = cmp.Or(d.Seeds, defaultSeeds)
	whole.Schemes, whole.Vary, whole.Metrics = slices.Clone(d.Schemes), slices.Clone(d.Vary), slices.Clone(d.Metrics)
	for i, scheme := range whole.Schemes {
		whole.Schemes[i].Label = cmp.Or(scheme.Label, scheme.Name)
		whole.Baseline = cmp.Or(whole.Baseline, whole.Schemes[i].Label)
	}
	// The baseline may be in other letter case, unless that tells two labels apart.
	if !slices.ContainsFunc(whole.Schemes, func(s Scheme) bool { return s.Label == whole.Baseline }) {
		if i := slices.IndexFunc(whole.Schemes, func(s Scheme) bool { return strings.EqualFold(s.Label, whole.Baseline) }); i >= 0 {
			whole.Baseline = whole.Schemes[i].Label
		}
	}
	for i, axis := range whole.Vary {
		whole.Vary[i].Title = cmp.Or(axis.Title, axis.Name)
	}
	if len(whole.Metrics) == 0 {
		for _, field := range defaultFields {
			whole.Metrics = append(whole.Metrics, Metric{Field: field})
		}
	}
	for i, metric := range whole.Metrics {
		whole.Metrics[i] = metric.withDefaults()
	}
	return &whole
}
