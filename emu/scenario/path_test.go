package scenario

import (
	"errors"
	"os"
	"path/filepath"
	"strings"
	"syscall"
	"testing"

	"github.com/vremu/vremu/emu/calibration"
)

func TestEveryPathIsRelativeToItsFile(t *testing.T) {
	root, err := filepath.EvalSymlinks(t.TempDir())
	profile, profileErr := calibration.BuiltIn().JSON()
	err = errors.Join(err, profileErr)
	const keys = `version: 1
links: {backhaul: {trace: ../data/link}}
radio: {trace: ../data/link}
events: [{at: 1s, link: fronthaul, trace: ~/data/link}]
compute: {profile: ../data/profile}
`
	for name, text := range map[string]string{
		"data/link": "0 5\n1 6", "data/head": "time_s,yaw_deg,pitch_deg\n0,0,0\n1,20,0", "data/requests": "t,id\n0,a", "data/profile": string(profile),
		"data/manifest.json": "\uFEFF" + `{"format": 1, "rows": 1, "columns": 2, "panorama": {"width": 64, "height": 32}, "layers": 1,
			"ladder": [{"width": 64, "height": 32}], "segments": 1, "segment_ns": 1000000000, "codec": "jpeg", "quality": 80}`,
		"study/head.yaml":   keys + "content: {kind: tiles, source: ../data}\nworkload: {head: ../data/head}",
		"study/replay.yaml": keys + `workload: {arrivals: trace, trace: ../data/requests, trace_columns: "time_s=t, id"}`,
		"other/folder/keep": "",
	} {
		path := filepath.Join(root, name)
		err = errors.Join(err, os.MkdirAll(filepath.Dir(path), 0o777), os.WriteFile(path, []byte(text), 0o600))
	}
	// The parent of other/link is not other.
	if err := errors.Join(err, os.Symlink("../study", filepath.Join(root, "other/link")), syscall.Mkfifo(filepath.Join(root, "pipe"), 0o600)); err != nil {
		t.Fatal(err)
	}
	t.Setenv("HOME", root)
	for name, paths := range map[string]int{"head.yaml": 8, "replay.yaml": 7} {
		t.Chdir(filepath.Join(root, "other"))
		s, err := Load("link/"+name, Options{Set: []string{"links.fronthaul.up.trace=../data/link"}})
		if err != nil {
			t.Fatal(err)
		}
		if got := strings.Count(string(s.YAML()), root+"/data"); got != paths {
			t.Errorf("%d of %d paths are absolute in\n%s", got, paths, s.YAML())
		}
		t.Chdir("folder")
		checkRoundTrip(t, s)
	}
	for path, want := range map[string]string{
		root + "/pipe": "is a pipe or a device", "/dev/zero": "is a pipe or a device", root: "is a directory", `data\link`: "write / between folders",
	} {
		checkOnlyProblem(t, "version: 1", want, "links.backhaul.trace="+path)
	}
}
