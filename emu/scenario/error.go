package scenario

import (
	"cmp"
	"fmt"
	"slices"
	"strconv"
	"strings"
	"unicode"

	"github.com/agnivade/levenshtein"

	"github.com/vremu/vremu/emu/internal/document"
	"github.com/vremu/vremu/linkmodel/trace"
)

// Error is bad input. Every error that this package returns is an *Error.
type Error struct {
	Problems []Problem // at least one, in the order of the file
}

// Error returns one line for each problem.
func (e *Error) Error() string {
	var lines []string
	for _, problem := range e.Problems[:min(len(e.Problems), maxProblems)] {
		lines = append(lines, problem.String())
	}
	if more := len(e.Problems) - maxProblems; more > 0 {
		lines = append(lines, fmt.Sprintf("and %d more", more))
	}
	return strings.Join(lines, "\n")
}

// Problem is one fault. Only Cause is always set.
type Problem struct {
	File     string
	Line     int
	Argument string // the override at fault, such as "--set seed=x", in place of a line
	Field    string // a dotted path
	Cause    string
	Fix      string
}

// String returns "file:line: field: cause; fix", with control characters escaped.
func (p Problem) String() string {
	place := cmp.Or(p.Argument, p.File)
	if p.Line > 0 {
		place += ":" + strconv.Itoa(p.Line)
	}
	text := strings.Join(slices.DeleteFunc([]string{place, p.Field, p.Cause}, func(s string) bool { return s == "" }), ": ")
	if p.Fix != "" {
		text += "; " + p.Fix
	}
	var escaped strings.Builder
	for _, char := range text {
		if unicode.IsPrint(char) {
			escaped.WriteRune(char)
		} else {
			escaped.WriteString(strings.Trim(strconv.QuoteRune(char), "'"))
		}
	}
	return escaped.String()
}

// reader collects the problems of one scenario.
type reader struct {
	file     string
	problems []Problem
	// keyPaths lists every key of the format, to say where a misplaced one belongs.
	keyPaths []string
	traces   map[string]*trace.Trace // by path
}

func (r *reader) fail(at *document.Value, cause, fix string) {
	r.problems = append(r.problems, Problem{
		File: r.file, Line: at.Source.Line, Argument: at.Source.Argument, Field: at.Path, Cause: cause, Fix: fix,
	})
}

// clean runs read and reports whether it found no problem.
func (r *reader) clean(read func()) bool {
	before := len(r.problems)
	read()
	return len(r.problems) == before
}

// err returns the problems, each once, or nil.
func (r *reader) err() error {
	if len(r.problems) == 0 {
		return nil
	}
	var distinct []Problem
	seen := map[Problem]bool{}
	for _, problem := range r.problems {
		if !seen[problem] {
			seen[problem], distinct = true, append(distinct, problem)
		}
	}
	slices.SortStableFunc(distinct, func(a, b Problem) int { return cmp.Compare(a.Line, b.Line) })
	return &Error{Problems: distinct}
}

// suggest returns the fix for a word that is not among the choices. It searches only while the user will still
// be shown the answer, which bounds the work on a huge, wrong file.
func (r *reader) suggest(word string, choices []string) string {
	const maxListed = 16
	if len(r.problems) > 2*maxProblems || len(choices) == 0 {
		return ""
	}
	if match := nearest(word, choices); match != "" {
		return fmt.Sprintf("did you mean %q?", match)
	}
	if len(choices) > maxListed {
		return "choose from " + strings.Join(choices[:maxListed], ", ") + " and others"
	}
	return "choose from " + strings.Join(choices, ", ")
}

// nearest returns the choice that word is a likely slip for, or "".
func nearest(word string, choices []string) string {
	const longestWord = 100
	if len(word) > longestWord {
		return ""
	}
	word = strings.ToLower(word)
	letters := func(text string) []byte { return slices.Sorted(slices.Values([]byte(text))) }
	match, least := "", max(1, (len(word)+2)/3)+1
	for _, choice := range choices {
		distance := levenshtein.ComputeDistance(word, choice)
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
