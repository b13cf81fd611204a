// Package model runs a scenario in virtual time, as discrete events. It has no packets and no pixels.
//
// Like the emulator, it asks package station what each request does next, and reads rates, delays and handovers from
// the fabric. What it replaces is the moving of bytes and the work on them: a body is a fluid that shares each
// link with the others (medium.go), behind a model of QUIC's window (path.go), and a job takes its calibrated time.
//
// A request goes from node to node (request.go, trip.go, viewport.go), and its steps become streams (stream.go).
// One seed gives one result. docs/model.md states what is modelled and how close it comes.
package model
