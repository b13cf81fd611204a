package emu_test

import (
	"bytes"
	"errors"
	"io"
	"os"
	"path/filepath"
	"strings"
	"testing"
	"time"

	"github.com/gopacket/gopacket"
	"github.com/gopacket/gopacket/layers"
	"github.com/gopacket/gopacket/pcapgo"

	"github.com/vremu/vremu/emu"
	"github.com/vremu/vremu/emu/result"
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
	folder := t.TempDir()
	r := measure(t, load(t, "duration=300ms"), emu.SaveTo(folder), emu.Capture("backhaul", "ue1"), emu.Qlog())
	if files, _ := filepath.Glob(filepath.Join(folder, "capture", "*.pcapng")); len(files) != 2 {
		t.Errorf("the captures are %q", files)
	}
	data, err := os.ReadFile(filepath.Join(folder, "capture", "core_origin.pcapng"))
	reader, readErr := pcapgo.NewNgReader(bytes.NewReader(data), pcapgo.DefaultNgReaderOptions)
	if err := errors.Join(err, readErr); err != nil {
		t.Fatal(err)
	}
	var ways [2]result.Traffic
	var first [2]time.Time
	for {
		raw, info, err := reader.ReadPacketData()
		if errors.Is(err, io.EOF) {
			break
		}
		udp, isUDP := gopacket.NewPacket(raw, layers.LayerTypeIPv4, gopacket.Default).TransportLayer().(*layers.UDP)
		if err != nil || !isUDP || int(udp.Length) != len(raw)-20 || len(raw) > 1500 {
			t.Fatalf("a packet of %d bytes is not whole: %v", len(raw), err)
		}
		if ways[info.InterfaceIndex].Packets++; ways[info.InterfaceIndex].Packets == 1 {
			first[info.InterfaceIndex] = info.Timestamp
		}
	}
	// The capture also holds the handshakes, and the very first answer has already crossed the 40 ms link.
	if ways[0].Packets <= r.link("origin", "core").Delivered.Packets || first[0].Sub(first[1]) < 40*ms {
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
