package report

import (
	"cmp"
	"fmt"
	"image/color"
	"math"
	"slices"

	"gonum.org/v1/plot/vg/draw"

	"github.com/vremu/vremu/emu/report/internal/chart"
	"github.com/vremu/vremu/emu/result"
	"github.com/vremu/vremu/linkmodel/unit"
	"github.com/vremu/vremu/nodes/scheme"
)

const (
	// The map names up to maxNamed cells, and as many UEs. It draws up to maxMapped UEs.
	maxNamed, maxMapped = 12, 1000
	// A plot of load has the busiest maxBars.
	maxBars = 12
)

func (r *run) mapSection(noSetting error) section {
	s := section{ID: "map", Title: "Cells and UEs"}
	if noSetting != nil {
		s.Notes = []string{fmt.Sprintf("The map cannot be drawn: %v.", noSetting)}
	} else {
		s.addPlots(r.mapPlot())
	}
	s.addPlots(r.ratePlot())
	ues := table{
		Title: plural(len(r.UEs), "UE"), Words: 2, Folded: true,
		Note: "Cell, distance, SINR and achievable rate are modelled, for the downlink at the end of the run.",
		Header: []string{
			"UE", "Cell", "Distance (m)", "SINR (dB)", "Achievable (Mbit/s)", "Throughput (Mbit/s)", "Outage", "Handovers",
		},
	}
	for _, ue := range r.UEs {
		ues.Rows = append(ues.Rows, []string{
			ue.Name, ue.Cell, number(ue.Distance), number(ue.SINR), number(ue.Achievable), number(ue.Throughput),
			percent(&ue.Outage), count(ue.Handovers),
		})
	}
	s.addTable(ues, result.SummaryFile)
	return s
}

func (r *run) mapPlot() *drawing {
	f := r.figure("Cells and UEs at the end of the run")
	f.Stamp = "MODELLED positions. " + r.identity()
	f.X, f.Y, f.SameScale = chart.Axis{Label: "x (m)", Tight: true}, chart.Axis{Label: "y (m)", Tight: true}, true
	caption := "A line joins each UE to its serving cell."
	places, ringed := map[string]chart.Point{}, false
	var cells, ues, starts, outages []chart.Point
	var cellNames []string
	for _, node := range r.setting.Nodes {
		place := node.Position
		places[node.Name] = place
		if node.Role != string(scheme.Cell) {
			continue
		}
		cells, cellNames = append(cells, place), append(cellNames, node.Name)
		if node.Radius > 0 {
			f.Ring(chart.Style{Colour: chart.Sky, Width: 0.5}, place, float64(node.Radius))
			ringed = true
		}
	}
	if len(cells) == 0 {
		return nil
	}
	if ringed {
		caption += " Circles show how far cells reach."
	}
	drawn := min(len(r.UEs), maxMapped)
	for i := range drawn {
		ue := r.UEs[i*len(r.UEs)/drawn]
		place := chart.Point{X: float64(ue.Position[0]), Y: float64(ue.Position[1])}
		ues = append(ues, place)
		if ue.Outage > 0 {
			outages = append(outages, place)
		}
		if cell, found := places[ue.Cell]; found {
			f.Line("", chart.Style{Colour: chart.Sky, Width: 0.7}, cell, place)
		}
		if start, found := places[ue.Name]; found && math.Hypot(start.X-place.X, start.Y-place.Y) > 0.5 {
			starts = append(starts, start)
			f.Line("", chart.Guide, start, place)
		}
	}
	ueStyle, ueLabel := chart.Style{Colour: chart.Orange}, plural(len(r.UEs), "UE")
	if drawn > 50 {
		ueStyle.Radius = 1.5
	}
	if drawn < len(r.UEs) {
		ueLabel = count(drawn) + " of " + ueLabel
	}
	if starts != nil {
		f.Dots("where a UE started", chart.Guide.Sized(ueStyle.Radius), starts...)
		caption += " Dotted lines join a UE's start to its end, and are not its path."
	}
	f.Dots(ueLabel, ueStyle, ues...)
	if outages != nil {
		f.Dots("had an outage", chart.Style{Colour: chart.Black, Marker: draw.CrossGlyph{}, Radius: ueStyle.Radius}, outages...)
	}
	f.Dots(plural(len(cells), "cell"), chart.Style{Colour: chart.Blue, Marker: draw.PyramidGlyph{}, Radius: 5}, cells...)
	for i := 0; len(cells) <= maxNamed && i < len(cells); i++ {
		f.Above(cells[i], cellNames[i], chart.Style{Colour: chart.Blue})
	}
	for i := 0; len(ues) <= maxNamed && i < len(ues); i++ {
		f.Text(ues[i], r.UEs[i].Name)
	}
	return &drawing{Name: "map", Figure: f, Caption: caption}
}

func (r *run) ratePlot() *drawing {
	if len(r.UEs) == 0 {
		return nil
	}
	f := r.figure("Downlink rate of each UE")
	f.X.Label, f.Y.Label = "Distance to the serving cell at the end (m)", "Rate (Mbit/s)"
	f.X.Include(0)
	f.Y.Include(0)
	var achievable, throughput []chart.Point
	drawn := min(len(r.UEs), maxMapped)
	for i := range drawn {
		ue := r.UEs[i*len(r.UEs)/drawn]
		achievable = append(achievable, chart.Point{X: float64(ue.Distance), Y: ue.Achievable})
		throughput = append(throughput, chart.Point{X: float64(ue.Distance), Y: ue.Throughput})
	}
	f.Dots("achievable at the end (modelled)", chart.Style{Colour: chart.Blue, Marker: draw.SquareGlyph{}, Radius: 3.6}, achievable...)
	f.Dots("throughput over the run", chart.Style{Colour: chart.Orange, Radius: 2.2}, throughput...)
	return &drawing{Name: "ue-rates", Figure: f,
		Caption: "Achievable is with the cell to itself. Throughput counts the time when the UE had something to receive."}
}

// load is how busy a link or a node's processors were.
type load struct {
	name  string
	share unit.Fraction
}

func (r *run) loadSection() section {
	s := section{ID: "load", Title: "Load"}
	links := table{Title: "Links", Words: 2, Folded: true, Header: []string{
		"Link", "Direction", "Utilisation", "Delivered (MB)", "Queue drops (packets)", "Lost (packets)", "Outage drops (packets)",
	}}
	var linkLoads, nodeLoads []load
	for _, l := range r.Links {
		linkLoads = append(linkLoads, load{l.From + " to " + l.To, l.Utilisation})
		links.Rows = append(links.Rows, []string{
			l.Name, l.From + " → " + l.To, percent(&l.Utilisation), megabytes(l.Delivered.Bytes),
			count(l.QueueDrops.Packets), count(l.Lost.Packets), count(l.DownDrops.Packets),
		})
	}
	nodes := table{Title: "Nodes", Words: 2, Folded: true, Header: []string{
		"Node", "Role", "Utilisation", "Jobs", "Refused jobs", "Cached items", "Cached (MB)", "Reads", "Evictions",
	}}
	for _, n := range r.Nodes {
		if n.Role != string(scheme.Origin) {
			nodeLoads = append(nodeLoads, load{n.Name, n.Utilisation})
		}
		nodes.Rows = append(nodes.Rows, []string{
			n.Name, n.Role, percent(&n.Utilisation), count(n.Jobs), count(n.RefusedJobs),
			count(n.CachedItems), megabytes(n.CachedBytes), count(n.Reads), count(n.Evictions),
		})
	}
	if r.Requests.Issued > 0 {
		s.addPlots(r.loadPlot("link-load", "Link load", "Time spent sending (%)", chart.Blue, linkLoads),
			r.loadPlot("processor-load", "Processor load", "Time that a node's processors were busy (%)", chart.Green, nodeLoads))
	}
	s.addTable(links, result.SummaryFile)
	s.addTable(nodes, result.SummaryFile)
	return s
}

func (r *run) loadPlot(name, title, axis string, colour color.RGBA, loads []load) *drawing {
	if len(loads) == 0 {
		return nil
	}
	if len(loads) > maxBars {
		title += fmt.Sprintf(": the busiest %d of %s", maxBars, count(len(loads)))
	}
	slices.SortStableFunc(loads, func(a, b load) int { return cmp.Compare(b.share, a.share) })
	f := r.figure(title)
	f.X.Label = axis
	f.X.Include(0, 1, min(118*float64(loads[0].share), 100))
	for row, l := range loads[:min(len(loads), maxBars)] {
		f.Y.Names = append(f.Y.Names, l.name)
		f.Bar(chart.Style{Colour: colour}, row, 0, 100*float64(l.share), "")
		f.Text(chart.Point{X: 100 * float64(l.share), Y: float64(row)}, percent(&l.share))
	}
	return &drawing{Name: name, Figure: f, Caption: "Means over the run, which hide bursts."}
}
