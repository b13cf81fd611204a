package sweep

import (
	"crypto/sha256"
	"errors"
	"fmt"
	"slices"
	"strings"

	"github.com/vremu/vremu/emu/scenario"
	"github.com/vremu/vremu/linkmodel/unit"
	"github.com/vremu/vremu/nodes/scheme"
)

const settingPrefix = "scheme."

// job is a trial with the scenario that it runs, as resolved YAML: editing a file in mid-sweep then changes nothing.
type job struct {
	Trial
	scenario []byte
	engine   scenario.Engine
}

// plan is every job of a sweep.
type plan struct {
	jobs     []job
	warnings []string
}

// trials lists the runs seed by seed, with the schemes innermost. A sweep that is cut short then covers the grid
// evenly, and a drift of the host falls alike on the runs that are paired. The folder format depends on this order.
func (d *Definition) trials() (trials []Trial) {
	settings := d.Settings()
	for seed := range uint64(d.Seeds.Count) {
		for _, at := range settings {
			for _, scheme := range d.Schemes {
				number := len(trials) + 1
				trials = append(trials, Trial{
					Number: number, Scheme: scheme.Label, At: at, Seed: d.Seeds.First + seed, Folder: runFolder(number),
				})
			}
		}
	}
	return trials
}

// plan resolves and checks every scenario of a definition that has passed check. If text is not nil, it stands in for
// the scenario that the definition names.
func (d *Definition) plan(text []byte) (*plan, error) { return d.planSeeds(text, d.Seeds.Count) }

// planSeeds is plan for the first seeds only.
func (d *Definition) planSeeds(text []byte, seeds int) (*plan, error) {
	p, foreign, trials := &plan{}, d.foreignSettings(), d.trials()
	var held unit.Size
	for i, trial := range trials[:len(trials)/d.Seeds.Count*seeds] {
		index := i % len(d.Schemes)
		scheme, overrides := d.Schemes[index], slices.Clone(d.Set)
		if d.Engine != "" {
			overrides = append(overrides, "engine="+string(d.Engine))
		}
		for axis, value := range trial.At {
			overrides = append(overrides, d.Vary[axis].Values[value].Set...)
		}
		overrides = slices.DeleteFunc(overrides, func(override string) bool { return foreign(scheme, keyOf(override)) })
		s, err := d.resolve(text, scenario.Options{Set: append(overrides, scheme.Set...), Scheme: scheme.Name,
			Seed: &trial.Seed, Folder: d.source.folder})
		if err == nil {
			err = s.Runnable()
		}
		if err != nil {
			return nil, d.locate(err, trial, index)
		}
		p.jobs = append(p.jobs, job{Trial: trial, scenario: s.YAML(), engine: s.Engine})
		// Judging by the mean so far refuses at the first run, where resolving them all would take minutes.
		held += unit.Size(len(p.jobs[i].scenario))
		if all := held / unit.Size(i+1) * unit.Size(len(trials)); all > maxPlan {
			return nil, &scenario.Error{Problems: []scenario.Problem{{File: d.source.file, Fix: "split the sweep",
				Cause: fmt.Sprintf("the resolved scenarios of the %d runs take about %dMB, and the limit is %s", len(trials), all/unit.MB, maxPlan)}}}
		}
		for _, warning := range s.Warnings() {
			if !slices.Contains(p.warnings, warning) {
				p.warnings = append(p.warnings, warning)
			}
		}
	}
	return p, nil
}

func (d *Definition) resolve(text []byte, options scenario.Options) (*scenario.Scenario, error) {
	if text != nil {
		return scenario.Parse(d.Scenario, text, options)
	}
	return scenario.Load(d.Scenario, options)
}

// digest changes whenever a resolved scenario does.
func (p *plan) digest() string {
	sum := sha256.New()
	for _, job := range p.jobs {
		sum.Write(job.scenario)
	}
	return fmt.Sprintf("%x", sum.Sum(nil))
}

// foreignSettings returns the test for a key that is a setting of other schemes of the sweep, and not of this one.
// A setting that none has is not foreign, so that a slip is still refused.
func (d *Definition) foreignSettings() func(scheme Scheme, key string) bool {
	owners := map[string][]string{}
	for _, scheme := range d.Schemes {
		for _, setting := range settingsOf(scheme.Name) {
			key := settingPrefix + strings.ToLower(setting)
			owners[key] = append(owners[key], scheme.Name)
		}
	}
	return func(scheme Scheme, key string) bool {
		return len(owners[key]) > 0 && !slices.Contains(owners[key], scheme.Name)
	}
}

// locate points a scenario's problems at the lines of the definition that caused them, or else names the run.
func (d *Definition) locate(err error, trial Trial, scheme int) error {
	bad, ok := errors.AsType[*scenario.Error](err)
	if !ok {
		return err
	}
	for i := range bad.Problems {
		problem := &bad.Problems[i]
		override, isOverride := strings.CutPrefix(problem.Argument, "--set ")
		line := d.source.lines[override]
		switch {
		case isOverride && line == 0 && keyOf(override) == "engine":
			line = d.source.lines["engine"]
		case strings.HasPrefix(problem.Argument, "--scheme "):
			line, problem.Argument = d.source.lines[fmt.Sprintf("schemes.%d", scheme+1)], "--schemes "+d.Schemes[scheme].Name
		case problem.Argument == "" && problem.Line == 0 && problem.Field == "":
			line, problem.Field = d.source.lines["scenario"], d.Scenario
			problem.File = ""
		case problem.Argument == "":
			problem.Cause += " (with " + d.Describe(trial.Scheme, trial.At) + ")"
		}
		if line > 0 {
			problem.File, problem.Line, problem.Argument = d.source.file, line, ""
		} else if isOverride && !slices.Contains(d.Set, override) {
			problem.Argument = override
		}
	}
	return bad
}

// Describe names a point, as in "lru, cells.cache=20MB".
func (d *Definition) Describe(scheme string, at Setting) string {
	parts := []string{scheme}
	for axis, label := range d.Labels(at) {
		parts = append(parts, d.Vary[axis].Name+"="+label)
	}
	return strings.Join(parts, ", ")
}

func settingsOf(name string) (settings []string) {
	definition, _ := scheme.Lookup(strings.ToLower(name))
	for _, option := range definition.Options {
		settings = append(settings, option.Name)
	}
	return settings
}
