package scenario

import (
	"fmt"
	"slices"
	"strings"

	"github.com/vremu/vremu/emu/internal/document"
)

// With returns the link after some settings, each key=value as in "delay=80ms" or "up.rate=1Mbit/s".
func (l Link) With(settings ...string) (Link, error) {
	r, value := newReader(""), link.write(l)
	for _, o := range changes(r, "links", l.Name, settings, slices.Concat(directionKeys.names(), ways)) {
		o.apply(r, value, 2)
	}
	value.Label(entryName)
	changed := link.read(r, value)
	return changed, changeErr(r, "links", l.Name)
}

// With returns the node after some settings, each key=value. Only a UE's position can change.
func (n Node) With(settings ...string) (Node, error) {
	r := newReader("")
	for _, o := range changes(r, "nodes", n.Name, settings, []string{"position"}) {
		n.Position = position.read(r, o.value)
		if n.Role != "ue" {
			r.fail(o.value, fmt.Sprintf("%s is a %s, and only a UE can move", n.Name, n.Role), "")
		}
	}
	return n, changeErr(r, "nodes", n.Name)
}

// changes reads settings as overrides of one entry of a list, and keeps those of the allowed keys.
func changes(r *reader, list, name string, settings, allowed []string) []override {
	var options Options
	for _, setting := range settings {
		if !strings.Contains(setting, "=") {
			r.fail(&document.Value{Source: document.Source{Argument: setting}}, "expected key=value",
				"the keys are "+strings.Join(allowed, ", "))
			continue
		}
		options.Set = append(options.Set, list+"."+name+"."+setting)
	}
	return slices.DeleteFunc(options.overrides(r), func(o override) bool {
		known := slices.Contains(allowed, o.path[2])
		if !known {
			r.fail(o.value, fmt.Sprintf("%.60q is no key that can change", o.path[2]), r.suggest(o.path[2], allowed))
		}
		return !known
	})
}

// changeErr quotes each setting as it was given.
func changeErr(r *reader, list, name string) error {
	for i := range r.problems {
		r.problems[i].Argument = strings.TrimPrefix(r.problems[i].Argument, "--set "+list+"."+name+".")
	}
	return r.err()
}
