package scenario

import (
	"fmt"
	"strings"

	"github.com/vremu/vremu/emu/internal/document"
	"github.com/vremu/vremu/emu/internal/score"
	"github.com/vremu/vremu/nodes/scheme"
)

// scoreSection is a score's name, or a mapping of its name and settings.
var scoreSection = codec[Scheme]{read: readScore, write: writeScheme, below: []string{"name"}, shape: scoreShape}

func readScore(r *reader, value *document.Value) Scheme {
	name := value
	if value.Kind == document.Mapping {
		name = value.At("name")
	}
	var names []string
	for _, definition := range score.All() {
		names = append(names, definition.Name)
	}
	definition, found := score.Lookup(strings.ToLower(strings.TrimSpace(name.Text)))
	if !found {
		r.fail(name, fmt.Sprintf("unknown score %.60q", name.Text), r.suggest(name.Text, names))
		return Scheme{}
	}
	return readSettings(r, value, scheme.Definition{Name: definition.Name, Options: definition.Options})
}

func checkScoreFitsContent(r *reader, root *document.Value, s *Scenario) {
	if definition, found := score.Lookup(s.Score.Name); found && s.Content.Kind != "" && !s.Content.Kind.Has(definition.Needs) {
		r.fail(root.At("score"), fmt.Sprintf("%s does not apply to content of kind %s", definition.Name, s.Content.Kind), "remove the score")
	}
}
