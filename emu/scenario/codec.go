package scenario

import (
	"cmp"
	"errors"
	"fmt"
	"math"
	"regexp"
	"slices"
	"strconv"
	"strings"
	"time"
	"unicode"
	"unicode/utf8"

	"github.com/vremu/vremu/emu/internal/document"
	"github.com/vremu/vremu/linkmodel/unit"
)

// codec reads and writes one type of value. After a problem, read returns what it has, or the zero value.
type codec[V any] struct {
	read  func(r *reader, value *document.Value) V
	write func(V) *document.Value
	below []string // paths of the keys within the value
	shape shaper   // for the JSON Schema
}

// refuse returns an error whose cause and fix reach the user apart.
func refuse(cause, fix string) error { return &unit.ParseError{Cause: cause, Fix: fix} }

func (r *reader) failWith(at *document.Value, err error) {
	if parts, ok := errors.AsType[*unit.ParseError](err); ok {
		r.fail(at, parts.Cause, parts.Fix)
	} else {
		r.fail(at, err.Error(), "")
	}
}

// isScalar refuses anything but a single value.
func (r *reader) isScalar(value *document.Value) bool {
	switch value.Kind {
	case document.Scalar:
		return true
	case document.Null:
		r.fail(value, "has no value", "give one, or remove the key")
	default:
		r.fail(value, "expected a single value, found "+string(value.Kind), "")
	}
	return false
}

func scalar[V any](parse func(string) (V, error), format func(V) string) codec[V] {
	return codec[V]{
		read: func(r *reader, value *document.Value) (zero V) {
			if !r.isScalar(value) {
				return zero
			}
			parsed, err := parse(value.Text)
			if err != nil {
				r.failWith(value, err)
				return zero
			}
			return parsed
		},
		write: func(v V) *document.Value { return document.NewScalar(format(v)) },
		shape: scalarShape(parse, format),
	}
}

func ranged[V cmp.Ordered](parse func(string) (V, error), format func(V) string, lowest, highest V) codec[V] {
	c := scalar(func(text string) (V, error) {
		v, err := parse(text)
		if err == nil && (v < lowest || v > highest) {
			err = refuse(format(v)+" is out of range", fmt.Sprintf("give %s to %s", format(lowest), format(highest)))
		}
		return v, err
	}, format)
	c.shape = bounded(c.shape, lowest, highest)
	return c
}

func quantity[V interface {
	cmp.Ordered
	fmt.Stringer
}](parse func(string) (V, error), lowest, highest V) codec[V] {
	return ranged(parse, V.String, lowest, highest)
}

func duration(lowest, highest time.Duration) codec[time.Duration] {
	return ranged(unit.ParseDuration, unit.FormatDuration, lowest, highest)
}

func frequency(lowest, highest unit.Frequency) codec[unit.Frequency] {
	return quantity(unit.ParseFrequency, lowest, highest)
}

func integer(lowest, highest int) codec[int] {
	return ranged(func(text string) (int, error) {
		v, err := strconv.Atoi(strings.TrimSpace(text))
		if err != nil {
			return 0, refuse(fmt.Sprintf("%.60q is not a whole number from %d to %d", text, lowest, highest), "")
		}
		return v, nil
	}, strconv.Itoa, lowest, highest)
}

func number(lowest, highest float64) codec[float64] {
	return ranged(parseNumber, formatNumber, lowest, highest)
}

func parseNumber(text string) (float64, error) {
	v, err := strconv.ParseFloat(strings.TrimSpace(text), 64)
	if err != nil || math.IsNaN(v) || math.IsInf(v, 0) {
		return 0, refuse(fmt.Sprintf("%.60q is not a number", text), "write it with no unit, and a point before decimals")
	}
	return v, nil
}

func formatNumber(v float64) string {
	if size := math.Abs(v); size >= 1 && size < 1e15 {
		return strconv.FormatFloat(v, 'f', -1, 64)
	}
	return strconv.FormatFloat(v, 'g', -1, 64)
}

var seed = scalar(func(text string) (uint64, error) {
	v, err := strconv.ParseUint(strings.TrimSpace(text), 10, 64)
	if err != nil {
		return 0, refuse(fmt.Sprintf("%.60q is not a whole number from 0 to 2^64-1", text), "")
	}
	return v, nil
}, func(v uint64) string { return strconv.FormatUint(v, 10) })

var boolean = scalar(func(text string) (bool, error) {
	switch strings.ToLower(strings.TrimSpace(text)) {
	case "true", "yes", "on":
		return true, nil
	case "false", "no", "off":
		return false, nil
	}
	return false, refuse(fmt.Sprintf("%.60q is neither true nor false", text), "")
}, strconv.FormatBool)

// choice takes one of some lower-case words, in any letter case. The noun says what they are.
func choice[V ~string](noun string, choices ...V) codec[V] {
	var words []string
	for _, c := range choices {
		words = append(words, string(c))
	}
	return codec[V]{
		read: func(r *reader, value *document.Value) V {
			if !r.isScalar(value) {
				return ""
			}
			word := strings.ToLower(strings.TrimSpace(value.Text))
			if !slices.Contains(words, word) {
				r.fail(value, fmt.Sprintf("unknown %s %.60q", noun, value.Text), r.suggest(word, words))
				return ""
			}
			return V(word)
		},
		write: func(v V) *document.Value { return stringValue(string(v)) },
		shape: wordShape(words...),
	}
}

func stringValue(text string) *document.Value {
	return &document.Value{Kind: document.Scalar, Text: text, IsString: true}
}

// checkedText takes any text that check accepts.
func checkedText(check func(string) error) codec[string] {
	c := scalar(func(text string) (string, error) { return text, check(text) }, nil)
	c.write = stringValue
	return c
}

var prose = checkedText(func(text string) error {
	control := func(char rune) bool { return unicode.IsControl(char) && char != '\n' && char != '\t' }
	if len(text) > document.MaxText || !utf8.ValidString(text) || strings.ContainsFunc(text, control) {
		return refuse(fmt.Sprintf("is not plain text of up to %d bytes", document.MaxText), "shorten it or remove control characters")
	}
	return nil
})

// A scenario's name is safe as part of a file name.
const maxNameLength = 100

func unfitForName(char rune) bool { return !unicode.IsPrint(char) || char == '/' || char == '\\' }

var scenarioName = checkedText(func(text string) error {
	if strings.Trim(text, ". ") == "" || utf8.RuneCountInString(text) > maxNameLength ||
		!utf8.ValidString(text) || strings.ContainsFunc(text, unfitForName) {
		return refuse(fmt.Sprintf("%.60q cannot name a scenario", text),
			fmt.Sprintf("use 1 to %d printable characters, and no slash", maxNameLength))
	}
	return nil
})

var labelPattern = regexp.MustCompile(`^[a-z0-9]([-a-z0-9]{0,61}[a-z0-9])?$`)

// label is the name of a node or link. It must do as a DNS label, in certificates and for namespaces.
// Like one, it is the same in any letter case.
var label = caseless(checkedText(func(text string) error {
	if labelPattern.MatchString(strings.ToLower(text)) {
		return nil
	}
	fix := "use 1 to 63 letters, digits and inner hyphens"
	mended := strings.NewReplacer("_", "-", " ", "-", ".", "-").Replace(strings.ToLower(text))
	if labelPattern.MatchString(mended) {
		fix += ", as in " + mended
	}
	return refuse(fmt.Sprintf("%.70q is not a valid name", text), fix)
}).matching(labelPattern))

// reference names a node, or a link, which may go by its two ends and so be longer than a label.
var reference = caseless(prose)

func caseless(c codec[string]) codec[string] {
	return converted(c, strings.ToLower, func(text string) string { return text })
}

// section reads a mapping through its table, starting from start. If that goes well it runs the checks, which
// look at several keys together.
func section[T any](keys table[T], start T, checks ...func(*reader, *document.Value, T)) codec[T] {
	return codec[T]{
		read: func(r *reader, value *document.Value) T {
			filled := start
			if r.checkKeys(value, keys.names()) && r.clean(func() { keys.fill(r, value, &filled) }) {
				for _, check := range checks {
					check(r, value, filled)
				}
			}
			return filled
		},
		write: func(v T) *document.Value { return keys.write(&v) },
		below: keys.paths(),
		shape: func() *shape { return keys.shape(start) },
	}
}

// list takes fewest to most entries. The example shows the form.
func list[V any](entry codec[V], fewest, most int, example string) codec[[]V] {
	return codec[[]V]{
		read: func(r *reader, value *document.Value) []V {
			switch count := len(value.Children); {
			case value.Kind != document.List && value.Kind != document.Null:
				r.fail(value, "expected a list, found "+string(value.Kind), "write it as "+example)
			case count < fewest || count > most && fewest == most:
				r.fail(value, fmt.Sprintf("expected %d in the list, found %d", fewest, count), "write it as "+example)
			case count > most:
				r.fail(value, fmt.Sprintf("has %d entries", count), fmt.Sprintf("the limit is %d", most))
			default:
				var entries []V
				for _, child := range value.Children {
					entries = append(entries, entry.read(r, child))
				}
				return entries
			}
			return nil
		},
		write: func(entries []V) *document.Value {
			value := &document.Value{Kind: document.List}
			for _, e := range entries {
				value.Children = append(value.Children, entry.write(e))
			}
			return value
		},
		below: entry.below,
		shape: listShape(entry.shape, fewest, most),
	}
}

// pair takes a list of two.
func pair[V any](entry codec[V], example string) codec[[2]V] {
	return converted(list(entry, 2, 2, example),
		func(entries []V) (both [2]V) { copy(both[:], entries); return both },
		func(both [2]V) []V { return both[:] })
}

// converted holds a value as a V that is written as a W.
func converted[V, W any](c codec[W], from func(W) V, to func(V) W) codec[V] {
	return codec[V]{
		read:  func(r *reader, value *document.Value) V { return from(c.read(r, value)) },
		write: func(v V) *document.Value { return c.write(to(v)) },
		below: c.below,
		shape: c.shape,
	}
}
