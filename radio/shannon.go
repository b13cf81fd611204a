package radio

import (
	"math"

	"github.com/vremu/vremu/linkmodel/unit"
)

const (
	// thermalNoise is kT at 290 K, per hertz.
	thermalNoise  unit.DBm = -174
	subcarrier             = 30 * unit.KHz
	resourceBlock          = 12 * subcarrier
)

// Noise returns a receiver's noise power over a band.
func Noise(bandwidth unit.Frequency, figure unit.DB) unit.DBm {
	return thermalNoise + unit.DBm(decibels(float64(bandwidth))+figure)
}

// Bound names a way to turn SINR into a rate.
type Bound string

// The bounds.
const (
	Shannon       Bound = "shannon"
	AttenuatedLTE Bound = "attenuated-lte" // TR 36.942 Annex A
	AttenuatedNR  Bound = "attenuated-nr"  // TR 38.921 clause 4.2.7
)

// Downlink returns the downlink rate of a band at an SINR, however low.
func (b Bound) Downlink(bandwidth unit.Frequency, sinr unit.DB) unit.Rate {
	return b.rate(bandwidth, sinr, 0.6, 4.4, 30)
}

// Uplink returns the uplink rate of a band at an SINR, however low.
func (b Bound) Uplink(bandwidth unit.Frequency, sinr unit.DB) unit.Rate {
	return b.rate(bandwidth, sinr, 0.4, 2, 22)
}

// rate takes the ceilings as their sources give them: LTE's in bit/s/Hz, NR's as an SINR.
func (b Bound) rate(bandwidth unit.Frequency, sinr unit.DB, attenuation, lteCeiling float64, nrCeiling unit.DB) unit.Rate {
	bits := func(sinr unit.DB) float64 { return math.Log1p(linear(sinr)) / math.Ln2 }
	var efficiency float64
	switch b {
	case AttenuatedLTE:
		efficiency = min(attenuation*bits(sinr), lteCeiling)
	case AttenuatedNR:
		efficiency = attenuation * bits(min(sinr, nrCeiling))
	default:
		efficiency = bits(sinr)
	}
	return unit.Rate(float64(bandwidth) * efficiency)
}

func (c *Config) downlinkRate(sinr unit.DB) unit.Rate {
	if sinr < c.MinSINR {
		return 0
	}
	return c.Bound.Downlink(c.Bandwidth, sinr)
}

// uplinkRate lets a UE that is too weak for the whole band put its power into a part, down to one resource block.
func (c *Config) uplinkRate(sinr unit.DB) unit.Rate {
	if sinr >= c.MinSINR {
		return c.Bound.Uplink(c.Bandwidth, sinr)
	}
	if part := c.Bandwidth * unit.Frequency(linear(sinr-c.MinSINR)); part >= resourceBlock {
		return c.Bound.Uplink(part, c.MinSINR)
	}
	return 0
}

// linear is [unit.DB.Linear] at a third of the cost.
func linear(ratio unit.DB) float64 { return math.Exp(float64(ratio) * (math.Ln10 / 10)) }

func decibels(ratio float64) unit.DB { return unit.DB(10 * math.Log10(ratio)) }
