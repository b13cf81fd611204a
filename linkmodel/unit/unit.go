// Package unit gives a type to each quantity that a scenario states, and reads and writes it as text.
// Times are plain [time.Duration] values.
package unit

import (
	"math"
	"time"
)

// Size is an amount of data in bytes.
type Size int64

// Decimal and binary sizes.
const (
	Byte Size = 1
	KB        = 1000 * Byte
	MB        = 1000 * KB
	GB        = 1000 * MB
	KiB       = 1024 * Byte
	MiB       = 1024 * KiB
	GiB       = 1024 * MiB
)

// Bits returns the size in bits.
func (s Size) Bits() float64 { return 8 * float64(s) }

// Rate is a data rate in bits per second.
type Rate float64

// Decimal rates.
const (
	BitPerSecond  Rate = 1
	KbitPerSecond      = 1000 * BitPerSecond
	MbitPerSecond      = 1000 * KbitPerSecond
	GbitPerSecond      = 1000 * MbitPerSecond
)

// RateOf returns the rate that moves size in elapsed, or 0 if no time passed.
func RateOf(size Size, elapsed time.Duration) Rate {
	if elapsed <= 0 {
		return 0
	}
	return Rate(size.Bits() / elapsed.Seconds())
}

// TimeFor returns how long size takes at this rate, rounded up. The rate must be positive.
func (r Rate) TimeFor(size Size) time.Duration {
	return time.Duration(math.Ceil(size.Bits() * float64(time.Second) / float64(r)))
}

// SizeIn returns the whole bytes that pass in elapsed at this rate.
func (r Rate) SizeIn(elapsed time.Duration) Size {
	return Size(float64(r) * elapsed.Seconds() / 8)
}

// Mbit returns the rate in Mbit/s.
func (r Rate) Mbit() float64 { return float64(r / MbitPerSecond) }

// Frequency is in hertz: a carrier, a bandwidth, or events per second.
type Frequency float64

// Frequencies.
const (
	Hertz Frequency = 1
	KHz             = 1000 * Hertz
	MHz             = 1000 * KHz
	GHz             = 1000 * MHz
)

// Period returns the time from one event to the next. The frequency must be positive.
func (f Frequency) Period() time.Duration {
	return time.Duration(math.Round(float64(time.Second) / float64(f)))
}

// Metres is a length.
type Metres float64

// DB is a ratio of powers in decibels.
type DB float64

// Linear returns the plain ratio.
func (d DB) Linear() float64 { return math.Pow(10, float64(d)/10) }

// DBm is a power in decibels above one milliwatt.
type DBm float64

// Milliwatts returns the power on a linear scale.
func (p DBm) Milliwatts() float64 { return math.Pow(10, float64(p)/10) }

// Fraction is a share or a probability, from 0 to 1.
type Fraction float64

// DegreesPerSecond is an angular speed.
type DegreesPerSecond float64
