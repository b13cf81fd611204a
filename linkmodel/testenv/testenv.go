// Package testenv gives the tests of every vremu package what they need from the host. It lies at the bottom of
// the import order for that reason. When something is missing a test is skipped, except in CI, where it fails.
//
// New code should not import this package: it is public only so that existing programs keep working.
package testenv

import (
	"os"
	"os/exec"
	"path/filepath"
	"testing"
)

// Missing ends a test that cannot run on this host.
func Missing(t testing.TB, reason string) {
	t.Helper()
	if os.Getenv("CI") == "true" {
		t.Fatalf("CI may skip nothing: %s", reason)
	}
	t.Skip(reason)
}

// File returns the path of a file or folder under $VREMU_TESTDATA, such as "reference/pathloss.csv".
func File(t testing.TB, name string) string {
	t.Helper()
	root := os.Getenv("VREMU_TESTDATA")
	if root == "" {
		Missing(t, "VREMU_TESTDATA is not set; it names the folder of outside reference data that holds "+name)
	}
	path := filepath.Join(root, name)
	if _, err := os.Stat(path); err != nil {
		t.Fatalf("VREMU_TESTDATA is set, but: %v", err)
	}
	return path
}

// Tool returns the path of a program.
func Tool(t testing.TB, name string) string {
	t.Helper()
	path, err := exec.LookPath(name)
	if err != nil {
		Missing(t, name+" is not on the PATH; make test installs it when run as root")
	}
	return path
}
