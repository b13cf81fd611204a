package cache

import (
	"encoding/csv"
	"os"
	"runtime/debug"
	"slices"
	"strconv"
	"strings"
	"testing"

	"github.com/vremu/vremu/linkmodel/testenv"
	"github.com/vremu/vremu/linkmodel/unit"
	"github.com/vremu/vremu/nodes/content"
)

func readCSV(t *testing.T, name string) [][]string {
	t.Helper()
	file, err := os.Open(testenv.File(t, name))
	if err != nil {
		t.Fatal(err)
	}
	defer file.Close()
	rows, err := csv.NewReader(file).ReadAll()
	if err != nil {
		t.Fatal(err)
	}
	return rows[1:]
}

type traceRow struct {
	id    int
	sizes [3]unit.Size // by sizeRules
}

var sizeRules = []string{"first", "row", "unit"}

// replay returns the requests, their bytes, the misses and theirs.
func replay(trace []traceRow, rule int, policy Policy, capacity unit.Size) (counts [4]int) {
	belady, offline := policy.(*Belady)
	for i := 0; offline && i < len(trace); i++ {
		belady.Expect(content.Item{Video: trace[i].id}, 0, 0)
	}
	store := NewStore(capacity, policy)
	for _, row := range trace {
		if offline {
			belady.Arrived(content.Item{Video: row.id}, 0, 0)
		}
		size := row.sizes[rule]
		counts[0], counts[1] = counts[0]+1, counts[1]+int(size)
		if !request(store, row.id, size) {
			counts[2], counts[3] = counts[2]+1, counts[3]+int(size)
		}
	}
	return counts
}

func TestMissesMatchLibCacheSim(t *testing.T) {
	number := func(text string) int {
		value, err := strconv.Atoi(text)
		if err != nil {
			t.Fatal(err)
		}
		return value
	}
	var trace []traceRow
	first := map[string]traceRow{}
	for _, row := range readCSV(t, "data/requests/cloudPhysicsIO.csv") {
		size := unit.Size(number(row[3]))
		request, seen := first[row[4]]
		if !seen {
			request = traceRow{id: len(first), sizes: [3]unit.Size{size, size, 1}}
			first[row[4]] = request
		}
		request.sizes[1] = size
		trace = append(trace, request)
	}
	rows := readCSV(t, "data/requests/expected_misses.csv")
	if len(rows) != 64 {
		t.Fatalf("%d rows, want 64", len(rows))
	}
	// The race detector makes a replay ten times slower, so under it each series of 8 capacities gives one.
	build, _ := debug.ReadBuildInfo()
	racing := slices.Contains(build.Settings, debug.BuildSetting{Key: "-race", Value: "true"})
	for i, row := range rows {
		if racing && i%8 != i/8%4 {
			continue
		}
		capacity, want := unit.Size(number(row[2])), [4]int{number(row[3]), number(row[4]), number(row[5]), number(row[6])}
		t.Run(strings.Join(row[:3], "-"), func(t *testing.T) {
			t.Parallel()
			if got := replay(trace, slices.Index(sizeRules, row[0]), policies[row[1]](capacity), capacity); got != want {
				t.Errorf("got %v, want %v", got, want)
			}
		})
	}
}
