package sweep

import (
	"cmp"
	"strings"
)

// Metric is a figure that a sweep tabulates. What is left empty is filled in from the field's name.
type Metric struct {
	// Field is a dotted path into a run's summary.
	Field string `json:"field"`
	Title string `json:"title"`
	// Unit labels the figure and never scales it.
	Unit   string `json:"unit"`
	Better Better `json:"better"`
}

// Share is the unit of figures that run from 0 to 1.
const Share = "share"

// Better is the good direction of a metric. It is empty for one that ranks nothing.
type Better string

// The directions.
const (
	Higher Better = "higher"
	Lower  Better = "lower"
)

// Failures are among the defaults because latency covers only the requests that completed.
var defaultFields = []string{"mtp_ms.mean", "mtp_ms.p95", "within_budget", "hit_ratio", "backhaul_bytes", "requests.failed"}

var knownMetrics = map[string]Metric{
	"mtp_ms.mean":           {Title: "Mean MTP", Better: Lower},
	"mtp_ms.p50":            {Title: "Median MTP", Better: Lower},
	"mtp_ms.p95":            {Title: "MTP p95", Better: Lower},
	"mtp_ms.p99":            {Title: "MTP p99", Better: Lower},
	"within_budget":         {Title: "Within budget", Unit: Share, Better: Higher},
	"hit_ratio":             {Title: "Hit ratio", Unit: Share, Better: Higher},
	"tile_hit_ratio":        {Title: "Tile hit ratio", Unit: Share, Better: Higher},
	"backhaul_bytes":        {Title: "Backhaul traffic", Better: Lower},
	"requests.failed":       {Title: "Failed requests", Better: Lower},
	"player.qoe":            {Title: "Modelled QoE", Better: Higher},
	"player.startup_ms":     {Title: "Start-up delay", Better: Lower},
	"player.rebuffering_ms": {Title: "Rebuffering", Better: Lower},
	"player.bitrate_mbit_s": {Title: "Bit rate", Better: Higher},
}

// unitsByEnding follows the summary's habit of ending a name with its unit.
var unitsByEnding = []struct{ ending, unit string }{
	{"_ms", "ms"}, {"_bytes", "B"}, {"_db", "dB"}, {"_mbit_s", "Mbit/s"}, {"_s", "s"},
	{"hit_ratio", Share}, {"share", Share}, {"within_budget", Share},
}

func (m Metric) withDefaults() Metric {
	known := knownMetrics[m.Field]
	m.Title, m.Unit, m.Better = cmp.Or(m.Title, known.Title, m.Field), cmp.Or(m.Unit, known.Unit), cmp.Or(m.Better, known.Better)
	for key := range strings.SplitSeq(m.Field, ".") {
		for _, named := range unitsByEnding {
			if m.Unit == "" && strings.HasSuffix(key, named.ending) {
				m.Unit = named.unit
			}
		}
	}
	return m
}
