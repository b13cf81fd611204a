package scene

import (
	"math"
	"slices"
	"testing"
)

func TestARingIsLaidOutAndBack(t *testing.T) {
	for _, slots := range [][]float64{{0, 2, 4, 6, 7, 5, 3, 1}, {0, 2, 4, 3, 1}, {0, 1}} {
		rig := Rig{Rows: 1, Columns: len(slots), Wrap: true}
		for column, want := range slots {
			got := (rig.Camera(0, column).Right - rig.Camera(0, 0).Right) / (widestBaseline / 2)
			if math.Abs(got-want) > 1e-9 {
				t.Errorf("column %d of %d is at %v half-baselines, want %v", column, len(slots), got, want)
			}
		}
	}
}

// Level 255 would mean a surface too near for its depth to be stated.
func TestDepthLiesBetweenTheWallAndTheNearestLevel(t *testing.T) {
	rig := Rig{Rows: 32, Columns: 32}
	for index := range 4 {
		s := New(1, index)
		for _, size := range [][2]int{{64, 36}, {36, 64}} {
			_, depth := s.Render(rig.Camera(index%2*31, index/2*31), size[0], size[1])
			if far, near := slices.Min(depth.Pix), slices.Max(depth.Pix); far != 57 || near < 150 || near == 255 {
				t.Errorf("scene %d at %v has levels %d to %d", index, size, far, near)
			}
		}
	}
}
