package workload

import (
	"math"
	"math/rand/v2"
	"time"

	"github.com/vremu/vremu/linkmodel/unit"
	"github.com/vremu/vremu/nodes/content"
)

const (
	// turnMemory is how long a turn of the head keeps its speed, and levelling how long a tilt lasts.
	turnMemory = time.Second
	levelling  = 2 * time.Second
	// pitchShare is the speed of nodding against that of turning.
	pitchShare = 0.5
)

// head is a synthetic viewer whose angular speeds are Ornstein-Uhlenbeck processes. Angles are in degrees.
type head struct {
	speed                float64
	source               *rand.Rand
	yaw, pitch           float64
	yawSpeed, pitchSpeed float64
}

func newHead(speed unit.DegreesPerSecond, source *rand.Rand) *head {
	return &head{
		speed: float64(speed), source: source,
		yaw: 360*source.Float64() - 180, yawSpeed: float64(speed) * source.NormFloat64(),
	}
}

func (h *head) move(elapsed time.Duration) {
	kept := math.Exp(-elapsed.Seconds() / turnMemory.Seconds())
	fresh := h.speed * math.Sqrt(1-kept*kept)
	h.yawSpeed = kept*h.yawSpeed + fresh*h.source.NormFloat64()
	h.pitchSpeed = kept*h.pitchSpeed + pitchShare*fresh*h.source.NormFloat64()
	h.yaw = math.Remainder(h.yaw+h.yawSpeed*elapsed.Seconds(), 360)
	h.pitch = h.pitch*math.Exp(-elapsed.Seconds()/levelling.Seconds()) + h.pitchSpeed*elapsed.Seconds()
	h.pitch = min(max(h.pitch, -90), 90)
}

// view returns the grid cell that the head points at: columns divide the yaw, and rows the pitch from the top.
func (h *head) view(grid content.Catalogue) (row, column int) {
	return min(int((90-h.pitch)/180*float64(grid.Rows)), grid.Rows-1),
		min(int((h.yaw+180)/360*float64(grid.Columns)), grid.Columns-1)
}
