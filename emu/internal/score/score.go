// Package score holds the metrics that published studies judge their schemes by. A score sees only records and
// the summary, so it treats every scheme and both engines alike.
package score

import (
	"slices"
	"strings"

	"github.com/vremu/vremu/emu/result"
	"github.com/vremu/vremu/nodes/content"
	"github.com/vremu/vremu/nodes/scheme"
)

// Scorer follows one run. It is called from one goroutine.
type Scorer interface {
	Add(record *result.Record)
	// Report is given the finished summary. It returns finite figures by snake_case name, and sentences that say
	// how to read them and which are modelled.
	Report(summary *result.Summary) (figures map[string]float64, notes []string)
}

// Definition makes a score available to scenarios under a name.
type Definition struct {
	Name    string
	Summary string
	Needs   content.Capability // of the content
	Options []scheme.Option
	// New is given the run's setup with the score's own settings, and without an oracle.
	New func(scheme.Setup) Scorer
}

// definitions is filled by the file of each score.
var definitions []Definition

// All returns every score, by name.
func All() []Definition {
	return slices.SortedFunc(slices.Values(definitions), func(a, b Definition) int { return strings.Compare(a.Name, b.Name) })
}

// Lookup returns the score of that name.
func Lookup(name string) (Definition, bool) {
	index := slices.IndexFunc(definitions, func(d Definition) bool { return d.Name == name })
	if index < 0 {
		return Definition{}, false
	}
	return definitions[index], true
}
