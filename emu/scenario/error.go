package scenario

import (
	"cmp"
	"fmt"
	"slices"
	"strconv"
	"strings"
	"unicode"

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
	file string
	// folder is what the file's paths are relative to, and setFolder those of overrides. Empty means the working folder.
	folder, setFolder string
	problems          []Problem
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
	if len(r.problems) > 2*maxProblems || len(choices) == 0 {
		return ""
	}
	return document.Suggest(word, choices)
}
