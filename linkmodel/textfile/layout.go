package textfile

import (
	"fmt"
	"iter"
	"regexp"
	"slices"
	"strings"
	"unicode"
	"unicode/utf8"

	"github.com/vremu/vremu/linkmodel/unit"
)

// layoutLines is how many lines decide the layout of a table.
const layoutLines = 40

// maxLine keeps a file without line ends from becoming millions of fields.
const maxLine = unit.MiB

func tooLong(name string, line int) error {
	return &Error{File: name, Line: line, Cause: fmt.Sprintf("the line is longer than the limit of %s", maxLine)}
}

type delimiter byte

const (
	tab       delimiter = '\t'
	semicolon delimiter = ';'
	comma     delimiter = ','
	spaces    delimiter = ' ' // any run of white space
)

// contentLines yields, with its number, each line that is more than separators or a comment.
func contentLines(text string) iter.Seq2[int, string] {
	return func(yield func(int, string) bool) {
		number := 0
		for line := range strings.Lines(text) {
			number++
			rest := strings.TrimLeftFunc(line, func(char rune) bool {
				return char == ',' || char == ';' || char == '"' || unicode.IsSpace(char)
			})
			if rest == "" || isComment(strings.TrimLeft(line, " \t\"")) {
				continue
			}
			if at := strings.IndexByte(line, '#'); at > 0 && startsComment(line, at) {
				line = line[:at]
			}
			if !yield(number, strings.TrimSuffix(line, "\n")) {
				return
			}
		}
	}
}

// missingValue matches N/A, #DIV/0! and their like, which stand for a value.
var missingValue = regexp.MustCompile(`^(#(N/A|NAME\?|[A-Z/0]+!)|(?i:n/?a|null|none)$)`)

// isComment wants a space after // and %, with which a URL may start. It includes a Markdown fence.
func isComment(line string) bool {
	return strings.HasPrefix(line, "#") && !missingValue.MatchString(line) ||
		strings.HasPrefix(line, "// ") || strings.HasPrefix(line, "% ") || strings.HasPrefix(line, "```")
}

// startsComment tells a comment after a row from a field such as "#3".
func startsComment(line string, at int) bool {
	return (line[at-1] == ' ' || line[at-1] == '\t') && strings.HasPrefix(line[at:], "# ") &&
		strings.Count(line[:at], `"`)%2 == 0
}

// split appends the fields of a line, and reports whether every quoted field ends with its quote.
func (d delimiter) split(fields []string, line string) (_ []string, closed bool) {
	if d == spaces {
		line = strings.TrimSpace(line)
	}
	for more := true; more; {
		line = strings.TrimLeftFunc(line, func(char rune) bool { return unicode.IsSpace(char) && (d != tab || char != '\t') })
		var field, after string
		if strings.HasPrefix(line, `"`) {
			if field, line, closed = unquote(line); !closed {
				return fields, false
			}
			after, line, more = d.cut(line)
			if strings.TrimSpace(after) != "" {
				return fields, false
			}
		} else {
			field, line, more = d.cut(line)
		}
		fields = append(fields, strings.TrimSpace(field))
	}
	return fields, true
}

func (d delimiter) cut(line string) (field, rest string, found bool) {
	if d == spaces {
		if at := strings.IndexFunc(line, unicode.IsSpace); at >= 0 {
			return line[:at], line[at:], true
		}
	} else if at := strings.IndexByte(line, byte(d)); at >= 0 {
		return line[:at], line[at+1:], true
	}
	return line, "", false
}

func unquote(line string) (field, rest string, closed bool) {
	for at := 1; at < len(line); at++ {
		switch {
		case strings.HasPrefix(line[at:], `""`):
			at++
		case line[at] == '"':
			return strings.ReplaceAll(line[1:at], `""`, `"`), line[at+1:], true
		}
	}
	return "", "", false
}

// withoutPadding drops the empty fields that spreadsheets add to the end of a row.
func withoutPadding(fields []string) []string {
	for len(fields) > 0 && fields[len(fields)-1] == "" {
		fields = fields[:len(fields)-1]
	}
	return fields
}

func (t *Table) findLayout() error {
	var numbers []int
	var lines []string
	for number, line := range contentLines(t.text) {
		if len(line) > int(maxLine) {
			return tooLong(t.Name, number)
		}
		numbers = append(numbers, number)
		lines = append(lines, line)
		if len(lines) == layoutLines {
			break
		}
	}
	if len(lines) == 0 {
		return &Error{File: t.Name, Cause: "the file is empty, or holds only comments"}
	}
	t.delimiter = findDelimiter(lines)
	rows := make([][]string, len(lines))
	for i, line := range lines {
		rows[i] = t.delimiter.fields(line)
	}
	first := firstRow(rows)
	if first == len(rows) {
		return &Error{File: t.Name, Line: numbers[0], Cause: "the file has a heading but no rows"}
	}
	t.firstLine, t.Width = numbers[first], max(usualWidth(rows[first:]), 1)
	t.numbered = len(rows[first]) > 0 && looksNumeric(rows[first][0])
	t.findHeader(lines[:first])
	return nil
}

// findDelimiter goes by the later lines, which are rows rather than titles.
func findDelimiter(lines []string) delimiter {
	rows := lines[len(lines)/2:]
	most := func(d delimiter, holds func(fields []string) bool) bool {
		count := 0
		for _, line := range rows {
			if fields, closed := d.split(nil, line); closed && holds(withoutPadding(fields)) {
				count++
			}
		}
		return 2*count >= len(rows)
	}
	several := func(fields []string) bool { return len(fields) > 1 }
	numeric := func(fields []string) bool { return len(fields) > 1 && countNumbers(fields) == len(fields) }
	aligned := most(spaces, numeric)
	switch {
	case most(semicolon, several) && (most(semicolon, numeric) || !commasThroughout(lines)):
		return semicolon
	case most(comma, numeric) && !aligned:
		return comma
	case most(tab, several) && (!aligned || !slices.ContainsFunc(lines, spacedNumbers)):
		return tab
	case aligned:
		return spaces
	case most(comma, several):
		return comma
	}
	for _, d := range []delimiter{semicolon, comma} { // one column, padded
		if most(d, func(fields []string) bool { return countNumbers(fields) == 1 }) &&
			strings.HasSuffix(strings.TrimSpace(rows[0]), string(rune(d))) {
			return d
		}
	}
	return spaces
}

// commasThroughout reports whether commas part every line alike, so that semicolons in later lines are text.
func commasThroughout(lines []string) bool {
	header, _ := comma.split(nil, lines[0])
	return len(header) > 2 && !strings.Contains(lines[0], ";") && !slices.ContainsFunc(lines, func(line string) bool {
		fields, _ := comma.split(nil, line)
		return len(fields) != len(header)
	})
}

// spacedNumbers reports whether a line is all numbers, parted by anything but single tabs.
func spacedNumbers(line string) bool {
	words := strings.Fields(line)
	return countNumbers(words) == len(words) && strings.Count(strings.TrimSpace(line), "\t") != len(words)-1
}

// firstRow returns the index of the first line that is neither a title nor the header. A line that starts with a
// number is always a row, so that a damaged first row is reported rather than dropped.
func firstRow(rows [][]string) int {
	last := rows[len(rows)-1]
	header := 0 // the width of the widest line of words so far
	first := slices.IndexFunc(rows, func(fields []string) bool {
		numbers := countNumbers(fields)
		if header > 1 && areUnits(fields) {
			return false
		} else if len(fields) == 1 && missingValue.MatchString(fields[0]) {
			return true
		}
		if numbers == 0 {
			header = max(header, len(fields))
		} else if numbers >= 3 && header >= len(fields) {
			return true // a row with many empty fields
		}
		if numbers == 0 {
			return !strings.ContainsFunc(strings.Join(fields, ""), unicode.IsLetter)
		}
		initial, _ := utf8.DecodeRuneInString(fields[0])
		titled := unicode.IsLetter(initial) && !looksNumeric(fields[0]) &&
			(2*numbers < countNumbers(last) || len(fields) != len(last) && 2*numbers <= len(fields))
		return !titled || slices.Equal(fields, last)
	})
	if first < 0 { // a table of words
		return 1
	}
	return first
}

func usualWidth(rows [][]string) (width int) {
	counts := map[int]int{}
	for _, fields := range rows {
		counts[len(fields)]++
		if counts[len(fields)] > counts[width] {
			width = len(fields)
		}
	}
	return width
}
