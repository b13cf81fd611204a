package result

import (
	"strconv"
	"strings"
	"time"
)

// column is one column of requests.csv. A measured column is empty unless the request completed.
type column struct {
	name     string
	measured bool
	value    func(*Record) string
}

var columns = requestColumns()

func requestColumns() []column {
	all := []column{
		{"ue", false, func(r *Record) string { return CSVText(r.UE) }},
		{"sequence", false, func(r *Record) string { return strconv.Itoa(r.Sequence) }},
		{"cell", false, func(r *Record) string { return CSVText(r.Cell) }},
		{"video", false, func(r *Record) string { return strconv.Itoa(r.Item.Video) }},
		{"segment", false, func(r *Record) string { return strconv.Itoa(r.Item.Segment) }},
		{"row", false, func(r *Record) string { return strconv.Itoa(r.Item.Row) }},
		{"column", false, func(r *Record) string { return strconv.Itoa(r.Item.Column) }},
		{"level", false, func(r *Record) string { return strconv.Itoa(r.Item.Level) }},
		{"tiles", false, func(r *Record) string { return strconv.Itoa(r.Tiles) }},
		{"due_ms", false, func(r *Record) string { return milliseconds(r.Due) }},
		{"status", false, func(r *Record) string { return string(r.Status) }},
		{"outcome", true, func(r *Record) string { return string(r.Outcome) }},
		{"sources", true, func(r *Record) string { return r.Sources }},
		{"computed_at", true, func(r *Record) string { return CSVText(r.ComputedAt) }},
		{"reference_distance", true, func(r *Record) string { return strconv.Itoa(r.Distance) }},
		{"tile_hits", true, func(r *Record) string { return strconv.Itoa(r.TileHits) }},
		{"shared", true, func(r *Record) string { return strconv.FormatBool(r.Shared) }},
		{"fallbacks", true, func(r *Record) string { return strconv.Itoa(r.Fallbacks) }},
		{"bytes", true, func(r *Record) string { return strconv.FormatInt(int64(r.Bytes), 10) }},
		{"mtp_ms", true, func(r *Record) string { return milliseconds(r.MTP) }},
	}
	for i, name := range stageNames {
		all = append(all, column{name + "_ms", true, func(r *Record) string { return milliseconds(*r.Stages.fields()[i]) }})
	}
	return append(all,
		column{"compute_cpu_ms", true, func(r *Record) string { return r.cpu(r.ComputeCPU) }},
		column{"decode_cpu_ms", true, func(r *Record) string { return r.cpu(r.DecodeCPU) }},
		column{"error", false, func(r *Record) string { return CSVText(r.Error) }},
	)
}

func header() []string {
	names := make([]string, len(columns))
	for i, column := range columns {
		names[i] = column.name
	}
	return names
}

func (r *Record) row() []string {
	cells := make([]string, len(columns))
	for i, column := range columns {
		if !column.measured || r.Status == Completed {
			cells[i] = column.value(r)
		}
	}
	return cells
}

func (r *Record) cpu(measured time.Duration) string {
	if r.Calibrated {
		return ""
	}
	return milliseconds(measured)
}

func milliseconds(d time.Duration) string {
	return strconv.FormatFloat(float64(InMilliseconds(d)), 'f', 3, 64)
}

// CSVText returns text in a form that a spreadsheet will not take for a formula.
func CSVText(text string) string {
	if text != "" && strings.ContainsRune("=+-@\t\r", rune(text[0])) {
		return "'" + text
	}
	return text
}
