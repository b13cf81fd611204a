package cli

import (
	"bytes"
	"encoding/json"
	"os"
	"path/filepath"
	"strings"
	"testing"

	"github.com/vremu/vremu/emu"
)

func TestInspectTellsTracesApart(t *testing.T) {
	for _, test := range []struct {
		text, flags string
		code        int
		want        string
	}{
		{"1\n", "--json", exitDone, `"mean_mbit_s": 12,`},
		{"0 10\n1 0\n2 20\n", "", exitDone, "Longest outage: 1 s"},
		{"500000\n", "", exitDone, "Warning: the mean rate is 24 bit/s"},
		{"2\n1\n", "", exitBadInput, `trace:2: column 1: "1" is earlier`},
		{`[{"time_ms":0,"quaternion":[0,0,0,1]},{"time_ms":500,"quaternion":[0,0,0,1]}]`, "--json", exitDone, `"viewers": 1,`},
		{"t,a,b\n0,1,2\n40,2,3\n", "", exitBadInput, "--columns"},
		{"t,a,b\n0,1,2\n40,2,3\n", "--json --columns time_ms=t,yaw_deg=a,pitch_deg=b", exitDone, `"duration_s": 0.04,`},
	} {
		path := filepath.Join(t.TempDir(), "trace")
		if err := os.WriteFile(path, []byte(test.text), 0o666); err != nil {
			t.Fatal(err)
		}
		var out bytes.Buffer
		code := execute(t.Context(), append([]string{"inspect", path}, strings.Fields(test.flags)...), &out, &out)
		if code != test.code || !strings.Contains(out.String(), test.want) {
			t.Errorf("%q gave %d and %s; want %d and %s", test.text, code, &out, test.code, test.want)
		}
	}
}

func TestDoctorMeasures(t *testing.T) {
	var out, progress bytes.Buffer
	var c emu.Checkup
	code := execute(t.Context(), []string{"doctor", "--json", "--duration", "600ms"}, &out, &progress)
	if err := json.Unmarshal(out.Bytes(), &c); code != exitDone || err != nil || c.Idle.P50 <= 0 || c.Busy.P99 <= 0 ||
		c.Goodput <= 0 || c.BareGoodput <= 0 || c.SocketBuffer <= 0 || c.OpenFiles <= 0 {
		t.Errorf("exit %d, %v:\n%s%s", code, err, &out, &progress)
	}
}
