package cli

import (
	"context"
	"os"
	"strings"
	"testing"

	"github.com/vremu/vremu/emu/calibration"
)

// fakeCalibration has the command work in an empty folder, and get the built-in figures at once.
func fakeCalibration(t *testing.T, meanwhile func()) {
	t.Chdir(t.TempDir())
	t.Cleanup(func() { measureProfile = calibration.Measure })
	measureProfile = func(_ context.Context, o calibration.Options, progress func(calibration.Progress)) (*calibration.Profile, error) {
		meanwhile()
		progress(calibration.Progress{Codec: "jpeg"})
		profile := *calibration.BuiltIn()
		profile.Name, profile.Warnings = o.Name, []string{"It was busy."}
		return &profile, nil
	}
}

func TestCalibrateWritesAProfileAndPrintsATable(t *testing.T) {
	fakeCalibration(t, func() {})
	code, stdout, stderr := vremu(t, "calibrate", "--out", "lab.json", "--codecs", "JPEG, h264")
	if code != exitDone || stderr != "measuring jpeg...\nWarning: It was busy.\n" {
		t.Fatalf("exit %d: %s", code, stderr)
	}
	for _, want := range []string{"intra-only", "synthesise 640x360", "360p to 240p", "hevc", "Written to lab.json"} {
		if !strings.Contains(stdout, want) {
			t.Errorf("no %q in\n%s", want, stdout)
		}
	}
	if profile, err := calibration.Load("lab.json"); err != nil || profile.Name != "lab" {
		t.Errorf("the file holds %v, %v", profile, err)
	}
	_, stdout, _ = vremu(t, "calibrate", "--json", "--name", "lab")
	written, _ := os.ReadFile("lab.json")
	if files, _ := os.ReadDir("."); stdout != string(written) || len(files) != 1 {
		t.Errorf("--json left %v and printed %.80q", files, stdout)
	}
}

func TestCalibrateRefusesBadFlagsBeforeMeasuring(t *testing.T) {
	fakeCalibration(t, func() { t.Error("it measured") })
	_ = os.WriteFile(defaultProfileFile, []byte("mine"), 0o600)
	for flag, want := range map[string]string{
		"--quick": "exists already", "--out=no/such.json": "no such file", "--out=": "needs a file name",
		"--codecs=av1": `there is no codec "av1"`, "--codecs=": "at least one",
	} {
		if code, _, stderr := vremu(t, "calibrate", flag); code != exitBadInput || !strings.Contains(stderr, want) {
			t.Errorf("%s: exit %d: %s", flag, code, stderr)
		}
	}
}

func TestCalibrateLosesNothingIfTheFileAppearsMeanwhile(t *testing.T) {
	fakeCalibration(t, func() { _ = os.WriteFile(defaultProfileFile, []byte("mine"), 0o600) })
	code, stdout, _ := vremu(t, "calibrate")
	if kept, _ := os.ReadFile(defaultProfileFile); code != exitFailed || string(kept) != "mine" || !strings.Contains(stdout, `"costs"`) {
		t.Errorf("exit %d, the file holds %q, and the output is %.80q", code, kept, stdout)
	}
}
