package sweep

import (
	"math"
	"regexp"
	"strconv"

	"github.com/vremu/vremu/linkmodel/unit"
)

// NewAxis varies one key of the scenario over values, each of them YAML. If they are all numbers, or all quantities of
// one kind, they get numbers in the unit of the first.
func NewAxis(key string, values ...string) Axis {
	axis := Axis{Name: key}
	for _, text := range values {
		axis.Values = append(axis.Values, Value{Label: text, Set: []string{key + "=" + text}})
	}
	axis.numberByLabels()
	return axis
}

var quantity = regexp.MustCompile(`^([-+]?(?:\d+\.?\d*|\.\d+)(?:[eE][-+]?\d+)?) ?(\pL[\pL/]*|%|/\pL+|)$`)

// numberByLabels numbers the values of an axis that has no numbers, if every label allows it. The axis's own unit,
// if it has one, is the unit of the numbers.
func (a *Axis) numberByLabels() {
	numbers, units := make([]float64, len(a.Values)), make([]string, len(a.Values))
	common := a.Unit
	for i, value := range a.Values {
		parts := quantity.FindStringSubmatch(value.Label)
		if parts == nil || value.Number != nil {
			return
		}
		var err error
		if numbers[i], err = strconv.ParseFloat(parts[1], 64); err != nil {
			return
		}
		units[i] = parts[2]
		if common == "" {
			common = units[i]
		}
	}
	for i := range numbers {
		if units[i] == common || units[i] == "" && (a.Unit != "" || numbers[i] == 0) {
			continue
		}
		var convertible bool
		if numbers[i], convertible = convert(a.Values[i].Label, common); !convertible {
			return
		}
	}
	a.Unit = common
	for i := range numbers {
		a.Values[i].Number = &numbers[i]
	}
}

// convert expresses a quantity in another unit of its kind.
func convert(text, to string) (float64, bool) {
	for _, parse := range []func(string) (float64, error){
		inFloat(unit.ParseSize), inFloat(unit.ParseRate), inFloat(unit.ParseDuration), inFloat(unit.ParseFrequency),
		inFloat(unit.ParseMetres), inFloat(unit.ParseFraction),
	} {
		value, err := parse(text)
		if one, unitErr := parse("1" + to); err == nil && unitErr == nil && one != 0 {
			return value / one, !math.IsInf(value/one, 0)
		}
	}
	return 0, false
}

func inFloat[Q ~int64 | ~float64](parse func(string) (Q, error)) func(string) (float64, error) {
	return func(text string) (float64, error) {
		value, err := parse(text)
		return float64(value), err
	}
}
