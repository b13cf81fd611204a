// Package saliency predicts which tiles of a panorama viewers need: from where others looked, or from the picture and
// the latitude. Every slice here has one value for each tile, at index row*Columns + column.
package saliency

import (
	"time"

	"github.com/vremu/vremu/emu/workload/head"
	"github.com/vremu/vremu/nodes/content"
)

const (
	poseInterval = 100 * time.Millisecond
	// maxPoses bounds the work for one viewer. A longer span is sampled more thinly.
	maxPoses = 10_000
)

// FromPaths returns the chance that each tile is in the viewport of one of the viewers between two times. The chances
// add up to the mean number of tiles in a viewport. An empty span stands for the instant from; no paths give zeros.
func FromPaths(catalogue content.Catalogue, paths []head.Path, from, to time.Duration) []float64 {
	span := max(to-from, 0)
	poses := min(max(span/poseInterval, 1), maxPoses)
	step := span / poses
	chances := make([]float64, catalogue.Rows*catalogue.Columns)
	for _, path := range paths {
		for i := range poses {
			for _, tile := range catalogue.TilesFor(path.At(from + i*step + step/2)) {
				chances[tile.Row*catalogue.Columns+tile.Column]++
			}
		}
	}
	for tile := range chances {
		chances[tile] /= float64(poses) * float64(max(len(paths), 1))
	}
	return chances
}
