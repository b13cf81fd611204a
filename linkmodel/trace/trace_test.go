package trace

import (
	"errors"
	"math"
	"path/filepath"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/vremu/vremu/linkmodel"
	"github.com/vremu/vremu/linkmodel/testenv"
	"github.com/vremu/vremu/linkmodel/textfile"
	"github.com/vremu/vremu/linkmodel/unit"
)

const (
	ms    = time.Millisecond
	epoch = 12345678 * time.Microsecond
)

func mustParse(t *testing.T, text string) *Trace {
	t.Helper()
	trace, err := Parse("trace", []byte(text))
	if err != nil {
		t.Fatal(err)
	}
	return trace
}

// departures offers packets to a link at one time after the epoch, and returns when they leave it.
func departures(trace *Trace, at time.Duration, count, size int) (times []time.Duration) {
	network := linkmodel.NewNetwork(1)
	route := &linkmodel.Route{
		Links: []*linkmodel.Link{network.NewLink("", linkmodel.Config{Capacity: trace.From(epoch)})},
		Receive: func(packets []*linkmodel.Packet) {
			for _, p := range packets {
				times = append(times, p.Due-epoch)
			}
		},
	}
	for range count {
		_ = network.Send(epoch+at, route, make([]byte, size))
	}
	for network.Next() != linkmodel.Never {
		network.Advance(network.Next())
	}
	return times
}

func TestDepartures(t *testing.T) {
	for _, test := range []struct {
		text string
		at   time.Duration
		size int
		want []time.Duration // in ms
	}{
		{"1", 0, 1500, []time.Duration{1, 2, 3, 4, 5, 6, 7, 8, 9, 10}},
		{"1", 0, 700, []time.Duration{1, 1, 2}},
		{"0\n1", 0, 1500, []time.Duration{1, 1, 2, 2, 3, 3}},
		{"0\n0\n5", 0, 1500, []time.Duration{5, 5, 5, 10, 10, 10, 15, 15, 15}},
		{"5", 5 * ms, 1500, []time.Duration{10}},
		{"0 12\n0.002 0\n1 6\n1.002 0", 0, 1500, []time.Duration{1, 2, 1002, 1005, 1006}},
		{"0 0\n1 12\n2 0", 2500 * ms, 1500, []time.Duration{4001}},
		{`[{"duration_ms":1.5,"bandwidth_kbps":12000},{"duration_ms":10,"bandwidth_kbps":0}]`, 0, 750, nil},
	} {
		got, want := departures(mustParse(t, test.text), test.at, max(len(test.want), 4), test.size), slices.Clone(test.want)
		for i := range want {
			want[i] *= ms
		}
		if want == nil {
			want = []time.Duration{ms / 2, ms, 3 * ms / 2, 12 * ms}
		}
		if !slices.Equal(got[:len(want)], want) {
			t.Errorf("%q: packets left at %v, want %v", test.text, got, want)
		}
	}
}

func TestAnOutageSpansTheEndOfTheLoop(t *testing.T) {
	trace := mustParse(t, "time_s,mbps\n0,0\n1,5\n2,0\n3,5\n4,0\n5,0\n")
	if got := trace.LongestOutage(); got != 3*time.Second {
		t.Errorf("got %v, want the last 2 s and the first", got)
	}
}

func TestUnitsAndLayouts(t *testing.T) {
	for text, want := range map[string]unit.Rate{
		"0 10\n1 20\n":                            15e6,
		"1600000000.5\t10\n1600000001.5\t20\n":    15e6,
		"0 10\n1 20\n1 40\n2 0\n5 0\n":            40e6 / 6,
		"time;Mbit/s\n0;1,5\n1;2,5\n":             2e6,
		"time_ms,throughput_kbps\n0,10\n500,20\n": 15e3,
		"rate (MB/s),time (s)\n1,0\n3,1\n":        16e6,
		"TIME,MBIT/S\n0,1\n1,3\n":                 2e6,
		"note,time,mbps\na,0,1\nb,1,3\n":          2e6,
		"time,bitrate\n0,1\n1,3\n":                2e6,
		"Timestamp,DL_bitrate,State\n2020.02.14_12.58.59,1000,D\n2020.02.14_12.59.00,-,D\n2020.02.14_12.59.01,3000,D\n": 2e6,
	} {
		if got := mustParse(t, text).Mean(); math.Abs(float64(got/want-1)) > 1e-12 {
			t.Errorf("%q has a mean of %v, want %v", text, got, want)
		}
	}
}

var refusals = map[string]string{
	"0":                       "lasts no time",
	"2\n1":                    "trace:2: column 1: \"1\" is earlier",
	"1.5\n2.5":                "not a whole number",
	"0 0\n1 0":                "carries nothing",
	"0 1\n1 -1":               "trace:2: column 2",
	"1 1\n0 1":                "earlier than the row before",
	"0 1\n1e30 1":             "more than a year",
	"TIME,MBPS\n0,1":          "bits or bytes",
	"1 2 3\n4 5 6":            "no known link trace",
	"[\n{\"duration_ms\":1}]": "trace:2: entry 1 needs",
	"[\n\n{]":                 "trace:3: the JSON is malformed",
	"# note\n[\n}":            "trace:3: the JSON is malformed",
	"[]":                      "lasts no time",
}

func TestRefusals(t *testing.T) {
	for text, want := range refusals {
		_, err := Parse("trace", []byte(text))
		if _, typed := errors.AsType[*textfile.Error](err); !typed || !strings.Contains(err.Error(), want) {
			t.Errorf("%q gave %v, want %s", text, err, want)
		}
	}
}

func TestARateInPlaceOfATraceWarns(t *testing.T) {
	for text, warnings := range map[string]int{"500000": 1, "100": 1, "0 5000000\n1 6000000": 1, "1": 0} {
		if got := mustParse(t, text).Warnings; len(got) != warnings {
			t.Errorf("%q gave the warnings %q", text, got)
		}
	}
}

func FuzzParse(f *testing.F) {
	for text := range refusals {
		f.Add(text)
	}
	f.Add("0 12\n0.002 0\n1 6")
	f.Fuzz(func(t *testing.T, text string) {
		if trace, err := Parse("trace", []byte(text)); err == nil {
			if times := departures(trace, ms, 3, 1); !slices.IsSorted(times) || len(times) > 0 && times[0] < ms {
				t.Errorf("packets left at %v", times)
			}
		}
	})
}

// backlogged returns what a link that is never idle sends in one period of the trace. To keep that quick on the
// fastest traces, each packet stands for many.
func backlogged(trace *Trace) unit.Rate {
	const packets = 20_000
	scale := float64(trace.Mean().SizeIn(trace.Duration)) / (packets * linkmodel.MTU)
	small := *trace
	small.bytes = nil
	for _, bytes := range trace.bytes {
		small.bytes = append(small.bytes, bytes/scale)
	}
	sent, _ := slices.BinarySearch(departures(&small, 0, packets+100, linkmodel.MTU), trace.Duration+1)
	return unit.RateOf(unit.Size(float64(sent)*linkmodel.MTU*scale), trace.Duration)
}

// The means, in Mbit/s, were worked out apart from this package.
func TestPublishedTracesReplayAtTheirMeans(t *testing.T) {
	means := map[string]float64{
		"4g_trace_driving_50015_dr": 40.184,
		"5g_trace_100_walking":      498.55,
		"5g_trace_103_driving":      296.8771,
		"5g_trace_10_walking":       535.0013,
		"ATT-LTE-driving-2016.down": 4.560324,
		"ATT-LTE-driving-2016.up":   1.910068,
		"Verizon-LTE-short.down":    5.027571,
		"Verizon-LTE-short.up":      5.945743,
		"norway_bus_1":              2.949384,
		"norway_ferry_1":            1.533023,
		"norway_train_1":            1.234166,
		"B_2020.02.14_12.58.17.csv": 4.731794,
		"B_2020.02.14_13.21.26.csv": 130.2145,
		"report_bus_0001.json":      27.59694,
		"report_car_0001.json":      35.76925,
		"report_foot_0001.json":     41.58548,
	}
	paths, _ := filepath.Glob(filepath.Join(testenv.File(t, "data/link"), "*", "*"))
	if len(paths) != len(means) {
		t.Errorf("there are %d traces and %d means", len(paths), len(means))
	}
	for _, path := range paths {
		trace, err := Read(path)
		if err != nil {
			t.Fatal(err)
		}
		want := means[filepath.Base(path)]
		if got := backlogged(trace).Mbit(); math.Abs(got/want-1) > 2e-4 || math.Abs(trace.Mean().Mbit()/want-1) > 1e-5 {
			t.Errorf("%s replays at %v Mbit/s and states %v, want %v", path, got, trace.Mean(), want)
		}
	}
}
