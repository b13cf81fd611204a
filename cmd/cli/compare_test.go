package cli

import (
	"io"
	"strings"
	"testing"

	"github.com/vremu/vremu/emu/result"
	"github.com/vremu/vremu/linkmodel/unit"
)

func TestCompareRunsBothEngines(t *testing.T) {
	_, stdout, stderr := vremu(t, "compare", scenarioFile(t, briefRun), "--scheme", "none")
	if !strings.Contains(stdout, "origin fetch") || !strings.Contains(stdout, "0.0% measured, 0.0% modelled") {
		t.Errorf("got:\n%s%s", stdout, stderr)
	}
}

func TestAgreement(t *testing.T) {
	summary := func(hits unit.Fraction, median result.Milliseconds) *result.Summary {
		return &result.Summary{HitRatio: &hits, Latency: result.Latency{MTP: &result.Distribution{P50: median}}, Fidelity: result.Fidelity{Valid: true}}
	}
	for _, test := range []struct {
		measured, modelled *result.Summary
		agree              bool
	}{
		{summary(0.5, 100), summary(0.509, 91), true},
		{summary(0.5, 5), summary(0.5, 5.9), true},
		{summary(0.5, 5), summary(0.5, 6.1), false},
		{summary(0.5, 100), summary(0.5, 89), false},
		{summary(0.5, 100), summary(0.489, 100), false},
	} {
		if err := printComparison(io.Discard, test.measured, test.modelled); (err == nil) != test.agree {
			t.Errorf("%v against %v gave %v", test.measured.MTP, test.modelled.MTP, err)
		}
	}
}
