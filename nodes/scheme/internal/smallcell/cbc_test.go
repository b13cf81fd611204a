package smallcell_test

import (
	"fmt"
	"slices"
	"testing"
	"time"

	"github.com/vremu/vremu/linkmodel/random"
	"github.com/vremu/vremu/linkmodel/testenv"
	"github.com/vremu/vremu/linkmodel/unit"
	"github.com/vremu/vremu/nodes/content"
	"github.com/vremu/vremu/nodes/scheme"
	"github.com/vremu/vremu/nodes/scheme/internal/lp"
	"github.com/vremu/vremu/nodes/scheme/internal/smallcell"
)

// program is the integer program of an instance, with all its GoPs at once.
func (in *instance) program(r rules) *lp.Program {
	p := &lp.Program{Maximise: true}
	stored, space := map[string]lp.Variable{}, make([][]lp.Term, len(in.caches))
	for _, user := range in.users {
		var microseconds []lp.Term
		for gop, items := range user.gops {
			notReceived := map[content.Item][]lp.Term{}
			for chunk := range slices.Chunk(items, map[bool]int{true: len(items), false: 1}[r.whole]) {
				var size, gain float64
				for _, item := range chunk {
					size, gain = size+float64(in.size(item)), gain+in.gain(item)
				}
				var received []lp.Term
				way := func(rate unit.Rate) lp.Variable {
					sent := p.Binary(gain)
					received, notReceived[chunk[0]] = append(received, sent.Times(1)), append(notReceived[chunk[0]], sent.Times(-1))
					microseconds = append(microseconds, sent.Times(8e6*size/float64(rate)))
					return sent
				}
				way(in.macroRate)
				for link, cell := range user.cells {
					if r.ownCell && link > 0 {
						break
					}
					key := fmt.Sprint(cell, chunk)
					if _, known := stored[key]; !known {
						stored[key] = p.Binary(0)
						space[cell] = append(space[cell], stored[key].Times(size))
					}
					p.AtMost(0, way(user.rates[link]).Times(1), stored[key].Times(-1))
				}
				p.AtMost(1, received...)
				if base := chunk[0]; base.Level > 0 {
					base.Level = 0
					p.AtMost(0, slices.Concat(received, notReceived[base])...)
				}
			}
			p.AtMost(1e6*float64(gop+1)*(in.display.Seconds()+in.delay.Seconds()/float64(in.gops())), microseconds...)
		}
	}
	for cell, terms := range space {
		p.AtMost(float64(in.caches[cell]), terms...)
	}
	return p
}

func TestSmallInstancesAgainstCBC(t *testing.T) {
	testenv.Tool(t, "cbc")
	for _, c := range []struct {
		scheme.Definition
		instances int
	}{{smallcell.Layered(), 100}, {smallcell.JCNT(), 20}, {smallcell.ICNT(), 20}} {
		t.Run(c.Name, func(t *testing.T) {
			t.Parallel()
			var mean, worst, slack float64
			for seed := range uint64(c.instances) {
				in := small(random.Stream(seed, "small"), 1)
				_, figures := in.solve(t, c.Definition, in.setup())
				best, err := in.program(rulesOf[c.Name]).Solve(t.Context(), lp.Options{})
				if err != nil || !best.Proven {
					t.Fatalf("seed %d: CBC proved nothing: %v", seed, err)
				}
				if figures["planned_gain"] > best.Objective+1e-6 || figures["gain_bound"] < best.Objective-1e-6 {
					t.Errorf("seed %d: the optimum is %g, outside %v", seed, best.Objective, figures)
				}
				if best.Objective > 0 {
					short := 1 - figures["planned_gain"]/best.Objective
					mean, worst = mean+short/float64(c.instances), max(worst, short)
					slack += (figures["gain_bound"]/best.Objective - 1) / float64(c.instances)
				}
			}
			t.Logf("below the optimum by %.3f%% on average and %.2f%% at worst; the bound is %.2f%% above", 100*mean, 100*worst, 100*slack)
			if mean > 0.02 {
				t.Errorf("the mean shortfall is above 2%%")
			}
		})
	}
}

// CBC gets the same 10 s for the whole problem, and again for the first GoP alone.
func BenchmarkTargetSmallcell(b *testing.B) {
	const target = 10 * time.Second
	testenv.Tool(b, "cbc")
	in := study(1, 30)
	setup, start := in.setup(), time.Now()
	_, figures := in.solve(b, smallcell.Layered(), setup)
	took := time.Since(start)
	b.ReportMetric(0, "ns/op")
	b.ReportMetric(took.Seconds(), "s")
	b.ReportMetric(figures["planned_gain"], "gain")
	b.ReportMetric(100*figures["gap"], "gap-%")
	if took > target {
		b.Errorf("the study's instance took %s to solve and check; the target is %s", took, target)
	}

	one := study(1, 1)
	one.delay /= 30
	_, figures = one.solve(b, smallcell.Layered(), one.setup())
	b.ReportMetric(figures["planned_gain"], "one-gop-gain")
	for prefix, in := range map[string]*instance{"cbc-": in, "one-gop-cbc-": one} {
		start = time.Now()
		peer, err := in.program(rules{}).Solve(b.Context(), lp.Options{TimeLimit: target})
		if err != nil {
			b.Fatal(err)
		}
		b.ReportMetric(time.Since(start).Seconds(), prefix+"s")
		b.ReportMetric(peer.Objective, prefix+"gain")
		b.ReportMetric(100*(1-peer.Objective/peer.Bound), prefix+"gap-%")
	}
}
