// Package compat holds what each release promised, and the tests that compare today's product with it. Only tests
// import it. docs/compatibility.md gives the promise.
package compat

import (
	"errors"
	"flag"
	"io/fs"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"
)

var newRelease = flag.String("release", "", "store today's descriptions as those of the release of this `name`")

// Releases is a folder with a subfolder of descriptions for each release.
type Releases string

// Guard compares today's description of one part of the product with each release's, which is in the file of that
// name. The test fails with whatever breaks returns. Under -release it then stores today's description.
func (r Releases) Guard(t *testing.T, file, today string, breaks func(released, today string) []string) {
	t.Helper()
	paths, _ := filepath.Glob(filepath.Join(string(r), "*", file))
	if len(paths) == 0 && *newRelease == "" {
		t.Fatalf("no release in %s has %s", r, file)
	}
	for _, path := range paths {
		released, err := os.ReadFile(path)
		if err != nil {
			t.Fatal(err)
		}
		if broken := breaks(string(released), today); len(broken) > 0 {
			t.Errorf("this breaks %s of release %s (see docs/compatibility.md):\n%s",
				file, filepath.Base(filepath.Dir(path)), strings.Join(broken, "\n"))
		}
	}
	if *newRelease != "" && !t.Failed() {
		if err := store(filepath.Join(string(r), *newRelease, file), today); err != nil {
			t.Fatal(err)
		}
	}
}

// GuardList is [Releases.Guard] for a list in which each line is a promise. Lines may be added, and none may go.
func (r Releases) GuardList(t *testing.T, file string, today []string) {
	t.Helper()
	if len(today) == 0 {
		t.Fatalf("found nothing to list in %s", file)
	}
	sorted := slices.Compact(slices.Sorted(slices.Values(today)))
	r.Guard(t, file, strings.Join(sorted, "\n")+"\n", missingLines)
}

func missingLines(released, today string) (missing []string) {
	offered := slices.Sorted(strings.Lines(today))
	for line := range strings.Lines(released) {
		if _, found := slices.BinarySearch(offered, line); !found {
			missing = append(missing, "removed or changed: "+strings.TrimSpace(line))
		}
	}
	return missing
}

// store never changes a description that exists.
func store(path, description string) error {
	if stored, err := os.ReadFile(path); !errors.Is(err, fs.ErrNotExist) && string(stored) != description {
		return errors.Join(err, errors.New(path+" exists, and what a release promised does not change"))
	}
	if err := os.MkdirAll(filepath.Dir(path), 0o755); err != nil {
		return err
	}
	return os.WriteFile(path, []byte(description), 0o644)
}
