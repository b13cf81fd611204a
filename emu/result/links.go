package result

import "github.com/vremu/vremu/linkmodel/unit"

// Link is one direction of a wire or of a UE's radio, counted in IP packets over the measured time.
type Link struct {
	Name      string  `json:"name"`
	From      string  `json:"from"`
	To        string  `json:"to"`
	Offered   Traffic `json:"offered"`
	Delivered Traffic `json:"delivered"`
	// QueueDrops, Lost and DownDrops are dropped by the queue, by the loss model and by an outage.
	QueueDrops Traffic `json:"queue_drops"`
	Lost       Traffic `json:"lost"`
	DownDrops  Traffic `json:"down_drops"`
	// InFlight is how much more was under way at the end than at the start.
	InFlight Traffic `json:"in_flight"`
	// Utilisation is the share of the time that the link was sending.
	Utilisation unit.Fraction `json:"utilisation"`
}

// Traffic is an amount of packets.
type Traffic struct {
	Packets int64     `json:"packets"`
	Bytes   unit.Size `json:"bytes"`
}

// Event is a change that the scenario made during the run.
type Event struct {
	At   Milliseconds `json:"at_ms"`
	Text string       `json:"text"`
}
