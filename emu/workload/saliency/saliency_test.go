package saliency

import (
	"image"
	"math"
	"math/rand/v2"
	"slices"
	"testing"
	"time"

	"github.com/google/go-cmp/cmp"
	"github.com/google/go-cmp/cmp/cmpopts"

	"github.com/vremu/vremu/emu/workload/head"
	"github.com/vremu/vremu/nodes/content"
)

var exact = cmpopts.EquateApprox(0, 1e-9)

// narrow has tiles of 60° by 60°, and a viewport that fits well inside one.
var narrow = content.Catalogue{
	Kind: content.Tiles, Rows: 3, Columns: 6, Levels: []content.Resolution{{Width: 1440, Height: 720}},
	Viewport: content.Viewport{Resolution: content.Resolution{Width: 100, Height: 100}, FOV: 10},
}

// script holds each pose for a second.
type script []content.Pose

func (s script) At(t time.Duration) content.Pose { return s[int(t/time.Second)%len(s)] }

func TestFromPaths(t *testing.T) {
	paths := []head.Path{script{{Yaw: 30}, {Yaw: -150, Pitch: 60}}, script{{Yaw: 180}}}
	want := make([]float64, 18)
	want[9], want[0], want[6], want[11] = 0.25, 0.25, 0.5, 0.5
	if diff := cmp.Diff(want, FromPaths(narrow, paths, 0, 2*time.Second), exact); diff != "" {
		t.Error(diff)
	}
	if got := FromPaths(narrow, paths[:1], time.Second, time.Second); got[0] != 1 {
		t.Errorf("at an instant: %v", got)
	}
	if got := FromPaths(narrow, nil, 0, time.Second); slices.Max(got) != 0 {
		t.Errorf("with no viewers: %v", got)
	}
}

func TestChoquetKnownAnswer(t *testing.T) {
	got := Choquet{Contrast: 0.5, Latitude: 0.3, Both: 1}.Predict([]Feature{{0.7, 0.4}, {0.4, 0.7}})
	if diff := cmp.Diff([]float64{0.55, 0.49}, got, exact); diff != "" {
		t.Error(diff)
	}
}

func TestFit(t *testing.T) {
	source, want := rand.New(rand.NewPCG(1, 2)), Choquet{Offset: 0.2, Contrast: -0.1, Latitude: 0.3, Both: 0.7}
	features := make([]Feature, 50)
	for i := range features {
		features[i] = Feature{source.Float64(), source.Float64()}
	}
	got, err := Fit(features, want.Predict(features))
	if diff := cmp.Diff(want, got, exact); diff != "" || err != nil {
		t.Error(diff, err)
	}
	// With no contrast it is the regression line through (0, 0.1), (0.5, 0.6) and (1, 0.5).
	got, err = Fit([]Feature{{0, 0}, {0, 0.5}, {0, 1}}, []float64{0.1, 0.6, 0.5})
	if diff := cmp.Diff(Choquet{Offset: 0.2, Latitude: 0.4}, got, exact); diff != "" || err != nil {
		t.Error(diff, err)
	}
	for _, popularity := range [][]float64{nil, {math.NaN()}} {
		if _, err := Fit(features[:1], popularity); err == nil {
			t.Errorf("fitted %v", popularity)
		}
	}
}

func TestSpearman(t *testing.T) {
	for _, test := range []struct {
		a, b    []float64
		want    float64
		defined bool
	}{
		{[]float64{1, 2, 3}, []float64{9, 100, 101}, 1, true},
		{[]float64{1, 2, 3, 4, 5}, []float64{4, 5, 2, 3, 1}, -0.8, true},
		{[]float64{1, 2, 2, 3}, []float64{1, 3, 2, 4}, math.Sqrt(0.9), true}, // ranks 1, 2.5, 2.5, 4
		{[]float64{1, 1}, []float64{1, 2}, 0, false},
		{nil, nil, 0, false},
	} {
		if got, defined := Spearman(test.a, test.b); math.Abs(got-test.want) > 1e-12 || defined != test.defined {
			t.Errorf("%+v: got %v, %v", test, got, defined)
		}
	}
}

// spot is a grey panorama with a white disc, 10° in radius on the sphere.
func spot(yaw, pitch float64) *image.YCbCr {
	const radians = math.Pi / 180
	picture := image.NewYCbCr(image.Rect(0, 0, 480, 240), image.YCbCrSubsampleRatio420)
	for i := range picture.Y {
		latitude, longitude := latitudeOf(i/480, 240)*radians, (-2*latitudeOf(i%480, 480)-yaw)*radians
		picture.Y[i] = 100
		if math.Sin(latitude)*math.Sin(pitch*radians)+
			math.Cos(latitude)*math.Cos(pitch*radians)*math.Cos(longitude) > math.Cos(10*radians) {
			picture.Y[i] = 255
		}
	}
	return picture
}

func TestContrastIsOnTheSphere(t *testing.T) {
	total := func(yaw, pitch float64) (sum float64) {
		for y, row := range contrastOf(spot(yaw, pitch)) {
			for _, contrast := range row {
				sum += contrast * math.Cos(latitudeOf(y, mapHeight)*math.Pi/180)
			}
		}
		return sum
	}
	centre := total(0, 0)
	if seam := total(180, 0); math.Abs(seam/centre-1) > 1e-6 {
		t.Errorf("%v on the seam, %v at the centre", seam, centre)
	}
	if high := total(0, 60); math.Abs(high/centre-1) > 0.05 {
		t.Errorf("%v at 60° up, %v at the centre", high, centre)
	}
}

func TestFeatures(t *testing.T) {
	for tile, feature := range Features(spot(90, 0), narrow) {
		if (tile == 10) != (feature.Contrast == 1) || tile != 10 && feature.Contrast > 0.01 ||
			(tile/6 == 1) != (feature.Latitude == 1) {
			t.Errorf("tile %d: %+v", tile, feature)
		}
	}
	blank := image.NewYCbCr(image.Rect(3, 3, 10, 8), image.YCbCrSubsampleRatio420)
	for i := range blank.Y {
		blank.Y[i] = 77
	}
	if diff := cmp.Diff(Features(nil, narrow), Features(blank, narrow)); diff != "" {
		t.Error(diff)
	}
}

func TestEvaluationUsesOnlyHeldOutViewers(t *testing.T) {
	drawn, other := script{{Yaw: 90}}, script{{Yaw: -90}}
	evaluate := func(paths ...head.Path) Evaluation {
		result, err := Evaluate(t.Context(), narrow, paths, 2*time.Second, spot(90, 0))
		if err != nil {
			t.Fatal(err)
		}
		return result
	}
	agreeing, differing := evaluate(drawn, drawn, drawn), evaluate(drawn, other, drawn)
	// One tile of 18 is seen. Latitude ranks it with five others.
	for name, test := range map[string]struct {
		score Score
		want  float64
	}{
		"learned":            {agreeing.Learned, 1},
		"learned, differing": {differing.Learned, -1.0 / 17},
		"latitude":           {agreeing.Latitude, math.Sqrt(2.0 / 17)},
	} {
		if diff := cmp.Diff(Score{&test.want, &test.want}, test.score, exact); diff != "" {
			t.Error(name, diff)
		}
	}
	if *agreeing.Choquet != *differing.Choquet || agreeing.Fitted != 2 || agreeing.HeldOut != 1 {
		t.Errorf("held-out viewers changed the fit: %+v, %+v", agreeing, differing)
	}
	if *agreeing.Fused.Whole <= *agreeing.Latitude.Whole {
		t.Errorf("the picture does not help viewers who follow it: %v", *agreeing.Fused.Whole)
	}
}
