package trace

import (
	"fmt"
	"strings"
	"testing"
)

func TestHeadersGiveTheUnits(t *testing.T) {
	const kilobits, plain = "2ms 8kbit/s []", "2s 8Mbit/s []"
	for header, want := range map[string]string{
		"time_ms,kbps": kilobits, "# time_ms rate_kbps": kilobits, "timeMs,throughputKbps": kilobits, "elapsedms,ratekbps": kilobits,
		"time,rate\nms,kbit/s": kilobits, "time_ms,rate_kbps\nms,-": kilobits, "t/ms,rate/kbps": kilobits, "TIME_MS,KBIT/S": kilobits,
		"Time (milliseconds),Bit rate (kilobits per second)": kilobits, "time_ms,kbits/sec": kilobits, "time_ms rate_kbit_s": kilobits,
		"time_s,bytes_per_sec": "2s 64bit/s []", "time_us,Gbps": "2µs 8Gbit/s []", "time (min),MB/s": "2m0s 64Mbit/s []", "t_h,KiB/s": "2h0m0s 65.536kbit/s []",
		"time,bitrate": plain, "time_s,mbps": plain, "seconds,Mbit": plain, "time,link B": plain,
		"# US drive": plain, "US,drive": plain, "# 5 min on a 100 kbps link": plain, "# my time": plain,
		"# all of the rates are in kbps": `2s 8Mbit/s [the text above the rows has the unit "kbps"`,
		"time,mb/s":                      "could be bits or bytes", "time,KBPS": "could be bits or bytes", "time,bytes": "is no rate", "time,rate_kb": "could be bits",
		"time_ms,rate\ns,-": "names two units",
	} {
		trace, err := Parse("f", []byte(header+"\n0,8\n1,8\n"))
		got := fmt.Sprint(err)
		if err == nil {
			if trace.Mean() < lowestLikelyMean {
				trace.Warnings = trace.Warnings[:len(trace.Warnings)-1]
			}
			got = fmt.Sprint(trace.Duration, " ", trace.Mean(), " ", trace.Warnings)
		}
		if !strings.Contains(got, want) {
			t.Errorf("%q: got %s, want %s", header, got, want)
		}
	}
}

func TestOneColumnOfRatesIsNoMahimahiTrace(t *testing.T) {
	for header, refused := range map[string]bool{
		"Mbps": true, "rate_kbps": true, "throughput (Mbit/s)": true, "time_ms": false, "12Mbps": false, "Verizon downlink capacity": false,
	} {
		_, err := Parse("f", []byte(header+"\n10\n20\n50\n"))
		if (err != nil) != refused || refused && !strings.Contains(err.Error(), "holds rates and no times") {
			t.Errorf("%q: %v", header, err)
		}
	}
}
