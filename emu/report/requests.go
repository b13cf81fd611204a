package report

import (
	"bufio"
	"encoding/csv"
	"errors"
	"fmt"
	"io"
	"io/fs"
	"maps"
	"math"
	"os"
	"path/filepath"
	"slices"
	"strconv"

	"github.com/vremu/vremu/emu/report/internal/chart"
	"github.com/vremu/vremu/emu/result"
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
		if left -= h.bins[bin]; left <= 0 {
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

func (d *digest) add(dueText, status, outcome, mtpText string) error {
	due, err := strconv.ParseFloat(dueText, 64)
	if err != nil || !(due >= 0 && due < greatestMTP) {
		return fmt.Errorf("due_ms %.30q is not a time", dueText)
	}
	due /= 1000
	w := &d.windows[int(min(due/d.step, float64(len(d.windows)-1)))]
	d.issued++
	w.issued++
	switch result.Status(status) {
	case result.Failed:
		w.failed++
	case result.Cancelled:
		w.cancelled++
	case result.Completed:
		return d.complete(w, due, result.Outcome(outcome), mtpText)
	default:
		return fmt.Errorf("unknown status %.30q", status)
	}
	if d.dots != nil {
		d.lost = append(d.lost, due)
	}
	return nil
}

func (d *digest) complete(w *window, due float64, outcome result.Outcome, mtpText string) error {
	mtp, err := strconv.ParseFloat(mtpText, 64)
	if err != nil || !(mtp >= 0 && mtp < greatestMTP) {
		return fmt.Errorf("mtp_ms %.30q is not a time", mtpText)
	}
	if d.outcomes[outcome] == nil {
		return fmt.Errorf("unknown outcome %.30q", outcome)
	}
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
	file, err := os.Open(filepath.Join(folder, result.RequestsFile))
	if errors.Is(err, fs.ErrNotExist) {
		return nil, errors.New("the folder has no " + result.RequestsFile)
	} else if err != nil {
		return nil, err
	}
	defer file.Close()
	rows := csv.NewReader(bufio.NewReaderSize(file, 1<<16))
	rows.ReuseRecord = true
	header, err := rows.Read()
	if err != nil {
		return nil, fmt.Errorf("%s has no header: %w", result.RequestsFile, err)
	}
	var at [4]int
	for i, name := range []string{"due_ms", "status", "outcome", "mtp_ms"} {
		if at[i] = slices.Index(header, name); at[i] < 0 {
			return nil, fmt.Errorf("%s has no column %s", result.RequestsFile, name)
		}
	}
	d := newDigest(summary)
	for d.issued <= summary.Requests.Issued {
		row, err := rows.Read()
		if errors.Is(err, io.EOF) {
			break
		} else if err != nil {
			return nil, fmt.Errorf("%s: %w", result.RequestsFile, err)
		}
		if err := d.add(row[at[0]], row[at[1]], row[at[2]], row[at[3]]); err != nil {
			line, _ := rows.FieldPos(0)
			return nil, fmt.Errorf("%s:%d: %w", result.RequestsFile, line, err)
		}
	}
	if counts := summary.Requests; d.issued != counts.Issued || d.all.count != counts.Completed {
		return nil, fmt.Errorf("%s does not hold the %d requests, %d of them completed, that %s counts",
			result.RequestsFile, counts.Issued, counts.Completed, result.SummaryFile)
	}
	return d, nil
}
