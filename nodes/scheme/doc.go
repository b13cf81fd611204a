// Package scheme is the contract between caching systems and the engines that run them.
//
// A [Scheme] is pure decision code: it has no sockets, no clock and no pixels. It gives each cell and the core
// an [Agent]. A request reaches its cell's agent first, which either returns a [Plan] or passes it to the core's.
// An agent sees only its node's [Knowledge], so whatever it knows of another node has crossed a link.
//
// A plan is a tree of [Step] values: read this item there, relay it through here and keep a copy, synthesise, transcode or
// render on that node. Nodes carry it out. When a step fails, because the directory was stale or a compute
// queue was full, the agents are asked again with that source hidden.
//
// To add a scheme, in this module or another, pass a [Definition] to [Register]. One that differs from lru only in
// what it evicts needs no agent: package builtin makes its definition from the policy. Package schemetest tests both.
package scheme
