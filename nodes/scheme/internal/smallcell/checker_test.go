package smallcell_test

import (
	"fmt"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/vremu/vremu/linkmodel/unit"
	"github.com/vremu/vremu/nodes/content"
	"github.com/vremu/vremu/nodes/scheme"
	"github.com/vremu/vremu/nodes/scheme/internal/smallcell"
)

// plan is what a scheme was seen to do.
type plan struct {
	held [][]content.Item // by small cell
	// from gives the small cell, or viaMacro, of each request that is served.
	from map[asking]int
}

const viaMacro = -1

type asking struct {
	user, gop int
	item      content.Item
}

// rules are what a baseline must keep to besides.
type rules struct{ whole, ownCell bool }

var rulesOf = map[string]rules{"jcnt": {whole: true}, "icnt": {whole: true, ownCell: true}}

func (in *instance) observe(built scheme.Scheme, setup scheme.Setup) (plan, error) {
	p, placer := plan{from: map[asking]int{}}, built.(scheme.Placer)
	if len(placer.Placement(macro))+len(placer.Placement(core)) > 0 {
		return p, fmt.Errorf("something is placed at %s or the core", setup.Network.Nodes[macro].Name)
	}
	for c := range in.caches {
		p.held = append(p.held, placer.Placement(firstCell+scheme.NodeID(c)))
	}
	for u, user := range in.users {
		agent := built.Agent(scheme.NewKnowledge(in.request(u, 0, content.Item{}).Cell, setup.Network))
		for gop, items := range user.gops {
			for _, item := range items {
				request := in.request(u, gop, item)
				answer := agent.Plan(request)
				if err := answer.Check(request, setup.Network, setup.Catalogue); err != nil {
					return p, err
				}
				sender := answer.Deliver
				if sender.Node == request.UE {
					sender = sender.Inputs[0]
				}
				switch {
				case answer.Decline:
				case sender.Node == macro && sender.Made().Node == origin:
					p.from[asking{u, gop, item}] = viaMacro
				case sender.Node >= firstCell && sender.Op == scheme.OpRead:
					p.from[asking{u, gop, item}] = int(sender.Node - firstCell)
				default:
					return p, fmt.Errorf("%+v is neither a small cell's copy nor the macro cell's fetch", sender)
				}
			}
		}
	}
	return p, nil
}

// check returns a plan's gain, or the first constraint that it breaks.
func (in *instance) check(p plan, r rules) (gain float64, err error) {
	charged, chunks := make([]unit.Size, len(in.caches)), map[string]bool{}
	for u, user := range in.users {
		seconds := 0.0
		for gop, items := range user.gops {
			for _, item := range items {
				cell, served := p.from[asking{u, gop, item}]
				if first, firstServed := p.from[asking{u, gop, items[0]}]; r.whole && (first != cell || firstServed != served) {
					return 0, fmt.Errorf("whole: GoP %d of user %d is split", gop, u)
				}
				if !served {
					continue
				}
				rate, err := in.checkDelivery(p, r, asking{u, gop, item})
				if err != nil {
					return 0, err
				}
				seconds, gain = seconds+8*float64(in.size(item))/float64(rate), gain+in.gain(item)
				if r.whole && cell != viaMacro {
					if chunk := fmt.Sprint(cell, items, item); !chunks[chunk] {
						chunks[chunk], charged[cell] = true, charged[cell]+in.size(item)
					}
				}
			}
			if limit := float64(gop+1) * (in.display.Seconds() + in.delay.Seconds()/float64(in.gops())); seconds > limit+1e-9 {
				return 0, fmt.Errorf("deadline: user %d needs %g s up to GoP %d, and has %g", u, seconds, gop, limit)
			}
		}
	}
	for cell, items := range p.held {
		var total unit.Size
		for _, item := range items {
			total += in.size(item)
		}
		total = max(total, charged[cell])
		if total > in.caches[cell] {
			return 0, fmt.Errorf("capacity: cell %d holds %d bytes of %d", cell, total, in.caches[cell])
		}
	}
	return gain, nil
}

func (in *instance) checkDelivery(p plan, r rules, a asking) (unit.Rate, error) {
	base := a
	base.item.Level = 0
	if _, served := p.from[base]; !served {
		return 0, fmt.Errorf("layer order: %+v comes without its base", a)
	}
	cell, user := p.from[a], in.users[a.user]
	switch link := slices.Index(user.cells, cell); {
	case cell == viaMacro:
		return in.macroRate, nil
	case link < 0 || r.ownCell && link > 0:
		return 0, fmt.Errorf("coverage: %+v comes from cell %d", a, cell)
	case !slices.Contains(p.held[cell], a.item):
		return 0, fmt.Errorf("holding: %+v comes from cell %d, which lacks it", a, cell)
	default:
		return user.rates[link], nil
	}
}

func TestTheCheckerRefusesEachFault(t *testing.T) {
	first := asking{} // a base tile under user 0's viewport
	for fault, spoil := range map[string]func(*instance, *plan, *rules){
		"capacity": func(in *instance, _ *plan, _ *rules) { in.caches[0] /= 2 },
		"coverage": func(_ *instance, p *plan, _ *rules) { p.from[first] = 1 },
		"holding":  func(_ *instance, p *plan, _ *rules) { p.held[1] = nil },
		"deadline": func(in *instance, _ *plan, _ *rules) { in.display -= 200 * time.Millisecond },
		"whole":    func(_ *instance, _ *plan, r *rules) { r.whole = true },
		"layer order": func(_ *instance, p *plan, _ *rules) {
			delete(p.from, first)
			p.from[asking{item: content.Item{Level: 1}}] = viaMacro
		},
	} {
		in := knownAnswer(125_000)
		setup := in.setup()
		setup.Settings = map[string]string{"swaps": "0"}
		p, _ := in.solve(t, smallcell.Layered(), setup)
		var r rules
		spoil(in, &p, &r)
		if _, err := in.check(p, r); err == nil || !strings.HasPrefix(err.Error(), fault) {
			t.Errorf("a plan that breaks %q gave %v", fault, err)
		}
	}
}
