package radio

import (
	"math"
	"math/rand/v2"
	"time"

	"github.com/vremu/vremu/linkmodel"
	"github.com/vremu/vremu/linkmodel/random"
	"github.com/vremu/vremu/linkmodel/unit"
)

// sightDistance is the correlation distance of the draw that decides line of sight.
const sightDistance unit.Metres = 50

// coverage ranks what a cell can do for a UE.
type coverage uint8

const (
	outOfRange coverage = iota
	tooWeak
	covered
)

// path is the state between one UE and one cell. Loss is the same both ways.
type path struct {
	// chance is nil if nothing about the path is random.
	*chance
	loss     unit.DB
	gain     float64 // the loss as a linear factor
	sinr     float64 // of the downlink, linear
	coverage coverage
	// filtered is the received power as handovers see it, and better is since when event A3 has held, or Never.
	filtered unit.DBm
	better   time.Duration
}

// chance holds a path's random variables.
type chance struct {
	draws *rand.Rand
	// shadow and sight are standard normal, and correlated along the UE's way.
	shadow, sight float64
	// roofs is uniform, and decides whether a high UE's loss follows the curve overRoofs.
	roofs     float64
	overRoofs *lossCurve
}

func (m *Model) newPath(ue string, cell Cell) path {
	c := &m.config
	high := c.PathLoss == UMa && c.UEHeight >= 13.5
	if !c.Shadowing && c.Condition != RandomLOS && !high {
		return path{better: linkmodel.Never}
	}
	draws := random.Stream(m.seed, "radio path", ue, cell.Name)
	luck := &chance{draws: draws, shadow: draws.NormFloat64(), sight: draws.NormFloat64(), roofs: draws.Float64()}
	if high {
		// TR 38.901 Table 7.4.1-1, note 1: hE is one of 12, 15, ... up to 1.5 m below the UE.
		if environment := unit.Metres(12 + 3*draws.IntN(1+int(c.UEHeight-13.5)/3)); environment < cell.Height {
			luck.overRoofs = new(c.PathLoss.curve(cell, c.UEHeight, environment))
		}
	}
	return path{chance: luck, better: linkmodel.Never}
}

// drift is one step of a first-order autoregressive process of unit variance.
type drift struct{ kept, fresh float64 }

func driftOver(moved, correlation unit.Metres) drift {
	kept := math.Exp(-float64(moved / correlation))
	return drift{kept, math.Sqrt(1 - kept*kept)}
}

func (d drift) next(value float64, draws *rand.Rand) float64 {
	return d.kept*value + d.fresh*draws.NormFloat64()
}

// propagate works out a UE's paths after it has moved some distance.
func (m *Model) propagate(u *terminal, moved unit.Metres) {
	c := &m.config
	clearSigma, clearDistance := c.PathLoss.shadowing(true)
	blockedSigma, blockedDistance := c.PathLoss.shadowing(false)
	clearDrift, blockedDrift := driftOver(moved, clearDistance), driftOver(moved, blockedDistance)
	sightDrift := driftOver(moved, sightDistance)
	clear(m.heard)
	for i := range u.paths {
		p, site := &u.paths[i], &m.sites[i]
		ground, inSight, curve := u.position.DistanceTo(site.Position), c.Condition == LOS, &site.curve
		if c.Condition == RandomLOS {
			p.sight = sightDrift.next(p.sight, p.draws)
			inSight = math.Erfc(p.sight/math.Sqrt2)/2 <= float64(c.PathLoss.LOSProbability(c.UEHeight, ground))
		}
		if p.chance != nil && p.overRoofs != nil && p.roofs > 1/(1+heightGain(c.UEHeight, ground)) {
			curve = p.overRoofs
		}
		p.loss = curve.at(ground, inSight)
		if c.Shadowing {
			sigma, shadowDrift := blockedSigma, blockedDrift
			if inSight {
				sigma, shadowDrift = clearSigma, clearDrift
			}
			p.shadow = shadowDrift.next(p.shadow, p.draws)
			p.loss += sigma * unit.DB(p.shadow)
		}
		p.gain, p.coverage = linear(-p.loss), tooWeak
		if site.Radius > 0 && ground > site.Radius {
			p.coverage = outOfRange
		}
		m.heard[site.carrier] += site.milliwatts * p.gain
	}
	for i := range u.paths {
		p, site := &u.paths[i], &m.sites[i]
		signal := site.milliwatts * p.gain
		p.sinr = signal / (m.ueNoise + float64(c.Interference)*(m.heard[site.carrier]-signal))
		if p.coverage == tooWeak && (p.sinr >= m.minSINR || u.Fixed.Down != nil || site.Fixed.Down != nil) {
			p.coverage = covered
		}
	}
}

func (m *Model) received(u *terminal, cell int) unit.DBm {
	return m.sites[cell].Power - unit.DBm(u.paths[cell].loss)
}

// count adds a UE to its serving cell's share of uplink interference, or with a sign of -1 takes it out.
func (m *Model) count(u *terminal, sign float64) {
	if m.config.Interference == 0 {
		return
	}
	site := &m.sites[u.serving]
	site.senders += sign
	for i := range u.paths {
		site.leak[i] += sign * u.paths[i].gain
	}
}

// uplinkSINR takes each other cell on the carrier to have one UE sending at a time, and each of its UEs equally often.
func (m *Model) uplinkSINR(u *terminal, cell int) unit.DB {
	var gains float64
	if m.config.Interference > 0 {
		for i := range m.sites {
			other := &m.sites[i]
			leak, senders := other.leak[cell], other.senders
			if i == u.serving { // a UE does not interfere with itself
				leak, senders = leak-u.paths[cell].gain, senders-1
			}
			if i != cell && senders > 0 && other.carrier == m.sites[cell].carrier {
				gains += max(leak, 0) / senders
			}
		}
	}
	return decibels(u.paths[cell].gain / (m.cellNoise + float64(m.config.Interference)*gains))
}
