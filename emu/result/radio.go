package result

import "github.com/vremu/vremu/linkmodel/unit"

// UE is a UE's radio at the end of the run.
type UE struct {
	Name     string      `json:"name"`
	Cell     string      `json:"cell"`
	Distance unit.Metres `json:"distance_m"`
	SINR     unit.DB     `json:"sinr_db"`
	// Achievable is the modelled downlink rate with the cell to itself.
	Achievable float64 `json:"achievable_mbit_s"`
	// Throughput is the measured downlink rate while it had something to receive.
	Throughput float64 `json:"throughput_mbit_s"`
	// The same three for the uplink.
	UplinkSINR       unit.DB `json:"uplink_sinr_db"`
	UplinkAchievable float64 `json:"uplink_achievable_mbit_s"`
	UplinkThroughput float64 `json:"uplink_throughput_mbit_s"`

	Position [2]unit.Metres `json:"position_m"`
	// Connected names the cells that it has a radio link to, Cell first.
	Connected []string `json:"connected"`
	// Outage is the share of the run for which its serving cell gave it no rate, in one direction or both.
	Outage    unit.Fraction `json:"outage"`
	Handovers int           `json:"handovers"`
}

// Handover is a UE's change of cell.
type Handover struct {
	At   Milliseconds `json:"at_ms"`
	UE   string       `json:"ue"`
	From string       `json:"from"`
	To   string       `json:"to"`
	// Interruption is how long from At the UE neither sent nor received.
	Interruption Milliseconds `json:"interruption_ms"`
}
