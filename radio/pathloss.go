package radio

import (
	"math"

	"github.com/vremu/vremu/linkmodel/unit"
)

// PathLoss names a path loss model.
type PathLoss string

// The path loss models.
const (
	UMa          PathLoss = "uma"            // TR 38.901 urban macro
	UMi          PathLoss = "umi"            // TR 38.901 urban micro, street canyon
	UMaNLOS36814 PathLoss = "uma-nlos-36814" // TR 36.814 urban macro without line of sight
	UMiNLOS36814 PathLoss = "umi-nlos-36814" // TR 36.814 urban micro without line of sight, hexagonal layout
)

// Condition says whether UEs have a line of sight to cells.
type Condition string

// The conditions.
const (
	LOS       Condition = "los"
	NLOS      Condition = "nlos"
	RandomLOS Condition = "random" // drawn for each UE and cell with [PathLoss.LOSProbability]
)

const (
	// speedOfLight is rounded as TR 38.901 rounds it, in m/s.
	speedOfLight = 3.0e8
	// minDistance is where the formulas start. Closer UEs are treated as this far away.
	minDistance unit.Metres = 10
	// streetLevel is the environment height hE, but for UMa UEs above 13 m.
	streetLevel unit.Metres = 1
	// alwaysLOS is the distance within which nothing is in the way.
	alwaysLOS = 18
)

// Loss returns the loss at a ground distance from a cell, without shadowing and with an environment height of 1 m.
// The TR 36.814 models ignore lineOfSight.
func (p PathLoss) Loss(cell Cell, ueHeight, ground unit.Metres, lineOfSight bool) unit.DB {
	return p.curve(cell, ueHeight, streetLevel).at(ground, lineOfSight)
}

// line is a loss that is linear in the logarithm of distance.
type line struct{ atOneMetre, perDecade float64 }

func (l line) at(logDistance float64) float64 { return l.atOneMetre + l.perDecade*logDistance }

// lossCurve is a model with everything but the distance worked out.
type lossCurve struct {
	near, far, blocked line // in sight up to the breakpoint, in sight beyond it, and out of sight
	breakpoint         unit.Metres
	riseSquared        float64
	onlyBlocked        bool
}

func (p PathLoss) curve(cell Cell, ueHeight, environment unit.Metres) lossCurve {
	logF, hBS, hUT := math.Log10(float64(cell.Frequency/unit.GHz)), float64(cell.Height), float64(ueHeight)
	breakpoint := 4 * float64((cell.Height-environment)*(ueHeight-environment)) * float64(cell.Frequency) / speedOfLight
	c := lossCurve{breakpoint: unit.Metres(breakpoint), riseSquared: (hBS - hUT) * (hBS - hUT)}
	bend := math.Log10(breakpoint*breakpoint + c.riseSquared)
	switch p {
	case UMi:
		c.near, c.far = line{32.4 + 20*logF, 21}, line{32.4 + 20*logF - 9.5*bend, 40}
		c.blocked = line{22.4 + 21.3*logF - 0.3*(hUT-1.5), 35.3}
	case UMiNLOS36814:
		return lossCurve{onlyBlocked: true, blocked: line{22.7 + 26*logF, 36.7}}
	case UMaNLOS36814:
		const streetWidth, buildings = 20.0, 20.0
		slope, logUT := 43.42-3.1*math.Log10(hBS), math.Log10(11.75*hUT)
		atOneKilometre := 161.04 - 7.1*math.Log10(streetWidth) + 7.5*math.Log10(buildings) -
			(24.37-3.7*buildings*buildings/(hBS*hBS))*math.Log10(hBS) + 20*logF - (3.2*logUT*logUT - 4.97)
		return lossCurve{onlyBlocked: true, blocked: line{atOneKilometre - 3*slope, slope}}
	default:
		c.near, c.far = line{28 + 20*logF, 22}, line{28 + 20*logF - 9*bend, 40}
		c.blocked = line{13.54 + 20*logF - 0.6*(hUT-1.5), 39.08}
	}
	return c
}

func (c lossCurve) at(ground unit.Metres, lineOfSight bool) unit.DB {
	ground = max(ground, minDistance)
	logDistance := math.Log(float64(ground*ground)+c.riseSquared) / (2 * math.Ln10)
	if c.onlyBlocked {
		return unit.DB(c.blocked.at(logDistance))
	}
	loss := c.near.at(logDistance)
	if ground > c.breakpoint {
		loss = c.far.at(logDistance)
	}
	if !lineOfSight {
		loss = max(loss, c.blocked.at(logDistance))
	}
	return unit.DB(loss)
}

// LOSProbability returns the chance of a line of sight, from TR 38.901 Table 7.4.2-1. It is 0 for the TR 36.814 models.
func (p PathLoss) LOSProbability(ueHeight, ground unit.Metres) unit.Fraction {
	d := float64(ground)
	within := func(scale float64) float64 { return alwaysLOS/d + (1-alwaysLOS/d)*math.Exp(-d/scale) }
	switch {
	case p == UMaNLOS36814 || p == UMiNLOS36814:
		return 0
	case d <= alwaysLOS:
		return 1
	case p == UMi:
		return unit.Fraction(within(36))
	default:
		return unit.Fraction(min(1, within(63)*(1+heightGain(ueHeight, ground))))
	}
}

// heightGain is TR 38.901's C(d2D, hUT): how much better a high UE sees over the roofs in UMa.
func heightGain(ueHeight, ground unit.Metres) float64 {
	if ueHeight <= 13 || ground <= alwaysLOS {
		return 0
	}
	d := float64(ground)
	return math.Pow(float64(ueHeight-13)/10, 1.5) * 1.25 * d * d * d / 1e6 * math.Exp(-d/150)
}

// shadowing returns the standard deviation and the correlation distance of shadow fading.
func (p PathLoss) shadowing(lineOfSight bool) (unit.DB, unit.Metres) {
	switch {
	case p == UMiNLOS36814:
		return 4, 13
	case p == UMi && lineOfSight:
		return 4, 10
	case p == UMi:
		return 7.82, 13
	case p != UMaNLOS36814 && lineOfSight:
		return 4, 37
	default:
		return 6, 50
	}
}
