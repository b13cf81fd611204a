package emu_test

import (
	"bytes"
	"errors"
	"fmt"
	"math"
	"os"
	"os/exec"
	"path/filepath"
	"strings"
	"testing"
	"time"

	"github.com/vremu/vremu/emu"
	"github.com/vremu/vremu/emu/result"
	"github.com/vremu/vremu/linkmodel/testenv"
)

func TestADilatedRunReportsScenarioTimeAndSaysSo(t *testing.T) {
	start := time.Now()
	r := measure(t, load(t, "duration=200ms", "dilation=3", "scheme.name=none", "links.backhaul.delay=1ms",
		"events=[{at: 0s, link: backhaul, delay: 30ms}]"))
	if took := time.Since(start); took < 600*ms || r.Seconds != 0.2 || r.Dilation != 3 || len(r.Events) != 1 ||
		r.MTP.Min < 70 || !strings.Contains(strings.Join(r.Basis, "\n"), "timers") {
		t.Errorf("after %v: %+v", took, r.Summary)
	}
}

func TestCaptureAndQlog(t *testing.T) {
	tshark, folder := testenv.Tool(t, "tshark"), t.TempDir()
	r := measure(t, load(t, "duration=300ms"), emu.SaveTo(folder), emu.Capture("backhaul", "ue1"), emu.Qlog())
	if files, _ := filepath.Glob(filepath.Join(folder, "capture", "*.pcapng")); len(files) != 2 {
		t.Errorf("the captures are %q", files)
	}
	listing, err := exec.CommandContext(t.Context(), tshark, "-n", "-r", filepath.Join(folder, "capture", "core_origin.pcapng"),
		"-T", "fields", "-e", "frame.interface_id", "-e", "frame.time_relative", "-e", "frame.len", "-e", "udp.length").Output()
	if err != nil {
		t.Fatal(err)
	}
	var ways [2]result.Traffic
	var first [2]time.Duration
	for line := range strings.Lines(string(listing)) {
		var way, size, udpSize int
		var seconds float64
		if _, err := fmt.Sscan(line, &way, &seconds, &size, &udpSize); err != nil || udpSize != size-20 || size > 1500 {
			t.Fatalf("the packet %q is not whole: %v", line, err)
		}
		if ways[way].Packets == 0 {
			first[way] = time.Duration(math.Round(seconds * float64(time.Second)))
		}
		ways[way].Packets++
	}
	// The capture also holds the handshakes, and the very first answer has already crossed the 40 ms link.
	if ways[0].Packets <= r.link("origin", "core").Delivered.Packets || first[0]-first[1] < 40*ms {
		t.Errorf("captured %+v from %v; the link has %+v", ways, first, r.link("origin", "core"))
	}
	if keys, _ := os.ReadFile(filepath.Join(folder, "capture", "keys.log")); !bytes.Contains(keys, []byte("SERVER_TRAFFIC_SECRET_0")) {
		t.Errorf("the key log holds %q", keys)
	}
	logs, _ := filepath.Glob(filepath.Join(folder, "qlog", "origin_*_server.sqlog"))
	for _, path := range logs {
		if text, _ := os.ReadFile(path); !bytes.Contains(text, []byte("connection_closed")) || !bytes.HasSuffix(text, []byte("}\n")) {
			t.Errorf("%s is incomplete", path)
		}
	}
	if len(logs) != 3 {
		t.Errorf("the origin has the qlog files %q, want one for the core and each cell", logs)
	}
}

func TestCaptureRefusesBeforeAnyWork(t *testing.T) {
	folder := t.TempDir()
	if _, err := emu.Run(t.Context(), load(t), emu.SaveTo(folder), emu.Capture("sidehaul")); !errors.Is(err, emu.ErrNoSuchLink) {
		t.Errorf("an unknown link gave %v", err)
	}
	_ = os.Mkdir(filepath.Join(folder, "capture"), 0o777)
	_, err := emu.Run(t.Context(), load(t), emu.SaveTo(folder), emu.Capture("all"))
	if left, _ := os.ReadDir(folder); !errors.Is(err, result.ErrExists) || len(left) != 1 {
		t.Errorf("an earlier capture gave %v, and the folder holds %v", err, left)
	}
}
