package radio

import (
	"math"

	"github.com/vremu/vremu/linkmodel/unit"
)

const (
	// speedOfLight is rounded as TR 38.901 rounds it, in m/s.
	speedOfLight = 3.0e8
	// environmentHeight is hE. TR 38.901 fixes it at 1 m for UEs up to 13 m high.
	environmentHeight unit.Metres = 1
	// minDistance is where the formulas start. Closer UEs are treated as this far away.
	minDistance unit.Metres = 10
)

// PathLoss returns the TR 38.901 urban macro loss at a ground distance from the cell, without shadowing.
func (c Config) PathLoss(ground unit.Metres) unit.DB {
	ground = max(ground, minDistance)
	rise := float64(c.CellHeight - c.UEHeight)
	logDistance := math.Log10(math.Hypot(float64(ground), rise))
	logFrequency := math.Log10(float64(c.Frequency / unit.GHz))
	breakpoint := 4 * float64((c.CellHeight-environmentHeight)*(c.UEHeight-environmentHeight)) * float64(c.Frequency) / speedOfLight

	loss := 28 + 22*logDistance + 20*logFrequency
	if float64(ground) > breakpoint {
		loss = 28 + 40*logDistance + 20*logFrequency - 9*math.Log10(breakpoint*breakpoint+rise*rise)
	}
	if !c.LineOfSight {
		loss = max(loss, 13.54+39.08*logDistance+20*logFrequency-0.6*float64(c.UEHeight-1.5))
	}
	return unit.DB(loss)
}
