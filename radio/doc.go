// Package radio turns positions into link rates, moves UEs between cells, and shares each cell's air time.
//
// A [Model] is the radio in logical time, with no packets: paths, path loss, SINR, rates and A3 handovers, all of
// which follow from a seed. A [RAN] applies a model to linkmodel links, on one shared channel per cell and direction.
// [RAN.Sample] is the RNI feed, which package rni serves as the ETSI API. Rates are modelled; throughput is measured
// from the packets that crossed.
//
// Fast fading, MIMO, HARQ and control channels are not modelled. docs/radio.md gives equations, sources and limits.
package radio
