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
	locate func(us, vs []int32, first int, a *arc)
	ramp   func(places, knots []int32, shift uint)
	sample func(out []uint8, source picture.Plane, us, vs []int32)
	refine func(out, residual []uint8)
	claim  func(wanted, blocks, seen []uint8, us, vs []int32, width, height int32)
}

var portable = kernels{locatePortable, rampPortable, samplePortable, refinePortable, claimPortable}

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

// rampPortable puts 1<<shift places between each knot and the next, at the centres of equal steps. Shift is 2 or 3.
func rampPortable(places, knots []int32, shift uint) {
	for i := range len(knots) - 1 {
		half := (knots[i+1] - knots[i]) >> (shift + 1)
		place, between := knots[i]+half, places[i<<shift:][:1<<shift]
		for j := range between {
			between[j] = place
			place += 2 * half
		}
	}
}

func lastPlace(samples int) int32 { return int32(samples-1) << placeBits }

// samplePortable interpolates a plane of at least 2x2 samples bilinearly. Places outside it take its edge.
func samplePortable(out []uint8, source picture.Plane, us, vs []int32) {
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

// places is a row of places in a plane.
type places struct{ us, vs []int32 }

// resize makes room for count places, and for the kernels to run beyond them.
func (p *places) resize(count int) {
	if cap(p.us) < count+2*lanes {
		p.us, p.vs = make([]int32, count+2*lanes), make([]int32, count+2*lanes)
	}
	p.us, p.vs = p.us[:count], p.vs[:count]
}
