package cli

import (
	"bytes"
	"image"
	"os"
	"path/filepath"
	"strings"
	"testing"
)

func TestIngestCommand(t *testing.T) {
	t.Setenv("PATH", "") // pictures need no ffmpeg
	folder := t.TempDir()
	picture, text, out := filepath.Join(folder, "a b;.png"), filepath.Join(folder, "text"), filepath.Join(folder, "out")
	if err := writeNewPNG(picture, image.NewGray(image.Rect(0, 0, 67, 45))); err != nil {
		t.Fatal(err)
	}
	if err := os.WriteFile(text, []byte("no video"), 0o600); err != nil {
		t.Fatal(err)
	}
	for _, test := range []struct {
		args []string
		code int
		says string
	}{
		{[]string{picture, "--grid", "4"}, exitBadInput, `--grid "4"`},
		{[]string{picture, "--grid", "40x40"}, exitBadInput, "cannot have 40 rows"},
		{[]string{picture, "--size", "65x32"}, exitBadInput, "must be even"},
		{[]string{picture, "--ladder", "32x16,64x32"}, exitBadInput, "largest first"},
		{[]string{picture, "--layers", "3"}, exitBadInput, "1 or 2 layers"},
		{[]string{picture, "--segment", "0s"}, exitBadInput, "at least 1ms"},
		{[]string{picture, "--codec", "h264"}, exitBadInput, "ffmpeg"},
		{[]string{text}, exitBadInput, "needs ffmpeg"},
		{[]string{picture}, exitDone, "ladder    64x32 32x16\n"},
		{[]string{picture}, exitBadInput, "exists already"},
	} {
		var output bytes.Buffer
		code := execute(t.Context(), append([]string{"ingest", "--out", out}, test.args...), &output, &output)
		if code != test.code || !strings.Contains(output.String(), test.says) {
			t.Errorf("%v: exit %d with %q, want %d with %q", test.args, code, &output, test.code, test.says)
		}
	}

	// The manual's example: the built-in scenario takes its grid, size and layers from what was ingested.
	for set, want := range map[string]string{"seed=1": "MODELLED", "content.layers=1": "has 2 layers, not 1"} {
		var output bytes.Buffer
		execute(t.Context(), []string{"run", "tiles", "--engine", "model", "--out", filepath.Join(t.TempDir(), "run"),
			"--set", "duration=200ms", "--set", "content.source=" + out, "--set", set}, &output, &output)
		if !strings.Contains(output.String(), want) {
			t.Errorf("with %s: %q, want %q", set, &output, want)
		}
	}
}
