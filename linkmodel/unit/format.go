package unit

import (
	"math"
	"math/big"
	"strconv"
	"time"
)

// Every text written here parses back to exactly the same value. Round a measured figure before you print it.

// multiple is a unit, or its prefix, and how many of the base unit it stands for.
type multiple struct {
	symbol string
	factor int64
}

// String returns the shortest exact spelling, such as 20MB or 1.5GiB.
func (s Size) String() string {
	best := strconv.FormatInt(int64(s), 10) + "B"
	for _, m := range []multiple{
		{"KiB", 1 << 10}, {"kB", 1e3}, {"MiB", 1 << 20}, {"MB", 1e6},
		{"GiB", 1 << 30}, {"GB", 1e9}, {"TiB", 1 << 40}, {"TB", 1e12},
	} {
		if text := decimal(big.NewRat(int64(s), m.factor)) + m.symbol; int64(s) >= m.factor && len(text) <= len(best) {
			best = text
		}
	}
	return best
}

func (r Rate) String() string {
	return format(float64(r), "bit/s",
		multiple{"Tbit/s", 1e12}, multiple{"Gbit/s", 1e9}, multiple{"Mbit/s", 1e6}, multiple{"kbit/s", 1e3})
}

func (f Frequency) String() string {
	return format(float64(f), "Hz", multiple{"GHz", 1e9}, multiple{"MHz", 1e6}, multiple{"kHz", 1e3})
}

// PerSecond writes the frequency as a rate of events, such as 10/s.
func (f Frequency) PerSecond() string { return format(float64(f), "/s") }

func (m Metres) String() string           { return format(float64(m), "m") }
func (d DB) String() string               { return format(float64(d), "dB") }
func (p DBm) String() string              { return format(float64(p), "dBm") }
func (d DegreesPerSecond) String() string { return format(float64(d), "deg/s") }

// String returns a percentage.
func (f Fraction) String() string {
	if !ordinary(float64(f)) {
		return format(float64(f), "")
	}
	percent := shortest(float64(f))
	return decimal(percent.Mul(percent, big.NewRat(100, 1))) + "%"
}

// FormatDuration writes a time with one unit, such as 200us, 1.5s or 2min.
func FormatDuration(d time.Duration) string {
	for _, m := range []multiple{{"h", int64(time.Hour)}, {"min", int64(time.Minute)}} {
		if d != 0 && int64(d)%m.factor == 0 {
			return strconv.FormatInt(int64(d)/m.factor, 10) + m.symbol
		}
	}
	for _, m := range []multiple{{"s", 1e9}, {"ms", 1e6}, {"us", 1e3}} {
		if d == 0 || int64(d.Abs()) >= m.factor {
			return decimal(big.NewRat(int64(d), m.factor)) + m.symbol
		}
	}
	return strconv.FormatInt(int64(d), 10) + "ns"
}

// format writes value in the first of multiples that it reaches, or else in the base unit.
func format(value float64, base string, multiples ...multiple) string {
	if !ordinary(value) {
		return strconv.FormatFloat(value, 'g', -1, 64) + base
	}
	number := shortest(value)
	for _, m := range multiples {
		if math.Abs(value) >= float64(m.factor) {
			return decimal(number.Quo(number, big.NewRat(m.factor, 1))) + m.symbol
		}
	}
	return decimal(number) + base
}

// ordinary reports whether value reads well without an exponent.
func ordinary(value float64) bool {
	return value == 0 || math.Abs(value) >= 1e-9 && math.Abs(value) < 1e18
}

// shortest returns the decimal with the fewest digits that rounds to value, which must be finite.
func shortest(value float64) *big.Rat {
	number, _ := new(big.Rat).SetString(strconv.FormatFloat(value, 'g', -1, 64))
	return number
}

func decimal(number *big.Rat) string {
	digits, _ := number.FloatPrec()
	return number.FloatString(digits)
}
