package player

import (
	"math"
	"time"

	"github.com/vremu/vremu/linkmodel/unit"
)

const (
	// OriginalQuality is the published PSNR of a view that was neither synthesised nor reduced in bit rate.
	OriginalQuality unit.DB = 42.3
	// synthesisSlope is the loss per step between the references. It is the least-squares line through the published
	// losses of 0.4, 1.3, 1.6 and 2.1 dB at distances 2 to 5.
	synthesisSlope unit.DB = 0.4
	// halvingLoss is assumed: the model leaves open how quality follows the bit rate.
	halvingLoss unit.DB = 3

	variationWeight   = 0.1
	rebufferingWeight = 8  // per second
	startupWeight     = 10 // per second
)

// QualityOf returns the modelled quality of a rung, given the ladder's highest rate.
func QualityOf(rate, highest unit.Rate) unit.DB {
	return OriginalQuality + halvingLoss*unit.DB(math.Log2(float64(rate/highest)))
}

// Tally holds the running sums of one viewer's quality of experience. Its zero value has seen nothing.
type Tally struct {
	count            int
	sum, drops, last unit.DB
}

// Add counts the next item that the viewer received. The distance is 0 unless it was synthesised.
func (t *Tally) Add(quality unit.DB, synthesisDistance int) {
	if t.count > 0 {
		t.drops += max(t.last-quality, 0)
	}
	t.count++
	t.sum += quality - synthesisSlope*unit.DB(synthesisDistance)
	t.last = quality
}

// Quality returns the mean quality, less what synthesis lost. It is 0 before the first item.
func (t *Tally) Quality() unit.DB { return t.sum / unit.DB(max(t.count, 1)) }

// Variation returns the mean drop in quality from one item to the next. Rises and synthesis do not count.
func (t *Tally) Variation() unit.DB { return t.drops / unit.DB(max(t.count, 1)) }

// QoE returns quality - 0.1 variation - 8 rebuffering - 10 start-up, with times in seconds. Rebuffering is a total,
// so only viewings of one length can be compared.
func (t *Tally) QoE(rebuffering, startup time.Duration) float64 {
	return float64(t.Quality()-variationWeight*t.Variation()) -
		rebufferingWeight*rebuffering.Seconds() - startupWeight*startup.Seconds()
}
