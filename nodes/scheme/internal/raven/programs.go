package raven

import (
	"slices"
	"time"

	"github.com/vremu/vremu/linkmodel/unit"
	"github.com/vremu/vremu/nodes/content"
	"github.com/vremu/vremu/nodes/scheme"
	"github.com/vremu/vremu/nodes/scheme/internal/lp"
)

// pooledProgram relaxes Eq. 1 to one cache, and one budget that holds on average. It returns whether each rung is cached.
func (o *offline) pooledProgram() (*lp.Program, map[content.Item]lp.Variable) {
	program, cached := &lp.Program{Maximise: true}, map[content.Item]lp.Variable{}
	var storage, power []lp.Term
	var capacity, largest unit.Size
	var budget share
	for _, cell := range o.Network.Cells {
		capacity, largest = capacity+o.Network.Nodes[cell].Cache, max(largest, o.Network.Nodes[cell].Cache)
		budget += o.budget.of(cell)
	}
	for _, item := range o.rungs {
		demand := float64(o.demand[item])
		cached[item] = program.Binary(demand)
		storage = append(storage, cached[item].Times(o.scaled(o.SizeOf(item))))
		if o.SizeOf(item) > largest {
			program.AtMost(0, cached[item].Times(1))
		}
		served := []lp.Term{cached[item].Times(demand)}
		for higher := topOf(item); higher != item && demand > 0; higher.Level++ {
			if cost := o.budget.cost(higher.Level, item.Level); cost <= min(o.budget.power, budget) {
				transcoded := program.Integer(1, 0, demand)
				program.AtMost(0, transcoded.Times(1), cached[higher].Times(-demand))
				served, power = append(served, transcoded.Times(1)), append(power, transcoded.Times(float64(cost)))
			}
		}
		if len(served) > 1 {
			program.AtMost(demand, served...)
		}
	}
	program.AtMost(o.scaled(capacity), storage...)
	if len(o.requests) > 0 && o.budget.hold > 0 {
		// Transcodings that start within one hold of each other all overlap.
		holds := (o.requests[len(o.requests)-1].Time-o.requests[0].Time)/o.budget.hold + 1
		program.AtMost(float64(budget)*float64(holds), power...)
	}
	return program, cached
}

// scaled brings sizes near 1, for the solver's tolerances.
func (o *offline) scaled(size unit.Size) float64 {
	return float64(size) / float64(o.SizeOf(content.Item{})) * 1000
}

// exactProgram is Eq. 1, with the budget held at every instant rather than over the whole run.
type exactProgram struct {
	lp.Program
	copies       []copyVariable
	transcodings []transcodingVariable // in the order of the requests
}

type copyVariable struct {
	lp.Variable
	cell scheme.NodeID
	item content.Item
}

type transcodingVariable struct {
	lp.Variable
	request scheme.Request
	assignment
}

func (o *offline) exactProgram() *exactProgram {
	p := &exactProgram{Program: lp.Program{Maximise: true}}
	cells := o.Network.Cells
	// A second copy is never a gain in exact hits, but it lets another cell transcode.
	held, anywhere := map[content.Item][]lp.Variable{}, map[content.Item]lp.Variable{}
	storage := make([][]lp.Term, len(cells))
	for _, item := range o.rungs {
		anywhere[item] = p.Binary(float64(o.demand[item]))
		terms := []lp.Term{anywhere[item].Times(1)}
		for c, cell := range cells {
			v := p.Binary(0)
			held[item], p.copies = append(held[item], v), append(p.copies, copyVariable{v, cell, item})
			terms, storage[c] = append(terms, v.Times(-1)), append(storage[c], v.Times(o.scaled(o.SizeOf(item))))
		}
		p.AtMost(0, terms...)
	}
	for c, cell := range cells {
		p.AtMost(o.scaled(o.Network.Nodes[cell].Cache), storage[c]...)
	}
	running := make([][]transcodingVariable, len(cells))
	for _, request := range o.requests {
		once := []lp.Term{anywhere[request.Item].Times(1)}
		for c, cell := range cells {
			running[c] = slices.DeleteFunc(running[c], func(t transcodingVariable) bool {
				return t.request.Time+o.budget.hold <= request.Time
			})
			before := len(running[c])
			for higher := topOf(request.Item); higher != request.Item; higher.Level++ {
				if o.budget.cost(higher.Level, request.Item.Level) > o.budget.of(cell) {
					continue
				}
				t, source := transcodingVariable{p.Binary(1), request, assignment{request.Time, cell, higher.Level}}, held[higher][c]
				if cell == request.Cell {
					source = anywhere[higher]
				}
				p.AtMost(0, t.Times(1), source.Times(-1))
				once, running[c], p.transcodings = append(once, t.Times(1)), append(running[c], t), append(p.transcodings, t)
			}
			if len(running[c]) > before {
				power := make([]lp.Term, len(running[c]))
				for i, t := range running[c] {
					power[i] = t.Times(float64(o.budget.cost(t.from, t.request.Item.Level)))
				}
				p.AtMost(float64(o.budget.of(cell)), power...)
			}
		}
		p.AtMost(1, once...)
	}
	return p
}

func (p *exactProgram) read(solution lp.Solution) (placement, schedule) {
	placed, assignments := placement{}, schedule{}
	for _, c := range p.copies {
		if solution.Chosen(c.Variable) {
			placed[c.cell] = append(placed[c.cell], c.item)
		}
	}
	for _, t := range p.transcodings {
		key := requestKey{t.request.UE, t.request.Item}
		if list := assignments[key]; len(list) == 0 || list[len(list)-1].due != t.due {
			assignments[key] = append(list, assignment{due: t.due, from: noTranscoding})
		}
		if solution.Chosen(t.Variable) {
			assignments[key][len(assignments[key])-1] = t.assignment
		}
	}
	return placed, assignments
}

// schedule holds the solver's choice for each request, in the order that they are due.
type schedule map[requestKey][]assignment

type requestKey struct {
	ue   scheme.NodeID
	item content.Item
}

// assignment says where a request's rung is transcoded, and from which level.
type assignment struct {
	due  time.Duration
	node scheme.NodeID
	from int
}

const noTranscoding = -1

// scheduledTranscoding follows the assignment that was last due.
func (a *agent) scheduledTranscoding(request scheme.Request, copies []scheme.Step) (scheme.Step, bool) {
	for _, c := range slices.Backward(a.schedule[requestKey{request.UE, request.Item}]) {
		if c.due > request.Time {
			continue
		}
		source := slices.IndexFunc(copies, func(s scheme.Step) bool { return s.Item.Level == c.from && s.Node == c.node })
		if source < 0 {
			source = slices.IndexFunc(copies, func(s scheme.Step) bool { return s.Item.Level == c.from })
		}
		if source < 0 {
			break
		}
		return a.transcodeAt(c.node, request, copies[source])
	}
	return scheme.Step{}, false
}
