package result

import (
	"fmt"
	"reflect"
	"slices"
	"strings"

	"github.com/agnivade/levenshtein"
)

// CheckField returns why a dotted path, such as "outcomes.cell.mtp_ms.p50", names no number in a summary.
func CheckField(path string) error {
	_, _, err := lookUp(reflect.ValueOf(Summary{}), path)
	return err
}

// Field returns the number at a dotted path; true and false are 1 and 0. It returns false if the path names no number,
// or the run had nothing to measure there.
func (s *Summary) Field(path string) (float64, bool) {
	value, present, err := lookUp(reflect.ValueOf(*s), path)
	return value, present && err == nil
}

func lookUp(value reflect.Value, path string) (number float64, present bool, err error) {
	present = true
	for key := range strings.SplitSeq(path, ".") {
		keys, children := members(value)
		if figures, named := reflect.TypeAssert[map[string]float64](value); named {
			// Which figures there are depends on the run.
			figure, found := figures[key]
			for name, other := range figures {
				if !found && strings.EqualFold(name, key) {
					figure, found = other, true
				}
			}
			value, present = reflect.ValueOf(figure), present && found
			continue
		}
		index := slices.Index(keys, key)
		if len(keys) == 0 {
			return 0, false, fmt.Errorf("the summary has no field %s: nothing can be named below the key before %q", path, key)
		}
		if index < 0 {
			closest := slices.MinFunc(keys, func(a, b string) int {
				return levenshtein.ComputeDistance(a, key) - levenshtein.ComputeDistance(b, key)
			})
			return 0, false, fmt.Errorf("the summary has no field %s: for %q, did you mean %q?", path, key, closest)
		}
		if value = children[index]; value.Kind() == reflect.Pointer {
			if value.IsNil() {
				value, present = reflect.New(value.Type().Elem()), false
			}
			value = value.Elem()
		}
	}
	switch {
	case value.Kind() == reflect.Bool && value.Bool():
		return 1, present, nil
	case value.Kind() == reflect.Bool:
		return 0, present, nil
	case value.CanInt() || value.CanUint() || value.CanFloat():
		return value.Convert(reflect.TypeFor[float64]()).Float(), present, nil
	}
	if keys, _ := members(value); len(keys) > 0 {
		return 0, false, fmt.Errorf("%s is not a number; add one of .%s", path, strings.Join(keys, ", ."))
	}
	return 0, false, fmt.Errorf("%s is not a number", path)
}

// members returns the JSON keys below a value, and what they hold.
func members(value reflect.Value) (keys []string, children []reflect.Value) {
	if outcomes, ok := reflect.TypeAssert[map[Outcome]OutcomeStat](value); ok {
		for _, outcome := range Outcomes() {
			keys, children = append(keys, string(outcome)), append(children, reflect.ValueOf(outcomes[outcome]))
		}
	}
	if value.Kind() == reflect.Struct {
		for _, field := range reflect.VisibleFields(value.Type()) {
			if key, _, _ := strings.Cut(field.Tag.Get("json"), ","); key != "" {
				keys, children = append(keys, key), append(children, value.FieldByIndex(field.Index))
			}
		}
	}
	return keys, children
}
