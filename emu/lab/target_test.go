package lab_test

import (
	"bufio"
	"encoding/json"
	"fmt"
	"math"
	"os/exec"
	"regexp"
	"slices"
	"strconv"
	"strings"
	"testing"
	"time"

	"github.com/vremu/vremu/emu"
	"github.com/vremu/vremu/emu/result"
	"github.com/vremu/vremu/emu/scenario"
	"github.com/vremu/vremu/linkmodel/testenv"
	"github.com/vremu/vremu/linkmodel/unit"
)

func labPath(b *testing.B, keys string) path { return newLab(b, pair(keys)).Network.Start }

// alternate returns the median of three readings of each path, taken in turn.
func alternate(b *testing.B, ours, peer path, read func(path) float64) (float64, float64) {
	var first, second []float64
	for range 3 {
		first, second = append(first, read(ours)), append(second, read(peer))
	}
	slices.Sort(first)
	slices.Sort(second)
	b.ReportMetric(0, "ns/op")
	return first[1], second[1]
}

// goodput returns the Mbit/s that iperf3 receives with Cubic, after its first second.
func goodput(b *testing.B, p path, seconds int, args ...string) float64 {
	server := exec.CommandContext(b.Context(), testenv.Tool(b, "iperf3"), "--server", "--one-off", "--forceflush")
	said, err := server.StdoutPipe()
	must(b, err)
	must(b, p("b", server))
	for lines := bufio.NewScanner(said); lines.Scan() && !strings.Contains(lines.Text(), "listening"); {
		continue
	}
	var report struct {
		Intervals []struct {
			Sum struct{ Bytes, Seconds float64 }
		}
	}
	args = append(args, "--client", "b", "--reverse", "--json", "--congestion", "cubic", "--time", strconv.Itoa(seconds+1))
	must(b, json.Unmarshal(p.output(b, "a", "iperf3", args...), &report))
	must(b, server.Wait())
	var bytes, elapsed float64
	for _, interval := range report.Intervals[1:] {
		bytes, elapsed = bytes+interval.Sum.Bytes, elapsed+interval.Sum.Seconds
	}
	return 8 * bytes / elapsed / 1e6
}

func BenchmarkTargetLabPing(b *testing.B) {
	ours, ns3 := alternate(b, labPath(b, "rate: 100Gbit/s, delay: 5ms"), ns3Path(b, "5ms"), func(p path) float64 {
		said := p.output(b, "a", "ping", "-q", "-c100", "-i0.023", "b")
		mean, err := strconv.ParseFloat(string(regexp.MustCompile(`= [\d.]+/([\d.]+)/`).FindSubmatch(said)[1]), 64)
		must(b, err)
		return mean - 10
	})
	b.ReportMetric(ours, "error-ms")
	b.ReportMetric(ns3, "ns3-error-ms")
	if ours < 0 || ours > ns3/2 {
		b.Errorf("a round trip is %.3f ms too long; the target is half of ns-3's %.3f ms", ours, ns3)
	}
}

func BenchmarkTargetLabCeiling(b *testing.B) {
	for _, delay := range []string{"0ms", "5ms"} {
		b.Run(delay, func(b *testing.B) {
			ours, ns3 := alternate(b, labPath(b, "rate: 100Gbit/s, delay: "+delay), ns3Path(b, delay),
				func(p path) float64 { return goodput(b, p, 2) })
			b.ReportMetric(ours, "Mbit/s")
			b.ReportMetric(ns3, "ns3-Mbit/s")
			if ours < 3*ns3 {
				b.Errorf("TCP reaches %.0f Mbit/s; the target is 3 times ns-3's %.0f", ours, ns3)
			}
		})
	}
}

// A full packet carries 1448 bytes. A lab counts it as 1500, and tbf, with its Ethernet header, as 1514.
// The window keeps the link busy without overflowing its queue, so that no retransmission is in the figure.
func BenchmarkTargetLabGoodput(b *testing.B) {
	for _, mbit := range []int{10, 100, 1000} {
		b.Run(fmt.Sprint(mbit, "Mbit"), func(b *testing.B) {
			rate := unit.Rate(mbit) * unit.MbitPerSecond
			percentOff := func(p path, frame float64) float64 {
				got := goodput(b, p, 3, "--window", fmt.Sprint(mbit*2500), "--length", fmt.Sprint(min(mbit*400, 128<<10)))
				return 100 * (got/(float64(mbit)*1448/frame) - 1)
			}
			ours := percentOff(labPath(b, fmt.Sprintf("rate: %v, delay: 1ms, queue: 100ms", rate)), 1500)
			tbf := percentOff(tbfPath(b, rate, 100*time.Millisecond), 1514)
			b.ReportMetric(0, "ns/op")
			b.ReportMetric(ours, "error-%")
			b.ReportMetric(tbf, "tbf-error-%")
			if math.Abs(ours) > 2 {
				b.Errorf("the goodput is off by %.2f%%, beside %.2f%% with tbf; the target is 2%%", ours, tbf)
			}
		})
	}
}

// The time runs from the scenario's text to an answer from the farthest node of a tree.
func BenchmarkTargetLabStart(b *testing.B) {
	nodes, links := "{name: n1, role: router}", []string{}
	for i := 2; i <= 100; i++ {
		nodes, links = nodes+fmt.Sprintf(", {name: n%d, role: host}", i), append(links, fmt.Sprintf("{between: [n%d, n%d]}", i/2, i))
	}
	began := time.Now()
	l := newLab(b, fmt.Sprintf("version: 1\nnodes: [%s]\nlinks: [%s]", nodes, strings.Join(links, ", ")))
	l.Run("n64", testenv.Tool(b, "ping"), "-c1", "n100")
	up := time.Since(began)
	must(b, l.Network.Close())
	b.ReportMetric(0, "ns/op")
	b.ReportMetric(up.Seconds(), "up-s")
	b.ReportMetric((time.Since(began) - up).Seconds(), "down-s")
	if up > 2*time.Second {
		b.Errorf("100 nodes took %v to come up; the target is 2 s", up)
	}
}

// With an origin fetch the median is mostly link delay; with few items it is a hit's, and shows the host's part.
func BenchmarkTargetLabAgreement(b *testing.B) {
	needNamespaces(b)
	for name, settings := range map[string][]string{"misses": {}, "hits": {"content.videos=1", "content.segments=1"}} {
		b.Run(name, func(b *testing.B) {
			s, err := scenario.Load("quickstart", scenario.Options{Set: append(settings, "duration=10s")})
			must(b, err)
			run := func(options ...emu.Option) (median, hits float64, audit result.Fidelity) {
				summary, err := emu.Run(b.Context(), s, options...)
				must(b, err)
				median, _ = summary.Field("mtp_ms.p50")
				hits, _ = summary.Field("hit_ratio")
				return median, 100 * hits, summary.Fidelity
			}
			median, hits, audit := run(emu.Netns())
			plainMedian, plainHits, _ := run()
			b.ReportMetric(0, "ns/op")
			b.ReportMetric(median, "p50-ms")
			b.ReportMetric(plainMedian, "loopback-p50-ms")
			b.ReportMetric(hits, "hit-%")
			b.ReportMetric(plainHits, "loopback-hit-%")
			if median == 0 || math.Abs(hits-plainHits) > 1 || math.Abs(median-plainMedian) > max(1, plainMedian/10) || !audit.Valid {
				b.Errorf("the target is a valid run within 1 point, and 10%% or 1 ms; got %.1f%% and %.1f ms beside %.1f%% and %.1f ms %v",
					hits, median, plainHits, plainMedian, audit.Reasons)
			}
		})
	}
}
