package scenario

import (
	"cmp"
	"encoding/json"
	"reflect"
	"regexp"
	"strings"
	"time"
	"unicode"

	"github.com/vremu/vremu/linkmodel/unit"
	"github.com/vremu/vremu/nodes/content"
	"github.com/vremu/vremu/radio"
)

// spelling is how a type of quantity is written. It takes all that the parser does, and leaves finer points to it.
type spelling struct {
	units   string // a pattern for what follows the number; its lower-case letters match either case
	example string
	signed  bool
}

const (
	sizeUnits = `[kmgti]*(B|bytes?)`
	timeUnits = `[nuµμm]?s|[um]?secs?|seconds?|mins?|minutes?|h|hours?|d|days?|[nuµμmsih]+ *[.0-9].*`
)

var spellings = map[reflect.Type]spelling{
	reflect.TypeFor[unit.Size]():             {units: sizeUnits, example: "20MB"},
	reflect.TypeFor[time.Duration]():         {units: timeUnits, example: "50ms or 2min"},
	reflect.TypeFor[unit.Rate]():             {units: `.*(bits?|ps|/ *s|/ *sec)`, example: "100Mbit/s"},
	reflect.TypeFor[unit.Frequency]():        {units: `[kmg]?hz|fps|/ *(s|sec|min|h)`, example: "90Hz or 10/s"},
	reflect.TypeFor[unit.Metres]():           {units: `[mck]?m`, example: "200m", signed: true},
	reflect.TypeFor[unit.DB]():               {units: `db`, example: "7dB", signed: true},
	reflect.TypeFor[unit.DBm]():              {units: `dbm|m?w`, example: "46dBm", signed: true},
	reflect.TypeFor[unit.Fraction]():         {units: `%`, example: "80%"},
	reflect.TypeFor[unit.DegreesPerSecond](): {units: `(deg|degrees|°) */ *s`, example: "40deg/s"},
	reflect.TypeFor[content.Degrees]():       {units: `deg|degrees?|°`, example: "90deg"},
	reflect.TypeFor[radio.Speed]():           {units: `[mck]?m */[sh]`, example: "1.4m/s"},
	reflect.TypeFor[Queue]():                 {units: `p|pkts?|packets?|` + sizeUnits + `|` + timeUnits, example: "100 packets, 150kB or 20ms"},
	reflect.TypeFor[[2]int]():                {units: `[x×]\s*[0-9]+`, example: "4x6"},
}

// scalarShape goes by the type of the value. A word that stands for its zero, as "unlimited" does, is taken too.
func scalarShape[V any](parse func(string) (V, error), format func(V) string) shaper {
	return func() *shape {
		var zero V
		switch any(zero).(type) {
		case bool:
			return &shape{AnyOf: []*shape{{Type: []string{"boolean"}}, {Enum: []string{"true", "false", "yes", "no", "on", "off"}}}}
		case int:
			return &shape{Type: []string{"integer"}}
		case uint64:
			return &shape{Type: []string{"integer"}, Minimum: new(0.0)}
		case float64:
			return &shape{Type: []string{"number"}}
		case Expectation:
			return &shape{Type: []string{"string"}, Pattern: `^\s*[\w.-]+\s*([<>]=?|[=!]=)[^<>=]+$`, Mismatch: "Write it as in mtp_ms.p50 < 20."}
		}
		written, isQuantity := spellings[reflect.TypeFor[V]()]
		if !isQuantity {
			return anyScalar()
		}
		forms := []*shape{written.shape()}
		if _, isShare := any(zero).(unit.Fraction); isShare {
			forms = append(forms, &shape{Type: []string{"number"}, Minimum: new(0.0), Maximum: new(1.0)})
		} else if _, err := parse("0"); err == nil {
			forms = append(forms, &shape{Const: json.RawMessage("0")})
		}
		if word := format(zero); !strings.ContainsFunc(word, unicode.IsDigit) {
			forms = append(forms, wordShape(word)())
		}
		if len(forms) == 1 {
			return forms[0]
		}
		return &shape{AnyOf: forms}
	}
}

func anyScalar() *shape { return &shape{Type: []string{"string", "number", "boolean"}} }

// A schema's patterns have no flag for letter case.
var lettersOfPattern = regexp.MustCompile(`\\.|\[[^\]]*\]|[a-z]`)

func (s spelling) shape() *shape {
	units := lettersOfPattern.ReplaceAllStringFunc(s.units, func(part string) string {
		if part[0] == '\\' {
			return part
		}
		letters := strings.Trim(part, "[]")
		return "[" + letters + strings.Map(func(char rune) rune {
			if char < 'a' || char > 'z' {
				return -1
			}
			return unicode.ToUpper(char)
		}, letters) + "]"
	})
	sign := `\+?`
	if s.signed {
		sign = `[-+−]?`
	}
	return &shape{
		Type:     []string{"string"},
		Pattern:  `^\s*` + sign + `[.0-9]+([eE][-+]?[0-9]+)?[\s` + "\u00a0\u2009\u202f" + `]*(` + units + `)\s*$`,
		Mismatch: "Write it as in " + s.example + ".",
	}
}

// bounded adds the range of a plain number. That of a quantity is beyond a schema.
func bounded[V cmp.Ordered](unbounded shaper, lowest, highest V) shaper {
	return func() *shape {
		s := unbounded()
		switch low := any(lowest).(type) {
		case int:
			s.Minimum, s.Maximum = new(float64(low)), new(float64(any(highest).(int)))
		case float64:
			s.Minimum, s.Maximum = new(low), new(any(highest).(float64))
		}
		return s
	}
}

// matching returns the codec with a schema that asks for a pattern.
func (c codec[V]) matching(pattern *regexp.Regexp) codec[V] {
	c.shape = func() *shape { return &shape{Type: []string{"string", "integer"}, Pattern: pattern.String()} }
	return c
}
