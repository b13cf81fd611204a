package scheme

import (
	"fmt"
	"maps"
	"slices"
	"sync"

	"github.com/vremu/vremu/nodes/content"
)

// Definition makes a scheme available to scenarios under a name.
type Definition struct {
	Name    string
	Summary string // one line
	// Kinds lists the content that the scheme works on, and so also any kind that can do all that one of them can.
	// Empty means all.
	Kinds   []content.Kind
	Options []Option
	New     func(Setup) (Scheme, error)
}

// Supports reports whether the scheme works on a kind of catalogue.
func (d Definition) Supports(kind content.Kind) bool {
	return len(d.Kinds) == 0 || slices.ContainsFunc(d.Kinds, kind.ServesAs)
}

var registry = struct {
	sync.Mutex
	byName map[string]Definition
}{byName: map[string]Definition{}}

// Register adds a scheme. Call it from an init function; it panics if the name is taken.
func Register(definition Definition) {
	registry.Lock()
	defer registry.Unlock()
	if _, taken := registry.byName[definition.Name]; taken {
		panic(fmt.Sprintf("scheme: %q is registered twice", definition.Name))
	}
	registry.byName[definition.Name] = definition
}

// Lookup returns the scheme of that name.
func Lookup(name string) (Definition, bool) {
	registry.Lock()
	defer registry.Unlock()
	definition, ok := registry.byName[name]
	return definition, ok
}

// All returns every registered scheme, by name.
func All() []Definition {
	registry.Lock()
	defer registry.Unlock()
	var all []Definition
	for _, name := range slices.Sorted(maps.Keys(registry.byName)) {
		all = append(all, registry.byName[name])
	}
	return all
}
