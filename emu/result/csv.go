package result

import (
	"strconv"
	"strings"
	"time"
)

// column is one column of requests.csv. A measured column is empty unless the request completed.
// Cells are appended to a buffer, since the model writes half a million rows a second.
type column struct {
	name     string
	measured bool
	add      func([]byte, *Record) []byte
}

func textColumn(name string, measured bool, of func(*Record) string) column {
	return column{name, measured, func(row []byte, r *Record) []byte {
		text := CSVText(of(r))
		if needsQuotes(text) {
			text = `"` + withinQuotes.Replace(text) + `"`
		}
		return append(row, text...)
	}}
}

// withinQuotes keeps each request on one line of valid text, which line-based tools and our own readers need.
var withinQuotes = strings.NewReplacer(`"`, `""`, "\n", " ", "\r", " ", "\x00", " ")

func needsQuotes(text string) bool {
	for i := range len(text) {
		if c := text[i]; c == ',' || c == '"' || c < ' ' {
			return true
		}
	}
	return false
}

// appendNumber is quick for a single digit, which most cells have.
func appendNumber(row []byte, number int64) []byte {
	if uint64(number) < 10 {
		return append(row, byte('0'+number))
	}
	return strconv.AppendInt(row, number, 10)
}

func countColumn(name string, measured bool, of func(*Record) int) column {
	return column{name, measured, func(row []byte, r *Record) []byte { return appendNumber(row, int64(of(r))) }}
}

// timeColumn leaves a negative time out.
func timeColumn(name string, measured bool, of func(*Record) time.Duration) column {
	return column{name, measured, func(row []byte, r *Record) []byte {
		value := of(r)
		if value < 0 {
			return row
		}
		micro := int64((value + time.Microsecond/2) / time.Microsecond)
		return append(appendNumber(row, micro/1000), '.', byte('0'+micro/100%10), byte('0'+micro/10%10), byte('0'+micro%10))
	}}
}

var columns = []column{
	textColumn("ue", false, func(r *Record) string { return r.UE }),
	countColumn("sequence", false, func(r *Record) int { return r.Sequence }),
	textColumn("cell", false, func(r *Record) string { return r.Cell }),
	countColumn("video", false, func(r *Record) int { return r.Item.Video }),
	countColumn("segment", false, func(r *Record) int { return r.Item.Segment }),
	countColumn("row", false, func(r *Record) int { return r.Item.Row }),
	countColumn("column", false, func(r *Record) int { return r.Item.Column }),
	countColumn("level", false, func(r *Record) int { return r.Item.Level }),
	countColumn("tiles", false, func(r *Record) int { return r.Tiles }),
	timeColumn("due_ms", false, func(r *Record) time.Duration { return r.Due }),
	textColumn("status", false, func(r *Record) string { return string(r.Status) }),
	textColumn("outcome", true, func(r *Record) string { return string(r.Outcome) }),
	textColumn("sources", true, func(r *Record) string { return r.Sources }),
	textColumn("computed_at", true, func(r *Record) string { return r.ComputedAt }),
	countColumn("reference_distance", true, func(r *Record) int { return r.Distance }),
	countColumn("tile_hits", true, func(r *Record) int { return r.TileHits }),
	textColumn("shared", true, func(r *Record) string { return strconv.FormatBool(r.Shared) }),
	countColumn("fallbacks", true, func(r *Record) int { return r.Fallbacks }),
	countColumn("bytes", true, func(r *Record) int { return int(r.Bytes) }),
	timeColumn("mtp_ms", true, func(r *Record) time.Duration { return r.MTP }),
	timeColumn("uplink_ms", true, func(r *Record) time.Duration { return r.Stages.Uplink }),
	timeColumn("lookup_ms", true, func(r *Record) time.Duration { return r.Stages.Lookup }),
	timeColumn("fetch_ms", true, func(r *Record) time.Duration { return r.Stages.Fetch }),
	timeColumn("compute_queue_ms", true, func(r *Record) time.Duration { return r.Stages.ComputeQueue }),
	timeColumn("compute_ms", true, func(r *Record) time.Duration { return r.Stages.Compute }),
	timeColumn("downlink_ms", true, func(r *Record) time.Duration { return r.Stages.Downlink }),
	timeColumn("decode_ms", true, func(r *Record) time.Duration { return r.Stages.Decode }),
	timeColumn("display_wait_ms", true, func(r *Record) time.Duration { return r.Stages.DisplayWait }),
	timeColumn("compute_cpu_ms", true, func(r *Record) time.Duration { return r.ifMeasured(r.ComputeCPU) }),
	timeColumn("decode_cpu_ms", true, func(r *Record) time.Duration { return r.ifMeasured(r.DecodeCPU) }),
	textColumn("error", false, func(r *Record) string { return r.Error }),
	// A released column keeps its place, so new ones go at the end.
	timeColumn("compute_decode_cpu_ms", true, func(r *Record) time.Duration { return r.ifMeasured(r.ComputeSplit.Decode) }),
	timeColumn("compute_kernel_cpu_ms", true, func(r *Record) time.Duration { return r.ifMeasured(r.ComputeSplit.Kernel) }),
	timeColumn("compute_encode_cpu_ms", true, func(r *Record) time.Duration { return r.ifMeasured(r.ComputeSplit.Encode) }),
	timeColumn("host_delay_ms", true, func(r *Record) time.Duration { return r.HostDelay }),
}

func (r *Record) ifMeasured(cpu time.Duration) time.Duration {
	if r.Calibrated {
		return -1
	}
	return cpu
}

func header() []string {
	names := make([]string, len(columns))
	for i, column := range columns {
		names[i] = column.name
	}
	return names
}

func (r *Record) appendRow(row []byte) []byte {
	completed := r.Status == Completed
	for i := range columns {
		if completed || !columns[i].measured {
			row = columns[i].add(row, r)
		}
		row = append(row, ',')
	}
	row[len(row)-1] = '\n'
	return row
}

// CSVText returns text in a form that a spreadsheet will not take for a formula.
func CSVText(text string) string {
	if text != "" && strings.IndexByte("=+-@\t\r", text[0]) >= 0 {
		return "'" + text
	}
	return text
}
