// Package station holds every rule about a request that needs no clock. Both engines ask it what to do, and only move
// the bytes and wake those who wait.
//
// A [Station] is the deciding half of a cell or the core: its agent, what it knows, and which items its cache holds.
// One engine can hand its stations on to another. A [Request] says who carries out which part of a plan, who may share
// a trip to the core, and what follows an answer or a failure (request.go). Identical steps share one execution
// (step.go). A [Trace] is how a body came to be. An [Assembly] puts a viewport together from its parts, and [Bases]
// pairs tiles that are asked for one by one. [BackgroundSteps] bounds the work that nobody waits for.
//
// Nothing here is safe for concurrent use.
//
// New code should not import this package: it is public only so that existing programs keep working.
package station
