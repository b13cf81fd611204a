package textfile

import (
	"fmt"
	"iter"
	"slices"
	"strings"
	"sync"
	"unicode"
)

// Table is delimited text: rows of fields between commas, semicolons, tabs or spaces. Blank lines, rows of empty
// fields, # comments and titles above the table are left out. It is safe for concurrent use.
type Table struct {
	// Name is the file's, for errors.
	Name string
	// Header holds the names of the columns as written. It is nil if the file has none.
	Header []string
	// Width is the number of fields in every row.
	Width int
	// Ragged may be set before rows are read. It lets each have as many fields as it holds.
	Ragged bool

	text      string
	firstLine int // of the first row
	delimiter delimiter
	marks     func() decimalMarks
}

// ParseTable works out the layout of text, which comes from [Read] or [Decode], from its first lines. It fails if
// there is no row. Faults in rows are found by [Table.Rows].
func ParseTable(name string, text []byte) (*Table, error) {
	t := &Table{Name: name, text: string(text)}
	t.marks = sync.OnceValue(t.findMarks)
	if err := t.findLayout(); err != nil {
		return nil, err
	}
	return t, nil
}

// Column returns the index of the first of the names that the header has, or -1. Only letters and digits count, and
// not their case: "cal. yaw" matches "Cal_Yaw".
func (t *Table) Column(names ...string) int {
	for _, name := range names {
		if index := slices.IndexFunc(t.Header, sameName(name)); index >= 0 {
			return index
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

// Row is one line of a table.
type Row struct {
	// Line counts from 1 and includes the lines that were left out.
	Line int
	// Fields has the table's Width, without quotes or surrounding space. The next row reuses the slice.
	Fields []string

	table *Table
}

// Rows yields each row, and ends with an error at one that is malformed. It keeps no row, and can be run many times.
func (t *Table) Rows() iter.Seq2[Row, error] {
	return func(yield func(Row, error) bool) {
		row := Row{table: t}
		for number, line := range contentLines(t.text) {
			if number < t.firstLine {
				continue
			}
			var closed bool
			row.Line = number
			row.Fields, closed = t.delimiter.split(row.Fields[:0], line)
			width := t.Width
			if t.Ragged {
				width = len(withoutPadding(row.Fields))
			}
			if err := t.checkShape(row, closed); err != nil {
				yield(Row{Line: number, table: t}, err)
				return
			}
			row.Fields = row.Fields[:width]
			if !yield(row, nil) {
				return
			}
		}
	}
}

func (t *Table) checkShape(row Row, closed bool) error {
	found := len(withoutPadding(row.Fields))
	switch {
	case !closed:
		return row.Error("a quote is not closed at the end of its field", `write a quote within quotes as "", on one line`)
	case t.Ragged:
	case len(row.Fields) < t.Width:
		return row.Error(fmt.Sprintf("the row has %d of the table's %d fields", len(row.Fields), t.Width),
			"complete or remove it"+t.decimalCommaHint())
	case found > t.Width:
		return row.Error(fmt.Sprintf("the row has %d fields, but the table has %d columns", found, t.Width),
			"quote fields that hold the separator"+t.decimalCommaHint())
	}
	return nil
}

func (t *Table) decimalCommaHint() string {
	if t.delimiter != comma {
		return ""
	}
	return "; if the numbers have decimal commas, separate the columns with semicolons"
}

// Error returns an [*Error] at the row's line. The fix may be empty.
func (r Row) Error(cause, fix string) error {
	return &Error{File: r.table.Name, Line: r.Line, Cause: cause, Fix: fix}
}

// FieldError returns an [*Error] that names a column and quotes its value, followed by the cause: "is negative".
func (r Row) FieldError(column int, cause, fix string) error {
	name := fmt.Sprintf("column %d", column+1)
	if column < len(r.table.Header) {
		name += fmt.Sprintf(" (%.40q)", r.table.Header[column])
	}
	return r.Error(fmt.Sprintf("%s: %.40q %s", name, r.Fields[column], cause), fix)
}
