package cli

import (
	"strings"
	"testing"
)

func TestRNIFlags(t *testing.T) {
	file := scenarioFile(t, briefRun)
	t.Chdir(t.TempDir())
	if code, _, stderr := vremu(t, "run", file, "--rni", "0", "--rni-allow", "127.0.0.2,127.0.1.0/24"); code != exitDone ||
		!strings.Contains(stderr, "RNI API at http://127.0.0.1:") {
		t.Errorf("exit %d: %s", code, stderr)
	}
	for flags, want := range map[string]string{
		"--rni=192.0.2.1:8080":    "not a loopback address",
		"--rni=":                  "not an address and port",
		"--rni=127.0.0.1":         "not an address and port",
		"--rni=0 --rni-allow=lab": "neither an address nor a prefix",
		"--rni-wait":              "need --rni",
	} {
		if code, _, stderr := vremu(t, append([]string{"run", file}, strings.Fields(flags)...)...); code != exitBadInput || !strings.Contains(stderr, want) {
			t.Errorf("%s: exit %d: %s", flags, code, stderr)
		}
	}
}
