package scenario

import (
	"fmt"
	"strings"
	"testing"

	"github.com/vremu/vremu/emu/internal/document"
)

func TestProductsOfKeysHaveLimits(t *testing.T) {
	repeat := func(entry string, count int) string { return "[" + strings.Repeat(entry+",", count) + "]" }
	for text, want := range map[string]string{
		"content: {kind: tiles, tiles: 1024x1024}":                                                        "1048576 tiles, above the limit of 65536",
		"ues: {per_cell: 2000, mobility: {model: waypoint, waypoints: " + repeat("[1m, 2m]", 1000) + "}}": "in the long form",
		"cells: {count: 200}\nevents: " + repeat("{at: 1s, link: fronthaul, delay: 2ms}", 501):            "100200 changes to links",
		"name: &a " + strings.Repeat("a", document.MaxText) + "\nexpect: " + repeat("*a", 3000):           "more than 8MiB of text",
	} {
		checkOnlyProblem(t, "version: 1\n"+text, want)
	}
	var keys []string
	for i := range maxOverrides + 1 {
		keys = append(keys, fmt.Sprintf("k%d: 1", i))
	}
	checkOnlyProblem(t, "version: 1", "more than 10000 keys", "core={"+strings.Join(keys, ",")+"}")
}

func TestRunsThatWouldExhaustMemoryAreRefused(t *testing.T) {
	for _, test := range [][3]string{
		{"ues: {per_cell: 20}\nworkload: {rate: 100000/s}", "8000000 requests under way", "workload.timeout=500ms"},
		{"cells: {count: 101}", "101 cells, above the limit of 100 on sockets", "engine=model"},
		{"ues: {per_cell: 4}\ncontent: {kind: tiles, viewport: 8192x8192}", "536870912 pixels", "compute.mode=calibrated"},
	} {
		checkError(t, parse(t, "version: 1\n"+test[0]).Runnable(), test[1])
		if err := parse(t, "version: 1\n"+test[0], test[2]).Runnable(); err != nil {
			t.Errorf("the fix does not help: %v", err)
		}
	}
}
