package doctor

import (
	"strings"
	"testing"

	"github.com/vremu/vremu/emu/internal/hostwatch"
	"github.com/vremu/vremu/emu/result"
	"github.com/vremu/vremu/linkmodel/unit"
)

func TestTheCheckupNamesEachLimit(t *testing.T) {
	sound := Checkup{Host: result.Host{Cores: 4}, FreeMemory: 8 * unit.GB, Limits: hostwatch.Limits{SocketBuffer: 8 * unit.MB, OpenFiles: 1 << 20, CPUQuota: 4}}
	sound.advise()
	if len(sound.Advice) > 0 {
		t.Errorf("a sound host got %q", sound.Advice)
	}
	poor := Checkup{Host: sound.Host, Busy: DelayError{P99: 5}, OthersCPU: 0.5, Steal: 0.2, Limits: hostwatch.Limits{SocketBuffer: 212992, OpenFiles: 1024, CPUQuota: 1.5}}
	poor.advise()
	for _, want := range []string{"other programs", "hypervisor", "cpu.max", "--dilation 3", "rmem_max", "ulimit -n", "memory"} {
		if !strings.Contains(strings.Join(poor.Advice, "\n"), want) {
			t.Errorf("%q lacks %q", poor.Advice, want)
		}
	}
}
