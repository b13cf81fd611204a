package textfile

import (
	"regexp"
	"slices"
	"strings"
	"unicode"
)

// findHeader takes the last of the lines above the rows that could name their columns, or else the comment just above.
func (t *Table) findHeader(lines []string) {
	var above, comment string
	number := 0
	for line := range strings.Lines(t.text) {
		number++
		if number == t.firstLine {
			break
		}
		above = t.text[:len(above)+len(line)]
		if strings.TrimSpace(line) != "" {
			comment = strings.TrimSpace(line)
		}
	}
	t.Preamble = above
	var units []string
	for i, line := range slices.Backward(lines) {
		names := t.namesIn(line)
		if i > 0 && i == len(lines)-1 && areUnits(t.delimiter.fields(line)) && len(t.namesIn(lines[i-1])) >= max(t.Width, len(names)) {
			units = t.delimiter.fields(line)
		} else if names != nil {
			t.Header, t.Width = names, len(names)
			t.Units = slices.Concat(units, make([]string, max(0, t.Width-len(units))))
			return
		}
	}
	if isComment(comment) {
		if names := t.namesIn(strings.TrimLeft(comment, "#%/ ")); len(names) == t.Width && t.Width > 1 && countNumbers(names) == 0 {
			t.Header, t.Units, t.Commented = names, make([]string, t.Width), true
		}
	}
}

// namesIn returns the names of the columns, if the line could hold them. One that was typed above the rows may have
// another separator than they have.
func (t *Table) namesIn(line string) []string {
	for _, d := range []delimiter{t.delimiter, tab, semicolon, comma, spaces} {
		names := d.fields(line)
		if d == spaces {
			names = joinUnits(names)
		}
		if len(names) == t.Width || d == t.delimiter && d != spaces && len(names) > 1 {
			if d != t.delimiter && (t.Width == 1 || !slices.ContainsFunc(names, isIdentifier)) {
				continue // a title of as many words
			}
			return names
		}
	}
	return nil
}

// isIdentifier tells a name such as time_ms or "rate (kbit/s)" from a word of a title.
func isIdentifier(name string) bool { return strings.ContainsAny(name, "_([/") }

func (d delimiter) fields(line string) []string {
	fields, _ := d.split(nil, line)
	return withoutPadding(fields)
}

// joinUnits keeps "time (s)" as one name in a header that is separated by spaces.
func joinUnits(words []string) (names []string) {
	for _, word := range words {
		if len(names) > 0 && (strings.HasPrefix(word, "(") || strings.HasPrefix(word, "[")) {
			names[len(names)-1] += " " + word
		} else {
			names = append(names, word)
		}
	}
	return names
}

var unitName = regexp.MustCompile(`(?i)^(|-|%|°|[(\[].*[)\]]|\pL+/\pL+|[nuµmk]?(s|secs?|m|hz)|(milli|micro|nano)?seconds?|min|h|cm|` +
	`deg(rees?)?|rad(ians?)?|dbm?|([kmg]i?)?(b|bits?|bytes?)(ps)?)$`)

// areUnits reports whether the fields are a row of units, such as "ms, kbit/s" or "-, (deg), (deg)".
func areUnits(fields []string) bool {
	return len(fields) > 0 && !slices.ContainsFunc(fields, func(field string) bool { return !unitName.MatchString(field) })
}

// Column returns the index of the first of the names that the header has, or -1. Only letters and digits count, and
// not their case: "cal. yaw" matches "Cal_Yaw". A name may end in its column's unit: "time_ms" matches "Time" above "ms".
func (t *Table) Column(names ...string) int {
	for _, name := range names {
		same := sameName(name)
		if index := slices.IndexFunc(t.Header, same); index >= 0 {
			return index
		}
		for index, other := range t.Header {
			if t.Units[index] != "" && same(other+t.Units[index]) {
				return index
			}
		}
	}
	return -1
}

func sameName(name string) func(string) bool {
	essence := func(text string) string {
		return strings.Map(func(char rune) rune {
			if unicode.IsLetter(char) || unicode.IsDigit(char) {
				return unicode.ToLower(char)
			}
			return -1
		}, text)
	}
	want := essence(name)
	return func(other string) bool { return want != "" && essence(other) == want }
}
