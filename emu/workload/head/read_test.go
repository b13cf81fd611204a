package head

import (
	"errors"
	"math"
	"math/rand/v2"
	"os"
	"path/filepath"
	"strings"
	"testing"
	"time"

	"github.com/vremu/vremu/linkmodel/textfile"
	"github.com/vremu/vremu/nodes/content"
)

func near(a, b content.Pose) bool {
	return apart(a, b) < 0.01 && math.Abs(float64(a.Roll-b.Roll)) < 0.01 &&
		math.Abs(float64(a.X-b.X))+math.Abs(float64(a.Y-b.Y))+math.Abs(float64(a.Z-b.Z)) < 1e-9
}

const wuHeader = "Timestamp,PlaybackTime,UnitQuaternion.x,UnitQuaternion.y,UnitQuaternion.z,UnitQuaternion.w," +
	"HmdPosition.x,HmdPosition.y,HmdPosition.z\n"

// Each of these starts at the centre, and one second later looks 90° to the right and 30° up.
var turns = []struct {
	format        Format
	columns, text string
}{
	{VidStr, "", "0 0.5 1 1.5\n0 0 0.523599 0\n0 0 7.853982 0\n0 0 0\n0 0 0\n"},
	{Nasrabadi, "", "0,0,0,0,1,0,0,1\n1,0.183013,0.683013,-0.183013,0.683013,0.866025,0.5,0\n"},
	{Wu, "", wuHeader + "2020-01-01 10:00:00.1,1.2,0,1,0,0,0,1,0\n2020-01-01 10:00:00.2,0,0,0,0,1,0,1,0\n" +
		"2020-01-01 10:00:01.1,1,-0.183013,0.683013,0.183013,0.683013,0,1,0\n2020-01-01 10:00:01.2,1,0,1,0,0,0,1,0\n"},
	{Sabre360, "", `[{"time_ms": 0, "quaternion": [0,0,0,1]},` + "\n" +
		`{"time_ms": 1000, "quaternion": [-0.183013,0.683013,0.183013,0.683013]}]`},
	{Corbillon, "", "0 0 0 0 0 1\n1 30 0.683013 0.183013 0.183013 -0.683013\n"},
	{NTHU, "", "no. frames, raw yaw, cal. yaw, cal. pitch, cal. roll\n00001, 5, 0, 0, 0\n00031, 5, 90, 30, 0\n"},
	{CSV, "", "Time (ms);Yaw (deg);Pitch (deg)\n500;0;0\n1500;90,0;30,0\n"},
	{CSV, "time_us=3, yaw_rad=1, pitch_rad=-2", "0 0 1700000000000000\n1.570796 -0.523599 1700000001000000\n"},
	{CSV, "frame=n, fps=25, dx=-y, dy=z, dz=x", "n,x,y,z\n0,2,0,0\n25,0,-1.73205,1\n"},
	{CSV, "time_s=t, yaw_deg=h, pitch_deg=v, viewer=id", "id,t,h,v\na,0,0,360\nb,5,9,9\na,1,-270,30\nb,6,9,9\n"},
}

func TestEveryFormatGivesTheSameTurn(t *testing.T) {
	for _, test := range turns {
		trace, err := Parse("f", []byte(test.text), Options{Columns: test.columns})
		if err != nil {
			t.Errorf("%s %q: %v", test.format, test.columns, err)
			continue
		}
		start, end := trace.Viewers[0].At(0), trace.Viewers[0].At(time.Second)
		if trace.Format != test.format || !near(start, content.Pose{}) || !near(end, content.Pose{Yaw: 90, Pitch: 30}) {
			t.Errorf("%s %q: read as %s, from %+v to %+v", test.format, test.columns, trace.Format, start, end)
		}
		if Sniff([]byte(test.text)) != (test.columns == "") {
			t.Errorf("%s %q: sniffed wrongly", test.format, test.columns)
		}
	}
}

func TestInterpolationAndReplay(t *testing.T) {
	trace, err := Parse("f", []byte("time_s,yaw_deg,pitch_deg,roll_deg,x_cm,y_cm,z_cm\n"+
		"0,170,0,0,10,150,0\n1,-170,0,0,20,150,0\n2,-170,0,40,10,160,-10\n"), Options{})
	if err != nil {
		t.Fatal(err)
	}
	for milliseconds, want := range map[time.Duration]content.Pose{
		250:  {Yaw: 175, X: 0.025},
		-250: {Yaw: 175, X: 0.025},
		1500: {Yaw: -170, Roll: 20, X: 0.05, Y: 0.05, Z: -0.05},
		2000: {Yaw: -170, Roll: 40, Y: 0.1, Z: -0.1},
		3250: {Yaw: -175, X: 0.075},
		4250: {Yaw: 175, X: 0.025},
	} {
		if got := trace.Viewers[0].At(milliseconds * time.Millisecond); !near(got, want) {
			t.Errorf("at %d ms: got %+v, want %+v", int(milliseconds), got, want)
		}
	}
}

func TestRotations(t *testing.T) {
	// A turn about z that takes the top of the head towards +x.
	if leaning, _ := fromQuaternion(0, 0, -0.258819, 0.965926); !near(leaning.pose(), content.Pose{Roll: 30}) {
		t.Errorf("a lean to the right is %+v", leaning.pose())
	}
	if got := fromAngles(1, math.Pi/2, 0).pose(); math.Abs(float64(got.Yaw)*degree-1) > 1e-6 || got.Roll != 0 {
		t.Errorf("straight up: %+v", got)
	}
	source := rand.New(rand.NewPCG(1, 2))
	for range 1000 {
		angle := func(most float64) content.Degrees { return content.Degrees(most * (2*source.Float64() - 1)) }
		want := content.Pose{Yaw: angle(180), Pitch: angle(89), Roll: angle(179)}
		got := fromAngles(float64(want.Yaw)*degree, float64(want.Pitch)*degree, float64(want.Roll)*degree).pose()
		if !near(got, want) {
			t.Fatalf("got %+v, want %+v", got, want)
		}
	}
}

const angles = "time_s=1, yaw_deg=2, pitch_deg=3"

var refusals = []struct{ columns, text, want string }{
	{"", "0 1.5\n1 2.5\n", "f: this is no head trace of a known format; give a column mapping"},
	{"", "0 0.1 0.2 0.3\n0 0 0 0\n", "f:2: the last viewer has a line of pitch but none of yaw"},
	{"", "0 0.1 0.2 0.3\n0 0 0 0\n0 0 0\n", "f:3: the line of yaw is not as long"},
	{"", "0 0.1 0.2 0.3\n0 3 0 0\n0 0 0 0\n", `f:2: column 2: "3" is no pitch`},
	{"", "0 0.1 0.2 0.3\n", "f: the file holds no samples"},
	{"", "0 0 0 0 0 1\n1 1 0 0 0 0\n", "f:2: the quaternion's length is not 1"},
	{"", "0,0,0,0,1,0,0,1\n1,0,0,0,1,1,0,0\n", "f:2: the view direction does not agree"},
	{"", "[\n{\"quaternion\": [0,0,0,1]}]", "f:2: the entry needs a number for its time"},
	{"", "[{\"time_ms\": 0, \"quaternion\": [0,0,0,1]},\n{\"time", "f:2: the JSON is malformed or cut short"},
	{"", `[{"time_ms": 0, "quaternion": [0,0,0,1]}][]`, "there is more after the list"},
	{"", "0 0 0 0 0 0\n1 1 0 0 0 1\n", "f:1: the quaternion's length is not 1"},
	{"", "0 0 n/a 0 0 1\n1 1 0 0 0 1\n", `f:1: column 3: "n/a"`},
	{angles, "0,0,0\n", "f:1: the viewing that starts here has only one time"},
	{angles, "0,0,0\n1e9,0,0\n", "check the unit of its time"},
	{angles, "0,0,0\n1,0,170\n", `f:2: column 3: "170" is beyond straight up or down`},
	{angles, strings.Repeat("0,0,0\n1,0,0\n2,0,0\n3,0,0\n", 4), "f:5: time goes back here"},
	{"time_s=1, yaw_deg=2", "", "needs exactly one orientation"},
	{"yaw_deg=2, pitch_deg=3", "", "needs one of time_s"},
	{"time=1", "", `unknown name "time"`},
	{"frame=1, yaw_deg=2, pitch_deg=3", "", "frame rate"},
	{angles + ", yaw_rad=2", "", "both yaw_deg and yaw_rad"},
	{angles + ", x_m=2", "", "all of x_m"},
	{angles + ", roll_deg=3", "0,0,0\n", "column 3 to both"},
}

func TestRefusals(t *testing.T) {
	for _, test := range refusals {
		_, err := Parse("f", []byte(test.text), Options{Columns: test.columns})
		if err == nil || !strings.Contains(err.Error(), test.want) {
			t.Errorf("%+v: got %v", test, err)
		}
	}
}

func TestRadiansTakenForDegreesAreNoticed(t *testing.T) {
	trace, err := Parse("f", []byte("0,3.1,0.2\n1,-2,0.4\n"), Options{Columns: angles})
	if err != nil || len(trace.Warnings) != 1 || !strings.Contains(trace.Warnings[0], "yaw_rad") {
		t.Errorf("got %+v, %v", trace, err)
	}
}

func TestFolder(t *testing.T) {
	folder := t.TempDir()
	write := func(name, text string) {
		path := filepath.Join(folder, name)
		if err := errors.Join(os.MkdirAll(filepath.Dir(path), 0o700), os.WriteFile(path, []byte(text), 0o600)); err != nil {
			t.Fatal(err)
		}
	}
	write("README", "Viewers of one video.\nSee the paper.\n")
	if _, err := Read(folder, Options{}); err == nil || !strings.Contains(err.Error(), "holds no head trace") {
		t.Errorf("with no trace: %v", err)
	}
	write("a.txt", turns[0].text)
	write("b/c.csv", turns[1].text)
	write(".old/d.csv", turns[1].text)
	trace, err := Read(folder, Options{})
	if err != nil {
		t.Fatal(err)
	}
	var names []string
	for _, viewer := range trace.Viewers {
		names = append(names, viewer.Name)
	}
	if strings.Join(names, " ") != "a.txt#1 a.txt#2 b/c.csv" || trace.Format != "vidstr+nasrabadi" ||
		trace.Duration != 1500*time.Millisecond || !strings.Contains(strings.Join(trace.Warnings, ""), "README") {
		t.Errorf("got %q in %+v", names, trace)
	}
	write("e.csv", turns[1].text+"2,0,0")
	if _, err := Read(folder, Options{}); err == nil || !strings.Contains(err.Error(), "e.csv:3:") {
		t.Errorf("with a damaged trace: %v", err)
	}
}

func FuzzParse(f *testing.F) {
	for _, seed := range turns {
		f.Add(seed.columns, seed.text)
	}
	for _, seed := range refusals {
		f.Add(seed.columns, seed.text)
	}
	f.Fuzz(func(t *testing.T, columns, text string) {
		trace, err := Parse("f", []byte(text), Options{Columns: columns})
		if err != nil {
			if _, ok := errors.AsType[*textfile.Error](err); !ok {
				t.Fatalf("%T: %v", err, err)
			}
			return
		}
		for _, viewer := range trace.Viewers {
			for _, at := range []time.Duration{0, viewer.Duration() / 3, viewer.Duration(), math.MaxInt64} {
				pose := viewer.At(at)
				if !(math.Abs(float64(pose.Yaw)) <= 180 && math.Abs(float64(pose.Pitch)) <= 90) || !near(pose, pose) {
					t.Fatalf("at %v: %+v", at, pose)
				}
			}
		}
	})
}
