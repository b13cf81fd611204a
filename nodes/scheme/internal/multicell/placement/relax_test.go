package placement

import (
	"math"
	"testing"
)

// The bound over classes holds only if the corners' mean is the tile's own use.
func TestCornersAverageToTheirPoint(t *testing.T) {
	points, shares := corners(1.06) // a fifth of the way from 1 to 1.3
	if math.Abs(points[0]-1)+math.Abs(points[1]-1.3)+math.Abs(shares[0]-0.8)+math.Abs(shares[1]-0.2) > 1e-9 {
		t.Errorf("got %v with the shares %v", points, shares)
	}
}
