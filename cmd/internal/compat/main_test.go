package compat

import (
	"bufio"
	"context"
	"encoding/csv"
	"errors"
	"os"
	"os/exec"
	"path/filepath"
	"strings"
	"testing"
	"time"

	"github.com/vremu/vremu/cmd/cli"
)

// asVremu makes the test binary act as vremu, which saves linking that as well.
const asVremu = "VREMU_TEST_MAIN"

// testdata is absolute, as tests change their folder.
var (
	testdata, _ = filepath.Abs("testdata")
	releases    = Releases(testdata)
)

func TestMain(m *testing.M) {
	if os.Getenv(asVremu) != "" {
		cli.Main()
	}
	_ = os.Setenv("VREMU_CACHE_DIR", "off") // the name is valid
	m.Run()
}

func must(t *testing.T, err error) {
	t.Helper()
	if err != nil {
		t.Fatal(err)
	}
}

func vremuCommand(t *testing.T, args ...string) *exec.Cmd {
	t.Helper()
	program, err := os.Executable()
	must(t, err)
	ctx, cancel := context.WithTimeout(t.Context(), 5*time.Minute)
	t.Cleanup(cancel)
	command := exec.CommandContext(ctx, program, args...)
	command.Env = append(os.Environ(), asVremu+"=1")
	return command
}

// vremu returns the output of a command line that must succeed.
func vremu(t *testing.T, line string) string {
	t.Helper()
	output, err := vremuCommand(t, strings.Fields(line)...).Output()
	if failure, ok := errors.AsType[*exec.ExitError](err); ok {
		t.Fatalf("vremu %s: %v\n%s%s", line, err, output, failure.Stderr)
	}
	must(t, err)
	return string(output)
}

// startVremu starts a command line. await returns the rest of the next line of its messages that has a prefix.
func startVremu(t *testing.T, line string) (command *exec.Cmd, await func(prefix string) string) {
	t.Helper()
	command = vremuCommand(t, strings.Fields(line)...)
	messages, err := command.StderrPipe()
	must(t, err)
	must(t, command.Start())
	t.Cleanup(func() { _ = command.Wait() }) // the end of the test's context has killed it
	lines := bufio.NewScanner(messages)
	return command, func(prefix string) string {
		t.Helper()
		for lines.Scan() {
			if rest, found := strings.CutPrefix(lines.Text(), prefix); found {
				return rest
			}
		}
		t.Fatalf("vremu %s never said %q", line, prefix)
		return ""
	}
}

// inStoredFiles moves the test into a copy of the files that release a07acc6 wrote.
func inStoredFiles(t *testing.T) {
	t.Helper()
	folder := t.TempDir()
	must(t, os.CopyFS(folder, os.DirFS(filepath.Join(testdata, "a07acc6", "files"))))
	t.Chdir(folder)
}

func read(t *testing.T, path string) string {
	t.Helper()
	text, err := os.ReadFile(path)
	must(t, err)
	return string(text)
}

// readTable returns each column of a CSV file by its name.
func readTable(t *testing.T, path string) map[string][]string {
	t.Helper()
	rows, err := csv.NewReader(strings.NewReader(read(t, path))).ReadAll()
	must(t, err)
	if len(rows) < 2 {
		t.Fatalf("%s has no rows", path)
	}
	columns := map[string][]string{}
	for _, row := range rows[1:] {
		for i, cell := range row {
			columns[rows[0][i]] = append(columns[rows[0][i]], cell)
		}
	}
	return columns
}
