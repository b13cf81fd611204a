package sweep

import (
	"fmt"
	"maps"
	"math"
	"slices"
	"strings"

	"github.com/vremu/vremu/emu/internal/document"
	"github.com/vremu/vremu/emu/result"
	"github.com/vremu/vremu/emu/scenario"
	"github.com/vremu/vremu/linkmodel/unit"
)

// The limits on a sweep, which docs/files.md states.
const (
	maxRuns      = 100_000
	maxAxes      = 32
	maxSavedFile = 256 * unit.MiB // JSON in the folder
	maxPlan      = 2 * unit.GB    // the resolved scenarios of all runs, which are held in memory
)

type checker struct {
	source
	problems []scenario.Problem
}

func (c *checker) fail(path, cause, fix string) {
	c.problems = append(c.problems, scenario.Problem{File: c.file, Line: c.lines[path], Field: path, Cause: cause, Fix: fix})
}

// distinct adds a name to those taken, and fails if it is empty or among them.
func (c *checker) distinct(taken map[string]bool, path, what, name string) {
	if name == "" {
		c.fail(path, "the "+what+" is missing", "give one")
	} else if taken[name] {
		c.fail(path, fmt.Sprintf("the %s %.60q is taken", what, name), "give each its own")
	}
	taken[name] = true
}

// check finds the faults of a definition, with its defaults filled in, that show without reading its scenario.
func (d *Definition) check() error {
	c := &checker{source: d.source}
	if d.Scenario == "" {
		c.fail("scenario", "no scenario is named", "give a built-in name or a file")
	}
	if len(d.Schemes) == 0 {
		c.fail("schemes", "no scheme is named", "list some; vremu list shows them")
	}
	c.checkOverrides("set", d.Set)
	labels := map[string]bool{}
	for i, scheme := range d.Schemes {
		path := fmt.Sprintf("schemes.%d", i+1)
		if scheme.Name == "" {
			c.fail(path, "the name is missing", "give one; vremu list shows them")
			continue
		}
		c.distinct(labels, path, "label", scheme.Label)
		c.checkOverrides(path, scheme.Set)
	}
	if len(labels) > 0 && !labels[d.Baseline] {
		c.fail("baseline", fmt.Sprintf("no scheme has the label %.60q", d.Baseline),
			document.Suggest(d.Baseline, slices.Sorted(maps.Keys(labels))))
	}
	if len(d.Vary) > maxAxes {
		c.fail("vary", fmt.Sprintf("there are %d axes, and the limit is %d", len(d.Vary), maxAxes), "move what has one value to set")
	}
	columns, varied := map[string]bool{}, map[string]int{}
	for _, name := range reservedColumns() {
		columns[name] = true
	}
	runs := float64(len(d.Schemes)) * float64(d.Seeds.Count)
	for i, axis := range d.Vary {
		path := fmt.Sprintf("vary.%d", i+1)
		if c.checkAxis(path, d.Vary[:i+1], varied) {
			c.distinct(columns, path, "key or name", axis.Name)
		}
		runs *= float64(len(axis.Values))
	}
	for i, metric := range d.Metrics {
		path := fmt.Sprintf("metrics.%d", i+1)
		c.distinct(columns, path, "field", metric.Field)
		if err := result.CheckField(metric.Field); err != nil && metric.Field != "" {
			c.fail(path, err.Error(), "")
		}
		if !slices.Contains([]Better{"", Higher, Lower}, metric.Better) {
			c.fail(path+".better", fmt.Sprintf("unknown word %.40q", metric.Better), "write higher or lower")
		}
	}
	switch {
	case d.Seeds.Count < 1:
		c.fail("seeds", "there must be at least one", "")
	case d.Seeds.First > math.MaxUint64-uint64(d.Seeds.Count-1):
		c.fail("seeds", "the last is beyond 2^64-1", "start lower")
	case runs > maxRuns:
		c.fail("seeds", fmt.Sprintf("the sweep has %.0f runs, and the limit is %d", runs, maxRuns), "split it")
	}
	if len(c.problems) > 0 {
		return &scenario.Error{Problems: c.problems}
	}
	return nil
}

// checkAxis reports whether the last of the axes is sound. It adds its keys to varied, which gives the axis of each.
func (c *checker) checkAxis(path string, axes []Axis, varied map[string]int) bool {
	last, before := len(axes)-1, len(c.problems)
	axis := axes[last]
	if len(axis.Values) == 0 {
		c.fail(path, "the axis has no values", "list some")
	}
	labels := map[string]bool{}
	for i, value := range axis.Values {
		path := fmt.Sprintf("%s.values.%d", path, i+1)
		c.distinct(labels, path, "label", value.Label)
		c.checkOverrides(path, value.Set)
		if (value.Number == nil) != (axis.Values[0].Number == nil) {
			c.fail(path, "only some values of the axis have a number", "give one to all or to none")
		}
		for _, override := range value.Set {
			key := keyOf(override)
			if other, found := varied[key]; found && other != last {
				c.fail(path, fmt.Sprintf("%s is also set by the axis %.60q, which would then have no effect", key,
					axes[other].Name), "vary it once")
				return false
			}
			varied[key] = last
		}
	}
	return len(c.problems) == before
}

// checkOverrides refuses those that the sweep itself would undo.
func (c *checker) checkOverrides(path string, overrides []string) {
	for _, override := range overrides {
		switch key := keyOf(override); key {
		case "seed":
			c.fail(path, "the sweep sets seed itself", "give the count and the first under seeds, or --seeds and --first-seed")
		case "scheme", "scheme.name":
			c.fail(path, "the sweep sets "+key+" itself", "list the schemes, and write a setting as scheme.KEY")
		}
	}
}

func keyOf(override string) string {
	key, _, _ := strings.Cut(override, "=")
	return strings.ToLower(strings.TrimSpace(key))
}
