package cli

import (
	"encoding/json"
	"image"
	"math"
	"path/filepath"
	"strings"
	"testing"
)

func TestPopularity(t *testing.T) {
	traces := scenarioFile(t, "who,t,h,v\na,0,30,0\nb,0,30,0\na,2,30,0\nb,2,30,0\n")
	picture := filepath.Join(t.TempDir(), "frame.png")
	if err := writeNewPNG(picture, image.NewGray(image.Rect(0, 0, 8, 4))); err != nil {
		t.Fatal(err)
	}
	args := []string{
		"popularity", traces, "--columns", "viewer=who,time_s=t,yaw_deg=h,pitch_deg=v", "--tiles", "3x6", "--fov", "10",
	}
	code, stdout, stderr := vremu(t, append(args, "--json")...)
	var got popularityReport
	if err := json.Unmarshal([]byte(stdout), &got); code != exitDone || err != nil {
		t.Fatal(code, stderr, err)
	}
	// One tile of 18 is seen. Latitude ranks it with five others.
	if got.HeldOut != 1 || got.Fused != nil || math.Abs(*got.Learned.Whole-1) > 1e-9 ||
		math.Abs(*got.Latitude.PerSecond-math.Sqrt(2.0/17)) > 1e-9 {
		t.Error(stdout)
	}
	for want, more := range map[string][]string{
		"picture and latitude 0.343 0.343":   {"--picture", picture},
		"latitude alone undefined undefined": {"--tiles", "1x6"},
	} {
		_, stdout, stderr := vremu(t, append(args, more...)...)
		if !strings.Contains(strings.Join(strings.Fields(stdout), " "), want) {
			t.Errorf("%q: got %q, %q; want %q", more, stdout, stderr, want)
		}
	}
	for want, more := range map[string][]string{
		`--tiles "8"`:           {"--tiles", "8"},
		"--fov NaN":             {"--fov", "nan"},
		"--picture: ":           {"--picture", traces},
		"give a column mapping": {"--columns", ""},
		"has one viewer":        {"--columns", "time_s=t,yaw_deg=h,pitch_deg=v"},
	} {
		if code, _, stderr := vremu(t, append(args, more...)...); code != exitBadInput || !strings.Contains(stderr, want) {
			t.Errorf("%q: exit %d, %q; want %q", more, code, stderr, want)
		}
	}
}
