package document

import (
	"fmt"
	"slices"
	"strings"

	"github.com/agnivade/levenshtein"
)

// Suggest returns the fix for a word that is not among the choices.
func Suggest(word string, choices []string) string {
	const maxListed = 16
	if match := Nearest(word, choices); match != "" {
		return fmt.Sprintf("did you mean %q?", match)
	}
	if len(choices) > maxListed {
		return "choose from " + strings.Join(choices[:maxListed], ", ") + " and others"
	}
	return "choose from " + strings.Join(choices, ", ")
}

// Nearest returns the choice that word is a likely slip for, or "".
func Nearest(word string, choices []string) string {
	const longestWord = 100
	if len(word) > longestWord {
		return ""
	}
	word = strings.ToLower(word)
	letters := func(text string) []byte { return slices.Sorted(slices.Values([]byte(text))) }
	match, least := "", max(1, (len(word)+2)/3)+1
	for _, choice := range choices {
		distance := levenshtein.ComputeDistance(word, strings.ToLower(choice))
		if distance == 2 && slices.Equal(letters(word), letters(choice)) {
			distance = 1 // two letters swapped are one slip
		}
		if distance < least {
			match, least = choice, distance
		}
	}
	for _, choice := range choices {
		overlap := strings.Contains(word, choice) || strings.Contains(choice, word)
		if match == "" && overlap && min(len(word), len(choice)) >= 4 {
			match = choice
		}
	}
	return match
}
