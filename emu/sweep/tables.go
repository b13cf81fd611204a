package sweep

import (
	"bytes"
	"encoding/csv"
	"errors"
	"path/filepath"
	"regexp"
	"slices"
	"strconv"

	"github.com/vremu/vremu/emu/result"
	"github.com/vremu/vremu/linkmodel/wholefile"
)

var (
	runColumns  = []string{"seed", "status", "reason", "ran_on", "host", "version", "folder"}
	meanColumns = []string{
		"metric", "unit", "n", "mean", "low", "high",
		"baseline", "pairs", "difference", "difference_low", "difference_high", "ratio", "ratio_low", "ratio_high",
	}
)

// reservedColumns are the names that no axis or metric may take.
func reservedColumns() []string {
	return slices.Concat([]string{"run", "scheme"}, runColumns, meanColumns)
}

func (r *Results) writeTables(folder string) error {
	return errors.Join(writeCSV(filepath.Join(folder, RunsFile), r.runRows()),
		writeCSV(filepath.Join(folder, MeansFile), r.meanRows()))
}

func (d *Definition) axisNames() (names []string) {
	for _, axis := range d.Vary {
		names = append(names, axis.Name)
	}
	return names
}

func (r *Results) runRows() [][]string {
	d := r.Definition
	header := slices.Concat([]string{"run", "scheme"}, d.axisNames(), runColumns)
	for _, metric := range d.Metrics {
		header = append(header, metric.Field)
	}
	rows := [][]string{header}
	for _, trial := range r.Trials {
		row := slices.Concat([]string{strconv.Itoa(trial.Number), trial.Scheme}, d.Labels(trial.At),
			[]string{strconv.FormatUint(trial.Seed, 10), string(trial.Status), trial.Reason})
		if s := trial.Summary; s != nil {
			row = append(row, s.Engine, s.Host.Name, s.Version, trial.Folder)
			for _, metric := range d.Metrics {
				row = append(row, numberCell(s.Field(metric.Field)))
			}
		}
		rows = append(rows, append(row, make([]string, len(header)-len(row))...))
	}
	return rows
}

func (r *Results) meanRows() [][]string {
	d := r.Definition
	header := slices.Concat([]string{"scheme"}, d.axisNames(), meanColumns)
	rows := [][]string{header}
	for _, point := range r.Points {
		for _, metric := range d.Metrics {
			mean := point.Means[metric.Field]
			row := slices.Concat([]string{point.Scheme}, d.Labels(point.At),
				[]string{metric.Field, metric.Unit, strconv.Itoa(mean.N)}, mean.cells())
			if point.Scheme != d.Baseline {
				difference, _ := r.Difference(point.Scheme, d.Baseline, point.At, metric.Field)
				ratio, _ := r.Ratio(point.Scheme, d.Baseline, point.At, metric.Field)
				row = slices.Concat(row, []string{d.Baseline, strconv.Itoa(difference.N)}, difference.cells(), ratio.cells())
			}
			rows = append(rows, append(row, make([]string, len(header)-len(row))...))
		}
	}
	return rows
}

func (e Estimate) cells() []string {
	if e.Interval == nil {
		return []string{numberCell(e.Mean, e.N > 0), "", ""}
	}
	return []string{numberCell(e.Mean, true), numberCell(e.Interval.Low, true), numberCell(e.Interval.High, true)}
}

func numberCell(value float64, present bool) string {
	if !present {
		return ""
	}
	return strconv.FormatFloat(value, 'f', -1, 64)
}

var negativeNumber = regexp.MustCompile(`^-\d+(\.\d+)?$`)

// writeCSV guards every cell against spreadsheets, except a plain negative number.
func writeCSV(path string, rows [][]string) error {
	for _, row := range rows {
		for i, cell := range row {
			if !negativeNumber.MatchString(cell) {
				row[i] = result.CSVText(cell)
			}
		}
	}
	var text bytes.Buffer
	if err := csv.NewWriter(&text).WriteAll(rows); err != nil {
		return err
	}
	return wholefile.Write(path, text.Bytes())
}
