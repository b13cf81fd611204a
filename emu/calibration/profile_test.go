package calibration

import (
	"errors"
	"math"
	"math/rand/v2"
	"os"
	"path/filepath"
	"reflect"
	"strings"
	"testing"
	"time"

	"github.com/vremu/vremu/linkmodel/textfile"
	"github.com/vremu/vremu/nodes/content"
)

// stored is a profile of format 1, which every release must read. Decoding takes 1000 ns and 10 ns a pixel.
const stored = `{
  "format": 1, "name": "lab", "host": {"cpu": "Some CPU", "cores": 4}, "date": "2026-01-02", "version": "v1",
  "quality": 80, "method": ["Invented."], "warnings": [], "wake_ns": {"jpeg": 3000},
  "costs": [
    {"operation": "decode", "codec": "jpeg", "input_pixels": 100, "cpu_ns": 2000},
    {"operation": "decode", "codec": "jpeg", "input_pixels": 400, "cpu_ns": 5000},
    {"operation": "decode", "codec": "jpeg", "input_pixels": 900, "cpu_ns": 10000},
    {"operation": "decode", "codec": "jpeg", "input_pixels": 300, "cpu_ns": 5000, "held_out": true, "fit_error": 0}
  ],
  "sizes": [
    {"payload": "view", "codec": "jpeg", "pixels": 100, "bytes": 70},
    {"payload": "view", "codec": "jpeg", "pixels": 400, "bytes": 220},
    {"payload": "view", "codec": "jpeg", "pixels": 900, "bytes": 470}
  ],
  "transcodings": [{"codec": "jpeg", "from_height": 720, "to_height": 480, "real_time": 2.5}]
}`

func load(t *testing.T, text string) (*Profile, error) {
	t.Helper()
	path := filepath.Join(t.TempDir(), "lab.json")
	if err := os.WriteFile(path, []byte(text), 0o600); err != nil {
		t.Fatal(err)
	}
	return Load(path)
}

func TestAStoredProfileAnswersFromItsFit(t *testing.T) {
	p, err := load(t, "\uFEFF"+strings.ReplaceAll(stored, "\n", "\r\n"))
	if err != nil {
		t.Fatal(err)
	}
	if cost, err := p.Cost(Work{Op: Decode, InputPixels: 2000}); cost != 24*time.Microsecond {
		t.Errorf("2000 pixels cost %s, %v", cost, err)
	}
	if size, err := p.Size(View, "", 2000); size != 1020 {
		t.Errorf("2000 pixels take %d bytes, %v", size, err)
	}
	if got := p.Costs[3].FitError; got != -0.2 {
		t.Errorf("the held-out point's error is %v, want 4000 / 5000 - 1", got)
	}
	hd := content.Resolution{Width: 1280, Height: 720}
	for width, want := range map[int]float64{848: 2.5, 854: 2.5, 640: 0} {
		if got, ok := p.RealTimeTranscodings("", hd, content.Resolution{Width: width, Height: 480}); got != want || ok != (want > 0) {
			t.Errorf("to %dx480: %v, %v", width, got, ok)
		}
	}
	for want, work := range map[string]Work{
		"calibrate --codecs hevc": {Op: Decode, Codec: "hevc"},
		"no cost of warp":         {Op: Warp},
		"no cost of juggle":       {Op: "juggle"},
		"negative":                {Op: Decode, InputPixels: -1},
	} {
		if _, err := p.Cost(work); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("%+v: %v, want %q", work, err, want)
		}
	}
	if _, err := p.Size(Rung, "jpeg", 100); err == nil {
		t.Error("a size that was not measured was given")
	}
	text, _ := p.JSON()
	if again, err := load(t, string(text)); err != nil || !reflect.DeepEqual(again, p) {
		t.Errorf("the profile came back as %+v, %v", again, err)
	}
}

func TestBadProfilesAreRefused(t *testing.T) {
	edit := func(old, with string) string { return strings.Replace(stored, old, with, 1) }
	for want, text := range map[string]string{
		"format version 2, and this vremu reads up to 1":  edit(`"format": 1`, `"format": 2, "new": 1`),
		`lacks a whole number as "format"`:                "[]",
		"lab.json:5: this is not the JSON":                edit(`2000}`, `2000,}`),
		"unexpected end":                                  stored[:300],
		`lab.json:6: "cpu_ns" cannot be this string`:      edit(`5000`, `"5us"`),
		`unknown field "cost"`:                            edit(`"costs"`, `"cost"`),
		`entry 2 of "costs": "cpu_ns" is 0`:               edit(`5000`, `0`),
		`entry 1 of "costs": "decod" is unknown`:          edit(`"decode"`, `"decod"`),
		`entry 1 of "costs": there is no codec "av1"`:     edit(`"codec": "jpeg"`, `"codec": "av1"`),
		`entry 1 of "costs": its amounts are negative`:    edit(`100`, `-100`),
		`entry 3 of "sizes": "bytes" is -1`:               edit(`470`, `-1`),
		`entry 1 of "transcodings": "real_time" is 1e+99`: edit(`2.5`, `1e99`),
		`"wake_ns" gives "jpeg" the time -1`:              edit(`3000`, `-1`),
		`has no "name"`:                                   `{"format": 1}`,
	} {
		_, err := load(t, text)
		if _, ok := errors.AsType[*textfile.Error](err); !ok || !strings.Contains(err.Error(), want) {
			t.Errorf("got %v, want %q", err, want)
		}
	}
}

// At the least squares, no weight can move within its bound to lower them.
func TestTheFitIsOptimalAndNeverNegative(t *testing.T) {
	random := rand.New(rand.NewPCG(1, 2))
	for range 300 {
		rows := make([]terms, 1+random.IntN(10))
		for i := range rows {
			rows[i] = terms{random.Float64(), 1e6 * random.Float64(), 1e3 * random.Float64(), 0}
			rows[i][3] = 2 * rows[i][1] // terms may depend on each other
		}
		weights := fit(rows)
		for term, weight := range weights {
			var slope, scale float64
			for _, row := range rows {
				slope, scale = slope+(weights.dot(row)-1)*row[term], scale+row[term]
			}
			slope /= scale
			if weight < 0 || slope < -1e-4 || weight > 0 && math.Abs(slope) > 1e-4 {
				t.Fatalf("for %v, weight %d of %v has the slope %v", rows, term, weights, slope)
			}
		}
	}
}

// wantComplete checks that a profile answers everything for a codec.
func wantComplete(t *testing.T, p *Profile, codec string) {
	t.Helper()
	for _, op := range operations {
		small, _ := p.Cost(Work{Op: op, Codec: codec, InputPixels: 1e4, OutputPixels: 1e4, Inputs: 1})
		large, err := p.Cost(Work{Op: op, Codec: codec, InputPixels: 1e6, OutputPixels: 1e6, Inputs: 100})
		if err != nil || small <= 0 || large < small {
			t.Errorf("%s with %s costs %s, and a hundred times the work %s: %v", op, codec, small, large, err)
		}
	}
	for _, payload := range payloads {
		if size, err := p.Size(payload, codec, 1e5); err != nil || size <= 0 || size > 1.5e5 {
			t.Errorf("a %s of %s has %d bytes: %v", payload, codec, size, err)
		}
	}
}

func TestTheBuiltInProfileIsCompleteAndSound(t *testing.T) {
	p := BuiltIn()
	if p.Name != "built-in" || len(p.Warnings) > 0 {
		t.Errorf("the profile %q has the warnings %q", p.Name, p.Warnings)
	}
	rungs := []content.Resolution{
		{Width: 1920, Height: 1080}, {Width: 1280, Height: 720}, {Width: 854, Height: 480},
		{Width: 640, Height: 360}, {Width: 426, Height: 240},
	}
	for _, codec := range codecs {
		wantComplete(t, p, codec)
		for i, from := range rungs {
			for j, to := range rungs {
				if _, ok := p.RealTimeTranscodings(codec, from, to); ok != (i < j) {
					t.Errorf("%s from %s to %s: known is %v", codec, from, to, ok)
				}
			}
		}
	}
	work := Work{Op: Warp, Codec: "hevc", OutputPixels: 1000}
	if allocations := testing.AllocsPerRun(10, func() { _, _ = p.Cost(work) }); allocations > 0 {
		t.Errorf("Cost allocates %v times", allocations)
	}
}

func BenchmarkCost(b *testing.B) {
	p, work := BuiltIn(), Work{Op: Warp, Codec: "hevc", OutputPixels: 1000}
	for b.Loop() {
		_, _ = p.Cost(work)
	}
}

func FuzzParse(f *testing.F) {
	f.Add([]byte(stored))
	f.Fuzz(func(t *testing.T, text []byte) {
		if p, err := parse("fuzz", text); err == nil {
			if cost, _ := p.Cost(Work{Op: Decode, InputPixels: 1000}); cost < 0 {
				t.Errorf("a cost of %s", cost)
			}
		}
	})
}
