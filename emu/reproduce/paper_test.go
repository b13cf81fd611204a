package reproduce

import (
	"bytes"
	"errors"
	"os"
	"path/filepath"
	"strings"
	"testing"

	"github.com/vremu/vremu/emu/sweep"
)

func TestEveryBuiltInDefinitionIsSoundAndListed(t *testing.T) {
	folder := t.TempDir()
	if err := Copy(folder); err != nil {
		t.Fatal(err)
	}
	if err := Copy(folder); !os.IsExist(err) {
		t.Errorf("copying over a copy gave %v", err)
	}
	if got, err := library(folder).rule(); err != nil || got != stated {
		t.Errorf("the rule is %+v, %v", got, err)
	}
	// Resolving hundreds of nodes at every point takes most of the time, and checks no more of a definition.
	large, _ := filepath.Glob(filepath.Join(folder, "multicell", "*.yaml"))
	for _, file := range large {
		text, err := os.ReadFile(file)
		text = bytes.Replace(text, []byte("\nset: {"), []byte("\nset: {cells.count: 2, ues.per_cell: 1, "), 1)
		if err := errors.Join(err, os.WriteFile(file, text, 0o666)); err != nil {
			t.Fatal(err)
		}
	}
	for _, name := range []string{"cran", "multicell", "multiview", "raven", "smallcell"} {
		t.Run(name, func(t *testing.T) {
			t.Parallel()
			papers, err := library(folder).papers([]string{name})
			if err != nil {
				t.Fatal(err)
			}
			p := papers[0]
			if files, _ := filepath.Glob(filepath.Join(folder, name, "*.yaml")); len(files) != len(p.Sweeps)+1 {
				t.Errorf("%d sweeps are listed, and the files are %v", len(p.Sweeps), files)
			}
			p.shorten()
			for _, c := range p.Claims {
				if err := c.check(p.Sweeps); err != nil {
					t.Errorf("a quick run loses %s: %v", c.ID, err)
				}
			}
			for _, e := range p.Sweeps {
				if e.definition.Seeds != (sweep.Seeds{Count: 1, First: 1}) {
					t.Errorf("quick %s has the seeds %+v", e.Name, e.definition.Seeds)
				}
			}
		})
	}
}

func TestBadDefinitionsNameTheFileAndTheCause(t *testing.T) {
	for _, test := range []struct{ old, new, want string }{
		{"version: 1", "version: 2", "has format version 2"},
		{"form: ratio", "from: ratio", `.from: unknown key; did you mean "form"?`},
		{"form: ratio", "form: value", "a value takes neither"},
		{"above: 1\n", "above: 1\n    about: 2\n", "exactly one of"},
		{"above: 1\n", "above: .nan\n", "is not a number"},
		{"above: 1\n", "about: 1\n", "about needs an effect"},
		{"against: [none]", "against: [fifo]", `no scheme "fifo"`},
		{"at: [1MB]", "at: [3MB]", `no point "3MB"`},
		{"at: [1MB]", "at: [1MB, 2MB]", "pick must be"},
		{"field: mtp_ms.mean", "field: mtp_ms.maen", `did you mean "mean"`},
		{"{sweep: cache", "{sweep: sockets", "modelled needs model"},
		{"{name: cache}", "{name: ../cache}", "needs a name of letters"},
	} {
		_, err := library(tiny(t, strings.Replace(tinyClaims, test.old, test.new, 1))).papers(nil)
		if err == nil || !strings.Contains(err.Error(), test.want) || !strings.Contains(err.Error(), claimsFile) {
			t.Errorf("with %q: got %v, want %q", test.new, err, test.want)
		}
	}
}
