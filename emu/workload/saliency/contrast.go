package saliency

import (
	"image"
	"math"

	"gonum.org/v1/gonum/floats"
)

const (
	// Contrast is worked out on a map of this size, whatever the picture's.
	mapWidth, mapHeight = 240, 120
	degreesPerPixel     = 180.0 / mapHeight
	// The deviations of the two Gaussians, in degrees on the sphere.
	centreDeviation, surroundDeviation = 1.5, 6
)

// plane is an equirectangular map of one value.
type plane [mapHeight][mapWidth]float64

// contrastOf returns the distance in Y'CbCr between the centre and the surround of each point.
func contrastOf(panorama *image.YCbCr) *plane {
	var contrast plane
	for _, channel := range shrink(panorama) {
		centre, surround := channel.blurred(centreDeviation), channel.blurred(surroundDeviation)
		for y := range mapHeight {
			for x := range mapWidth {
				contrast[y][x] = math.Hypot(contrast[y][x], centre[y][x]-surround[y][x])
			}
		}
	}
	return &contrast
}

// part returns the bounds of one of count parts of a length. It is never empty.
func part(index, count, length int) (from, to int) {
	from = index * length / count
	return from, max((index+1)*length/count, from+1)
}

// shrink averages the picture's pixels over those of the map.
func shrink(panorama *image.YCbCr) [3]*plane {
	channels, bounds := [3]*plane{{}, {}, {}}, panorama.Rect
	for y := range mapHeight {
		top, bottom := part(y, mapHeight, bounds.Dy())
		for x := range mapWidth {
			left, right := part(x, mapWidth, bounds.Dx())
			var sums [3]int
			for row := top; row < bottom; row++ {
				for column := left; column < right; column++ {
					pixel := panorama.YCbCrAt(bounds.Min.X+column, bounds.Min.Y+row)
					sums = [3]int{sums[0] + int(pixel.Y), sums[1] + int(pixel.Cb), sums[2] + int(pixel.Cr)}
				}
			}
			for i, sum := range sums {
				channels[i][y][x] = float64(sum) / float64((bottom-top)*(right-left))
			}
		}
	}
	return channels
}

// blurred widens its kernel towards the poles, so that it covers one angle everywhere as a viewer sees it, and runs
// on across the seam and over the poles.
func (p *plane) blurred(deviation float64) *plane {
	var across, both plane
	for y := range mapHeight {
		weights := kernel(deviation / degreesPerPixel / math.Cos(latitudeOf(y, mapHeight)*math.Pi/180))
		for i, weight := range weights {
			addTurned(&across[y], weight, &p[y], i-len(weights)/2)
		}
	}
	weights := kernel(deviation / degreesPerPixel)
	for y := range mapHeight {
		for i, weight := range weights {
			row, turn := y+i-len(weights)/2, 0
			if row < 0 || row >= mapHeight {
				row, turn = (2*mapHeight-1-row)%mapHeight, mapWidth/2
			}
			addTurned(&both[y], weight, &across[row], turn)
		}
	}
	return &both
}

// addTurned adds weight * row[x+turn] to each sum[x], around the circle.
func addTurned(sum *[mapWidth]float64, weight float64, row *[mapWidth]float64, turn int) {
	turn = (turn + mapWidth) % mapWidth
	floats.AddScaled(sum[:mapWidth-turn], weight, row[turn:])
	floats.AddScaled(sum[mapWidth-turn:], weight, row[:turn])
}

// kernel takes a deviation in pixels, and reaches at most half way round.
func kernel(deviation float64) []float64 {
	reach := min(int(math.Ceil(3*deviation)), mapWidth/2-1)
	weights := make([]float64, 2*reach+1)
	for i := range weights {
		weights[i] = gaussian(float64(i-reach), deviation)
	}
	floats.Scale(1/floats.Sum(weights), weights)
	return weights
}

func (p *plane) tileMeans(rows, columns int) []float64 {
	means := make([]float64, rows*columns)
	for tile := range means {
		top, bottom := part(tile/columns, rows, mapHeight)
		left, right := part(tile%columns, columns, mapWidth)
		for y := top; y < bottom; y++ {
			means[tile] += floats.Sum(p[y][left:right]) / float64((bottom-top)*(right-left))
		}
	}
	return means
}
