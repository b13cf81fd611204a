package reproduce

import (
	"errors"

	"github.com/vremu/vremu/emu/internal/definition"
	"github.com/vremu/vremu/emu/internal/document"
)

func (l library) rule() (rule, error) {
	text, err := l.read(ruleFile)
	if err != nil {
		return rule{}, err
	}
	r, keys := definition.Open(l.place(ruleFile), text, version, "least_effect", "effect_tolerance", "value_tolerance")
	least, effect, value := r.Number(keys["least_effect"]), r.Number(keys["effect_tolerance"]), r.Number(keys["value_tolerance"])
	if err := r.Err(); err != nil {
		return rule{}, err
	}
	isShare := func(number *float64) bool { return number != nil && *number > 0 && *number < 1 }
	if !isShare(least) || !isShare(effect) || !isShare(value) {
		return rule{}, l.fail(ruleFile, errors.New("least_effect, effect_tolerance and value_tolerance must lie between 0 and 1"))
	}
	return rule{LeastEffect: *least, EffectTolerance: *effect, ValueTolerance: *value}, nil
}

// claims reads a claims.yaml, without the sweeps that it lists.
func (l library) claims(file string) (paper, error) {
	text, err := l.read(file)
	if err != nil {
		return paper{}, err
	}
	opened, keys := definition.Open(l.place(file), text, version, "title", "note", "sweeps", "claims")
	r := reader{opened}
	p := paper{
		Title: r.Text(keys["title"]), Note: r.Text(keys["note"]),
		Sweeps: definition.List(opened, keys["sweeps"], r.experiment), Claims: definition.List(opened, keys["claims"], r.claim),
	}
	return p, r.Err()
}

type reader struct{ *definition.Reader }

func (r reader) texts(at *document.Value) []string { return definition.List(r.Reader, at, r.Text) }

func (r reader) experiment(at *document.Value) experiment {
	keys := r.Keys(at, "name", "quick")
	return experiment{Name: r.Text(keys["name"]), Quick: r.texts(keys["quick"])}
}

func (r reader) claim(at *document.Value) claim {
	keys := r.Keys(at, "id", "text", "paper", "form", "unit", "about", "above", "below", "modelled", "measured", "untestable")
	return claim{
		ID: r.Text(keys["id"]), Text: r.Text(keys["text"]), Paper: r.Text(keys["paper"]),
		Form: form(r.Word(keys["form"])), Unit: r.Text(keys["unit"]),
		Target:   target{About: r.Number(keys["about"]), Above: r.Number(keys["above"]), Below: r.Number(keys["below"])},
		Modelled: r.reading(keys["modelled"]), Measured: r.reading(keys["measured"]), Untestable: r.Text(keys["untestable"]),
	}
}

func (r reader) reading(at *document.Value) *reading {
	keys := r.Keys(at, "sweep", "field", "schemes", "against", "at", "since", "pick")
	if len(keys) == 0 {
		return nil
	}
	return &reading{
		Sweep: r.Text(keys["sweep"]), Field: r.Word(keys["field"]), Schemes: r.texts(keys["schemes"]),
		Against: r.texts(keys["against"]), At: r.texts(keys["at"]), Since: r.texts(keys["since"]), Pick: r.Word(keys["pick"]),
	}
}
