// Package doctor measures what a host can carry, and says what to change on it.
package doctor

import (
	"context"
	"errors"
	"fmt"
	"math"
	"time"

	"github.com/vremu/vremu/emu/internal/hostwatch"
	"github.com/vremu/vremu/emu/internal/probe"
	"github.com/vremu/vremu/emu/result"
	"github.com/vremu/vremu/linkmodel"
	"github.com/vremu/vremu/linkmodel/unit"
)

// Checkup is emu.Checkup.
type Checkup struct {
	hostwatch.Limits
	Host                 result.Host
	Idle, Busy           DelayError
	Views                float64
	Goodput, BareGoodput unit.Rate
	OthersCPU, Steal     unit.Fraction
	FreeMemory           unit.Size
	Advice               []string
}

// DelayError is emu.DelayError.
type DelayError struct{ P50, P99 result.Milliseconds }

// Examine measures the host on loopback for about so long, and a moment more to set up.
func Examine(ctx context.Context, length time.Duration) (*Checkup, error) {
	limits, err := hostwatch.ReadLimits()
	if err != nil {
		return nil, err
	}
	c := &Checkup{Host: hostwatch.Describe(), Limits: limits}
	watch, err := hostwatch.Start()
	if err != nil {
		return nil, err
	}
	var audit result.Fidelity
	err = c.measure(ctx, length)
	if watchErr := watch.Stop(&audit); err != nil || watchErr != nil {
		return nil, fmt.Errorf("measuring the host: %w", errors.Join(err, watchErr))
	}
	c.OthersCPU, c.Steal, c.FreeMemory = max(0, audit.HostCPU-audit.ProcessCPU-audit.Steal), audit.Steal, audit.FreeMemory
	c.advise()
	return c, nil
}

func (c *Checkup) measure(ctx context.Context, length time.Duration) error {
	const delay, perProbe = time.Millisecond, 2 * time.Millisecond
	link, err := probe.Shape(linkmodel.Config{Delay: delay})
	if err != nil {
		return err
	}
	defer link.Close()
	delayError := func() (DelayError, error) {
		late, err := link.DelayError(ctx, delay, max(1, int(length/3/perProbe)))
		return DelayError{result.InMilliseconds(late.P50), result.InMilliseconds(late.P99)}, err
	}
	if c.Idle, err = delayError(); err != nil {
		return err
	}
	stop, err := probe.Synthesise(ctx, link.Clock)
	if err != nil {
		return err
	}
	start := time.Now()
	c.Busy, err = delayError()
	views, stopErr := stop()
	if err := errors.Join(err, stopErr); err != nil {
		return err
	}
	c.Views = math.Round(float64(views) / time.Since(start).Seconds())

	_ = link.To.SetReadDeadline(time.Time{})
	if c.Goodput, err = link.Goodput(ctx, length/6); err != nil {
		return err
	}
	bare, err := probe.Bare()
	if err != nil {
		return err
	}
	defer bare.Close()
	c.BareGoodput, err = bare.Goodput(ctx, length/6)
	return err
}

func (c *Checkup) advise() {
	// The largest scenario has a socket for each of 5000 nodes.
	const enoughFiles, enoughMemory = 8192, 2 * unit.GB
	c.Advice = []string{}
	add := func(found bool, advice string) {
		if found {
			c.Advice = append(c.Advice, advice)
		}
	}
	worst := max(c.Idle.P99, c.Busy.P99)
	add(c.OthersCPU > 0.1, fmt.Sprintf("other programs used %.0f%% of the CPU; stop them and measure again", 100*c.OthersCPU))
	add(c.Steal > result.MaxSteal, fmt.Sprintf("the hypervisor took %.0f%% of the CPU time; use a quieter host", 100*c.Steal))
	add(c.CPUQuota > 0 && c.CPUQuota < float64(c.Host.Cores), fmt.Sprintf(
		"a quota of %.3g of the %d cores pauses the process when it is used up; raise the cgroup's cpu.max or cpu.cfs_quota_us, or give it whole cores",
		c.CPUQuota, c.Host.Cores))
	add(worst > result.MaxLateness, fmt.Sprintf("packets were %.1f ms late at p99, over the audit's %v ms; run with --dilation %.0f or more",
		worst, result.MaxLateness, math.Ceil(float64(worst/result.MaxLateness))))
	add(c.SocketBuffer < probe.SocketBuffer, fmt.Sprintf(
		"socket buffers are limited to %v, which fast links can overflow; run sysctl -w net.core.rmem_max=7500000", c.SocketBuffer))
	add(c.OpenFiles < enoughFiles, fmt.Sprintf(
		"%d files may be open, and every node needs one; for large scenarios raise the hard limit of ulimit -n to %d", c.OpenFiles, enoughFiles))
	add(c.FreeMemory < enoughMemory, fmt.Sprintf("%d MB of memory is free; large scenarios may need %v", c.FreeMemory/unit.MB, enoughMemory))
}
