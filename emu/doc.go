// Package emu runs a scenario on real sockets and measures it. It is vremu's Go API.
//
// Load a scenario with package scenario, and pass it to [Run]. Run renders and encodes the media, gives every node
// a shaped UDP socket on loopback, opens the HTTP/3 connections, and then lets the UEs issue their requests. It
// returns the summary that package result describes. Check its Fidelity before you use a figure.
//
// A run wants the host to itself. Until it returns it changes GOMAXPROCS, the garbage collector's pace, and the
// scheduling of the process's threads, which a child that is started meanwhile inherits.
// Runs may overlap, but they then disturb each other's timing.
package emu
