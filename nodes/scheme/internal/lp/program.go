// Package lp builds linear and mixed-integer programs, and has COIN-OR's cbc solve them.
package lp

import (
	"bufio"
	"cmp"
	"errors"
	"fmt"
	"io"
	"math"
	"slices"
)

// Variable is a variable's index in its [Program] and in [Solution.Values].
type Variable int

// Term is a variable times a coefficient. A constraint may name a variable more than once.
type Term struct {
	Coefficient float64
	Variable    Variable
}

// Times returns the term coefficient × v.
func (v Variable) Times(coefficient float64) Term { return Term{Coefficient: coefficient, Variable: v} }

// Program is an objective, variables and constraints. The zero Program is empty, and minimises.
type Program struct {
	Maximise    bool
	variables   []variable
	constraints []constraint
}

type variable struct {
	objective, lowest, highest float64
	whole                      bool
}

type constraint struct {
	terms []Term // by variable, each once
	limit float64
}

// Binary adds a variable that is 0 or 1, with its coefficient in the objective.
func (p *Program) Binary(objective float64) Variable { return p.Integer(objective, 0, 1) }

// Integer adds a whole-number variable. Its bounds may be infinite.
func (p *Program) Integer(objective, lowest, highest float64) Variable {
	v := p.Continuous(objective, lowest, highest)
	p.variables[v].whole = true
	return v
}

// Continuous adds a real variable. Its bounds may be infinite.
func (p *Program) Continuous(objective, lowest, highest float64) Variable {
	p.variables = append(p.variables, variable{objective: objective, lowest: lowest, highest: highest})
	return Variable(len(p.variables) - 1)
}

// Size returns the numbers of variables and constraints.
func (p *Program) Size() (variables, constraints int) { return len(p.variables), len(p.constraints) }

// AtMost requires the sum of the terms to be no more than limit.
func (p *Program) AtMost(limit float64, terms ...Term) {
	sorted := slices.Clone(terms)
	slices.SortStableFunc(sorted, func(a, b Term) int { return cmp.Compare(a.Variable, b.Variable) })
	merged := sorted[:0]
	for _, term := range sorted {
		if last := len(merged) - 1; last >= 0 && merged[last].Variable == term.Variable {
			merged[last].Coefficient += term.Coefficient
		} else {
			merged = append(merged, term)
		}
	}
	p.constraints = append(p.constraints, constraint{terms: merged, limit: limit})
}

func (c constraint) holds(values []float64) bool {
	sum, magnitude := 0.0, 1.0
	for _, term := range c.terms {
		sum += term.Coefficient * values[term.Variable]
		magnitude += math.Abs(term.Coefficient * values[term.Variable])
	}
	return sum <= c.limit+1e-6*magnitude
}

func (p *Program) validate() error {
	finite := func(x float64) bool { return !math.IsNaN(x) && !math.IsInf(x, 0) }
	for i, v := range p.variables {
		if !finite(v.objective) || math.IsNaN(v.highest-v.lowest) || v.lowest > v.highest {
			return fmt.Errorf("variable %d has the coefficient %g and the bounds %g to %g", i, v.objective, v.lowest, v.highest)
		}
	}
	for i, c := range p.constraints {
		faulty := func(t Term) bool {
			return !finite(t.Coefficient) || t.Variable < 0 || int(t.Variable) >= len(p.variables)
		}
		switch {
		case !finite(c.limit) || slices.ContainsFunc(c.terms, faulty):
			return fmt.Errorf("constraint %d has a number that is not finite, or a variable of another program", i)
		case len(c.terms) == 0 && !c.holds(nil):
			return ErrInfeasible
		}
	}
	return nil
}

// objectiveScale returns the factor that makes the objective one to minimise, and large beside CBC's absolute
// tolerances. It is a power of two, so nothing is rounded.
func (p *Program) objectiveScale() float64 {
	largest, scale := 0.0, 1.0
	for _, v := range p.variables {
		largest = max(largest, math.Abs(v.objective))
	}
	for largest > 0 && largest*scale < 1024 && scale < 0x1p200 {
		scale *= 2
	}
	if p.Maximise {
		return -scale
	}
	return scale
}

// write writes the program in CPLEX's LP format. The objective names every variable, which fixes their order.
func (p *Program) write(file io.WriteCloser, relax bool) error {
	w := bufio.NewWriter(file) // it keeps the first error for Flush
	put := func(format string, arguments ...any) { _, _ = fmt.Fprintf(w, format, arguments...) }
	put("Minimize\nobjective:\n")
	scale := p.objectiveScale()
	for i, v := range p.variables {
		put(" %+g x%d\n", v.objective*scale, i)
	}
	put("Subject To\nnever_empty: 0 x0 >= -1\n")
	for i, c := range p.constraints {
		if len(c.terms) == 0 {
			continue
		}
		put("c%d:\n", i)
		for _, term := range c.terms {
			put(" %+g x%d\n", term.Coefficient, term.Variable)
		}
		put(" <= %g\n", c.limit)
	}
	const infinity = 1e30 // CBC's
	put("Bounds\n")
	for i, v := range p.variables {
		put(" %g <= x%d <= %g\n", max(v.lowest, -infinity), i, min(v.highest, infinity))
	}
	heading := "Generals\n"
	for i, v := range p.variables {
		if v.whole && !relax {
			put("%s x%d\n", heading, i)
			heading = ""
		}
	}
	put("End\n")
	return errors.Join(w.Flush(), file.Close())
}
