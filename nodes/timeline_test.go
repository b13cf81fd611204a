package nodes

import (
	"testing"
	"time"

	"github.com/vremu/vremu/nodes/compute"
)

func TestStages(t *testing.T) {
	const ms = time.Millisecond
	job := func(queued, started, done time.Duration) []compute.Job {
		return []compute.Job{{Queued: queued * ms, Started: started * ms, Done: done * ms}}
	}
	for name, test := range map[string]struct {
		planned, ready time.Duration
		jobs           []compute.Job
		want           Stages
	}{
		"a job at a server":       {103, 120, job(105, 108, 115), Stages{1, 2, 7, 3, 7, 10, 20}},
		"a job at the UE":         {103, 120, job(131, 133, 141), Stages{1, 2, 17, 2, 8, 10, 10}},
		"joined during the job":   {90, 120, job(92, 95, 110), Stages{1, 0, 10, 0, 9, 10, 20}},
		"joined a finished fetch": {90, 99, job(92, 95, 98), Stages{1, 0, 0, 0, 0, 29, 20}},
	} {
		timeline := Timeline{
			Due: 100 * ms, Arrived: 101 * ms, Planned: test.planned * ms, Ready: test.ready * ms,
			Received: 130 * ms, Decoded: 150 * ms, Jobs: test.jobs,
		}
		w := test.want
		if got, want := timeline.Stages(), (Stages{w.Uplink * ms, w.Lookup * ms, w.Fetch * ms, w.ComputeQueue * ms, w.Compute * ms, w.Downlink * ms, w.Decode * ms}); got != want {
			t.Errorf("%s: got %v, want %v", name, got, want)
		}
	}
}
