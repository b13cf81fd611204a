package fabric

import (
	"fmt"
	"os"
	"path/filepath"
	"runtime"
	"slices"
	"testing"
	"time"

	"github.com/vremu/vremu/emu/internal/topology"
	"github.com/vremu/vremu/emu/result"
	"github.com/vremu/vremu/emu/scenario"
	"github.com/vremu/vremu/linkmodel"
)

// backhaulTimes sends a full packet from the origin to the core at each of some milliseconds of measured time.
func backhaulTimes(t *testing.T, text string, sent ...time.Duration) (arrived []string, summary result.Summary) {
	t.Helper()
	const epoch = 7300 * time.Microsecond
	s, err := scenario.Parse("test", []byte("version: 1\n"+text), scenario.Options{})
	if err != nil {
		t.Fatal(err)
	}
	network := linkmodel.NewNetwork(s.Seed)
	f := New(s, topology.New(s), network)
	route := &linkmodel.Route{Links: f.Links(f.Network.Origin, f.Network.Core), Receive: func(packets []*linkmodel.Packet) {
		for _, p := range packets {
			arrived = append(arrived, fmt.Sprint(p.Due-epoch))
		}
	}}
	network.At(epoch, f.Begin)
	for _, at := range sent {
		_ = network.Send(epoch+at*time.Millisecond, route, make([]byte, linkmodel.MTU))
	}
	network.Advance(epoch + time.Second)
	f.Fill(epoch+time.Second, &summary)
	return arrived, summary
}

func TestEventsAndTracesCountFromTheMeasuredTime(t *testing.T) {
	trace := filepath.Join(t.TempDir(), "trace")
	if err := os.WriteFile(trace, []byte("30\n"), 0o666); err != nil {
		t.Fatal(err)
	}
	got, summary := backhaulTimes(t, `
links: {backhaul: {rate: 12Mbit/s, delay: 5ms}}
events:
  - {at: 100ms, link: backhaul, delay: 80ms}
  - {at: 200ms, for: 50ms, link: backhaul, outage: true}
  - {at: 300ms, link: backhaul, up: {delay: 1ms}}
  - {at: 400ms, link: backhaul, trace: "`+trace+`"}
  - {at: 500ms, link: backhaul, rate: 12Mbit/s, burst: 3kB}
  - {at: 5s, link: backhaul, delay: 1ms}`, 0, 100, 200, 249, 250, 300, 400, 500, 500, 500)
	if want := []string{"6ms", "181ms", "331ms", "381ms", "500ms", "580ms", "580ms", "581ms"}; !slices.Equal(got, want) {
		t.Errorf("packets arrived at %v, want %v", got, want)
	}
	if summary.Links[0].DownDrops.Packets != 2 || len(summary.Events) != 5 ||
		summary.Events[1] != (result.Event{At: 200, Text: "backhaul: for 50ms, outage true"}) {
		t.Errorf("the summary has %+v and %+v", summary.Links[0], summary.Events)
	}
}

func TestLossDrawsDependOnTheSeedAlone(t *testing.T) {
	const lossy = "links: {backhaul: {loss: {to_bad: 20%, to_good: 50%}, jitter: 1ms}}\n"
	var sent []time.Duration
	for at := range time.Duration(200) {
		sent = append(sent, at)
	}
	first, _ := backhaulTimes(t, lossy, sent...)
	reseeded, _ := backhaulTimes(t, lossy+"seed: 2", sent...)
	defer runtime.GOMAXPROCS(runtime.GOMAXPROCS(1))
	crowded, _ := backhaulTimes(t, lossy+"ues: {per_cell: 3}", sent...)
	if len(first) == len(sent) || !slices.Equal(first, crowded) || slices.Equal(first, reseeded) {
		t.Errorf("%d packets arrived; %d with more UEs on one core; %d with another seed", len(first), len(crowded), len(reseeded))
	}
}
