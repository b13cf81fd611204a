package cli

import (
	"strings"
	"testing"
)

func TestReproduceRefusesBadInput(t *testing.T) {
	copied, out := t.TempDir(), t.TempDir()
	if code, _, stderr := vremu(t, "reproduce", "--copy", copied); code != exitDone {
		t.Fatalf("--copy exited with %d: %s", code, stderr)
	}
	for want, args := range map[string][]string{
		"--out needs":                 {"cran"},
		"model or emu":                {"--engine", "ns3", "--out", out},
		"choose from cran, multicell": {"crane", "--definitions", copied, "--out", out},
		"rule.yaml":                   {"--definitions", out, "--out", out},
		"choose another folder":       {"--copy", copied},
		"takes no name":               {"raven", "--copy", out},
	} {
		code, _, stderr := vremu(t, append([]string{"reproduce"}, args...)...)
		if code != exitBadInput || !strings.Contains(stderr, want) {
			t.Errorf("%v exited with %d and %q; want 2 and %q", args, code, stderr, want)
		}
	}
}
