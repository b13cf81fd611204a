// Package linkmodel delays, limits and drops packets as a network would.
//
// The lower half is arithmetic, with time as an argument. A [Link] is one direction of a wire or of a radio bearer:
// a queue, a transmitter with a [Capacity], and a lossy delay. Links that share a transmitter belong to one
// [Channel]. A [Network] moves packets along a [Route] of links and says when the next one is due. Nothing in it
// sleeps, so tests drive it exactly.
//
// The upper half ties that to the wall. A [Clock] owns a Network and releases each packet when it is due, never
// before, and records how late it was. A [Socket] is a kernel UDP socket whose outgoing packets go through the clock.
//
// All times are durations since the network was made. Sizes and rates count whole IP packets, without link-layer
// framing. Fragmentation, ECN and duplication are not modelled. docs/links.md gives the equations and limits.
package linkmodel
