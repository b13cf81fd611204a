// Package model runs a scenario in virtual time, as discrete events. It has no packets and no pixels.
//
// It drives the same stations as the emulator, so schemes decide alike, and it reads rates, delays and handovers from
// the same fabric. What it replaces is the moving of bytes and the work on them: a body is a fluid that shares each
// link with the others (medium.go), behind a model of QUIC's window (path.go), and a job takes its calibrated time.
//
// A request is planned as in package nodes (request.go, viewport.go), and its steps become streams (stream.go).
// One seed gives one result. docs/model.md states what is modelled and how close it comes.
package model
