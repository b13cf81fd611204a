package scenario

// This file is the format. A key's line gives its name, default, type, range and field, and from that line the key
// is read, defaulted, validated, written, overridden and suggested. A test demands its row in docs/scenario.md.

import (
	"slices"
	"time"

	"github.com/vremu/vremu/linkmodel/unit"
	"github.com/vremu/vremu/nodes/content"
	"github.com/vremu/vremu/nodes/scheme"
)

// The top level is headKeys, then longKeys or shortKeys, then sharedKeys. The version is read before all of them.
var headKeys = table[Scenario]{
	field("name", optional, scenarioName, func(s *Scenario) *string { return &s.Name }),
	field("description", optional, prose, func(s *Scenario) *string { return &s.Description }),
	field("seed", "1", seed, func(s *Scenario) *uint64 { return &s.Seed }),
	field("duration", "10s", duration(time.Millisecond, maxTime), func(s *Scenario) *time.Duration { return &s.Duration }),
}

var longKeys = table[Scenario]{
	field("nodes", required, list(section(nodeKeys, Node{}, checkNode), 1, maxNodes, "[{name: a, role: host}]"),
		func(s *Scenario) *[]Node { return &s.Nodes }),
	field("links", optional, list(link, 0, maxLinks, "[{between: [a, b]}]"), func(s *Scenario) *[]Link { return &s.Links }),
}

var shortKeys = table[shortForm]{
	field("links", "{}", section(shortLinkKeys, shortLinks{}), func(s *shortForm) *shortLinks { return &s.links }),
	field("core", "{}", section(slices.Concat(cacheKeys, computeKeys), Node{Role: scheme.Core}),
		func(s *shortForm) *Node { return &s.core }),
	field("cells", "{}", section(cellKeys, group{node: Node{Role: scheme.Cell}}),
		func(s *shortForm) *group { return &s.cells }),
	field("ues", "{}", section(ueKeys, group{node: Node{Role: scheme.UE}}, checkUEs),
		func(s *shortForm) *group { return &s.ues }),
}

var sharedKeys = table[Scenario]{
	field("radio", "{}", section(radioKeys, Radio{}), func(s *Scenario) *Radio { return &s.Radio }),
	field("content", "{}", section(contentKeys, Content{Catalogue: content.Catalogue{Rows: 1, Columns: 1}}, checkContent),
		func(s *Scenario) *Content { return &s.Content }),
	field("workload", "{}", section(workloadKeys, Workload{}), func(s *Scenario) *Workload { return &s.Workload }),
	field("display", "{}", section(displayKeys, Display{}), func(s *Scenario) *Display { return &s.Display }),
	field("scheme", defaultScheme, schemeSection, func(s *Scenario) *Scheme { return &s.Scheme }),
	field("expect", optional, expectations, func(s *Scenario) *[]Expectation { return &s.Expect }),
}

func roleOf(n *Node) string { return string(n.Role) }

var nodeKeys = slices.Concat(table[Node]{
	field("name", required, label, func(n *Node) *string { return &n.Name }),
	field("role", required, choice("role", scheme.Origin, scheme.Core, scheme.Cell, scheme.UE, scheme.Router, scheme.Host),
		func(n *Node) *scheme.Role { return &n.Role }),
}, cacheKeys, computeKeys, table[Node]{
	field("position", "[0m, 0m]", position, func(n *Node) *Position { return &n.Position }).
		only("role", roleOf, "cell", "ue"),
	field("cell", optional, label, func(n *Node) *string { return &n.Cell }).only("role", roleOf, "ue"),
})

var cacheKeys = table[Node]{
	field("cache", "", quantity(unit.ParseSize, 0, 1_000_000*unit.GB), func(n *Node) *unit.Size { return &n.Cache }).
		defaultBy(func(n *Node) string { return map[scheme.Role]string{scheme.Core: "200MB", scheme.Cell: "20MB"}[n.Role] }).
		only("role", roleOf, "core", "cell"),
}

var computeKeys = table[Node]{
	field("processors", "1", integer(0, 1024), func(n *Node) *int { return &n.Processors }).
		only("role", roleOf, "core", "cell", "ue"),
	field("compute_queue", "64", integer(1, 1_000_000), func(n *Node) *int { return &n.ComputeQueue }).
		only("role", roleOf, "core", "cell", "ue"),
}

var cellKeys = slices.Concat(table[group]{
	field("count", "2", integer(1, maxNodes), func(g *group) *int { return &g.count }),
	field("spacing", "200m", quantity(unit.ParseMetres, 0, 100_000), func(g *group) *unit.Metres { return &g.distance }),
}, within(slices.Concat(cacheKeys, computeKeys), func(g *group) *Node { return &g.node }))

var ueKeys = slices.Concat(table[group]{
	field("per_cell", "2", integer(1, maxNodes), func(g *group) *int { return &g.count }),
	field("distance", "50m", quantity(unit.ParseMetres, 0, 100_000), func(g *group) *unit.Metres { return &g.distance }),
}, within(computeKeys, func(g *group) *Node { return &g.node }))

var shortLinkKeys = table[shortLinks]{
	field("backhaul", "{}", wire("{rate: 640Mbit/s, delay: 50ms}"), func(s *shortLinks) *Link { return &s.backhaul }),
	field("fronthaul", "{}", wire("{rate: 320Mbit/s, delay: 1ms}"), func(s *shortLinks) *Link { return &s.fronthaul }),
	field("xn", optional, wire("{rate: 320Mbit/s, delay: 1ms}"), func(s *shortLinks) *Link { return &s.xn }),
}

var linkKeys = table[Link]{
	field("name", optional, label, func(l *Link) *string { return &l.Name }),
	field("between", required, pair(label, "[a, b]"), func(l *Link) *[2]string { return &l.Between }),
}

// directionKeys stand on a link, for both ways, or under its up or down.
var directionKeys = table[Direction]{
	field("rate", unlimited, linkRate, func(d *Direction) *unit.Rate { return &d.Rate }),
	field("delay", "0s", duration(0, time.Hour), func(d *Direction) *time.Duration { return &d.Delay }),
	field("jitter", "0s", duration(0, time.Hour), func(d *Direction) *time.Duration { return &d.Jitter }),
	field("loss", "0%", loss, func(d *Direction) *unit.Fraction { return &d.Loss }),
	field("queue", "1000 packets", queue, func(d *Direction) *Queue { return &d.Queue }),
}

// The ranges of frequency and UE height are those for which TR 38.901 holds; that of cell height is from TR 36.814.
var radioKeys = table[Radio]{
	field("pathloss", "uma", choice("path loss model", "uma"), func(r *Radio) *string { return &r.PathLoss }),
	field("condition", "los", choice("condition", "los", "nlos"), func(r *Radio) *string { return &r.Condition }),
	field("frequency", "3.5GHz", frequency(500*unit.MHz, 100*unit.GHz),
		func(r *Radio) *unit.Frequency { return &r.Frequency }),
	field("bandwidth", "100MHz", frequency(100*unit.KHz, 10*unit.GHz),
		func(r *Radio) *unit.Frequency { return &r.Bandwidth }),
	field("power", "46dBm", quantity(unit.ParseDBm, -50, 90), func(r *Radio) *unit.DBm { return &r.Power }),
	field("ue_power", "23dBm", quantity(unit.ParseDBm, -50, 90), func(r *Radio) *unit.DBm { return &r.UEPower }),
	field("noise_figure", "7dB", quantity(unit.ParseDB, 0, 50), func(r *Radio) *unit.DB { return &r.NoiseFigure }),
	field("cell_noise_figure", "5dB", quantity(unit.ParseDB, 0, 50), func(r *Radio) *unit.DB { return &r.CellNoiseFigure }),
	field("cell_height", "25m", quantity(unit.ParseMetres, 10, 150), func(r *Radio) *unit.Metres { return &r.CellHeight }),
	field("ue_height", "1.5m", quantity(unit.ParseMetres, 1.5, 22.5), func(r *Radio) *unit.Metres { return &r.UEHeight }),
	field("delay", "1ms", duration(0, time.Hour), func(r *Radio) *time.Duration { return &r.Delay }),
	field("queue", "3000 packets", queue, func(r *Radio) *Queue { return &r.Queue }),
	field("rni_period", "100ms", duration(time.Millisecond, time.Hour),
		func(r *Radio) *time.Duration { return &r.RNIPeriod }),
}

func kindOf(c *Content) string { return string(c.Kind) }

var contentKeys = table[Content]{
	field("kind", "views", choice("kind", content.Views, content.Ladder), func(c *Content) *content.Kind { return &c.Kind }),
	field("videos", "4", integer(1, 1_000_000), func(c *Content) *int { return &c.Videos }),
	field("segments", "4", integer(1, 1_000_000), func(c *Content) *int { return &c.Segments }),
	gridKey("views", "3x8").only("kind", kindOf, "views"),
	field("wrap", "true", boolean, func(c *Content) *bool { return &c.Wrap }).only("kind", kindOf, "views"),
	levelsKey("frame", "480x270", frame).only("kind", kindOf, "views"),
	levelsKey("ladder", "[640x360, 480x270, 320x180]", ladder).only("kind", kindOf, "ladder"),
	field("pool", "4", integer(1, 1024), func(c *Content) *int { return &c.Pool }),
	field("quality", "80", integer(1, 100), func(c *Content) *int { return &c.Quality }),
	field("frame_rate", "30Hz", frequency(1, 1000), func(c *Content) *unit.Frequency { return &c.FrameRate }),
	field("segment_duration", "1s", duration(time.Millisecond, maxTime),
		func(c *Content) *time.Duration { return &c.SegmentDuration }),
}

var workloadKeys = table[Workload]{
	field("arrivals", "poisson", choice("arrival process", Poisson, Pose),
		func(w *Workload) *Arrivals { return &w.Arrivals }),
	field("rate", "", ranged(unit.ParseFrequency, unit.Frequency.PerSecond, 1e-6, 100_000),
		func(w *Workload) *unit.Frequency { return &w.Rate }).
		defaultBy(func(w *Workload) string { return map[Arrivals]string{Poisson: "10/s", Pose: "90/s"}[w.Arrivals] }),
	field("zipf", "0.8", number(0, 10), func(w *Workload) *float64 { return &w.Zipf }),
	field("view_zipf", "0", number(0, 10), func(w *Workload) *float64 { return &w.ViewZipf }),
	field("continue", "80%", quantity(unit.ParseFraction, 0, 1), func(w *Workload) *unit.Fraction { return &w.Continue }),
	field("head_speed", "40deg/s", quantity(unit.ParseDegreesPerSecond, 0, 1000),
		func(w *Workload) *unit.DegreesPerSecond { return &w.HeadSpeed }),
	field("rung", "uniform", choice("rung choice", UniformRung, RadioRung), func(w *Workload) *RungChoice { return &w.Rung }),
	field("timeout", "2s", duration(time.Millisecond, time.Hour), func(w *Workload) *time.Duration { return &w.Timeout }),
	field("abandon", "false", boolean, func(w *Workload) *bool { return &w.Abandon }),
}

var displayKeys = table[Display]{
	field("refresh", "90Hz", frequency(1, 100*unit.KHz), func(d *Display) *unit.Frequency { return &d.Refresh }),
	field("budget", "20ms", duration(time.Microsecond, time.Hour), func(d *Display) *time.Duration { return &d.Budget }),
}
