package textfile

import (
	"fmt"
	"maps"
	"slices"
	"strconv"
	"strings"
)

// Columns maps the names that a reader knows to the columns of a user's table: each a name in its header, or a
// position counted from 1.
type Columns map[string]string

// ParseColumns reads pairs such as "time=Timestamp, id=3". Each name must be one of known, which are in lower case.
// A name by itself stands for the column of that name.
func ParseColumns(text string, known ...string) (Columns, error) {
	columns := Columns{}
	for pair := range strings.SplitSeq(text, ",") {
		name, column, paired := strings.Cut(pair, "=")
		name, column = strings.ToLower(strings.TrimSpace(name)), strings.TrimSpace(column)
		switch {
		case !paired && name == "":
			continue
		case !slices.Contains(known, name):
			return nil, fmt.Errorf("the column mapping has the unknown name %.40q; write name=column, with names from %s",
				name, strings.Join(known, ", "))
		case columns[name] != "":
			return nil, fmt.Errorf("the column mapping gives %s twice", name)
		case !paired:
			column = name
		case column == "":
			return nil, fmt.Errorf("the column mapping gives no column for %s; write its name or its position from 1", name)
		}
		columns[name] = column
	}
	return columns, nil
}

// Find returns the index from 0 of each mapped column. It fails with an [*Error].
func (c Columns) Find(t *Table) (map[string]int, error) {
	indices := map[string]int{}
	for _, name := range slices.Sorted(maps.Keys(c)) {
		column := c[name]
		index := t.Column(column)
		if position, err := strconv.Atoi(column); err == nil {
			index = position - 1
		} else if index >= 0 && slices.ContainsFunc(t.Header[index+1:], sameName(column)) {
			return nil, &Error{
				File: t.Name, Cause: fmt.Sprintf("several columns are called %.40q", column),
				Fix: fmt.Sprintf("give %s by its position from 1", name),
			}
		}
		if index < 0 || index >= t.Width {
			fix := fmt.Sprintf("give a position from 1 to %d", t.Width)
			if t.Header != nil {
				fix += fmt.Sprintf(", or one of %.40q", t.Header[:min(t.Width, 30)])
			}
			return nil, &Error{File: t.Name, Cause: fmt.Sprintf("there is no column %.40q for %s", column, name), Fix: fix}
		}
		indices[name] = index
	}
	return indices, nil
}
