// Package nodes runs the origin, the core, the cells and the UEs of an emulated network as HTTP/3 peers.
//
// A request climbs from the UE through its cell to the core, until a node's agent returns a plan (serve.go). The
// plan's steps are then carried out, each by the node at which it stands (step.go). Bytes move in transfers, which
// can be read while they fill and are shared by everyone who wants the same thing (transfer.go). Cells tell the core
// what they hold over the same links (reports.go). The UE decodes the picture and accounts for the time (ue.go).
// A viewport is delivered in parts (parts.go), which the UE puts together (viewport.go) and warps (headset.go).
//
// What a request does next is for package station to say: this one moves the bytes. It knows nothing of links:
// it is given sockets. Programs use it through package emu. docs/architecture.md describes the messages.
package nodes
