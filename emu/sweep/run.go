package sweep

import (
	"context"
	"errors"
	"fmt"
	"os"
	"path/filepath"
	"runtime"
	"sync"
	"syscall"
	"time"

	"golang.org/x/sync/errgroup"

	"github.com/vremu/vremu/emu"
	"github.com/vremu/vremu/emu/result"
	"github.com/vremu/vremu/emu/scenario"
	"github.com/vremu/vremu/linkmodel/wholefile"
)

// Options say how a sweep is carried out. They may differ when it is resumed.
type Options struct {
	// Jobs is how many model runs go at once; by default one for each core. Emulated runs go alone.
	Jobs int
	// KeepRequests saves requests.csv for model runs too.
	KeepRequests bool
	// RepeatInvalid makes the runs again that an earlier call left invalid.
	RepeatInvalid bool
	// Slurm, if set, sends the runs to a cluster.
	Slurm *Slurm
	// OnProgress is called at the start and as each run ends, from one goroutine at a time.
	OnProgress func(Progress)
	// OnWarning is called, before the first run, with each warning about the scenarios.
	OnWarning func(string)
}

// Progress is how far a sweep has come.
type Progress struct {
	// Done counts the runs that have ended, with those that were there before.
	Done, Total int
	// Remaining is an estimate from the pace so far. It is zero until a run has ended.
	Remaining time.Duration
	// Ended is the run that has just ended. It is nil at the start.
	Ended *Trial
}

// Run checks every scenario of a sweep, makes the runs that the folder lacks, and writes its tables.
// A run that fails or is invalid is in the results, and is no error. If ctx ends, or the sweep cannot go on, Run
// returns the results so far with the error.
func Run(ctx context.Context, definition *Definition, folder string, options Options) (*Results, error) {
	d := definition.withDefaults()
	if err := d.check(); err != nil {
		return nil, err
	}
	p, err := d.planFor(folder)
	if err != nil {
		return nil, err
	}
	if options.OnWarning != nil {
		for _, warning := range p.warnings {
			options.OnWarning(warning)
		}
	}
	lock, err := claim(folder, manifest{Format: Format, Definition: d, Scenarios: p.digest()})
	if err != nil {
		return nil, err
	}
	defer lock.Close()

	s := &session{Options: options, folder: folder, total: len(p.jobs), started: time.Now()}
	if s.Slurm != nil {
		err = s.onSlurm(ctx, p.jobs)
	} else {
		err = s.here(ctx, p.jobs)
	}
	results, loadErr := Load(folder)
	if loadErr != nil {
		return nil, loadErr
	}
	if err == nil && s.done < s.total {
		err = ctx.Err()
	}
	return results, errors.Join(err, results.writeTables(folder))
}

// session is one call of Run.
type session struct {
	Options
	folder  string
	total   int
	started time.Time

	mu           sync.Mutex
	before, done int // runs that had ended at the start, and by now
}

// begin returns the jobs that are still to do.
func (s *session) begin(jobs []job) (due []job, err error) {
	for _, job := range jobs {
		if err := job.read(s.folder); err != nil {
			return nil, err
		}
		if job.Status != Counted && (job.Status != Invalid || s.RepeatInvalid) {
			due = append(due, job)
		}
	}
	s.before, s.done = s.total-len(due), s.total-len(due)
	if s.OnProgress != nil {
		s.OnProgress(Progress{Done: s.done, Total: s.total})
	}
	return due, nil
}

// ended reports a trial whose folder has been read. One that was cut short does not count as done.
func (s *session) ended(trial Trial) {
	s.mu.Lock()
	defer s.mu.Unlock()
	if trial.Status == Pending || trial.Status == Partial {
		return
	}
	s.done++
	if s.OnProgress != nil {
		each := time.Since(s.started) / time.Duration(s.done-s.before)
		s.OnProgress(Progress{Done: s.done, Total: s.total, Remaining: each * time.Duration(s.total-s.done), Ended: &trial})
	}
}

// here makes the model runs side by side, and then the emulated ones with the host to themselves.
func (s *session) here(ctx context.Context, jobs []job) error {
	if name, err := submittedName(s.folder); err != nil {
		return err
	} else if name != "" {
		return fmt.Errorf("%s has the Slurm jobs %s: %w; resume it with --slurm or, if they are gone, remove %s",
			s.folder, name, ErrLocked, filepath.Join(s.folder, submittedFile))
	}
	due, err := s.begin(jobs)
	if err != nil {
		return err
	}
	for _, engine := range []scenario.Engine{scenario.Model, scenario.Emulator} {
		group, ctx := errgroup.WithContext(ctx)
		switch {
		case engine == scenario.Emulator:
			group.SetLimit(1)
		case s.Jobs > 0:
			group.SetLimit(s.Jobs)
		default:
			group.SetLimit(runtime.GOMAXPROCS(0))
		}
		for _, job := range due {
			if job.engine == engine && ctx.Err() == nil {
				group.Go(func() error { return s.runHere(ctx, job) })
			}
		}
		if err := group.Wait(); err != nil {
			return err
		}
	}
	return nil
}

func (s *session) runHere(ctx context.Context, job job) error {
	if ctx.Err() == nil {
		if err := errors.Join(execute(ctx, job.scenario, filepath.Join(s.folder, job.Folder), s.KeepRequests),
			job.read(s.folder)); err != nil {
			return err
		}
		s.ended(job.Trial)
	}
	return nil
}

// execute makes one run in place of whatever its folder holds. The run's own failure is saved there; an error means
// that the folder cannot be written.
func execute(ctx context.Context, resolved []byte, folder string, keepRequests bool) error {
	if err := clearRun(folder); err != nil {
		return err
	}
	err := runInto(ctx, resolved, folder, keepRequests)
	// Every later run would fail in the same way.
	if errors.Is(err, syscall.ENOSPC) || errors.Is(err, syscall.EDQUOT) || errors.Is(err, syscall.EFBIG) {
		return err
	}
	if err != nil && ctx.Err() == nil {
		return saveFailure(folder, err.Error())
	}
	return nil
}

// clearRun takes the summary first, so that a kill cannot leave one without its files.
func clearRun(folder string) error {
	return errors.Join(os.RemoveAll(filepath.Join(folder, result.SummaryFile)), os.RemoveAll(folder))
}

func saveFailure(folder, cause string) error {
	if err := os.MkdirAll(folder, 0o777); err != nil {
		return err
	}
	return wholefile.Write(filepath.Join(folder, errorFile), []byte(cause+"\n"))
}

func runInto(ctx context.Context, resolved []byte, folder string, keepRequests bool) error {
	s, err := scenario.Parse(result.ScenarioFile, resolved, scenario.Options{})
	if err != nil {
		return err
	}
	if keepRequests || s.Engine != scenario.Model {
		_, err := emu.Run(ctx, s, emu.SaveTo(folder))
		return err
	}
	if err := os.MkdirAll(folder, 0o777); err != nil {
		return err
	}
	if err := wholefile.Write(filepath.Join(folder, result.ScenarioFile), resolved); err != nil {
		return err
	}
	summary, err := emu.Run(ctx, s)
	if err != nil {
		return err
	}
	text, err := summary.JSON()
	if err != nil {
		return err
	}
	return wholefile.Write(filepath.Join(folder, result.SummaryFile), text)
}
