package calibration

import (
	"fmt"
	"math"
	"runtime"
	"time"

	"golang.org/x/sys/unix"

	"github.com/vremu/vremu/emu/internal/hostwatch"
	"github.com/vremu/vremu/emu/result"
	"github.com/vremu/vremu/linkmodel/unit"
)

// maxDisturbance is the share of the cores that others may take before a profile warns of it.
const maxDisturbance unit.Fraction = 0.1

// watchOthers returns the function that ends the watch. That gives the shares of the cores that went to other programs
// and to the hypervisor. The codec's processes must have ended by then, or they count as other programs.
func watchOthers() (stop func() (others, steal unit.Fraction, err error), err error) {
	watch, err := hostwatch.Start()
	start, before := time.Now(), childrenCPU()
	return func() (others, steal unit.Fraction, err error) {
		var read result.Fidelity
		err = watch.Stop(&read)
		children := unit.Fraction(childrenCPU()-before) / unit.Fraction(time.Since(start)) / unit.Fraction(runtime.NumCPU())
		return max(read.HostCPU-read.ProcessCPU-read.Steal-children, 0), read.Steal, err
	}, err
}

func childrenCPU() time.Duration {
	var usage unix.Rusage
	_ = unix.Getrusage(unix.RUSAGE_CHILDREN, &usage) // it fails only on bad arguments
	return time.Duration(usage.Utime.Nano() + usage.Stime.Nano())
}

func busyWarning(codec string, others, steal unit.Fraction) string {
	if others+steal <= maxDisturbance {
		return ""
	}
	return fmt.Sprintf("The host was busy while %s was measured: other programs took %.0f%% of the CPU and the "+
		"hypervisor %.0f%%. Costs may be too high and transcodings too few: calibrate again when it is idle.",
		codec, 100*others, 100*steal)
}

// maxScatter is the root-mean-square fit error above which a profile warns. A steady host stays near half of it.
const maxScatter = 0.08

// scatterWarning catches what no counter shows, such as another guest on the same physical core. It looks at the
// operations whose cost is plainly linear in pixels.
func scatterWarning(codec string, points []CostPoint) string {
	var squares, count float64
	for _, point := range points {
		if point.Codec == codec && (point.Op == Decode || point.Op == Synthesise || point.Op == Transcode) {
			squares, count = squares+float64(point.FitError*point.FitError), count+1
		}
	}
	if squares <= count*maxScatter*maxScatter {
		return ""
	}
	return fmt.Sprintf("The host's speed varied while %s was measured: its points scatter by %.0f%% about the fit. "+
		"Calibrate again.", codec, 100*math.Sqrt(squares/count))
}
