package scenario

import (
	"os"
	"path/filepath"
	"strings"
	"testing"
)

func TestWhichViewersFitWhichContent(t *testing.T) {
	heads, requests := filepath.Join(t.TempDir(), "heads.csv"), filepath.Join(t.TempDir(), "requests.csv")
	for path, text := range map[string]string{heads: "time_s,yaw_deg,pitch_deg\n0,45,0\n9,45,0\n", requests: "t,object\n0,1\n"} {
		if err := os.WriteFile(path, []byte(text), 0o600); err != nil {
			t.Fatal(err)
		}
	}
	const (
		noHead   = "nothing here follows a head"
		noPlayer = "a player needs whole segments"
		noGoP    = "a GoP is asked for tile by tile"
	)
	contents := [...]string{"kind=views", "kind=ladder", "kind=tiles"}
	sized := []string{"content.payload=sized", "content.size=1MB"}
	for _, test := range []struct {
		set     []string
		refusal [len(contents)]string // empty if it fits
	}{
		{[]string{"workload.head=" + heads}, [...]string{noHead, noHead, ""}},
		{[]string{"workload.head=" + heads, "workload.arrivals=pose"}, [...]string{"", noHead, ""}},
		{[]string{"workload.arrivals=player"}, [...]string{noPlayer, noPlayer, noPlayer}},
		{append(sized, "workload.arrivals=player"), [...]string{"", "", noPlayer}},
		{[]string{"workload.arrivals=gop"}, [...]string{noGoP, noGoP, ""}},
		{[]string{"workload.arrivals=trace", "workload.trace=" + requests, `workload.trace_columns="time_s=t, id=object"`}, [...]string{"", "", "a trace fixes every request"}},
	} {
		for i, kind := range contents {
			_, err := Parse("test", []byte("version: 1\ncontent: {kind: ladder, ladder: [64x32]}"), Options{Set: append([]string{"content." + kind}, test.set...)})
			if want := test.refusal[i]; (err == nil) != (want == "") || err != nil && !strings.Contains(err.Error(), want) {
				t.Errorf("%s with %s gave %v, not %q", kind, test.set, err, want)
			}
		}
	}
}
