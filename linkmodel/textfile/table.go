package textfile

import (
	"cmp"
	"fmt"
	"iter"
	"strings"
	"sync"
)

// Table is delimited text: rows of fields between commas, semicolons, tabs or spaces. Blank lines, rows of empty
// fields, # comments and titles above the table are left out. It is safe for concurrent use.
type Table struct {
	// Name is the file's, for errors.
	Name string
	// Header holds the names of the columns as written. It is nil if the file has none.
	Header []string
	// Units has an entry for each name in Header: what a row of units below the names says, or "".
	Units []string
	// Commented means that Header comes from a comment, whose words may only happen to be as many as the columns.
	Commented bool
	// Preamble is all the text above the first row.
	Preamble string
	// Width is the number of fields in every row.
	Width int
	// Ragged may be set before rows are read. It lets each have as many fields as it holds.
	Ragged bool

	text      string // all of it, or the first block
	blocks    iter.Seq2[string, error]
	firstLine int  // of the first row
	numbered  bool // the first row starts with a number
	delimiter delimiter
	marks     func() decimalMarks
}

// ParseTable works out the layout of text, which comes from [Read] or [Decode], from its first lines. It fails if
// there is no row. Faults in rows are found by [Table.Rows].
func ParseTable(name string, text []byte) (*Table, error) {
	t := &Table{Name: name, text: string(text)}
	t.blocks, t.marks = t.start, sync.OnceValue(t.findMarks)
	if err := t.findLayout(); err != nil {
		return nil, err
	}
	return t, nil
}

// OpenTable is [ParseTable] for a file of any size, which [Table.Rows] reads again each time, a block at a time.
// The first block alone shows the layout and the decimal mark.
func OpenTable(path string) (t *Table, err error) {
	var parseErr error
	err = eachBlock(path, func(text string) bool {
		t, parseErr = ParseTable(path, []byte(text))
		return false
	})
	if err = cmp.Or(err, parseErr); err != nil {
		return nil, err
	}
	t.blocks = blocks(path)
	return t, nil
}

// start yields the text that is held.
func (t *Table) start(yield func(string, error) bool) { yield(t.text, nil) }

// Row is one line of a table.
type Row struct {
	// Line counts from 1 and includes the lines that were left out.
	Line int
	// Fields has the table's Width, without quotes or surrounding space. The next row reuses the slice.
	Fields []string

	table *Table
}

// Rows yields each row, and ends with an error at one that is malformed. It keeps no row, and can be run many times.
func (t *Table) Rows() iter.Seq2[Row, error] { return t.rowsIn(t.blocks) }

func (t *Table) rowsIn(blocks iter.Seq2[string, error]) iter.Seq2[Row, error] {
	return func(yield func(Row, error) bool) {
		row, linesBefore := Row{table: t}, 0
		for text, err := range blocks {
			if err != nil {
				yield(Row{table: t}, err)
				return
			}
			for number, line := range contentLines(text) {
				row.Line = linesBefore + number
				if row.Line < t.firstLine {
					continue
				}
				if err := row.fill(line); err != nil {
					yield(Row{Line: row.Line, table: t}, err)
					return
				}
				if !yield(row, nil) {
					return
				}
			}
			linesBefore += strings.Count(text, "\n")
		}
	}
}

func (r *Row) fill(line string) error {
	t := r.table
	if len(line) > int(maxLine) {
		return tooLong(t.Name, r.Line)
	}
	var closed bool
	r.Fields, closed = t.delimiter.split(r.Fields[:0], line)
	if err := t.checkShape(*r, closed); err != nil {
		return err
	}
	if t.Ragged {
		r.Fields = withoutPadding(r.Fields)
	} else {
		r.Fields = r.Fields[:t.Width]
	}
	return nil
}

// isSummary recognises the first field of a row that a spreadsheet's user added below the others.
func isSummary(field string) bool {
	if field == "" || field[0] <= '9' {
		return false
	}
	switch strings.ToLower(strings.TrimSuffix(field, ":")) {
	case "total", "totals", "grand total", "sum", "average", "mean":
		return true
	}
	return false
}

func (t *Table) checkShape(row Row, closed bool) error {
	found := len(withoutPadding(row.Fields))
	switch {
	case !closed:
		return row.Error("a quote is not closed at the end of its field", `write a quote within quotes as "", on one line`)
	case t.numbered && isSummary(row.Fields[0]):
		return row.FieldError(0, "starts a row that sums up the others", "remove it")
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
