package chart

import (
	"math"
	"slices"
	"strconv"

	"gonum.org/v1/plot"
	"gonum.org/v1/plot/vg"
	"gonum.org/v1/plot/vg/draw"
)

// Axis spans its figure's data, widened to round numbers.
type Axis struct {
	// Label names the quantity and its unit.
	Label string
	Log   bool
	// Tight ends the axis at the data.
	Tight bool
	// Names makes an axis of categories at 0, 1, 2 and so on. Vertically they run from the top.
	Names []string

	included []float64
}

// Include makes the axis reach some values.
func (a *Axis) Include(values ...float64) { a.included = append(a.included, values...) }

// apply sets up one of gonum's axes, which holds the range of the data, for about so many ticks.
func (a *Axis) apply(axis *plot.Axis, ticks float64) {
	axis.Label.Text, axis.Label.Padding = shorten(a.Label, 2*maxLabel), 4
	axis.Label.TextStyle = lettering(plainText, ink, draw.XCenter, draw.YBottom)
	axis.Tick.Label = lettering(plainText, ink, axis.Tick.Label.XAlign, axis.Tick.Label.YAlign)
	axis.Color, axis.Tick.Color, axis.Tick.Length, axis.Padding = muted, muted, 3, 0
	for _, value := range a.included {
		axis.Min, axis.Max = min(axis.Min, value), max(axis.Max, value)
	}
	if axis.Min > axis.Max {
		axis.Min, axis.Max = 1, 1
	}
	switch {
	case a.Names != nil:
		var marks plot.ConstantTicks
		for i, name := range a.Names {
			marks = append(marks, plot.Tick{Value: float64(i), Label: shorten(name, maxCategory)})
		}
		axis.Min, axis.Max, axis.Tick.Marker = -0.6, float64(len(a.Names))-0.4, marks
	case a.Log:
		axis.Scale = plot.LogScale{}
		logTicks(axis)
	default:
		if axis.Max-axis.Min <= 1e-9*math.Abs(axis.Max) {
			axis.Max += max(math.Abs(axis.Max)/10, 1)
		}
		step := roundStep((axis.Max - axis.Min) / ticks)
		if !a.Tight {
			axis.Min, axis.Max = step*math.Floor(axis.Min/step+1e-9), step*math.Ceil(axis.Max/step-1e-9)
		}
		linearTicks(axis, step)
	}
}

// roundStep returns the least of 1, 2 or 5 times a power of ten that reaches a length.
func roundStep(length float64) float64 {
	power := math.Pow(10, math.Floor(math.Log10(length)))
	for _, factor := range []float64{1, 2, 5} {
		if factor*power >= length*(1-1e-9) {
			return factor * power
		}
	}
	return 10 * power
}

func linearTicks(axis *plot.Axis, step float64) {
	var marks plot.ConstantTicks
	for n := math.Ceil(axis.Min/step - 1e-9); n <= axis.Max/step+1e-9; n++ {
		marks = append(marks, tick(n*step))
	}
	axis.Tick.Marker = marks
}

func logTicks(axis *plot.Axis) {
	low, high := axis.Min/1.05, axis.Max*1.05
	var rounds []float64
	for power := math.Floor(math.Log10(low)); power <= math.Ceil(math.Log10(high)); power++ {
		rounds = append(rounds, math.Pow(10, power), 2*math.Pow(10, power), 5*math.Pow(10, power))
	}
	first, _ := slices.BinarySearch(rounds, low)
	last, _ := slices.BinarySearch(rounds, high)
	first = max(first-1, 0)
	var marks plot.ConstantTicks
	for i := first; i <= last; i++ {
		// Over many decades only the powers of ten have labels.
		if mark := tick(rounds[i]); last-first < 10 || i%3 == 0 {
			marks = append(marks, mark)
		} else {
			marks = append(marks, plot.Tick{Value: mark.Value})
		}
	}
	axis.Min, axis.Max, axis.Tick.Marker = rounds[first], rounds[last], marks
}

func tick(value float64) plot.Tick {
	rounded, _ := strconv.ParseFloat(strconv.FormatFloat(value, 'g', 12, 64), 64)
	format := byte('f')
	if size := math.Abs(rounded); size == 0 {
		rounded = 0 // not −0
	} else if size >= 1e7 || size < 1e-4 {
		format = 'g'
	}
	return plot.Tick{Value: value, Label: strconv.FormatFloat(rounded, format, -1, 64)}
}

// equalise widens one axis until a unit has the same length on both.
func equalise(p *plot.Plot, c draw.Canvas) {
	// The margin keeps markers and their names off the axes.
	spanX, spanY := 1.15*(p.X.Max-p.X.Min), 1.15*(p.Y.Max-p.Y.Min)
	// New ticks change the room that is left for the data, so it takes a few rounds to settle.
	for range 3 {
		size := p.DataCanvas(c).Size()
		perPoint := max(spanX/size.X.Points(), spanY/size.Y.Points())
		for axis, length := range map[*plot.Axis]vg.Length{&p.X: size.X, &p.Y: size.Y} {
			middle, half := (axis.Min+axis.Max)/2, perPoint*length.Points()/2
			axis.Min, axis.Max = middle-half, middle+half
			linearTicks(axis, roundStep(perPoint*35))
		}
	}
}
