package unit

import (
	"errors"
	"strings"
	"testing"
)

func survives[T comparable](t *testing.T, text string, parse func(string) (T, error), format func(T) string) {
	t.Helper()
	value, err := parse(text)
	if _, explained := errors.AsType[*ParseError](err); explained {
		return
	}
	if again, againErr := parse(format(value)); err != nil || againErr != nil || again != value {
		t.Errorf("%q is %s, %v, which reads back as %s, %v", text, format(value), err, format(again), againErr)
	}
}

// A text is refused with a reason, or is a value that survives being written. No text is both a size and a rate.
func FuzzParse(f *testing.F) {
	for seed := range strings.SplitSeq("100Mbps,100 Mbit/s,100mbit,12.5MB/s,1.5GiB,200us,1m30s,3.5GHz,30/min,-2km,40W,7dB,80%,40°/s,1e308kB,0", ",") {
		f.Add(seed)
	}
	f.Fuzz(func(t *testing.T, text string) {
		survives(t, text, ParseSize, Size.String)
		survives(t, text, ParseRate, Rate.String)
		survives(t, text, ParseDuration, FormatDuration)
		survives(t, text, ParseFrequency, Frequency.String)
		survives(t, text, ParseCoordinate, Metres.String)
		survives(t, text, ParseDB, DB.String)
		survives(t, text, ParseDBm, DBm.String)
		survives(t, text, ParseFraction, Fraction.String)
		survives(t, text, ParseDegreesPerSecond, DegreesPerSecond.String)
		_, notSize := ParseSize(text)
		if _, notRate := ParseRate(text); notSize == nil && notRate == nil {
			t.Errorf("%q is both a size and a rate", text)
		}
	})
}
