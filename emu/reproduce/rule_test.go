package reproduce

import (
	"slices"
	"testing"

	"github.com/vremu/vremu/emu/result"
	"github.com/vremu/vremu/emu/sweep"
)

var stated = rule{LeastEffect: 0.01, EffectTolerance: 0.25, ValueTolerance: 0.1}

func TestTheRule(t *testing.T) {
	about := func(x float64) target { return target{About: &x} }
	above := func(x float64) target { return target{Above: &x} }
	below := func(x float64) target { return target{Below: &x} }
	for _, test := range []struct {
		form   form
		target target
		want   map[float64]Verdict
	}{
		{ratio, about(1.4), map[float64]Verdict{
			0.6: DoesNotHold, 1.009: DoesNotHold, 1.01: DirectionOnly, 1.299: DirectionOnly, 1.3: Holds, 1.5: Holds, 1.501: DirectionOnly}},
		{ratio, about(0.6), map[float64]Verdict{0.499: DirectionOnly, 0.5: Holds, 0.7: Holds, 0.99: DirectionOnly, 1.4: DoesNotHold}},
		{ratio, above(1.3), map[float64]Verdict{1: DoesNotHold, 1.299: DirectionOnly, 1.3: Holds, 9: Holds}},
		{ratio, below(1), map[float64]Verdict{0.99: Holds, 0.991: DoesNotHold, 1: DoesNotHold}},
		{ratio, below(1.05), map[float64]Verdict{0.5: Holds, 1: Holds, 1.05: Holds, 1.051: DoesNotHold}},
		{ratio, above(0.9), map[float64]Verdict{0.899: DoesNotHold, 0.9: Holds}},
		{difference, about(-6), map[float64]Verdict{-7.5: Holds, -4.5: Holds, -4.4: DirectionOnly, -0.2: DirectionOnly, -0.19: DoesNotHold}},
		{difference, above(0), map[float64]Verdict{0.2: Holds, 0.19: DoesNotHold}},
		{plainValue, about(70), map[float64]Verdict{62.9: DoesNotHold, 63: Holds, 77: Holds, 77.1: DoesNotHold}},
		{plainValue, above(28), map[float64]Verdict{27.9: DoesNotHold, 28: Holds}},
	} {
		scale := map[form]float64{ratio: 1, difference: 20}[test.form]
		for figure, want := range test.want {
			if got := stated.judge(test.form, test.target, sample{[]float64{figure}, scale}); got != want {
				t.Errorf("a %s of %v: got %q, want %q", test.form, figure, got, want)
			}
		}
	}
	if got := stated.judge(ratio, about(1.4), sample{[]float64{1.8, 1}, 1}); got != DoesNotHold {
		t.Errorf("with a seed that shows no effect: got %q", got)
	}
}

func TestFiguresArePairedBySeedAndNeedEveryRun(t *testing.T) {
	results := &sweep.Results{Definition: &sweep.Definition{Vary: []sweep.Axis{sweep.NewAxis("k", "x", "y")}}}
	// Seed by seed: a and b at x, then at y.
	for i, value := range []float64{4, 2, 12, 2, 6, 2, 8, 1} {
		results.Trials = append(results.Trials, sweep.Trial{
			Scheme: []string{"a", "b"}[i%2], At: sweep.Setting{i / 2 % 2}, Status: sweep.Counted,
			Summary: &result.Summary{Score: map[string]float64{"f": value}},
		})
	}
	b, x, y, both := []string{"b"}, []string{"x"}, []string{"y"}, []string{"x", "y"}
	for i, test := range []struct {
		form  form
		from  reading
		want  []float64
		scale float64
	}{
		{plainValue, reading{At: x}, []float64{4, 6}, 5},
		{difference, reading{Against: b, At: y}, []float64{10, 7}, 1.5},
		{ratio, reading{Against: b, At: both, Pick: "least"}, []float64{2, 3}, 1},
		{ratio, reading{Against: b, At: both, Pick: "most"}, []float64{6, 8}, 1},
		{ratio, reading{Against: b, At: both, Pick: "mean"}, []float64{4, 5.5}, 1},
		{ratio, reading{At: x, Since: y}, []float64{4.0 / 12, 0.75}, 1},
		{ratio, reading{Against: b, At: y, Since: x}, []float64{3, 8.0 / 3}, 1},
	} {
		test.from.Field, test.from.Schemes = "score.f", []string{"a"}
		if got, err := test.from.sample(test.form, results); err != nil || !slices.Equal(got.seeds, test.want) || got.scale != test.scale {
			t.Errorf("case %d: got %v, %v; want %v", i, got, err, test.want)
		}
	}

	results.Trials[5].Status = sweep.Invalid
	p := paper{Claims: []claim{{Form: ratio, Target: target{Above: new(1.0)},
		Measured: &reading{Sweep: "s", Field: "score.f", Schemes: []string{"a"}, Against: b, At: x}}}}
	got := p.judge(stated, map[string]*sweep.Results{"s": results}).Claims[0]
	if got.Verdict != Untestable || got.Measured.Seeds != nil || got.Reason != "not measured: a run of b is invalid" {
		t.Errorf("with an invalid run: %+v", got)
	}
}
