// Command myvremu is vremu with one more scheme.
package main

import (
	"github.com/vremu/vremu/cmd/cli"
	"github.com/vremu/vremu/nodes/scheme"
)

func main() {
	scheme.Register(definition)
	cli.Main()
}
