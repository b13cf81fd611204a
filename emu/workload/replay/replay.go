// Package replay reads a trace of requests from a table, and writes one for libCacheSim.
package replay

import (
	"bytes"
	"cmp"
	"fmt"
	"math"
	"regexp"
	"slices"
	"strings"
	"time"

	"github.com/vremu/vremu/linkmodel/textfile"
	"github.com/vremu/vremu/linkmodel/unit"
	"github.com/vremu/vremu/nodes/content"
)

// The limits on a trace, which docs/files.md states.
const (
	// MaxFileSize is the largest file that Read takes.
	MaxFileSize = unit.GiB
	maxLines    = 20_000_000 // bounds the memory at a few GB
)

// Request is one row of a trace.
type Request struct {
	// Due counts from the first request, unless the trace is a run's own.
	Due  time.Duration
	Item content.Item
	// Client numbers the trace's clients in the order that they appear. Without a column for them, each row has its own.
	Client int
	// Order decides between requests that are due at once: the row, or for a run's own, the UE's count of requests.
	Order int
}

// Trace is a list of requests, in the order that they are due.
type Trace struct {
	Requests []Request
	// Clients holds their names, if there is a column for them.
	Clients []string
	// Sizes holds the size in each item's first row. It is nil without a column for it.
	Sizes map[content.Item]unit.Size
	// Extent is one more than the largest value of each of an item's fields.
	Extent content.Item
}

var (
	timeUnits  = map[string]time.Duration{"time_s": time.Second, "time_ms": time.Millisecond, "time_us": time.Microsecond}
	itemFields = []string{"video", "segment", "row", "column", "level"}
	names      = append([]string{"time_s", "time_ms", "time_us", "id", "size", "ue", "sequence"}, itemFields...)
)

// roundedID would merge the objects whose ids start alike.
var roundedID = regexp.MustCompile(`^\d([.,]\d+)?E\+\d\d$`)

// runColumns reads a run's requests.csv.
const runColumns = "time_ms=due_ms, ue, sequence, video, segment, row, column, level"

// CheckColumns says why a column mapping cannot be used.
func CheckColumns(mapping string) error {
	columns, err := textfile.ParseColumns(mapping, names...)
	if err != nil {
		return err
	}
	count := func(keys ...string) int {
		return len(slices.DeleteFunc(keys, func(key string) bool { return columns[key] == "" }))
	}
	if count("time_s", "time_ms", "time_us") != 1 || count("id", "video") != 1 {
		return fmt.Errorf("map one of time_s, time_ms and time_us, and either id or video, as in %q", "time_s=time, id=lbn, size=size")
	}
	return nil
}

// Read reads a table through a column mapping. A run's requests.csv needs none. It fails with a *textfile.Error.
func Read(path, mapping string) (*Trace, error) {
	text, err := textfile.Read(path, MaxFileSize)
	if err != nil {
		return nil, err
	}
	return parse(path, text, mapping)
}

func parse(name string, text []byte, mapping string) (*Trace, error) {
	lines := bytes.Count(text, []byte("\n"))
	if lines > maxLines {
		return nil, &textfile.Error{File: name, Cause: fmt.Sprintf("it has %d lines, above the limit of %d", lines, maxLines), Fix: "use a part of it"}
	}
	table, err := textfile.ParseTable(name, text)
	if err != nil {
		return nil, err
	}
	ownRun := mapping == "" && table.Column("due_ms") >= 0
	if ownRun {
		mapping = runColumns
	}
	if err := CheckColumns(mapping); err != nil {
		return nil, &textfile.Error{File: name, Cause: "its columns are not mapped", Fix: "in workload.trace_columns, " + err.Error()}
	}
	columns, _ := textfile.ParseColumns(mapping, names...)
	r := reader{ids: map[string]int{}, clients: map[string]int{}, origin: math.NaN()}
	if r.at, err = columns.Find(table); err != nil {
		return nil, err
	}
	r.Requests = make([]Request, 0, lines+1)
	if _, sized := r.at["size"]; sized {
		r.Sizes = map[content.Item]unit.Size{}
	}
	if ownRun {
		r.origin = 0
	}
	for row, err := range table.Rows() {
		if err == nil {
			err = r.add(row)
		}
		if err != nil {
			return nil, err
		}
	}
	if len(r.Requests) == 0 {
		return nil, &textfile.Error{File: name, Cause: "it has no requests"}
	}
	slices.SortStableFunc(r.Requests, func(a, b Request) int {
		if order := cmp.Or(cmp.Compare(a.Due, b.Due), cmp.Compare(a.Order, b.Order)); order != 0 || r.Clients == nil {
			return order
		}
		// ue2 goes before ue10.
		x, y := r.Clients[a.Client], r.Clients[b.Client]
		return cmp.Or(cmp.Compare(len(x), len(y)), strings.Compare(x, y))
	})
	if first := r.Requests[0].Due; first < 0 {
		for i := range r.Requests {
			r.Requests[i].Due -= first
		}
	}
	return &r.Trace, nil
}

// Spread spaces requests that are due at once evenly over a tick, for a trace whose times are coarse.
func (t *Trace) Spread(tick time.Duration) {
	for first, end := 0, 0; first < len(t.Requests); first = end {
		due := t.Requests[first].Due
		for end < len(t.Requests) && t.Requests[end].Due == due {
			end++
		}
		room := tick
		if end < len(t.Requests) {
			room = min(tick, t.Requests[end].Due-due)
		}
		for i := first; i < end; i++ {
			t.Requests[i].Due += room / time.Duration(end-first) * time.Duration(i-first)
		}
	}
}

type reader struct {
	Trace
	at           map[string]int
	ids, clients map[string]int
	origin       float64 // the first row's time
}

func (r *reader) add(row textfile.Row) (err error) {
	request := Request{Client: len(r.Requests), Order: len(r.Requests)}
	if column, mapped := r.at["sequence"]; mapped {
		if request.Order, err = whole(row, column, 0, math.MaxInt32); err != nil {
			return err
		}
	}
	if request.Due, err = r.due(row); err != nil {
		return err
	}
	if request.Item, err = r.item(row); err != nil {
		return err
	}
	if column, mapped := r.at["ue"]; mapped {
		request.Client = numbered(r.clients, row.Fields[column])
		if request.Client == len(r.Clients) {
			r.Clients = append(r.Clients, strings.Clone(row.Fields[column]))
		}
	}
	if r.Sizes != nil {
		size, err := whole(row, r.at["size"], 1, float64(1000*unit.GB))
		if err != nil {
			return err
		}
		r.Sizes[request.Item] = cmp.Or(r.Sizes[request.Item], unit.Size(size))
	}
	r.Requests = append(r.Requests, request)
	return nil
}

func (r *reader) due(row textfile.Row) (time.Duration, error) {
	const longest = 100 * 365 * 24 * time.Hour
	for name, tick := range timeUnits {
		if column, mapped := r.at[name]; mapped {
			value, err := row.Number(column)
			if err != nil {
				return 0, err
			}
			if math.IsNaN(r.origin) {
				r.origin = value
			}
			since := math.Round((value - r.origin) * float64(tick))
			if math.Abs(since) > float64(longest) {
				return 0, row.FieldError(column, "is more than a century from the first row", "check the unit in the mapping")
			}
			return time.Duration(since), nil
		}
	}
	panic("replay: the mapping was not checked")
}

func (r *reader) item(row textfile.Row) (item content.Item, err error) {
	if column, mapped := r.at["id"]; mapped {
		if row.Fields[column] == "" {
			return item, row.FieldError(column, "is empty", "")
		}
		if id := row.Fields[column]; strings.Contains(id, "E+") && roundedID.MatchString(id) {
			return item, row.FieldError(column, "is a long number that a spreadsheet has rounded", "import the column as text")
		}
		item.Video = numbered(r.ids, row.Fields[column])
	}
	extent := []*int{&r.Extent.Video, &r.Extent.Segment, &r.Extent.Row, &r.Extent.Column, &r.Extent.Level}
	for i, field := range []*int{&item.Video, &item.Segment, &item.Row, &item.Column, &item.Level} {
		if column, mapped := r.at[itemFields[i]]; mapped {
			if *field, err = whole(row, column, 0, math.MaxInt32); err != nil {
				return item, err
			}
		}
		*extent[i] = max(*extent[i], *field+1)
	}
	return item, nil
}

// numbered returns a name's number, giving a new name the next.
func numbered(numbers map[string]int, name string) int {
	number, known := numbers[name]
	if !known {
		number = len(numbers)
		numbers[strings.Clone(name)] = number
	}
	return number
}

func whole(row textfile.Row, column int, lowest, highest float64) (int, error) {
	value, err := row.Number(column)
	if err == nil && (value != math.Trunc(value) || value < lowest || value > highest) {
		err = row.FieldError(column, fmt.Sprintf("is not a whole number from %.0f to %.0f", lowest, highest), "")
	}
	return int(value), err
}
