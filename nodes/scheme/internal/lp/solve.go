package lp

import (
	"context"
	"encoding/binary"
	"errors"
	"fmt"
	"math"
	"os"
	"os/exec"
	"path/filepath"
	"regexp"
	"strconv"
	"strings"
	"time"
)

// The reasons why [Program.Solve] has no answer.
var (
	ErrNoSolver = errors.New("integer programs need the solver cbc, which is not on the PATH; " +
		"on Debian or Ubuntu: apt install coinor-cbc")
	ErrInfeasible = errors.New("the program has no solution")
	ErrUnbounded  = errors.New("the program's objective is unbounded")
)

// grace is how long CBC may overrun its limit, and then how long it may ignore an interrupt, before it is killed.
const grace = time.Second

// Options say how a program is solved.
type Options struct {
	// TimeLimit is on the wall clock, so an answer that is not proven may differ between runs. 0 means a minute.
	TimeLimit time.Duration
	// Relax treats every variable as continuous. The objective then bounds that of the integer program.
	Relax bool
}

// Solution is what CBC found and proved.
type Solution struct {
	// Values holds the best solution found, by variable, with integers rounded. It is nil if time ran out first.
	Values    []float64
	Objective float64 // of Values
	// Bound is a value that no solution betters. It is infinite if CBC proved none.
	Bound float64
	// Proven says that Values is optimal, within CBC's tolerances.
	Proven bool
}

// Found reports whether there are values.
func (s Solution) Found() bool { return s.Values != nil }

// Chosen reports whether a binary variable is 1.
func (s Solution) Chosen(v Variable) bool { return s.Values[v] > 0.5 }

// Solve runs CBC. Reaching the time limit or the end of the context is no error: the solution is then the best so far,
// if any, and not proven. No process or file outlives the call.
func (p *Program) Solve(ctx context.Context, options Options) (Solution, error) {
	if err := p.validate(); err != nil {
		return Solution{}, err
	}
	if len(p.variables) == 0 {
		return Solution{Values: []float64{}, Proven: true}, nil
	}
	solver, err := exec.LookPath("cbc")
	if err != nil {
		return Solution{}, ErrNoSolver
	}
	folder, err := os.MkdirTemp("", "vremu-lp-")
	if err != nil {
		return Solution{}, fmt.Errorf("making a folder for the LP file: %w", err)
	}
	defer func() { _ = os.RemoveAll(folder) }()
	file, err := os.Create(filepath.Join(folder, "program.lp"))
	if err == nil {
		err = p.write(file, options.Relax)
	}
	if err != nil {
		return Solution{}, fmt.Errorf("writing the LP file: %w", err)
	}
	if options.TimeLimit <= 0 {
		options.TimeLimit = time.Minute
	}
	start := time.Now()
	log, err := run(ctx, solver, folder, options.TimeLimit)
	stopped := ctx.Err() != nil || time.Since(start) >= options.TimeLimit
	solution := Solution{Bound: math.Inf(-1) / p.objectiveScale()}
	if err == nil {
		err = p.read(&solution, folder, log, options.Relax, stopped)
	}
	switch {
	case err == nil, errors.Is(err, ErrInfeasible), errors.Is(err, ErrUnbounded):
		return solution, err
	case stopped:
		return solution, nil
	}
	return Solution{}, fmt.Errorf("cbc failed: %w; its last words: %q", err, log[max(0, len(log)-300):])
}

func run(ctx context.Context, solver, folder string, limit time.Duration) (log string, err error) {
	ctx, cancel := context.WithTimeout(ctx, limit+grace)
	defer cancel()
	command := exec.CommandContext(ctx, solver, "program.lp",
		"timeMode", "elapsed", "seconds", fmt.Sprint(limit.Seconds()), "ratioGap", "0", "allowableGap", "0",
		"solve", "solution", "status.txt", "saveSolution", "values.bin")
	command.Dir, command.WaitDelay = folder, grace
	command.Cancel = func() error { return command.Process.Signal(os.Interrupt) } // CBC then writes what it has
	defer tieToParent(command)()
	output, err := command.CombinedOutput()
	if command.ProcessState != nil && command.ProcessState.Success() {
		err = nil
	}
	return string(output), err
}

// These lines of CBC's log hold a bound, to six digits or more. The bound in its closing lines is not used,
// since it is printed even when the first relaxation was cut short.
var boundLine = regexp.MustCompile(`Continuous objective value is (\S+) -|Partial search .*\(best possible (\S+)\)`)

// read fills in the solution. When CBC is stopped in its preprocessing it may report a verdict that it has not
// proved, so none is believed then.
func (p *Program) read(solution *Solution, folder, log string, relaxed, stopped bool) error {
	text, err := os.ReadFile(filepath.Join(folder, "status.txt"))
	if err != nil {
		return err
	}
	status, _, _ := strings.Cut(string(text), " - objective value")
	switch {
	case stopped:
	case status == "Infeasible" || status == "Integer infeasible":
		return ErrInfeasible
	case status == "Unbounded":
		return ErrUnbounded
	}
	bound := math.Inf(-1)
	for _, match := range boundLine.FindAllStringSubmatch(log, -1) {
		digits := 5e-8
		if match[1] != "" {
			digits = 5e-6
		}
		if value, err := strconv.ParseFloat(match[1]+match[2], 64); err == nil && math.Abs(value) < 1e30 {
			bound = max(bound, value-digits*math.Abs(value))
		}
	}
	scale := p.objectiveScale()
	solution.Bound = bound / scale
	values, err := readValues(filepath.Join(folder, "values.bin"), len(p.variables))
	if err != nil {
		return err
	}
	objective, feasible := p.evaluate(values, relaxed)
	if !feasible {
		if status == "Optimal" {
			return errors.New("its answer breaks a constraint")
		}
		return nil
	}
	solution.Values, solution.Objective, solution.Proven = values, objective, status == "Optimal" && !stopped
	if solution.Proven || bound > objective*scale {
		solution.Bound = objective
	}
	return nil
}

// readValues reads CBC's binary solution, since its text has only eight digits. The file holds the numbers of rows
// and columns as int32, and then as float64 the objective, two figures for each row, and the columns' values.
func readValues(path string, count int) ([]float64, error) {
	data, err := os.ReadFile(path)
	if err != nil {
		return nil, err
	}
	if len(data) < 16 || int(binary.NativeEndian.Uint32(data[4:])) != count {
		return nil, errors.New("its answer has the wrong number of variables")
	}
	values, rows := make([]float64, count), int(binary.NativeEndian.Uint32(data))
	_, err = binary.Decode(data[min(len(data), 16+16*rows):], binary.NativeEndian, values)
	return values, err
}

// evaluate rounds the integers in place, and checks the values against the program.
func (p *Program) evaluate(values []float64, relaxed bool) (objective float64, feasible bool) {
	for i, v := range p.variables {
		if v.whole && !relaxed {
			values[i] = math.Round(values[i])
		}
		if slack := 1e-6 * (1 + math.Abs(values[i])); !(values[i] >= v.lowest-slack && values[i] <= v.highest+slack) {
			return 0, false
		}
		objective += v.objective * values[i]
	}
	for _, c := range p.constraints {
		if !c.holds(values) {
			return 0, false
		}
	}
	return objective, true
}
