package jpeg

import (
	"fmt"
	"image"
	"os"
	"path/filepath"
	"regexp"
	"runtime"
	"strconv"
	"testing"
	"time"
)

// BenchmarkTargetJPEG alternates with tjbench, which codes the same picture from and to YUV on one thread. Both take
// the mean over a spell, and the best spell of each counts.
func BenchmarkTargetJPEG(b *testing.B) {
	const quality, spells, spell, target = 80, 20, 30 * time.Millisecond, 1.5
	runtime.LockOSThread()
	defer runtime.UnlockOSThread()
	for _, size := range []image.Point{{480, 270}, {1200, 1080}} {
		b.Run(fmt.Sprintf("%dx%d", size.X, size.Y), func(b *testing.B) {
			source, path := yard(size), filepath.Join(b.TempDir(), "picture.ppm")
			if err := os.WriteFile(path, ppm(source), 0o666); err != nil {
				b.Fatal(err)
			}
			e, d, coded := NewEncoder(quality), new(Decoder), encode(b, source, quality)
			directions := []struct {
				name, label    string
				work           func()
				rate, peerRate float64 // in frames a second
			}{
				{name: "encode", label: "Comp from YUV", work: func() { _, _ = e.Encode(source) }},
				{name: "decode", label: "Decomp to YUV", work: func() { decode(b, d, coded, size) }},
			}
			for range spells {
				report := turbo(b, "tjbench", nil, path, strconv.Itoa(quality), "-subsamp", "420", "-yuv", "-nowrite",
					"-warmup", "0.01", "-benchtime", fmt.Sprint(spell.Seconds()))
				for i := range directions {
					direction := &directions[i]
					direction.peerRate = max(direction.peerRate, reportedRate(b, report, direction.label))
					direction.rate = max(direction.rate, rate(spell, direction.work))
				}
			}
			b.ReportMetric(0, "ns/op")
			for _, direction := range directions {
				ratio := direction.peerRate / direction.rate
				b.ReportMetric(1000/direction.rate, direction.name+"-ms")
				b.ReportMetric(ratio, direction.name+"/tjbench")
				if ratio > target {
					b.Errorf("to %s takes %.2f times libjpeg-turbo's time; the target is %g", direction.name, ratio, target)
				}
			}
		})
	}
}

func reportedRate(b *testing.B, report []byte, label string) float64 {
	b.Helper()
	match := regexp.MustCompile(label + ` *--> Frame rate: *([0-9.]+) fps`).FindSubmatch(report)
	if match == nil {
		b.Fatalf("tjbench reports no %q:\n%s", label, report)
	}
	rate, err := strconv.ParseFloat(string(match[1]), 64)
	if err != nil {
		b.Fatal(err)
	}
	return rate
}

// rate returns how often a second work runs.
func rate(spell time.Duration, work func()) float64 {
	var count float64
	start := time.Now()
	for ; time.Since(start) < spell; count++ {
		work()
	}
	return count / time.Since(start).Seconds()
}
