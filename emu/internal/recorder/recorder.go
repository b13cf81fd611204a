// Package recorder turns a delivered picture into a record: how it was served, and when it was shown.
package recorder

import (
	"slices"
	"strings"
	"time"

	"github.com/vremu/vremu/emu/result"
	"github.com/vremu/vremu/emu/scenario"
	"github.com/vremu/vremu/linkmodel/random"
	"github.com/vremu/vremu/linkmodel/unit"
	"github.com/vremu/vremu/nodes"
	"github.com/vremu/vremu/nodes/compute"
	"github.com/vremu/vremu/nodes/scheme"
	"github.com/vremu/vremu/nodes/station"
)

// TimedOut is the error of a request that outlasted workload.timeout.
const TimedOut = "timed out"

// Display is a UE's screen. Each has its own phase.
type Display struct {
	period, phase time.Duration
}

// NewDisplay returns the screen of the named UE.
func NewDisplay(s *scenario.Scenario, ue string) Display {
	period := s.Display.Refresh.Period()
	return Display{period: period, phase: time.Duration(random.Stream(s.Seed, "display", ue).Int64N(int64(period)))}
}

// Refresh returns the first refresh at or after an instant of the run.
func (d Display) Refresh(t time.Duration) time.Duration {
	return (t-d.phase+d.period-1)/d.period*d.period + d.phase
}

// Complete fills in a record whose request went through cell.
func Complete(record *result.Record, delivery nodes.Delivery, cell scheme.NodeID, network *scheme.Network, display Display) {
	stages, toPicture := delivery.Stages(), delivery.Decoded-delivery.Due
	record.Status = result.Completed
	record.MTP = (display.Refresh(record.Due+toPicture) - record.Due).Round(time.Microsecond)
	record.Stages = result.Stages[time.Duration]{
		Uplink: stages.Uplink, Lookup: stages.Lookup, Fetch: stages.Fetch,
		ComputeQueue: stages.ComputeQueue, Compute: stages.Compute, Downlink: stages.Downlink, Decode: stages.Decode,
		DisplayWait: record.MTP - toPicture.Round(time.Microsecond),
	}
	record.Outcome, record.Sources = outcome(delivery, cell, network), sources(delivery.Sources, network, record.Tiles > 0)
	if delivery.Op != "" {
		record.ComputedAt = network.Nodes[delivery.ComputedAt].Name
	}
	record.Shared, record.Fallbacks, record.Bytes = delivery.Shared, delivery.Fallbacks, delivery.Size
	record.Distance = delivery.Distance
	for _, source := range delivery.Sources {
		if record.Tiles > 0 && source != network.Origin {
			record.TileHits++
		}
	}
	record.ComputeCPU, record.DecodeCPU = delivery.ComputeCPU, delivery.DecodeCPU
	codec := delivery.ComputeCodec
	record.ComputeSplit = result.JobSplit[time.Duration]{
		Decode: codec.Decode, Kernel: delivery.ComputeCPU - codec.Decode - codec.Encode, Encode: codec.Encode,
	}
}

// outcome counts whatever touched the origin as an origin fetch, computed on or not.
// A viewport counts by the farthest of its tiles.
func outcome(delivery nodes.Delivery, cell scheme.NodeID, network *scheme.Network) result.Outcome {
	switch {
	case slices.Contains(delivery.Sources, network.Origin):
		return result.FromOrigin
	case delivery.Op == scheme.OpSynthesise:
		return result.Synthesised
	case delivery.Op == scheme.OpTranscode:
		return result.Transcoded
	case slices.ContainsFunc(delivery.Sources, func(id scheme.NodeID) bool { return id != cell && id != network.Core }):
		return result.PeerHit
	case slices.Contains(delivery.Sources, network.Core):
		return result.CoreHit
	default:
		return result.CellHit
	}
}

func sources(read []scheme.NodeID, network *scheme.Network, distinct bool) string {
	if len(read) == 1 {
		return string(network.Nodes[read[0]].Role)
	}
	roles := make([]string, len(read))
	for i, id := range read {
		roles[i] = string(network.Nodes[id].Role)
	}
	slices.Sort(roles)
	if distinct {
		roles = slices.Compact(roles)
	}
	return strings.Join(roles, "+")
}

// Node describes what a node holds, and what it did in the elapsed time.
func Node(node scheme.Node, contents station.Contents, usage compute.Usage, served nodes.Served, elapsed time.Duration) result.Node {
	return result.Node{
		Name: node.Name, Role: string(node.Role),
		CachedItems: len(contents.Items), CachedBytes: contents.Size, Reads: served.Reads, Evictions: contents.Evictions,
		BackgroundSteps: served.Background, DroppedBackgroundSteps: served.DroppedBackground,
		Jobs: usage.Jobs, RefusedJobs: usage.Refused, CPU: result.InMilliseconds(usage.CPU),
		Utilisation: unit.Fraction(usage.Busy) / unit.Fraction(max(elapsed, 1)) / unit.Fraction(max(node.Processors, 1)),
	}
}
