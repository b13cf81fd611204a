// Command vremu measures motion-to-photon latency on an emulated edge network.
package main

import "github.com/vremu/vremu/cmd/cli"

func main() { cli.Main() }
