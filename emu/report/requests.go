package report

import (
	"errors"
	"fmt"
	"io/fs"
	"maps"
	"math"
	"path/filepath"
	"slices"
	"strings"

	"github.com/vremu/vremu/emu/report/internal/chart"
	"github.com/vremu/vremu/emu/result"
	"github.com/vremu/vremu/linkmodel/textfile"
)

const (
	// binsPerDecade makes a bin 0.6% wide, which is under a pixel.
	binsPerDecade = 400
	// A run of up to maxDots requests has each of them drawn.
	maxDots = 1500
	// A run is cut into about maxWindows at most, of at least perWindow requests on average.
	maxWindows, perWindow = 100, 20
	// MTP is saved to the microsecond, and no request lasts for years.
	leastMTP, greatestMTP = 0.001, 1e12
)

// histogram counts MTP in logarithmic bins. Bin 0 ends at the budget, so a curve is exact where it crosses it.
type histogram struct {
	bins  map[int]int
	count int
}

func (h *histogram) add(bin int) {
	if h.bins == nil {
		h.bins = map[int]int{}
	}
	h.bins[bin]++
	h.count++
}

// percentile returns the bin that holds the nearest rank.
func (h *histogram) percentile(percent float64) (bin int) {
	left := int(math.Ceil(percent * float64(h.count) / 100))
	for _, bin = range slices.Sorted(maps.Keys(h.bins)) {
		left -= h.bins[bin]
		if left <= 0 {
			break
		}
	}
	return bin
}

// window is the requests that were due in one stretch of a run.
type window struct {
	mtp                               histogram
	issued, within, failed, cancelled int
}

// digest is requests.csv in bounded memory. Times of the run are in seconds, and MTP in milliseconds.
type digest struct {
	budget, step float64
	issued       int
	sum          float64 // of MTP
	all          histogram
	outcomes     map[result.Outcome]*histogram
	windows      []window
	// dots holds every completed request of a small run, and lost when each of the others was due.
	dots map[result.Outcome][]chart.Point
	lost []float64
}

func newDigest(summary *result.Summary) *digest {
	d := &digest{budget: float64(summary.Budget), outcomes: map[result.Outcome]*histogram{}}
	for _, outcome := range result.Outcomes() {
		d.outcomes[outcome] = &histogram{}
	}
	seconds := max(summary.Seconds, 0.001)
	d.windows = make([]window, min(max(summary.Requests.Issued/perWindow, 1), maxWindows))
	d.step = seconds / float64(len(d.windows))
	if summary.Requests.Issued <= maxDots {
		d.dots = map[result.Outcome][]chart.Point{}
	}
	return d
}

// top returns the greatest MTP of a bin.
func (d *digest) top(bin int) float64 { return d.budget * math.Pow(10, float64(bin)/binsPerDecade) }

func (d *digest) middle(window int) float64 { return (float64(window) + 0.5) * d.step }

// requestColumns is where requests.csv has what a digest needs.
type requestColumns struct{ due, status, outcome, mtp int }

func milliseconds(row textfile.Row, column int) (float64, error) {
	value, err := row.Number(column)
	if err == nil && (value < 0 || value >= greatestMTP) {
		err = row.FieldError(column, "is not a time", "")
	}
	return value, err
}

func (d *digest) add(row textfile.Row, at requestColumns) error {
	due, err := milliseconds(row, at.due)
	if err != nil {
		return err
	}
	due /= 1000
	w := &d.windows[int(min(due/d.step, float64(len(d.windows)-1)))]
	d.issued++
	w.issued++
	switch result.Status(strings.ToLower(row.Fields[at.status])) {
	case result.Failed:
		w.failed++
	case result.Cancelled:
		w.cancelled++
	case result.Completed:
		return d.complete(w, due, row, at)
	default:
		return row.FieldError(at.status, "is no status", "")
	}
	if d.dots != nil {
		d.lost = append(d.lost, due)
	}
	return nil
}

func (d *digest) complete(w *window, due float64, row textfile.Row, at requestColumns) error {
	mtp, err := milliseconds(row, at.mtp)
	if err != nil {
		return err
	}
	outcome := result.Outcome(strings.ToLower(row.Fields[at.outcome]))
	if d.outcomes[outcome] == nil {
		return row.FieldError(at.outcome, "is no outcome", "")
	}
	d.sum += mtp
	if mtp <= d.budget {
		w.within++
	}
	mtp = max(mtp, leastMTP)
	bin := int(math.Ceil(binsPerDecade * math.Log10(mtp/d.budget)))
	d.all.add(bin)
	d.outcomes[outcome].add(bin)
	w.mtp.add(bin)
	if d.dots != nil {
		known := result.Outcomes()[slices.Index(result.Outcomes(), outcome)] // a key that does not hold on to the row
		d.dots[known] = append(d.dots[known], chart.Point{X: due, Y: mtp})
	}
	return nil
}

// readRequests streams requests.csv. It refuses a table that is not the one that the summary describes.
func readRequests(folder string, summary *result.Summary) (*digest, error) {
	d, path := newDigest(summary), filepath.Join(folder, result.RequestsFile)
	table, err := textfile.OpenTable(path)
	switch {
	case errors.Is(err, fs.ErrNotExist):
		return nil, errors.New("the folder has no " + result.RequestsFile)
	case summary.Requests.Issued == 0:
		return d, nil
	case err == nil:
		err = d.addAll(table, summary.Requests.Issued+1)
	}
	if bad, ok := errors.AsType[*textfile.Error](err); ok {
		bad.File = result.RequestsFile // the page is passed on, and the path is private
	}
	if err != nil {
		return nil, err
	}
	if counts := summary.Requests; d.issued != counts.Issued || d.all.count != counts.Completed {
		return nil, fmt.Errorf("%s does not hold the %d requests, %d of them completed, that %s counts",
			result.RequestsFile, counts.Issued, counts.Completed, result.SummaryFile)
	}
	// A spreadsheet may round a time a little. One of another land takes 8.125 for 8125.
	if stated := summary.MTP; stated != nil && d.all.count > 0 {
		if mean := d.sum / float64(d.all.count); math.Abs(mean-float64(stated.Mean)) > 0.005*mean+0.002 {
			return nil, fmt.Errorf("the mean of mtp_ms is %.6g in %s and %.6g in %s: a spreadsheet may have changed the numbers",
				mean, result.RequestsFile, stated.Mean, result.SummaryFile)
		}
	}
	return d, nil
}

// addAll stops after most rows.
func (d *digest) addAll(table *textfile.Table, most int) error {
	at, err := textfile.Columns{"due": "due_ms", "status": "status", "outcome": "outcome", "mtp": "mtp_ms"}.Find(table)
	if err != nil {
		return err
	}
	columns := requestColumns{at["due"], at["status"], at["outcome"], at["mtp"]}
	for row, err := range table.Rows() {
		if err == nil {
			err = d.add(row, columns)
		}
		if err != nil || d.issued == most {
			return err
		}
	}
	return nil
}
