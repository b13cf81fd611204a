package scheme

import (
	"fmt"
	"slices"
	"strconv"
	"strings"
)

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
