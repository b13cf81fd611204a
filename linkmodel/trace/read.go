package trace

import (
	"errors"
	"fmt"
	"math"
	"path/filepath"
	"strings"
	"time"

	"github.com/vremu/vremu/linkmodel"
	"github.com/vremu/vremu/linkmodel/textfile"
	"github.com/vremu/vremu/linkmodel/unit"
)

const (
	// MaxFileSize is the largest file that Read takes.
	MaxFileSize = 256 * unit.MiB
	maxDuration = 365 * 24 * time.Hour
	maxRate     = 10_000 * unit.GbitPerSecond

	// A mean outside these more likely comes from a wrong unit than from a network.
	lowestLikelyMean  = 20 * unit.KbitPerSecond
	highestLikelyMean = 10 * unit.GbitPerSecond
)

// ErrUnknownFormat lies under the error for a table that is not laid out as any link trace.
var ErrUnknownFormat = errors.New("no known link trace")

// Read reads a trace in any of the formats, which it tells apart by content. It fails with a [*textfile.Error].
func Read(path string) (*Trace, error) {
	text, err := textfile.Read(path, MaxFileSize)
	if err != nil {
		return nil, err
	}
	return Parse(path, text)
}

// Parse is [Read] for text that came from [textfile.Read].
func Parse(name string, text []byte) (*Trace, error) {
	t, err := parse(name, text)
	switch {
	case err != nil:
		return nil, err
	case t.Duration == 0:
		return nil, &textfile.Error{File: name, Cause: "the trace lasts no time", Fix: "give it a sample after time 0"}
	case t.total() < 1:
		return nil, &textfile.Error{File: name, Cause: "the trace carries nothing", Fix: "for a dead link, use outage: true"}
	case t.Mean() < lowestLikelyMean || t.Mean() > highestLikelyMean:
		t.warn("the mean rate is %.3g bit/s, so the file may not mean this: %s", float64(t.Mean()), t.Reading)
	case t.Format == Mahimahi && t.Samples == 1 && t.Duration > time.Millisecond:
		t.warn("the file's one number is not a rate: it lets one packet through every %v", t.Duration)
	}
	if t.Path, err = filepath.Abs(name); err != nil {
		return nil, &textfile.Error{File: name, Cause: err.Error(), Err: err}
	}
	return t, nil
}

func (t *Trace) warn(format string, values ...any) {
	t.Warnings = append(t.Warnings, fmt.Sprintf(format, values...))
}

func parse(name string, text []byte) (*Trace, error) {
	if text, found := textfile.JSON(text); found {
		return parseSabre(name, text)
	}
	table, err := textfile.ParseTable(name, text)
	switch {
	case err != nil:
		return nil, err
	case table.Column(downlinkColumn) >= 0:
		return parseGNetTrack(table)
	case table.Width == 1:
		return parseMahimahi(table)
	case table.Width == 2 || onlyMatch(table.Header, timeName) >= 0 && onlyMatch(table.Header, rateName) >= 0:
		return parseColumns(table)
	}
	return nil, &textfile.Error{
		File: name, Err: ErrUnknownFormat, Cause: fmt.Sprintf("a table of %d columns is no known link trace", table.Width),
		Fix: "give mahimahi's one column, time and Mbit/s, a G-NetTrack log with its header, or sabre JSON",
	}
}

func parseMahimahi(table *textfile.Table) (*Trace, error) {
	const fix = "a mahimahi trace lists milliseconds in order; give rates as two columns, time and Mbit/s"
	// With a number in it, as in "12Mbps", the line is a title.
	if name := strings.Join(table.Header, ""); rateName.MatchString(name) && !timeName.MatchString(name) && !strings.ContainsAny(name, "0123456789") {
		return nil, &textfile.Error{File: table.Name, Cause: fmt.Sprintf("the one column, %.40q, holds rates and no times", name), Fix: fix}
	}
	t := newTrace(Mahimahi, "each line is a millisecond at which 1500 bytes may leave")
	for row, err := range table.Rows() {
		if err != nil {
			return nil, err
		}
		value, err := row.Number(0)
		at, inRange := scaled(value, time.Millisecond)
		switch {
		case err != nil:
			return nil, err
		case !inRange || value != math.Trunc(value):
			return nil, row.FieldError(0, "is not a whole number of milliseconds from 0 to a year", fix)
		case at < t.Duration:
			return nil, row.FieldError(0, "is earlier than the line before", fix)
		}
		t.add(at, linkmodel.MTU)
		t.Samples++
	}
	return t, nil
}

// scaled returns a number of steps as a duration, and whether it is one that a trace may have.
func scaled(value float64, step time.Duration) (time.Duration, bool) {
	nanoseconds := math.Round(value * float64(step))
	return time.Duration(nanoseconds), nanoseconds >= 0 && nanoseconds <= float64(maxDuration)
}
