// Package radio turns positions into link rates, and shares each cell's air time between its UEs.
//
// [Config.PathLoss] and the receiver's noise give a signal-to-noise ratio, and Shannon's formula a rate. A [RAN] gives
// each UE a downlink and an uplink at those rates, as linkmodel links on one shared channel per cell and direction.
// [RAN.Sample] is the RNI feed. Rates are modelled; throughput is measured from the packets that crossed.
//
// Fast fading, MIMO, HARQ and control channels are not modelled. docs/radio.md gives equations, sources and limits.
package radio
