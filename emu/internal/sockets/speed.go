package sockets

import (
	"context"
	"fmt"
	"math"
	"time"

	"github.com/vremu/vremu/emu/calibration"
	"github.com/vremu/vremu/emu/internal/hostwatch"
	"github.com/vremu/vremu/emu/result"
	"github.com/vremu/vremu/emu/scenario"
)

// speedometer is the mean of some readings of the host's speed. A shared core changes its pace from one second to the
// next, so one reading says little.
type speedometer struct {
	readings int
	took     time.Duration
}

// read times the fixed job once more. A short run spends less time on it.
func (m *speedometer) read(s *scenario.Scenario) error {
	const longest, shareOfRun = 750 * time.Millisecond, 8
	took, err := hostwatch.TimeFixedJob(min(longest, s.Duration/shareOfRun))
	m.readings++
	m.took += took
	return err
}

func (m *speedometer) speed() result.Speed { return speedAt(m.took / time.Duration(m.readings)) }

// speedAfter takes two readings, and more while their mean is far from the speed before the run. Once ctx has ended it
// takes only one.
func speedAfter(ctx context.Context, s *scenario.Scenario, before result.Speed) (result.Speed, error) {
	const fewest, most = 2, 6
	var m speedometer
	for more := true; more; {
		if err := m.read(s); err != nil {
			return 0, err
		}
		unsettled := m.readings < fewest || m.speed().FarFrom(before)
		more = unsettled && m.readings < most && ctx.Err() == nil
	}
	return m.speed(), nil
}

// speedAt returns the speed of a host that takes so long over the fixed job.
func speedAt(fixedJob time.Duration) result.Speed {
	return roundSpeed(result.Speed(calibration.BuiltIn().FixedJob) / result.Speed(max(fixedJob, 1)))
}

func roundSpeed(speed result.Speed) result.Speed {
	return result.Speed(math.Round(1000*float64(speed)) / 1000)
}

// describeSpeed writes the host's speed into a summary. It bears on the result only where jobs were timed.
func describeSpeed(drift result.SpeedDrift, timedJobs bool, profile *calibration.Profile, summary *result.Summary) {
	speed := roundSpeed((drift.Before + drift.After) / 2)
	summary.Host.Speed = &speed
	if timedJobs {
		summary.Fidelity.SpeedDrift = &drift
	}
	if profile.FixedJob == 0 {
		profile = calibration.BuiltIn()
	}
	if usual := speedAt(profile.FixedJob); timedJobs && speed.FarFrom(usual) {
		summary.Warnings = append(summary.Warnings, fmt.Sprintf(
			"this host's speed was %.2f, against %.2f for the calibration profile %s. Its jobs take about %.2f times as long, "+
				"and MTP includes them; compare only runs of like speed, or use compute.mode: calibrated",
			speed, usual, profile.Name, usual/speed))
	}
}
