package unit

import (
	"fmt"
	"math"
	"math/big"
	"regexp"
	"strings"
	"time"
)

// ParseError says why a text is not the wanted quantity. Every Parse function fails with one.
type ParseError struct {
	Cause string
	Fix   string // may be empty
}

func (e *ParseError) Error() string {
	if e.Fix == "" {
		return e.Cause
	}
	return e.Cause + "; " + e.Fix
}

// ParseSize reads a size such as 1500B, 20MB or 1.5GiB, to the nearest byte. It refuses bits.
func ParseSize(text string) (Size, error) {
	q, err := split(text, "size", "B", "kB", "MB", "GB", "MiB", "GiB")
	if err != nil || q.bareZero() {
		return 0, err
	}
	prefix, factor, rest := cutPrefix(q.unit)
	switch lower := strings.ToLower(rest); {
	case rest == "B" || lower == "byte" || lower == "bytes":
		return whole[Size](q, factor)
	case rest == "b":
		return 0, q.refuse("could be bits or bytes", "write "+q.digits+prefix+"B for bytes")
	case lower == "bit" || lower == "bits":
		return 0, q.refuse("is in bits", "give sizes in bytes, with "+q.choices())
	}
	return 0, q.unknownUnit()
}

var perSecond = regexp.MustCompile(`(?i)(ps|/s|/sec)$`)

// ParseRate reads a rate such as 100Mbit/s, 100Mbps, 100mbit or 12.5MB/s.
func ParseRate(text string) (Rate, error) {
	q, err := split(text, "rate", "kbit/s", "Mbit/s", "Gbit/s", "MB/s")
	if err != nil {
		return 0, err
	}
	prefix, factor, rest := cutPrefix(q.unit)
	per := perSecond.FindString(rest)
	amount := strings.TrimSuffix(rest, per)
	lower := strings.ToLower(amount)
	// Text in one letter case throughout may have lost the difference between b and B. Only "mbps" is customary.
	caseLost := q.unit == "mb/s" || q.unit == "gb/s" || per != strings.ToLower(per)
	switch {
	case lower == "b" && (per == "" || caseLost):
		return 0, q.refuse("could be bits or bytes per second",
			fmt.Sprintf("write %[1]sbit/s for bits or %[1]sB/s for bytes", q.digits+prefix))
	case amount == "b" || lower == "bit" || lower == "bits":
		return scaled[Rate](q, factor, 1)
	case per != "" && (amount == "B" || lower == "byte" || lower == "bytes"):
		return scaled[Rate](q, 8*factor, 1)
	}
	return 0, q.unknownUnit()
}

// cutPrefix takes a decimal or binary prefix, in any letter case, off a unit of data. It returns its usual spelling.
func cutPrefix(symbol string) (prefix string, factor int64, rest string) {
	for _, p := range []multiple{
		{"Ki", 1 << 10}, {"Mi", 1 << 20}, {"Gi", 1 << 30}, {"Ti", 1 << 40}, {"k", 1e3}, {"M", 1e6}, {"G", 1e9}, {"T", 1e12},
	} {
		if n := len(p.symbol); len(symbol) >= n && strings.EqualFold(symbol[:n], p.symbol) {
			return p.symbol, p.factor, symbol[n:]
		}
	}
	return "", 1, symbol
}

var timeUnits = map[string]time.Duration{
	"ns": time.Nanosecond, "us": time.Microsecond, "µs": time.Microsecond, "μs": time.Microsecond,
	"usec": time.Microsecond, "ms": time.Millisecond, "msec": time.Millisecond, "nsec": time.Nanosecond,
	"nanosecond": time.Nanosecond, "nanoseconds": time.Nanosecond, "nanos": time.Nanosecond,
	"microsecond": time.Microsecond, "microseconds": time.Microsecond, "micros": time.Microsecond, "usecs": time.Microsecond,
	"millisecond": time.Millisecond, "milliseconds": time.Millisecond, "millis": time.Millisecond, "msecs": time.Millisecond,
	"s": time.Second, "sec": time.Second, "secs": time.Second, "second": time.Second, "seconds": time.Second,
	"min": time.Minute, "mins": time.Minute, "minute": time.Minute, "minutes": time.Minute,
	"h": time.Hour, "hour": time.Hour, "hours": time.Hour, "d": day, "day": day, "days": day,
}

const day = 24 * time.Hour

// ParseDuration reads a time such as 200us, 1.5ms, 2min or 1m30s, to the nearest nanosecond.
func ParseDuration(text string) (time.Duration, error) {
	q, err := split(text, "time", "us", "ms", "s", "min", "h")
	if err != nil || q.bareZero() {
		return 0, err
	}
	symbol := strings.ToLower(q.unit)
	if factor, ok := timeUnits[symbol]; ok {
		return whole[time.Duration](q, int64(factor))
	}
	if symbol == "m" {
		return 0, q.refuse("could be minutes or a slip for milliseconds", "write "+q.digits+"min or "+q.digits+"ms")
	}
	if compound, err := time.ParseDuration(q.digits + strings.ReplaceAll(symbol, "min", "m")); err == nil && compound >= 0 {
		return compound, nil
	}
	return 0, q.unknownUnit()
}

// ParseFrequency reads a frequency such as 3.5GHz, 90Hz, 10/s or 30/min.
func ParseFrequency(text string) (Frequency, error) {
	q, err := split(text, "frequency", "Hz", "kHz", "MHz", "GHz", "/s", "/min")
	if err != nil {
		return 0, err
	}
	if q.unit == "mHz" {
		return 0, q.refuse("could be millihertz or megahertz", "write "+q.digits+"MHz for megahertz")
	}
	return convert[Frequency](q, map[string]ratio{
		"hz": {1, 1}, "khz": {1e3, 1}, "mhz": {1e6, 1}, "ghz": {1e9, 1}, "fps": {1, 1},
		"/s": {1, 1}, "/sec": {1, 1}, "/min": {1, 60}, "/h": {1, 3600},
	})
}

var lengthUnits = map[string]ratio{"mm": {1, 1000}, "cm": {1, 100}, "m": {1, 1}, "km": {1000, 1}}

// ParseMetres reads a length such as 200m or 1.5km.
func ParseMetres(text string) (Metres, error) {
	length, err := ParseCoordinate(text)
	if length < 0 {
		return 0, &ParseError{Cause: fmt.Sprintf("%q is negative", text), Fix: "a length is 0 or more"}
	}
	return length, err
}

// ParseCoordinate reads a length that may be negative.
func ParseCoordinate(text string) (Metres, error) {
	q, err := splitSigned(text, "length", "m", "km")
	if err != nil || q.bareZero() {
		return 0, err
	}
	return convert[Metres](q, lengthUnits)
}

// ParseDB reads a ratio such as 7dB or -3dB.
func ParseDB(text string) (DB, error) {
	q, err := splitSigned(text, "ratio", "dB")
	if err != nil {
		return 0, err
	}
	return convert[DB](q, map[string]ratio{"db": {1, 1}})
}

// ParseDBm reads a power such as 46dBm, -10dBm, 40W or 200mW.
func ParseDBm(text string) (DBm, error) {
	q, err := splitSigned(text, "power", "dBm", "W", "mW")
	if err != nil {
		return 0, err
	}
	if strings.EqualFold(q.unit, "dBm") {
		return scaled[DBm](q, 1, 1)
	}
	milliwatts, err := convert[float64](q, map[string]ratio{"w": {1000, 1}, "mw": {1, 1}})
	if err != nil {
		return 0, err
	}
	if milliwatts <= 0 {
		return 0, q.refuse("is no power", "a power in watts is above 0")
	}
	return DBm(10 * math.Log10(milliwatts)), nil
}

// ParseFraction reads a share from 0 to 1, such as 0.8 or 80%.
func ParseFraction(text string) (Fraction, error) {
	q, err := split(text, "share", "%")
	if err != nil {
		return 0, err
	}
	share, err := convert[Fraction](q, map[string]ratio{"": {1, 1}, "%": {1, 100}})
	switch {
	case share > 1 && share <= 100 && q.unit == "":
		return 0, q.refuse("is more than 1", "write "+q.digits+"% for a percentage")
	case share > 1:
		return 0, q.refuse("is more than 100%", "")
	}
	return share, err
}

// ParseDegreesPerSecond reads an angular speed such as 40deg/s or 40°/s.
func ParseDegreesPerSecond(text string) (DegreesPerSecond, error) {
	q, err := split(text, "speed", "deg/s")
	if err != nil {
		return 0, err
	}
	return convert[DegreesPerSecond](q, map[string]ratio{"deg/s": {1, 1}, "°/s": {1, 1}, "degrees/s": {1, 1}})
}

// quantity is a text cut into its number and its unit. The number stays exact until it is scaled, so that
// 0.3GHz and 300MHz are the same value.
type quantity struct {
	text, digits, unit string
	number             *big.Rat
	kind               string   // what is wanted, for messages
	usual              []string // units to suggest
}

// The bounds keep exact arithmetic cheap.
var numberPattern = regexp.MustCompile(`^[-+]?(\d{1,40}(\.\d{0,40})?|\.\d{1,40})([eE][-+]?\d{1,3})?`)

func splitSigned(text, kind string, usual ...string) (quantity, error) {
	q := quantity{text: text, kind: kind, usual: usual}
	trimmed := strings.ReplaceAll(strings.TrimSpace(text), "−", "-")
	q.digits = numberPattern.FindString(trimmed)
	q.unit = strings.Join(strings.Fields(trimmed[len(q.digits):]), "")
	var ok bool
	switch q.number, ok = new(big.Rat).SetString(q.digits); {
	case !ok:
		return q, q.refuse("is not a "+kind, "write a number with "+q.choices())
	case strings.HasPrefix(q.unit, ","):
		return q, q.refuse("has a comma", "write a point before decimals, and nothing between thousands")
	case strings.IndexAny(q.unit, "0123456789._'") == 0:
		return q, q.refuse("is not a "+kind, "write one number of up to 40 digits, with nothing between thousands")
	}
	return q, nil
}

func split(text, kind string, usual ...string) (quantity, error) {
	q, err := splitSigned(text, kind, usual...)
	if err == nil && q.number.Sign() < 0 {
		err = q.refuse("is negative", "a "+kind+" is 0 or more")
	}
	return q, err
}

func (q quantity) bareZero() bool { return q.unit == "" && q.number.Sign() == 0 }

func (q quantity) refuse(cause, fix string) error {
	return &ParseError{Cause: fmt.Sprintf("%.60q %s", q.text, cause), Fix: fix}
}

func (q quantity) choices() string {
	last := len(q.usual) - 1
	if last == 0 {
		return q.usual[0]
	}
	return strings.Join(q.usual[:last], ", ") + " or " + q.usual[last]
}

func (q quantity) unknownUnit() error {
	if q.unit == "" {
		return q.refuse("has no unit", "add "+q.choices())
	}
	return q.refuse("has an unknown unit for a "+q.kind, "use "+q.choices())
}

type ratio struct{ times, over int64 }

// convert scales q by its unit, which it looks up in lower case.
func convert[T ~float64](q quantity, units map[string]ratio) (T, error) {
	factor, ok := units[strings.ToLower(q.unit)]
	if !ok {
		return 0, q.unknownUnit()
	}
	return scaled[T](q, factor.times, factor.over)
}

func scaled[T ~float64](q quantity, times, over int64) (T, error) {
	value, _ := new(big.Rat).Mul(q.number, big.NewRat(times, over)).Float64()
	switch {
	case math.IsInf(value, 0):
		return 0, q.refuse("is too large", "")
	case value == 0 && q.number.Sign() != 0:
		return 0, q.refuse("is too small to tell from 0", "")
	}
	return T(value), nil
}

func whole[T ~int64](q quantity, factor int64) (T, error) {
	exact := new(big.Rat).Mul(q.number, big.NewRat(factor, 1))
	exact.Add(exact, big.NewRat(1, 2))
	rounded := new(big.Int).Quo(exact.Num(), exact.Denom())
	switch {
	case !rounded.IsInt64():
		return 0, q.refuse("is too large", "")
	case factor == 1 && !q.number.IsInt():
		return 0, q.refuse("is not a whole number of "+q.unit, "")
	case rounded.Sign() == 0 && q.number.Sign() != 0:
		return 0, q.refuse("is too small to tell from 0", "")
	}
	return T(rounded.Int64()), nil
}
