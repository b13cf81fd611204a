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
}

// Handover is a UE's change of cell.
type Handover struct {
	At   Milliseconds `json:"at_ms"`
	UE   string       `json:"ue"`
	From string       `json:"from"`
	To   string       `json:"to"`
}
