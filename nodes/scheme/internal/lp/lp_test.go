package lp

import (
	"context"
	"errors"
	"math"
	"os"
	"testing"
	"time"

	"github.com/vremu/vremu/linkmodel/random"
	"github.com/vremu/vremu/linkmodel/testenv"
)

func TestKnapsacksMatchEnumeration(t *testing.T) {
	testenv.Tool(t, "cbc")
	source := random.Stream(1, "knapsack")
	for _, unit := range []float64{1e-9, 1, 1e9} {
		program, values, terms := Program{Maximise: true}, []float64{}, []Term{}
		for i := range 10 {
			values = append(values, unit*source.Float64())
			terms = append(terms, program.Binary(values[i]).Times(float64(1+source.IntN(20))))
		}
		program.AtMost(40, terms...)
		best := 0.0
		for set := range 1 << len(terms) {
			var value, weight float64
			for i, term := range terms {
				in := float64(set >> i & 1)
				value, weight = value+in*values[i], weight+in*term.Coefficient
			}
			if weight <= 40 {
				best = max(best, value)
			}
		}
		got, err := program.Solve(t.Context(), Options{})
		if err != nil || !got.Proven || got.Objective != best || got.Bound != best {
			t.Errorf("got %+v, %v; want %g", got, err, best)
		}
		if got, err = program.Solve(t.Context(), Options{Relax: true}); err != nil || !got.Proven || got.Objective <= best {
			t.Errorf("relaxed: got %+v, %v; want more than %g", got, err, best)
		}
	}
}

func TestMixedProgram(t *testing.T) {
	testenv.Tool(t, "cbc")
	var program Program
	unused, x, n := program.Continuous(0, 7, 7), program.Continuous(1, math.Inf(-1), math.Inf(1)), program.Integer(1, -5, 5)
	equal(&program, -1, x.Times(1), x.Times(2))
	program.AtMost(2.5, n.Times(-1))
	program.AtMost(0)
	got, err := program.Solve(t.Context(), Options{})
	if err != nil || got.Values[unused] != 7 || math.Abs(got.Values[x]+1.0/3) > 1e-12 || got.Values[n] != -2 {
		t.Errorf("got %+v, %v", got, err)
	}
}

func TestProgramsWithoutAnAnswer(t *testing.T) {
	testenv.Tool(t, "cbc")
	var odd, crossed, open, plain Program
	equal(&odd, 1, odd.Integer(1, 0, 9).Times(2))
	crossed.AtMost(-2, crossed.Continuous(1, 0, 1).Times(-1))
	open.Continuous(-1, 0, math.Inf(1))
	plain.Binary(1)
	for program, want := range map[*Program]error{&odd: ErrInfeasible, &crossed: ErrInfeasible, &open: ErrUnbounded} {
		if _, err := program.Solve(t.Context(), Options{}); !errors.Is(err, want) {
			t.Errorf("got %v, want %v", err, want)
		}
	}
	t.Setenv("PATH", t.TempDir())
	if _, err := plain.Solve(t.Context(), Options{}); !errors.Is(err, ErrNoSolver) {
		t.Errorf("without CBC: %v", err)
	}
}

// A market-split program defeats branch and bound. This one has a planted solution, of value 1000.
func TestAStoppedSolveProvesNoMoreThanIsTrue(t *testing.T) {
	testenv.Tool(t, "cbc")
	folder := t.TempDir()
	t.Setenv("TMPDIR", folder)
	source, program := random.Stream(1, "split"), Program{Maximise: true}
	for range 60 {
		program.Binary(0)
	}
	program.Continuous(1000, 1, 1)
	for range 7 {
		terms, sum := []Term{program.Continuous(-1, 0, 1e4).Times(1)}, 0.0
		for v := range Variable(60) {
			terms = append(terms, v.Times(float64(source.IntN(100))))
			sum += terms[v+1].Coefficient * float64(v%2)
		}
		equal(&program, sum, terms...)
	}
	for _, limits := range [][2]time.Duration{{300 * time.Millisecond, time.Hour}, {time.Hour, 300 * time.Millisecond}, {time.Hour, 0}} {
		ctx, cancel := context.WithTimeout(t.Context(), limits[1])
		got, err := program.Solve(ctx, Options{TimeLimit: limits[0]})
		cancel()
		t.Log(got.Found(), got.Objective, got.Bound)
		if err != nil || got.Proven || got.Bound < 1000 || got.Objective > 1000 {
			t.Errorf("got %+v, %v", got, err)
		}
	}
	if left, err := os.ReadDir(folder); err != nil || len(left) > 0 {
		t.Errorf("left behind: %v, %v", left, err)
	}
}

func equal(program *Program, value float64, terms ...Term) {
	program.AtMost(value, terms...)
	negated := make([]Term, len(terms))
	for i, term := range terms {
		negated[i] = term.Variable.Times(-term.Coefficient)
	}
	program.AtMost(-value, negated...)
}

func TestAnAnswerThatBreaksAConstraintIsNotBelieved(t *testing.T) {
	var program Program
	program.AtMost(3, program.Binary(5).Times(2), program.Binary(7).Times(2))
	if objective, feasible := program.evaluate([]float64{1e-9, 1}, false); !feasible || objective != 7 {
		t.Errorf("one of two gives %g, %v", objective, feasible)
	}
	if _, feasible := program.evaluate([]float64{1, 1}, false); feasible {
		t.Error("both were taken to fit")
	}
}
