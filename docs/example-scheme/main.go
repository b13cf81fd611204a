// Command myvremu is vremu with one more scheme, whose caches evict the item that came last.
package main

import (
	"github.com/vremu/vremu/cmd/cli"
	"github.com/vremu/vremu/linkmodel/unit"
	"github.com/vremu/vremu/nodes/cache"
	"github.com/vremu/vremu/nodes/content"
	"github.com/vremu/vremu/nodes/scheme"
	"github.com/vremu/vremu/nodes/scheme/builtin"
)

type lifo struct{ stack []cache.Entry }

func (l *lifo) Admitted(entry cache.Entry) { l.stack = append(l.stack, entry) }
func (l *lifo) Used(content.Item)          {}

func (l *lifo) MakeRoom(_ cache.Entry, need unit.Size) (victims []content.Item, admit bool) {
	for need > 0 {
		newest := l.stack[len(l.stack)-1]
		l.stack = l.stack[:len(l.stack)-1]
		victims = append(victims, newest.Item)
		need -= newest.Size
	}
	return victims, true
}

var definition = builtin.WithPolicy("lifo", "the newest", func(scheme.Setup, *scheme.Knowledge) cache.Policy { return &lifo{} })

func main() {
	scheme.Register(definition)
	cli.Main()
}
