package unit

import (
	"math"
	"math/rand/v2"
	"strings"
	"testing"
	"time"
)

func accepts[T comparable](t *testing.T, parse func(string) (T, error), spellings map[T][]string) {
	t.Helper()
	for want, texts := range spellings {
		for _, text := range texts {
			if got, err := parse(text); err != nil || got != want {
				t.Errorf("%q: got %v, %v; want %v", text, got, err, want)
			}
		}
	}
}

func refuses[T any](t *testing.T, parse func(string) (T, error), messages map[string]string) {
	t.Helper()
	for text, want := range messages {
		if got, err := parse(text); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("%q: got %v, %v; want an error with %q", text, got, err, want)
		}
	}
}

func TestSpellings(t *testing.T) {
	accepts(t, ParseRate, map[Rate][]string{
		1e8: {
			"100Mbps", "100 Mbit/s", "100mbit", "100mbps", "100Mb/s", "100MBit/s", "12.5MB/s", "12.5MBps", "0.1Gbit/s",
			"1e8bit/s", "100\u00a0Mbit / s", " 100000kb/s ", "100Mbits/sec", "12.5 Mbyte/s",
		},
		8 << 20: {"1MiB/s", "8Mibit/s"},
	})
	accepts(t, ParseSize, map[Size][]string{
		0: {"0", "0B", "0MB"}, 1500: {"1500B", "1.5kB", "1.5 KB", "1500 bytes"}, 3 << 29: {"1.5GiB"}, 102: {"0.1KiB"},
		math.MaxInt64: {"9223372036854775807B"},
	})
	accepts(t, ParseDuration, map[time.Duration][]string{
		0: {"0", "0s"}, 200 * time.Microsecond: {"200us", "200µs", "200μs", "0.2ms", ".2 MS"},
		2 * time.Minute: {"2min", "120s", "2 minutes"}, 90 * time.Second: {"1m30s", "1min 30s"}, 48 * time.Hour: {"2d"},
	})
	accepts(t, ParseFrequency, map[Frequency][]string{3e8: {"0.3GHz", "300mhz"}, 10: {"10Hz", "10/s", "600/min", "10 fps"}})
	accepts(t, ParseMetres, map[Metres][]string{0: {"0"}, 1100: {"1.1km", "1100 m"}})
	accepts(t, ParseCoordinate, map[Metres][]string{-50: {"-50m", "−50m"}})
	accepts(t, ParseDB, map[DB][]string{-3: {"-3dB", "-3 db"}})
	accepts(t, ParseDBm, map[DBm][]string{30: {"30dBm", "1W", "1000mW"}, -10: {"-10dBm"}})
	accepts(t, ParseFraction, map[Fraction][]string{0.007: {"0.7%", "0.007", "0.7 %"}, 1: {"1", "100%"}})
	accepts(t, ParseDegreesPerSecond, map[DegreesPerSecond][]string{40: {"40deg/s", "40°/s"}})
}

func TestRefusals(t *testing.T) {
	refuses(t, ParseRate, map[string]string{
		"100": "has no unit", "100mb": "write 100Mbit/s for bits or 100MB/s for bytes", "100mb/s": "bits or bytes",
		"100MBPS": "bits or bytes", "100MB": "bits or bytes", "100M": "unknown unit", "5ms": "unknown unit",
		"-1Mbps": "negative", "NaN": "not a rate", "infMbps": "not a rate", "1e999Mbps": "too large", "": "not a rate",
		"1e-999bps": "too small", "1,5Mbps": "comma", "1 000kbps": "between thousands", "1.000.000bps": "between thousands",
	})
	refuses(t, ParseSize, map[string]string{
		"20": "has no unit", "100mb": "write 100MB for bytes", "100Mb": "bits or bytes", "8Mbit": "is in bits",
		"9223372036854775808B": "too large", "1.5B": "whole number", "20MB/s": "unknown unit", "-1B": "negative",
	})
	refuses(t, ParseDuration, map[string]string{
		"50": "has no unit", "5m": "write 5min or 5ms", "-1ms": "negative", "300000d": "too large", "1e-9ms": "too small",
	})
	refuses(t, ParseFrequency, map[string]string{"0": "has no unit", "100mHz": "100MHz", "1Mbps": "unknown unit"})
	refuses(t, ParseMetres, map[string]string{"200": "has no unit", "-1m": "negative", "3ft": "use m or km"})
	refuses(t, ParseDB, map[string]string{"7dBm": "use dB"})
	refuses(t, ParseDBm, map[string]string{"46dB": "use dBm", "0": "has no unit", "0W": "above 0", "-1W": "above 0"})
	refuses(t, ParseFraction, map[string]string{"80": "write 80%", "101%": "more than 100%", "-1%": "negative"})
}

func TestTextsReadNaturally(t *testing.T) {
	for _, pair := range [][2]string{
		{(20 * MB).String(), "20MB"}, {(3 * GiB / 2).String(), "1.5GiB"}, {Size(1500).String(), "1.5kB"},
		{Size(1234567).String(), "1234567B"}, {Size(0).String(), "0B"}, {Rate(1.1e9).String(), "1.1Gbit/s"},
		{(3500 * MHz).String(), "3.5GHz"}, {Frequency(2000).PerSecond(), "2000/s"}, {Fraction(0.007).String(), "0.7%"},
		{Metres(-1.5).String(), "-1.5m"}, {Rate(math.NaN()).String(), "NaNbit/s"}, {FormatDuration(0), "0s"},
		{FormatDuration(200 * time.Microsecond), "200us"}, {FormatDuration(90 * time.Second), "90s"},
		{FormatDuration(2 * time.Minute), "2min"}, {FormatDuration(1500 * time.Microsecond), "1.5ms"},
	} {
		if pair[0] != pair[1] {
			t.Errorf("got %s, want %s", pair[0], pair[1])
		}
	}
}

func roundTrip[T comparable](t *testing.T, value T, format func(T) string, parse func(string) (T, error)) {
	t.Helper()
	if got, err := parse(format(value)); err != nil || got != value {
		t.Fatalf("%s came back as %s, %v", format(value), format(got), err)
	}
}

func TestTextsRoundTrip(t *testing.T) {
	random := rand.New(rand.NewPCG(1, 2))
	for i := range 1000 {
		count := random.Int64() >> random.IntN(63) << random.IntN(2) & math.MaxInt64
		size := math.Ldexp(random.Float64(), random.IntN(120)-50)
		if i%4 == 0 {
			size = math.Ldexp(random.Float64(), random.IntN(2000)-1000)
		}
		roundTrip(t, Size(count), Size.String, ParseSize)
		roundTrip(t, time.Duration(count), FormatDuration, ParseDuration)
		roundTrip(t, Rate(size), Rate.String, ParseRate)
		roundTrip(t, Frequency(size), Frequency.String, ParseFrequency)
		roundTrip(t, Frequency(size), Frequency.PerSecond, ParseFrequency)
		roundTrip(t, Metres(-size), Metres.String, ParseCoordinate)
		roundTrip(t, DB(size), DB.String, ParseDB)
		roundTrip(t, DBm(-size), DBm.String, ParseDBm)
		roundTrip(t, Fraction(min(size, 1/size)), Fraction.String, ParseFraction)
		roundTrip(t, DegreesPerSecond(size), DegreesPerSecond.String, ParseDegreesPerSecond)
	}
}
