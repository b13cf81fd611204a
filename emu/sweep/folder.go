package sweep

import (
	"bytes"
	"encoding/json"
	"errors"
	"fmt"
	"io/fs"
	"os"
	"path/filepath"
	"strings"

	"github.com/gofrs/flock"

	"github.com/vremu/vremu/emu/result"
	"github.com/vremu/vremu/linkmodel/textfile"
	"github.com/vremu/vremu/linkmodel/unit"
	"github.com/vremu/vremu/linkmodel/wholefile"
)

// Format is the format version of the sweep folders that this release writes.
const Format = 1

// The files of a sweep's folder. ManifestFile is written first, and marks the folder as a sweep's.
const (
	ManifestFile = "sweep.json"
	RunsFile     = "runs.csv"
	MeansFile    = "means.csv"

	lockFile   = "sweep.lock"
	runsFolder = "runs"
	errorFile  = "error.txt" // in the folder of a run that failed
)

// The reasons for which [Run] refuses a folder. It then changes nothing in it.
var (
	ErrLocked    = errors.New("another sweep is running in it")
	ErrDifferent = errors.New("a result is never overwritten")
)

type manifest struct {
	Format     int         `json:"format"`
	Definition *Definition `json:"definition"`
	// Scenarios is the digest of every run's resolved scenario.
	Scenarios string `json:"scenarios_sha256"`
}

func runFolder(number int) string { return filepath.Join(runsFolder, fmt.Sprintf("%06d", number)) }

// Load reads a sweep's folder, finished or not. It needs nothing from outside the folder, and takes no lock.
func Load(folder string) (*Results, error) {
	stored, err := readManifest(folder)
	if err != nil {
		return nil, err
	}
	trials := stored.Definition.trials()
	for i := range trials {
		if err := trials[i].read(folder); err != nil {
			return nil, err
		}
	}
	return newResults(stored.Definition, trials), nil
}

func readManifest(folder string) (*manifest, error) {
	var stored manifest
	path := filepath.Join(folder, ManifestFile)
	if err := readVersioned(path, Format, &stored); err != nil {
		return nil, err
	}
	if stored.Definition == nil {
		return nil, fmt.Errorf("%s is damaged: it has no definition", path)
	}
	if err := stored.Definition.check(); err != nil {
		return nil, fmt.Errorf("%s is damaged: %s", path, err.Error())
	}
	return &stored, nil
}

// readVersioned reads a JSON file whose format field is from 1 to newest.
func readVersioned[T manifest | result.Summary](path string, newest int, into *T) error {
	data, err := textfile.Read(path, maxSavedFile)
	if err != nil {
		return err
	}
	data, _ = textfile.JSON(data)
	var head struct{ Format int }
	if err = json.Unmarshal(data, &head); err == nil && head.Format > newest {
		return fmt.Errorf("%s has format version %d, and this vremu reads up to %d; upgrade vremu", path, head.Format, newest)
	} else if err == nil && head.Format < 1 {
		err = errors.New("it has no format version")
	} else if err == nil {
		err = json.Unmarshal(data, into)
	}
	if err != nil {
		return fmt.Errorf("%s is damaged: %w", path, err)
	}
	return nil
}

// read sets what became of a trial from its folder.
func (t *Trial) read(folder string) error {
	folder = filepath.Join(folder, t.Folder)
	var summary result.Summary
	err := readVersioned(filepath.Join(folder, result.SummaryFile), result.Format, &summary)
	if errors.Is(err, fs.ErrNotExist) {
		t.Status, t.Reason, t.Summary = Pending, "it has not been run", nil
		if cause, err := textfile.Read(filepath.Join(folder, errorFile), unit.MiB); err == nil {
			t.Status, t.Reason = Failed, strings.TrimSpace(string(cause))
		}
		return nil
	} else if err != nil {
		return err
	}
	t.Summary = &summary
	switch {
	case summary.Partial:
		t.Status, t.Reason = Partial, "it was interrupted"
	case !summary.Fidelity.Valid:
		t.Status, t.Reason = Invalid, strings.Join(summary.Fidelity.Reasons, "; ")
	default:
		t.Status, t.Reason = Counted, ""
	}
	return nil
}

// claim locks a folder for a sweep, which is new or the same as the one that is there. The kernel drops the lock of a
// process that is killed.
func claim(folder string, wanted manifest) (*flock.Flock, error) {
	if err := os.MkdirAll(folder, 0o777); err != nil {
		return nil, err
	}
	if _, err := wanted.fits(folder); err != nil {
		return nil, err
	}
	lock := flock.New(filepath.Join(folder, lockFile), flock.SetFlag(os.O_CREATE|os.O_RDWR), flock.SetPermissions(0o666))
	if locked, err := lock.TryLock(); err != nil {
		return nil, fmt.Errorf("locking %s: %w", folder, err)
	} else if !locked {
		return nil, fmt.Errorf("%s is locked: %w", folder, ErrLocked)
	}
	fresh, err := wanted.fits(folder) // again, as another sweep may have come and gone
	if fresh {
		var text []byte
		if text, err = json.MarshalIndent(wanted, "", "  "); err == nil {
			err = wholefile.Write(filepath.Join(folder, ManifestFile), append(text, '\n'))
		}
	}
	if err != nil {
		return nil, errors.Join(err, lock.Close())
	}
	return lock, nil
}

// fits says why the sweep cannot go in a folder, or else whether it is new there.
func (m manifest) fits(folder string) (fresh bool, err error) {
	stored, err := readManifest(folder)
	if errors.Is(err, fs.ErrNotExist) {
		for _, name := range []string{runsFolder, slurmFolder, RunsFile, MeansFile, result.SummaryFile, result.RequestsFile} {
			if _, err := os.Lstat(filepath.Join(folder, name)); err == nil {
				return false, fmt.Errorf("%s already holds %s, and is no sweep's folder: %w", folder, name, ErrDifferent)
			}
		}
		return true, nil
	} else if err != nil {
		return false, err
	}
	if part := m.differsIn(stored); part != "" {
		return false, fmt.Errorf("%s holds a sweep that differs in its %s: %w", folder, part, ErrDifferent)
	}
	return false, nil
}

// differsIn names the first part in which two sweeps differ. A scenario counts by what it says, not by where it is.
func (m manifest) differsIn(other *manifest) string {
	a, b := m.Definition, other.Definition
	for _, part := range []struct {
		name string
		same bool
	}{
		{"schemes", sameJSON(a.Schemes, b.Schemes)}, {"axes", sameJSON(a.Vary, b.Vary)}, {"seeds", a.Seeds == b.Seeds},
		{"engine", a.Engine == b.Engine}, {"overrides", strings.Join(a.Set, "\x00") == strings.Join(b.Set, "\x00")},
		{"metrics", sameJSON(a.Metrics, b.Metrics)}, {"baseline", a.Baseline == b.Baseline}, {"scenario",
			m.Scenarios == other.Scenarios},
	} {
		if !part.same {
			return part.name
		}
	}
	return ""
}

func sameJSON[T Scheme | Axis | Metric](a, b []T) bool {
	textA, errA := json.Marshal(append([]T{}, a...))
	textB, errB := json.Marshal(append([]T{}, b...))
	return errA == nil && errB == nil && bytes.Equal(textA, textB)
}
