package textfile

import (
	"errors"
	"math"
	"regexp"
	"strconv"
	"strings"
	"unicode"
)

var (
	commaGroups = regexp.MustCompile(`^[+-]?[1-9]\d{0,2}(,\d{3})+(\.\d+)?$`)
	pointGroups = regexp.MustCompile(`^[+-]?[1-9]\d{0,2}(\.\d{3})+(,\d+)?$`)
	// Spaces and apostrophes never mark decimals.
	otherGroups = regexp.MustCompile(`^[+-]?[1-9]\d{0,2}([\x{a0}\x{202f}\x{2009}'’]\d{3})+([.,]\d+)?$`)
)

// readings returns a field's value if the point is the decimal mark, and if the comma is. The other mark may group
// thousands. A reading that is impossible is NaN.
func readings(field string) (withPoint, withComma float64) {
	field = strings.Replace(field, "−", "-", 1)
	if otherGroups.MatchString(field) {
		field = strings.Map(func(char rune) rune {
			if char == '\'' || char > unicode.MaxASCII {
				return -1
			}
			return char
		}, field)
	}
	point, other := field, strings.Replace(field, ",", ".", 1)
	if commaGroups.MatchString(field) {
		point = strings.ReplaceAll(field, ",", "")
	}
	if pointGroups.MatchString(field) {
		other = strings.Replace(strings.ReplaceAll(field, ".", ""), ",", ".", 1)
	} else if strings.Contains(field, ".") || strings.HasSuffix(field, ",") || strings.HasPrefix(field, ",") {
		other = ""
	}
	return decimal(point), decimal(other)
}

// decimal returns NaN for anything but a finite decimal number.
func decimal(text string) float64 {
	value, err := strconv.ParseFloat(text, 64)
	if err != nil || math.IsInf(value, 0) || strings.ContainsAny(text, "xX_") {
		return math.NaN()
	}
	return value
}

// looksNumeric includes NaN and infinity, which are faults in a row and not names in a header.
func looksNumeric(field string) bool {
	if _, err := strconv.ParseFloat(field, 64); err == nil || errors.Is(err, strconv.ErrRange) {
		return true
	}
	withPoint, withComma := readings(field)
	return !math.IsNaN(withPoint) || !math.IsNaN(withComma)
}

func countNumbers(fields []string) (count int) {
	for _, field := range fields {
		if looksNumeric(field) {
			count++
		}
	}
	return count
}

// decimalMarks says which marks a table uses in numbers that can be read in only one way.
type decimalMarks struct {
	point, comma bool
	sure         bool // that 1.234 is a decimal, if there is no decimal comma
}

func (t *Table) findMarks() (marks decimalMarks) {
	if t.delimiter != semicolon && !strings.Contains(t.text, ",") || t.delimiter == comma && !strings.Contains(t.text, `"`) {
		return decimalMarks{point: true, sure: true}
	}
	for row, err := range t.rowsIn(t.start) {
		if err != nil {
			break // whoever reads that far is told
		}
		for _, field := range row.Fields {
			if strings.ContainsAny(field, ".,") {
				withPoint, withComma := readings(field)
				marks.point = marks.point || math.IsNaN(withComma) && !math.IsNaN(withPoint)
				marks.comma = marks.comma || math.IsNaN(withPoint) && !math.IsNaN(withComma)
			}
		}
	}
	// Semicolons come from lands of the decimal comma. Elsewhere a point needs no evidence.
	marks.sure = marks.point || t.delimiter != semicolon
	return marks
}

// Number returns the finite number in a column, counted from 0. It may have a decimal comma. One such as 1,234 is read
// as the table's other numbers show, and refused where they do not.
func (r Row) Number(column int) (float64, error) {
	if column < 0 || column >= len(r.Fields) {
		return 0, r.Error("the row has no column "+strconv.Itoa(column+1), "")
	}
	field := r.Fields[column]
	mayGroup := len(field) > 4 && field[len(field)-4] == '.'
	if value := decimal(field); !math.IsNaN(value) && (!mayGroup || !r.table.marks().comma && r.table.marks().sure) {
		return value, nil
	}
	withPoint, withComma := readings(field)
	switch {
	case field == "":
		return 0, r.FieldError(column, "is empty", "fill it in or remove the row")
	case math.IsNaN(withPoint) && math.IsNaN(withComma):
		return 0, r.FieldError(column, "is not a finite number", "")
	case math.IsNaN(withPoint):
		return withComma, nil
	case math.IsNaN(withComma), withPoint == withComma:
		return withPoint, nil
	}
	switch marks, hasComma := r.table.marks(), strings.Contains(field, ","); {
	case marks.comma && !marks.point && hasComma:
		return withComma, nil
	case !marks.comma && (marks.point || !hasComma && marks.sure):
		return withPoint, nil
	}
	return 0, r.FieldError(column, "is ambiguous: its separator may mark decimals or thousands",
		"write numbers with a decimal point and no thousands separator")
}
