package scenario

import (
	"fmt"
	"math"
	"regexp"
	"strings"

	"github.com/vremu/vremu/emu/internal/document"
	"github.com/vremu/vremu/emu/result"
)

// String returns the line as a scenario states it.
func (e Expectation) String() string { return e.Field + " " + e.Operator + " " + formatNumber(e.Value) }

// Holds reports whether a value of the field meets the expectation. NaN meets none.
func (e Expectation) Holds(value float64) bool {
	switch e.Operator {
	case "<":
		return value < e.Value
	case "<=":
		return value <= e.Value
	case ">":
		return value > e.Value
	case ">=":
		return value >= e.Value
	case "==":
		return value == e.Value
	case "!=":
		return value != e.Value && !math.IsNaN(value)
	}
	return false
}

var expectationPattern = regexp.MustCompile(`^([\w.-]+) ?(<=|>=|==|!=|<|>) ?([^<>=]+)$`)

func parseExpectation(text string) (Expectation, error) {
	match := expectationPattern.FindStringSubmatch(strings.Join(strings.Fields(strings.ToLower(text)), " "))
	if match == nil {
		return Expectation{}, refuse(fmt.Sprintf("%.60q is not a comparison", text),
			`write a field, one of < <= > >= == != and a number, as in "mtp_ms.p50 < 20"`)
	}
	e := Expectation{Field: match[1], Operator: match[2]}
	if err := result.CheckField(e.Field); err != nil {
		return e, err
	}
	var err error
	switch match[3] {
	case "true":
		e.Value = 1
	case "false":
	default:
		e.Value, err = parseNumber(match[3])
	}
	return e, err
}

var expectationList = list(scalar(parseExpectation, Expectation.String), 0, maxExpectations, `["mtp_ms.p50 < 20"]`)

// expectations is a list, or one line alone.
var expectations = codec[[]Expectation]{
	read: func(r *reader, value *document.Value) []Expectation {
		if value.Kind == document.Scalar {
			value = &document.Value{Kind: document.List, Children: []*document.Value{value}}
		}
		return expectationList.read(r, value)
	},
	write: expectationList.write,
	shape: either(scalarShape(parseExpectation, Expectation.String), expectationList.shape),
}
