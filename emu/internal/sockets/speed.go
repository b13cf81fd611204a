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

// timeSpeed measures the host's speed. A short run spends less time on it.
func timeSpeed(s *scenario.Scenario) (result.Speed, error) {
	const longest, shareOfRun = time.Second, 4
	took, err := hostwatch.TimeFixedJob(min(longest, s.Duration/shareOfRun))
	return speedAt(took), err
}

// timeSpeedAfter takes more readings while their mean is far from the one before the run. A shared core changes its pace
// from one moment to the next, and that is no drift.
func timeSpeedAfter(ctx context.Context, s *scenario.Scenario, before result.Speed) (mean result.Speed, _ error) {
	const mostReadings = 3
	var sum result.Speed
	for readings := result.Speed(1); readings <= mostReadings; readings++ {
		speed, err := timeSpeed(s)
		if err != nil {
			return 0, err
		}
		sum += speed
		mean = roundSpeed(sum / readings)
		if !mean.FarFrom(before) || ctx.Err() != nil {
			break
		}
	}
	return mean, nil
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
