package saliency

import (
	"image"
	"math"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/stat"

	"github.com/vremu/vremu/nodes/content"
)

// Feature is what is known of a tile before anyone has watched it. Both values are between 0 and 1.
type Feature struct {
	// Contrast is the tile's mean difference of Gaussians, as a share of the highest tile's.
	Contrast float64
	// Latitude is a Gaussian of the latitude of the tile's centre.
	Latitude float64
}

// Features returns those of an equirectangular picture's tiles, with [DefaultLatitude]. A nil picture has no contrast.
func Features(panorama *image.YCbCr, catalogue content.Catalogue) []Feature {
	features := make([]Feature, catalogue.Rows*catalogue.Columns)
	if panorama != nil && !panorama.Rect.Empty() {
		contrasts := contrastOf(panorama).tileMeans(catalogue.Rows, catalogue.Columns)
		const visible = 1e-6 // grey levels; below it lies only rounding
		if highest := floats.Max(contrasts); highest > visible {
			for tile := range features {
				features[tile].Contrast = contrasts[tile] / highest
			}
		}
	}
	DefaultLatitude().Apply(features, catalogue)
	return features
}

// Latitude is a Gaussian over the latitudes of tiles. It is wider than that of the head, since it takes in the viewport.
type Latitude struct {
	Mean, Deviation content.Degrees
}

// DefaultLatitude is centred on the horizon, and as wide as the fit to recorded viewers in docs/viewers.md.
func DefaultLatitude() Latitude { return Latitude{Deviation: 35} }

// FitLatitude returns the Gaussian with the mean and the deviation of a popularity, or the default if that is all 0.
func FitLatitude(catalogue content.Catalogue, popularity []float64) Latitude {
	if floats.Sum(popularity) == 0 {
		return DefaultLatitude()
	}
	latitudes := make([]float64, len(popularity))
	for tile := range latitudes {
		latitudes[tile] = latitudeOf(tile/catalogue.Columns, catalogue.Rows)
	}
	mean, variance := stat.PopMeanVariance(latitudes, popularity)
	height := 180 / float64(catalogue.Rows)
	withinRow := height * height / 12
	return Latitude{Mean: content.Degrees(mean), Deviation: content.Degrees(math.Sqrt(variance + withinRow))}
}

// Apply sets the Latitude of each feature.
func (l Latitude) Apply(features []Feature, catalogue content.Catalogue) {
	for tile := range features {
		features[tile].Latitude = gaussian(latitudeOf(tile/catalogue.Columns, catalogue.Rows)-float64(l.Mean), float64(l.Deviation))
	}
}

// latitudeOf returns that of the centre of a row, in degrees.
func latitudeOf(row, rows int) float64 { return 90 - 180*(float64(row)+0.5)/float64(rows) }

func gaussian(offset, deviation float64) float64 {
	return math.Exp(-offset * offset / (2 * deviation * deviation))
}
