package radio

import (
	"math"

	"github.com/vremu/vremu/linkmodel/unit"
)

// thermalNoise is kT at 290 K, per hertz.
const thermalNoise unit.DBm = -174

// Noise returns a receiver's noise power over a band.
func Noise(bandwidth unit.Frequency, figure unit.DB) unit.DBm {
	return thermalNoise + unit.DBm(10*math.Log10(float64(bandwidth))) + unit.DBm(figure)
}

// Shannon returns the capacity of a band at a signal-to-noise ratio.
func Shannon(bandwidth unit.Frequency, sinr unit.DB) unit.Rate {
	return unit.Rate(float64(bandwidth) * math.Log2(1+sinr.Linear()))
}
