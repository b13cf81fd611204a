// Package reproduce runs the sweeps of five published evaluations, and judges their claims by one rule. The rule, the
// claims and the sweeps are data files, which [Copy] writes out. docs/papers.md has their format and the results.
package reproduce

import (
	"bytes"
	"context"
	"encoding/json"
	"errors"
	"fmt"
	"io/fs"
	"os"
	"path/filepath"

	"github.com/vremu/vremu/emu/report"
	"github.com/vremu/vremu/emu/scenario"
	"github.com/vremu/vremu/emu/sweep"
)

// ErrUnknownPaper is returned for a name that the definitions lack.
var ErrUnknownPaper = errors.New("there is no paper")

// Options choose what is run. The zero value runs everything.
type Options struct {
	// Papers are by default all.
	Papers []string
	// Definitions is a folder like the one that [Copy] writes, to use in place of the built-in one.
	Definitions string
	// Quick runs one seed of only what the claims read, for a shorter time, in folders of its own.
	Quick bool
	// Engine, if set, runs only that engine's sweeps. What the folder holds of the other's is still read.
	Engine scenario.Engine
	// Sweep is passed to each sweep.
	Sweep sweep.Options
	// OnSweep is called as each sweep begins, with its folder's path within the whole.
	OnSweep func(name string)
}

// Run makes the runs that a folder lacks, and writes each sweep's report and the table of claims. If ctx ends or a run
// fails, it returns the table so far with the error, and the same call resumes.
func Run(ctx context.Context, folder string, options Options) (*Table, error) {
	source := library(options.Definitions)
	rule, err := source.rule()
	if err != nil {
		return nil, err
	}
	papers, err := source.papers(options.Papers)
	if err != nil {
		return nil, err
	}
	table := &Table{Format: version, Quick: options.Quick}
	var failures error
	for _, p := range papers {
		if options.Quick {
			p.shorten()
		}
		results := map[string]*sweep.Results{}
		for _, e := range p.Sweeps {
			name := filepath.Join(p.name, e.Name)
			if options.Quick {
				name += "-quick"
			}
			place := filepath.Join(folder, name)
			if ctx.Err() != nil || options.Engine != "" && options.Engine != e.definition.Engine {
				if results[e.Name], err = loadSweep(e.definition, place); err != nil {
					return nil, err
				}
				continue
			}
			if options.OnSweep != nil {
				options.OnSweep(name)
			}
			if results[e.Name], err = runSweep(ctx, e.definition, place, options.Sweep); results[e.Name] == nil {
				return nil, err
			} else if err != nil && ctx.Err() == nil {
				failures = errors.Join(failures, fmt.Errorf("%s: %w", name, err))
			}
		}
		table.Papers = append(table.Papers, p.judge(rule, results))
	}
	return table, errors.Join(failures, ctx.Err(), table.save(folder))
}

// runSweep draws a report only if it is missing or a run was made, so that resuming is cheap.
func runSweep(ctx context.Context, d *sweep.Definition, folder string, options sweep.Options) (*sweep.Results, error) {
	page, show := filepath.Join(folder, report.PageFile), options.OnProgress
	options.OnProgress = func(progress sweep.Progress) {
		if progress.Done < progress.Total {
			_ = os.Remove(page) // usually there is none
		}
		if show != nil {
			show(progress)
		}
	}
	results, err := sweep.Run(ctx, d, folder, options)
	if err != nil {
		return results, err
	}
	if _, err := os.Stat(page); err != nil {
		if err := report.Write(folder); err != nil {
			return results, err
		}
	}
	for _, trial := range results.LeftOut() {
		if trial.Status != sweep.Invalid {
			return results, fmt.Errorf("run %d is %s: %s", trial.Number, trial.Status, trial.Reason)
		}
	}
	return results, nil
}

// loadSweep returns nil for a sweep that has not begun.
func loadSweep(d *sweep.Definition, folder string) (*sweep.Results, error) {
	if _, err := os.Stat(filepath.Join(folder, sweep.ManifestFile)); errors.Is(err, fs.ErrNotExist) {
		return nil, nil
	}
	results, err := sweep.Load(folder)
	if err != nil {
		return nil, err
	}
	wanted, errWanted := json.Marshal(d)
	held, errHeld := json.Marshal(results.Definition)
	if !bytes.Equal(wanted, held) {
		return nil, fmt.Errorf("%s holds another sweep: %w", folder, sweep.ErrDifferent)
	}
	return results, errors.Join(errWanted, errHeld)
}
