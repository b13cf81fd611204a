package main

import (
	"bufio"
	"bytes"
	"errors"
	"image"
	"image/png"
	"io/fs"
	"maps"
	"os"
	"os/exec"
	"path/filepath"
	"slices"
	"strconv"
	"strings"
	"syscall"
	"testing"
	"time"

	"github.com/vremu/vremu/linkmodel/testenv"
)

const briefScenario = `version: 1
engine: model
duration: 10s
cells: {count: 1}
ues: {per_cell: 2}
content: {frame: 32x18, views: 1x4, pool: 1, payload: sized, size: 2kB}
workload: {rate: 20/s}
`

const (
	page = 4096
	// tooLong is a duration that no test could wait for.
	tooLong = "24h"
)

// smallDisk returns a folder on a file system of 8 MiB. Only a private namespace mounts it, and it ends with the test.
func smallDisk(t *testing.T) string {
	t.Helper()
	folder := t.TempDir()
	holder := exec.CommandContext(t.Context(), testenv.Tool(t, "unshare"), "--user", "--map-root-user", "--mount",
		"sh", "-ec", `mount -t tmpfs -o size=8m,huge=never small "$0"; echo mounted; read -r _`, folder)
	_, inErr := holder.StdinPipe()
	output, outErr := holder.StdoutPipe()
	holder.Stderr = holder.Stdout
	if err := errors.Join(inErr, outErr, holder.Start()); err != nil {
		t.Fatal(err)
	}
	t.Cleanup(func() { _ = holder.Wait() })
	if said, _ := bufio.NewReader(output).ReadString('\n'); said != "mounted\n" {
		testenv.Missing(t, "cannot mount a tmpfs in a user namespace: "+said)
	}
	return filepath.Join("/proc", strconv.Itoa(holder.Process.Pid), "root", folder)
}

// leaveFree fills a small disk up to so many bytes from its end.
func leaveFree(t *testing.T, disk string, free int) {
	t.Helper()
	ballast := filepath.Join(disk, "ballast")
	write(t, ballast, "")
	var space syscall.Statfs_t
	if err := syscall.Statfs(disk, &space); err != nil {
		t.Fatal(err)
	}
	write(t, ballast, strings.Repeat("x", max(0, int(space.Bavail)*int(space.Bsize)-free)))
}

// files returns what every file below a folder holds, hidden ones too.
func files(t *testing.T, folder string) map[string]string {
	t.Helper()
	found := map[string]string{}
	err := fs.WalkDir(os.DirFS(folder), ".", func(path string, entry fs.DirEntry, err error) error {
		if err == nil && !entry.IsDir() {
			found[path] = read(t, filepath.Join(folder, path))
		}
		return err
	})
	if err != nil {
		t.Fatal(err)
	}
	return found
}

// keep notes a folder's files, and returns the check that they are still the same and no more.
func keep(t *testing.T, folder string) (check func()) {
	t.Helper()
	before := files(t, folder)
	return func() {
		t.Helper()
		if now := files(t, folder); len(before) == 0 || !maps.Equal(before, now) {
			t.Errorf("%s changed: it held %v, and holds %v", folder, slices.Sorted(maps.Keys(before)), slices.Sorted(maps.Keys(now)))
		}
	}
}

func wantFiles(t *testing.T, folder string, want ...string) {
	t.Helper()
	if got := slices.Sorted(maps.Keys(files(t, folder))); !slices.Equal(got, want) {
		t.Errorf("%s holds %v, want %v", folder, got, want)
	}
}

// expect runs vremu, and checks its exit status and a part of what it says.
func expect(t *testing.T, status int, want string, args ...string) {
	t.Helper()
	command := exec.CommandContext(t.Context(), vremu(t), args...)
	said, err := command.CombinedOutput()
	if command.ProcessState.ExitCode() != status || !strings.Contains(string(said), want) {
		t.Errorf("vremu %q: want status %d and %q, but got %v:\n%s", args, status, want, err, said)
	}
}

// killAt starts vremu, and sends it SIGKILL as soon as a file holds something.
func killAt(t *testing.T, file string, args ...string) {
	t.Helper()
	var said strings.Builder
	command := exec.CommandContext(t.Context(), vremu(t), args...)
	command.Stderr = &said
	if err := command.Start(); err != nil {
		t.Fatal(err)
	}
	written := false
	for deadline := time.Now().Add(time.Minute); !written && time.Now().Before(deadline); time.Sleep(time.Millisecond) {
		info, err := os.Stat(file)
		written = err == nil && info.Size() > 0
	}
	_ = command.Process.Kill()
	if err := command.Wait(); !written || command.ProcessState.Exited() {
		t.Fatalf("vremu %q was not killed while it wrote %s: %v\n%s", args, file, err, &said)
	}
}

func scenarioFile(t *testing.T) string {
	t.Helper()
	path := filepath.Join(t.TempDir(), "brief.yaml")
	write(t, path, briefScenario)
	return path
}

func pictureFile(t *testing.T) string {
	t.Helper()
	grey := image.NewGray(image.Rect(0, 0, 128, 64))
	grey.Pix = bytes.Repeat([]byte{2}, len(grey.Pix))
	var encoded bytes.Buffer
	if err := png.Encode(&encoded, grey); err != nil {
		t.Fatal(err)
	}
	path := filepath.Join(t.TempDir(), "grey.png")
	write(t, path, encoded.String())
	return path
}

// wantUnfinished checks that a run's folder has no summary, and that what reads runs refuses it for that reason.
func wantUnfinished(t *testing.T, folder string) {
	t.Helper()
	expect(t, 2, "it has no summary.json", "report", folder)
	expect(t, 2, "it has no summary.json", "export", folder, "--out", folder+"/trace.csv")
	wantFiles(t, folder, "requests.csv", "scenario.yaml")
}

func TestAFullDisk(t *testing.T) {
	const full = "no space left on device"
	disk, scenario, picture := smallDisk(t), scenarioFile(t), pictureFile(t)
	earlier := disk + "/earlier"
	expect(t, 0, "Report:", "run", scenario, "--out", earlier)
	defer keep(t, earlier)()
	spaceFor := func(names ...string) (size int) {
		for _, name := range names {
			size += (len(read(t, filepath.Join(earlier, name))) + page - 1) / page * page
		}
		return size
	}

	t.Run("before a run", func(t *testing.T) {
		leaveFree(t, disk, 0)
		expect(t, 1, full, "run", scenario, "--out", disk+"/before/run")
		wantFiles(t, disk+"/before")
	})
	t.Run("during a run", func(t *testing.T) {
		leaveFree(t, disk, spaceFor("scenario.yaml")+page)
		expect(t, 1, "is incomplete, and has no summary.json", "run", scenario, "--set", "duration="+tooLong, "--out", disk+"/during")
		leaveFree(t, disk, 100*page)
		wantUnfinished(t, disk+"/during")
	})
	t.Run("at the summary", func(t *testing.T) {
		leaveFree(t, disk, spaceFor("scenario.yaml", "requests.csv"))
		expect(t, 1, "summary.json: "+full, "run", scenario, "--out", disk+"/summary")
		wantFiles(t, disk+"/summary", "requests.csv", "scenario.yaml")
	})
	t.Run("at the report", func(t *testing.T) {
		leaveFree(t, disk, spaceFor("scenario.yaml", "requests.csv", "summary.json"))
		expect(t, 0, "the result is saved, but its report is not", "run", scenario, "--out", disk+"/report")
		wantFiles(t, disk+"/report", "requests.csv", "scenario.yaml", "summary.json")
		expect(t, 1, full, "report", earlier)
	})
	t.Run("in a sweep", func(t *testing.T) {
		args := []string{"sweep", scenario, "--seeds", "3", "--jobs", "1", "--out", disk + "/sweep"}
		leaveFree(t, disk, page+spaceFor("scenario.yaml", "summary.json", "scenario.yaml"))
		expect(t, 1, full, args...)
		wantFiles(t, disk+"/sweep/runs", "000001/scenario.yaml", "000001/summary.json", "000002/scenario.yaml")
		defer keep(t, disk+"/sweep/runs/000001")()
		leaveFree(t, disk, 1000*page)
		expect(t, 0, "3 of 3 runs done", args...)
	})
	t.Run("in a command that writes one file", func(t *testing.T) {
		write(t, disk+"/single/other", "")
		leaveFree(t, disk, page)
		expect(t, 1, "trace.bin: "+full, "export", earlier, "--out", disk+"/single/trace.bin")
		leaveFree(t, disk, 0)
		expect(t, 1, "view.png: "+full, "synth", "--left", picture, "--right", picture, "--left-disparity", picture,
			"--right-disparity", picture, "--scale", "1", "--out", disk+"/single/view.png")
		wantFiles(t, disk+"/single", "other")
	})
	t.Run("in an ingest", func(t *testing.T) {
		leaveFree(t, disk, 10*page)
		expect(t, 1, full, "ingest", picture, "--out", disk+"/ingest/content")
		wantFiles(t, disk+"/ingest")
	})
}

func TestAKilledRun(t *testing.T) {
	folder, scenario := t.TempDir(), scenarioFile(t)
	killAt(t, folder+"/requests.csv", "run", scenario, "--set", "duration="+tooLong, "--out", folder)
	defer keep(t, folder)()
	wantUnfinished(t, folder)
	expect(t, 0, "is valid", "validate", folder+"/scenario.yaml")
	expect(t, 2, "a result is never overwritten", "run", scenario, "--out", folder)
}

func TestAKilledSweep(t *testing.T) {
	folder := t.TempDir()
	killAt(t, folder+"/runs/000002/scenario.yaml",
		"sweep", scenarioFile(t), "--vary", "duration=1s,"+tooLong, "--seeds", "1", "--jobs", "1", "--out", folder)
	wantFiles(t, folder+"/runs", "000001/scenario.yaml", "000001/summary.json", "000002/scenario.yaml")
	expect(t, 0, "report.html", "report", folder)
	if !strings.Contains(read(t, folder+"/report.html"), "PARTIAL") {
		t.Error("the report does not say that the sweep is partial")
	}
}

func TestAKilledIngestIsRefused(t *testing.T) {
	folder := t.TempDir()
	run(t, folder, testenv.Tool(t, "ffmpeg"), "-f", "lavfi", "-i", "testsrc=size=128x64:rate=1:duration=1000", "-c:v", "mjpeg", "long.avi")
	killAt(t, folder+"/content/segment-00000/master.vrmu", "ingest", folder+"/long.avi", "--max-segments", "1000", "--out", folder+"/content")
	write(t, folder+"/mine.yaml", "version: 1\ncontent: {kind: tiles, source: content}\n")
	expect(t, 2, "name a folder that vremu ingest has finished writing", "validate", folder+"/mine.yaml")
}
