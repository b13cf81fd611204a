package emu

import (
	"strings"
	"testing"

	"github.com/vremu/vremu/emu/result"
	"github.com/vremu/vremu/linkmodel/unit"
)

func TestTheCheckupNamesEachLimit(t *testing.T) {
	sound := Checkup{Host: result.Host{Cores: 4}, FreeMemory: 8 * unit.GB, SocketBuffer: 8 * unit.MB, OpenFiles: 1 << 20}
	if sound.advise(4); len(sound.Advice) > 0 {
		t.Errorf("a sound host got %q", sound.Advice)
	}
	poor := Checkup{Host: sound.Host, Busy: DelayError{P99: 5}, OthersCPU: 0.5, Steal: 0.2, SocketBuffer: 212992, OpenFiles: 1024}
	poor.advise(1.5)
	for _, want := range []string{"other programs", "hypervisor", "cpu.max", "--dilation 3", "rmem_max", "ulimit -n", "memory"} {
		if !strings.Contains(strings.Join(poor.Advice, "\n"), want) {
			t.Errorf("%q lacks %q", poor.Advice, want)
		}
	}
}
