package result

import (
	"errors"
	"os"
	"path/filepath"
	"reflect"
	"strings"
	"testing"
	"time"

	"github.com/vremu/vremu/linkmodel/unit"
)

func summarise(records ...Record) *Summary {
	tally, summary := NewTally(20*time.Millisecond), &Summary{}
	for _, record := range records {
		tally.Add(&record)
	}
	tally.Fill(summary)
	return summary
}

func TestFailuresCountAgainstTheBudgetAndTheHitRatio(t *testing.T) {
	records := []Record{{Status: Cancelled}}
	for range 24 {
		records = append(records, Record{Status: Failed, Error: "timed out"})
	}
	for i := 100; i > 0; i-- {
		record := Record{Status: Completed, Outcome: CellHit, MTP: time.Duration(i) * time.Millisecond}
		record.Stages.Fetch = record.MTP
		if i > 50 {
			record.Outcome = FromOrigin
		}
		records = append(records, record)
	}
	summary := summarise(records...)
	for field, want := range map[string]float64{
		"requests.issued": 125, "requests.completed": 100, "requests.failed": 24, "requests.cancelled": 1,
		"mtp_ms.min": 1, "mtp_ms.p50": 50, "mtp_ms.p95": 95, "mtp_ms.p99": 99, "mtp_ms.max": 100, "mtp_ms.mean": 50.5,
		"stages_ms.fetch": 50.5, "within_budget": 0.16, "hit_ratio": 0.4, "partial": 0,
		"outcomes.cell.within_budget": 0.4, "outcomes.origin.mtp_ms.p50": 75, "outcomes.peer.requests": 0,
	} {
		if got, ok := summary.Field(field); !ok || got != want {
			t.Errorf("%s = %v, %v; want %v", field, got, ok, want)
		}
	}
}

func TestNothingMeasuredIsNotZero(t *testing.T) {
	summary := summarise(Record{Status: Failed})
	text, _ := summary.JSON()
	if _, ok := summary.Field("mtp_ms.p50"); ok || !strings.Contains(string(text), `"mtp_ms": null`) {
		t.Errorf("a run without completed requests has an MTP:\n%s", text)
	}
}

func TestCheckField(t *testing.T) {
	for path, want := range map[string]string{
		"outcomes.synthesis.stages_ms.compute": "", "fidelity.valid": "",
		"mtp.p50": `did you mean "mtp_ms"`, "outcomes.cel.requests": `did you mean "cell"`,
		"mtp_ms": "add one of .mean", "scheme": "not a number", "seed.x": "nothing can be named below",
	} {
		if err := CheckField(path); want == "" && err != nil || want != "" && (err == nil || !strings.Contains(err.Error(), want)) {
			t.Errorf("CheckField(%q) = %v, want %q", path, err, want)
		}
	}
}

func TestEachReadingCanMakeARunInvalid(t *testing.T) {
	for want, spoil := range map[string]func(*Fidelity){
		"":                    func(*Fidelity) {},
		"packet clock":        func(f *Fidelity) { f.LatenessP99 = 2.1 },
		"pose samples":        func(f *Fidelity) { f.PoseLatenessP99 = 2.1 },
		"compute jobs":        func(f *Fidelity) { f.ComputeStallP95 = 2.1 },
		"catch up":            func(f *Fidelity) { f.ReceiveHold = 2.1 },
		"shed":                func(f *Fidelity) { f.ShedRequests = 1 },
		"rmem_max":            func(f *Fidelity) { f.KernelDrops, f.UnreceivedBytes = 1, 1000 },
		"QUIC fell behind":    func(f *Fidelity) { f.UnreceivedBytes = 1 },
		"fewer UEs":           func(f *Fidelity) { f.HostCPU, f.ProcessCPU = 0.95, 0.9 },
		"stop other programs": func(f *Fidelity) { f.HostCPU, f.ProcessCPU = 0.95, 0.2 },
		"hypervisor":          func(f *Fidelity) { f.Steal = 0.1 },
		"speed went from":     func(f *Fidelity) { f.SpeedDrift = &SpeedDrift{Before: 1, After: 0.74} },
		"memory":              func(f *Fidelity) { f.FreeMemory = unit.MiB },
	} {
		fidelity := Fidelity{FreeMemory: unit.GiB}
		spoil(&fidelity)
		fidelity.Judge()
		if fidelity.Valid != (want == "") || want != "" && (len(fidelity.Reasons) != 1 || !strings.Contains(fidelity.Reasons[0], want)) {
			t.Errorf("want %q, got %+v", want, fidelity)
		}
	}
}

func TestTheAdviceNamesTheCause(t *testing.T) {
	for want, cause := range map[string]func(*Fidelity){
		"lower request rate":             func(*Fidelity) {},
		"(steal)":                        func(f *Fidelity) { f.Steal = 0.01 },
		"hypervisor took 40.0%":          func(f *Fidelity) { f.Steal, f.HostCPU, f.CPUQuota, f.Throttled = 0.4, 0.6, 4, 1 },
		"fewer UEs":                      func(f *Fidelity) { f.Steal, f.HostCPU, f.ProcessCPU = 0.01, 0.8, 0.75 },
		"CPU quota of 0.5 cores":         func(f *Fidelity) { f.CPUQuota, f.Throttled = 0.5, 80 },
		"smaller frames":                 func(f *Fidelity) { f.CPUQuota = 0.5 },
		"cgroup's memory limit of 200 M": func(f *Fidelity) { f.FreeMemory, f.MemoryLimit = unit.MiB, 200*unit.MiB },
	} {
		fidelity := Fidelity{FreeMemory: unit.GiB, LatenessP99: 5, HostCPU: 0.2, ProcessCPU: 0.2}
		cause(&fidelity)
		fidelity.Judge()
		blamesTheLoad := want == "lower request rate" || want == "fewer UEs" || want == "smaller frames"
		if all := strings.Join(fidelity.Reasons, "\n"); !strings.Contains(fidelity.Reasons[0], want) || strings.Contains(all, "request rate") != blamesTheLoad {
			t.Errorf("want %q, got %s", want, all)
		}
	}
}

func TestSpeedsAreFarApartBeyondAQuarter(t *testing.T) {
	for speed, want := range map[Speed]bool{2: false, 2.5: false, 1.5: false, 2.52: true, 1.48: true} {
		if speed.FarFrom(2) != want {
			t.Errorf("%v is far from 2: want %v", speed, want)
		}
	}
}

func TestAFolderIsWrittenOnce(t *testing.T) {
	path := filepath.Join(t.TempDir(), "a", "run")
	folder, err := Create(path, []byte("first"))
	if err != nil {
		t.Fatal(err)
	}
	if _, err := Create(path, []byte("second")); !errors.Is(err, ErrExists) {
		t.Errorf("a second run in the folder gave %v", err)
	}
	failed := Record{UE: "ue1", Due: 1500 * time.Microsecond, Status: Failed, Error: `=SUM(A1),"x"`}
	if err := errors.Join(folder.Add(&failed), folder.Finish(summarise(failed))); err != nil {
		t.Fatal(err)
	}
	scenario, _ := os.ReadFile(filepath.Join(path, ScenarioFile))
	rows, _ := os.ReadFile(filepath.Join(path, RequestsFile))
	entries, _ := os.ReadDir(path)
	if want := "\nue1,0,,0,0,0,0,0,0,1.500,failed,,,"; string(scenario) != "first" || len(entries) != 3 ||
		!strings.Contains(string(rows), want) || !strings.HasSuffix(string(rows), `,,"'=SUM(A1),""x""",,,,`+"\n") {
		t.Errorf("the folder holds %v, with scenario %q and\n%s", entries, scenario, rows)
	}
}

func TestEveryFieldIsDocumented(t *testing.T) {
	paths, _ := filepath.Glob("../../docs/*.md")
	var page []byte
	for _, path := range paths {
		text, err := os.ReadFile(path)
		if err != nil {
			t.Fatal(err)
		}
		page = append(page, text...)
	}
	names := header()
	var collect func(reflect.Type)
	collect = func(of reflect.Type) {
		switch of.Kind() {
		case reflect.Pointer, reflect.Slice, reflect.Map:
			collect(of.Elem())
		case reflect.Struct:
			for _, field := range reflect.VisibleFields(of) {
				if name, _, _ := strings.Cut(field.Tag.Get("json"), ","); name != "" {
					names = append(names, name)
					collect(field.Type)
				}
			}
		}
	}
	collect(reflect.TypeFor[Summary]())
	for _, name := range names {
		if !strings.Contains(string(page), "`"+name+"`") {
			t.Errorf("docs/ does not mention `%s`", name)
		}
	}
}
