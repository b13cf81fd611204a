package main

import (
	"log"
	"os"
	"os/exec"
	"path/filepath"
	"runtime/debug"
	"slices"
	"strings"
	"testing"
)

var programFolder string

func TestMain(m *testing.M) {
	var err error
	if programFolder, err = os.MkdirTemp("", "vremu-test-"); err != nil {
		log.Fatal(err)
	}
	defer os.RemoveAll(programFolder)
	if err := os.Setenv("VREMU_CACHE_DIR", filepath.Join(programFolder, "cache")); err != nil {
		panic(err)
	}
	m.Run()
}

func inCheckout(t *testing.T, path string) string {
	t.Helper()
	absolute, err := filepath.Abs(filepath.Join("../..", path))
	if err != nil {
		t.Fatal(err)
	}
	return absolute
}

// run returns the output of a command that must succeed.
func run(t *testing.T, folder, program string, args ...string) string {
	t.Helper()
	var stderr strings.Builder
	command := exec.CommandContext(t.Context(), program, args...)
	command.Dir, command.Stderr = folder, &stderr
	output, err := command.Output()
	if err != nil {
		t.Fatalf("%s: %v\n%s%s", command, err, output, &stderr)
	}
	return strings.TrimSpace(string(output))
}

// raceFlag is the one that this test was built with. With it, the go command finds every package in its cache.
func raceFlag() string {
	if info, _ := debug.ReadBuildInfo(); slices.Contains(info.Settings, debug.BuildSetting{Key: "-race", Value: "true"}) {
		return "-race=true"
	}
	return "-race=false"
}

func build(t *testing.T, folder, program string) {
	t.Helper()
	run(t, folder, "go", "build", raceFlag(), "-buildvcs=false",
		"-ldflags=-s -X github.com/vremu/vremu/emu.version=v1.2.0-rc.1", "-o", program, ".")
}

// vremu returns the path of the real program, which is linked once for all tests.
func vremu(t *testing.T) (program string) {
	t.Helper()
	program = filepath.Join(programFolder, "vremu")
	if _, err := os.Stat(program); err != nil {
		build(t, ".", program)
	}
	return program
}

func read(t *testing.T, path string) string {
	t.Helper()
	text, err := os.ReadFile(path)
	if err != nil {
		t.Fatal(err)
	}
	return string(text)
}

func write(t *testing.T, path, text string) {
	t.Helper()
	if err := os.MkdirAll(filepath.Dir(path), 0o755); err != nil {
		t.Fatal(err)
	}
	if err := os.WriteFile(path, []byte(text), 0o644); err != nil {
		t.Fatal(err)
	}
}
