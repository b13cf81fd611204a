package cli

import (
	"bytes"
	"encoding/json"
	"image"
	"math"
	"os"
	"path/filepath"
	"strings"
	"testing"
)

// synthFixture writes three views of a flat wall, 2 pixels apart, and returns a function that runs synth on them.
// Later flags override earlier ones.
func synthFixture(t *testing.T) func(extra ...string) (code int, stdout, stderr string) {
	t.Helper()
	t.Chdir(t.TempDir())
	write := func(name string, width int, grey func(x int) int) {
		picture := image.NewGray(image.Rect(0, 0, width, 7))
		for i := range picture.Pix {
			picture.Pix[i] = uint8(grey(i % width))
		}
		if err := writeNewPNG(name, picture); err != nil {
			t.Fatal(err)
		}
	}
	wall := func(x int) int { return x * x % 200 }
	write("left.png", 21, func(x int) int { return wall(x - 2) })
	write("right.png", 21, func(x int) int { return wall(x + 2) })
	write("middle.png", 21, wall)
	write("brighter.png", 21, func(x int) int { return wall(x) + 5 })
	write("narrow.png", 20, wall)
	write("disparity.png", 21, func(int) int { return 8 })
	return func(extra ...string) (int, string, string) {
		args := strings.Fields("synth --left left.png --right right.png --scale 2 " +
			"--left-disparity disparity.png --right-disparity disparity.png")
		var stdout, stderr bytes.Buffer
		code := execute(t.Context(), append(args, extra...), &stdout, &stderr)
		return code, stdout.String(), stderr.String()
	}
}

func TestSynthMeasuresAndWritesTheMiddleView(t *testing.T) {
	synth := synthFixture(t)
	code, stdout, stderr := synth("--truth", "brighter.png", "--out", "made.png", "--json")
	var report map[string]json.RawMessage
	var psnr float64
	if code != exitDone || json.Unmarshal([]byte(stdout), &report) != nil ||
		json.Unmarshal(report["psnr_db"], &psnr) != nil {
		t.Fatalf("exit %d: %s%s", code, stdout, stderr)
	}
	if want := 20 * math.Log10(255.0/5); math.Abs(psnr-want) > 1e-9 {
		t.Errorf("psnr_db is %v, want %v", psnr, want)
	}
	var cpu synthCPU
	if err := json.Unmarshal(report["cpu_ms"], &cpu); err != nil || min(cpu.Decode, cpu.Kernel, cpu.Encode) <= 0 {
		t.Errorf("cpu_ms is %s", report["cpu_ms"])
	}
	for _, truth := range []string{"middle.png", "made.png"} {
		if _, stdout, stderr := synth("--truth", truth, "--json"); !strings.Contains(stdout, `"identical":true`) {
			t.Errorf("against %s: %s%s", truth, stdout, stderr)
		}
	}
}

func TestSynthRefusesBadInput(t *testing.T) {
	synth := synthFixture(t)
	before, err := os.ReadFile("left.png")
	if err != nil {
		t.Fatal(err)
	}
	for name, data := range map[string][]byte{"text.png": []byte("hello"), "cut.png": before[:len(before)/2]} {
		if err := os.WriteFile(name, data, 0o600); err != nil {
			t.Fatal(err)
		}
	}
	for argument, want := range map[string]string{
		"--left=":                               "synth needs --left",
		"--right=absent.png":                    "--right: absent.png: no such file",
		"--left=text.png":                       "text.png is no PNG",
		"--left=cut.png":                        "cut.png cannot be decoded",
		"--right=narrow.png":                    "right view is 20x7",
		"--truth=narrow.png":                    "narrow.png is 20x7",
		"--scale=-1":                            "scale is -1",
		"--out=left.png":                        "exists already",
		"--out=view.jpg":                        "end the name in .png",
		"--out=" + filepath.Join("no", "v.png"): "--out: write no/v.png: no such file",
	} {
		code, stdout, stderr := synth(argument)
		if code != exitBadInput || stdout != "" || !strings.Contains(stderr, want) {
			t.Errorf("%s: exit %d, want %d and %q: %s%s", argument, code, exitBadInput, want, stdout, stderr)
		}
	}
	if after, err := os.ReadFile("left.png"); err != nil || !bytes.Equal(before, after) {
		t.Errorf("an input was changed (%v)", err)
	}
}
