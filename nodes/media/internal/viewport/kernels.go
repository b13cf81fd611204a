package viewport

import (
	"math"

	"github.com/vremu/vremu/nodes/media/internal/picture"
)

const (
	// Places in a plane are fixed-point numbers of samples, with 0 at the first sample's centre.
	placeBits = 16
	one       = 1 << placeBits
	// weightBits is the precision to which a place is interpolated.
	weightBits = 6
	// lanes is how many samples a kernel takes at once. Rows of places have room to be rounded up to it.
	lanes = 8
)

// kernels is one implementation of the inner loops. All give the same bytes; the portable ones state the contracts.
type kernels struct {
	locate  func(us, vs []int32, first int, a *arc)
	ramp    func(luma, chroma, upper, lower []int32, stride int)
	sample  func(out []uint8, source *picture.Plane, us, vs []int32)
	refine  func(out, residual []uint8)
	enlarge func(out, near, far []uint8)
	claim   func(wanted, blocks, seen []uint8, us, vs []int32, width, height int32)
}

var portable = kernels{locatePortable, rampPortable, samplePortable, refinePortable, enlargePortable, claimPortable}

// active is replaced at start-up on a processor that has vector code.
var active = portable

// arc is the rays origin + t*step, and how their longitude and latitude become places. The assembly knows its layout.
type arc struct {
	origin, step                     [3]float32
	scaleU, offsetU, scaleV, offsetV float32
}

// locatePortable gives the places of the rays from t = first on. Each product is converted so that no compiler fuses
// it with a sum.
func locatePortable(us, vs []int32, first int, a *arc) {
	for i := range us {
		t := float32(first + i)
		x, y, z := a.origin[0]+float32(t*a.step[0]), a.origin[1]+float32(t*a.step[1]), a.origin[2]+float32(t*a.step[2])
		level := float32(math.Sqrt(float64(float32(x*x) + float32(z*z))))
		us[i] = int32(float32(arctangent(x, z)*a.scaleU) + a.offsetU)
		vs[i] = int32(float32(arctangent(y, level)*a.scaleV) + a.offsetV)
	}
}

// arctangent is atan2 to 1.2e-5 radians, by formula 4.4.47 of Abramowitz and Stegun.
func arctangent(y, x float32) float32 {
	const sign = 1 << 31
	low, high := math.Float32bits(y)&^sign, math.Float32bits(x)&^sign // positive floats order as their bits do
	q := math.Float32frombits(min(low, high)) / math.Float32frombits(max(low, high, 1<<23))
	s := q * q
	p := float32(s*0.0208351) - 0.0851330
	p = float32(p*s) + 0.1801410
	p = float32(p*s) - 0.3302995
	p = float32(p*s) + 0.9998660
	p = float32(p * q)
	if low > high {
		p = math.Pi/2 - p
	}
	if math.Float32bits(x)&sign != 0 {
		p = math.Pi - p
	}
	return math.Float32frombits(math.Float32bits(p) ^ math.Float32bits(y)&sign)
}

// rampPortable gives, on one axis, the places of all samples of a row of cells, from the corners above and below it.
// Corners count from the edge of the luma. Rows of both results are stride apart.
func rampPortable(luma, chroma, upper, lower []int32, stride int) {
	for cell := range len(upper) - 1 {
		// edges returns a place on the cell's upper edge, and a sixteenth of the way to the lower one.
		edges := func(sixteenths int32) (top, step int32) {
			top = upper[cell] + (upper[cell+1]-upper[cell])>>4*sixteenths
			return top, (lower[cell] + (lower[cell+1]-lower[cell])>>4*sixteenths - top) >> 4
		}
		for x := range Cell {
			top, step := edges(int32(2*x + 1))
			for y := range Cell {
				luma[y*stride+cell*Cell+x] = top + step*int32(2*y+1) - one/2
			}
		}
		for x := range blocksPerCell {
			top, step := edges(int32(4*x + 2))
			for y := range blocksPerCell {
				chroma[y*stride+cell*blocksPerCell+x] = top>>1 + step*int32(2*y+1) - one/2
			}
		}
	}
}

func lastPlace(samples int) int32 { return int32(samples-1) << placeBits }

// samplePortable interpolates a plane bilinearly. Places outside it take its edge. Its sides are from 2 to 32767.
func samplePortable(out []uint8, source *picture.Plane, us, vs []int32) {
	const drop, whole = placeBits - weightBits, 1 << weightBits
	split := func(place int32, samples int) (index int, weight int32) {
		place = (min(max(place, 0), lastPlace(samples)) + 1<<(drop-1)) >> drop
		first := min(place>>weightBits, int32(samples-2))
		return int(first), place - first<<weightBits
	}
	us, vs = us[:len(out)], vs[:len(out)]
	for i := range out {
		x, right := split(us[i], source.Width)
		y, down := split(vs[i], source.Height)
		upper, lower := source.Pix[y*source.Stride+x:][:2], source.Pix[(y+1)*source.Stride+x:][:2]
		top := int32(upper[0])*(whole-right) + int32(upper[1])*right
		bottom := int32(lower[0])*(whole-right) + int32(lower[1])*right
		out[i] = uint8((top*(whole-down) + bottom*down + whole*whole/2) >> (2 * weightBits))
	}
}

// refinePortable adds a residual, whose zero is 128, and saturates.
func refinePortable(out, residual []uint8) {
	for i, difference := range residual[:len(out)] {
		out[i] = uint8(min(max(int(out[i])+int(difference)-128, 0), 255))
	}
}

// enlargePortable interpolates two samples in each gap between those of near, a quarter of the way to the row far.
func enlargePortable(out, near, far []uint8) {
	for i := range len(near) - 1 {
		left, right := 3*int(near[i])+int(far[i]), 3*int(near[i+1])+int(far[i+1])
		out[2*i], out[2*i+1] = uint8((3*left+right+8)/16), uint8((left+3*right+8)/16)
	}
}

// claimPortable picks the blocks to which a source of some size, in places, has better to give than they hold. It
// raises them to covered, or to extended if they lie beyond its edge, and sets wanted to covered there, else to empty.
func claimPortable(wanted, blocks, seen []uint8, us, vs []int32, width, height int32) {
	for i := range wanted {
		offer := uint8(extended)
		if uint32(us[i]+one/2) < uint32(width) && uint32(vs[i]+one/2) < uint32(height) {
			offer = covered
		}
		wanted[i] = empty
		if seen[i] == covered && offer > blocks[i] {
			wanted[i], blocks[i] = covered, offer
		}
	}
}
