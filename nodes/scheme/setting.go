package scheme

import (
	"fmt"
	"slices"
	"strconv"
	"strings"
)

// Option describes a key that a scenario may give beside the scheme's name.
type Option struct {
	Name    string
	Summary string
	Default string
	// Check returns why a value is not acceptable.
	Check func(text string) error
	// Choices or Bounds, if set, tell editors and shells what Check accepts.
	Choices []string
	Bounds  *Bounds
}

// Bounds is the range of a number, with both ends.
type Bounds struct {
	Lowest, Highest float64
	Whole           bool
}

// Setting is an [Option] with a typed value.
type Setting[T comparable] struct {
	Option
	parse func(string) (T, error)
}

// NewSetting returns a setting whose text is read by parse.
func NewSetting[T comparable](name, summary, defaultText string, parse func(string) (T, error)) Setting[T] {
	check := func(text string) error {
		_, err := parse(text)
		return err
	}
	return Setting[T]{Option: Option{Name: name, Summary: summary, Default: defaultText, Check: check}, parse: parse}
}

func (s Setting[T]) among(choices ...string) Setting[T] {
	s.Choices = choices
	return s
}

func (s Setting[T]) within(bounds Bounds) Setting[T] {
	s.Bounds = &bounds
	return s
}

// IntSetting returns a setting that takes a whole number from lowest to highest.
func IntSetting(name, summary string, defaultValue, lowest, highest int) Setting[int] {
	return NewSetting(name, summary, strconv.Itoa(defaultValue), func(text string) (int, error) {
		value, err := strconv.Atoi(text)
		if err != nil || value < lowest || value > highest {
			return 0, fmt.Errorf("%q is not a whole number from %d to %d", text, lowest, highest)
		}
		return value, nil
	}).within(Bounds{Lowest: float64(lowest), Highest: float64(highest), Whole: true})
}

// FloatSetting returns a setting that takes a number from lowest to highest.
func FloatSetting(name, summary string, defaultValue, lowest, highest float64) Setting[float64] {
	return NewSetting(name, summary, strconv.FormatFloat(defaultValue, 'g', -1, 64), func(text string) (float64, error) {
		value, err := strconv.ParseFloat(text, 64)
		if err != nil || !(value >= lowest && value <= highest) {
			return 0, fmt.Errorf("%q is not a number from %g to %g", text, lowest, highest)
		}
		return value, nil
	}).within(Bounds{Lowest: lowest, Highest: highest})
}

// ChoiceSetting returns a setting that takes one of some lower-case words. The first is the default.
func ChoiceSetting(name, summary string, choices ...string) Setting[string] {
	return NewSetting(name, summary, choices[0], func(text string) (string, error) {
		if word := strings.ToLower(text); slices.Contains(choices, word) {
			return word, nil
		}
		return "", fmt.Errorf("%q is not one of %s", text, strings.Join(choices, ", "))
	}).among(choices...)
}

// BoolSetting returns a setting that takes true or false.
func BoolSetting(name, summary string, defaultValue bool) Setting[bool] {
	return NewSetting(name, summary, strconv.FormatBool(defaultValue), func(text string) (bool, error) {
		value, err := strconv.ParseBool(strings.ToLower(text))
		if err != nil {
			return false, fmt.Errorf("%q is neither true nor false", text)
		}
		return value, nil
	}).among("true", "false")
}

// In returns the scenario's value, or the default. Engines check settings before they build a scheme,
// so it panics on a value that [Option.Check] refuses.
func (s Setting[T]) In(setup Setup) T {
	text, given := setup.Settings[s.Name]
	if !given {
		text = s.Default
	}
	value, err := s.parse(text)
	if err != nil {
		panic(fmt.Sprintf("scheme: setting %s: %v", s.Name, err))
	}
	return value
}
