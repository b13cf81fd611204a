package cli

import (
	"errors"
	"os"
	"path/filepath"
	"regexp"
	"strings"
	"testing"

	"github.com/vremu/vremu/nodes/scheme"
	"github.com/vremu/vremu/topologies"
)

// vremu runs a command line in this process.
func vremu(t *testing.T, args ...string) (code int, stdout, stderr string) {
	t.Helper()
	var out, errs strings.Builder
	code = execute(t.Context(), args, &out, &errs)
	return code, out.String(), errs.String()
}

func scenarioFile(t *testing.T, text string) string {
	t.Helper()
	path := filepath.Join(t.TempDir(), "mine.yaml")
	if err := os.WriteFile(path, []byte(text), 0o600); err != nil {
		t.Fatal(err)
	}
	return path
}

func TestBadInputExits2(t *testing.T) {
	file := scenarioFile(t, "version: 1\ncore: {cahce: 1MB}\n")
	for want, args := range map[string][]string{
		file + `:2: core.cahce: unknown key; did you mean "cache"?`: {"validate", file},
		`did you mean "quickstart"?`:                                {"show", "quikstart"},
		`did you mean "` + file:                                     {"show", strings.TrimSuffix(file, ".yaml")},
		"is a directory":                                            {"show", t.TempDir()},
		`--scheme lfuu: scheme.name: unknown scheme`:                {"show", "quickstart", "--scheme", "lfuu"},
		"--scheme needs a name":                                     {"show", "quickstart", "--scheme="},
		"--set duration=5: duration:":                               {"show", "quickstart", "--set", "duration=5"},
		`invalid argument "x" for "--seed"`:                         {"show", "quickstart", "--seed", "x"},
		"unknown flag: --sett":                                      {"show", "quickstart", "--sett"},
		"validate takes one built-in name or file":                  {"validate"},
		`unknown command "shwo"`:                                    {"shwo"},
	} {
		if code, stdout, stderr := vremu(t, args...); code != exitBadInput || stdout != "" || !strings.Contains(stderr, want) {
			t.Errorf("%q: exit %d, output %q, errors %q; want %q", args, code, stdout, stderr, want)
		}
	}
}

type fullDisk struct{}

func (fullDisk) Write([]byte) (int, error) { return 0, errors.New("no space left") }

func TestFailureExits1(t *testing.T) {
	var stderr strings.Builder
	code := execute(t.Context(), []string{"show", "quickstart"}, fullDisk{}, &stderr)
	if code != exitFailed || stderr.String() != "vremu: no space left\n" {
		t.Errorf("exit %d, errors %q", code, &stderr)
	}
}

func TestShowPrintsWhatReadsBack(t *testing.T) {
	_, first, _ := vremu(t, "show", "quickstart", "--seed", "0", "--scheme", "none", "--set", "nodes.ue1.position=[300m,0m]")
	for _, want := range []string{"seed: 0\n", "name: none\n", "position: [300m, 0m]"} {
		if !strings.Contains(first, want) {
			t.Errorf("no %q in:\n%s", want, first)
		}
	}
	if code, second, stderr := vremu(t, "show", scenarioFile(t, first)); code != exitDone || second != first {
		t.Errorf("exit %d, errors %q, output:\n%s", code, stderr, second)
	}
}

func TestValidateSaysWhatCannotRun(t *testing.T) {
	for text, want := range map[string]string{
		"version: 1": "is valid (nodes: 8, links: 3, scheme: lru)\n",
		"version: 1\nnodes: [{name: a, role: host}]": "cannot run it",
	} {
		if code, stdout, _ := vremu(t, "validate", scenarioFile(t, text)); code != exitDone || !strings.Contains(stdout, want) {
			t.Errorf("exit %d, output %q; want %q", code, stdout, want)
		}
	}
}

func TestListNamesEverything(t *testing.T) {
	code, stdout, stderr := vremu(t, "list")
	if code != exitDone {
		t.Fatal(stderr)
	}
	var wanted []string
	for _, name := range topologies.Names() {
		wanted = append(wanted, "\n"+name+" ")
	}
	for _, definition := range scheme.All() {
		wanted = append(wanted, "\n"+definition.Name+" ")
		for _, option := range definition.Options {
			wanted = append(wanted, "scheme."+option.Name+" (default "+option.Default+")")
		}
	}
	for _, want := range wanted {
		if !strings.Contains(stdout, want) {
			t.Errorf("no %q in:\n%s", want, stdout)
		}
	}
}

func TestDocumentedOverridesWork(t *testing.T) {
	page, err := os.ReadFile("../../docs/scenario.md")
	lines := regexp.MustCompile(`(?m)^vremu (show .*)$`).FindAllStringSubmatch(string(page), -1)
	if len(lines) == 0 {
		t.Fatalf("found no commands: %v", err)
	}
	for _, line := range lines {
		args := regexp.MustCompile(`'[^']*'|\S+`).FindAllString(line[1], -1)
		for i := range args {
			args[i] = strings.Trim(args[i], "'")
		}
		if code, _, stderr := vremu(t, args...); code != exitDone {
			t.Errorf("%s: %s", line[0], stderr)
		}
	}
}
