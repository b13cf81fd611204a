package trace

// The formats that give a rate at each of some times.

import (
	"fmt"
	"slices"
	"strings"
	"time"

	"github.com/vremu/vremu/linkmodel/textfile"
	"github.com/vremu/vremu/linkmodel/unit"
)

// sample is the rows that share a time.
type sample struct {
	at   time.Duration // since the first
	sum  unit.Rate
	rows int
}

type samples []sample

func (s *samples) add(row textfile.Row, timeColumn int, at time.Duration, rateColumn int, scale unit.Rate) error {
	value, err := row.Number(rateColumn)
	rate, last := unit.Rate(value)*scale, len(*s)-1
	switch {
	case err != nil:
		return err
	case rate < 0 || rate > maxRate:
		return row.FieldError(rateColumn, fmt.Sprintf("is not a rate from 0 to %v", maxRate), "")
	case at < 0 || last >= 0 && at < (*s)[last].at:
		return row.FieldError(timeColumn, "is earlier than the row before", "sort the rows by time")
	case at > maxDuration:
		return row.FieldError(timeColumn, "is more than a year after the first row", "")
	case last >= 0 && at == (*s)[last].at:
		(*s)[last].sum += rate
		(*s)[last].rows++
	default:
		*s = append(*s, sample{at: at, sum: rate, rows: 1})
	}
	return nil
}

// trace holds each rate until the next time, and the last for the median step.
func (s samples) trace(format Format, reading string) *Trace {
	t := newTrace(format, reading+"; a rate holds until the next row")
	var steps []time.Duration
	for i := 1; i < len(s); i++ {
		steps = append(steps, s[i].at-s[i-1].at)
	}
	last := time.Second
	if len(steps) > 0 {
		last = slices.Sorted(slices.Values(steps))[(len(steps)-1)/2]
	}
	steps = append(steps, last)
	for i, sample := range s {
		t.hold(sample.sum/unit.Rate(sample.rows), steps[i])
		t.Samples += sample.rows
	}
	if t.Samples > len(s) {
		t.Reading += ", and rows of one time are averaged"
	}
	return t
}

func parseColumns(table *textfile.Table) (*Trace, error) {
	l, err := layoutOf(table)
	if err != nil {
		return nil, err
	}
	var series samples
	var first float64
	for row, err := range table.Rows() {
		if err != nil {
			return nil, err
		}
		value, err := row.Number(l.time)
		if err != nil {
			return nil, err
		}
		if len(series) == 0 {
			first = value
		}
		at, inRange := scaled(value-first, l.step)
		if !inRange && value > first {
			at = maxDuration + 1
		}
		if err := series.add(row, l.time, at, l.rate, l.scale); err != nil {
			return nil, err
		}
	}
	t := series.trace(Columns, fmt.Sprintf("column %d is time in units of %s and column %d is rate in units of %v",
		l.time+1, unit.FormatDuration(l.step), l.rate+1, l.scale))
	if l.doubt != "" {
		t.warn("the text above the rows has the unit %.20q, which is not used; name units in a header, as in time_ms,kbps", l.doubt)
	}
	if step := t.Duration / time.Duration(max(len(series), 1)); step >= 100*time.Second && len(series) > 10 {
		t.warn("rows are %v apart; if the times are milliseconds, add the header time_ms", step.Round(time.Second))
	}
	return t, nil
}

const (
	downlinkColumn  = "DL_bitrate"
	timestampLayout = "2006.01.02_15.04.05"
)

func parseGNetTrack(table *textfile.Table) (*Trace, error) {
	timeColumn, rateColumn, stateColumn := table.Column("Timestamp"), table.Column(downlinkColumn), table.Column("State")
	if timeColumn < 0 {
		return nil, &textfile.Error{File: table.Name, Cause: "the G-NetTrack log has no Timestamp column"}
	}
	var series samples
	var first time.Time
	var missing, idle int
	for row, err := range table.Rows() {
		if err != nil {
			return nil, err
		}
		if rate := row.Fields[rateColumn]; rate == "-" || rate == "" {
			missing++
			continue
		}
		when, err := time.Parse(timestampLayout, row.Fields[timeColumn])
		if err != nil {
			return nil, row.FieldError(timeColumn, "is not a G-NetTrack time", "write it as in 2020.02.14_12.58.17")
		}
		if len(series) == 0 {
			first = when
		}
		if stateColumn >= 0 && strings.EqualFold(row.Fields[stateColumn], "I") {
			idle++
		}
		if err := series.add(row, timeColumn, when.Sub(first), rateColumn, unit.KbitPerSecond); err != nil {
			return nil, err
		}
	}
	t := series.trace(GNetTrack, downlinkColumn+" is the rate in kbit/s")
	if missing > 0 {
		t.warn("%d rows have no %s, and are left out", missing, downlinkColumn)
	}
	if idle > 0 {
		t.warn("the phone was idle in %d of %d rows; they replay as logged, though the network could have carried more",
			idle, t.Samples)
	}
	return t, nil
}
