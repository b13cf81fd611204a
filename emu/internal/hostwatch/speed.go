package hostwatch

import (
	"context"
	"fmt"
	"runtime"
	"slices"
	"sync"
	"time"

	"golang.org/x/sys/unix"

	"github.com/vremu/vremu/nodes/content"
	"github.com/vremu/vremu/nodes/media"
)

// timedCores bounds the cores that take turns at the fixed job. Those of a virtual machine can differ in speed.
const timedCores = 4

// FixedJob is the synthesis of one 480x270 JPEG view, from its two neighbours' payloads to its own.
type FixedJob struct {
	config      media.Config
	left, right []byte
}

// TheFixedJob returns the job by which a host's speed is judged.
var TheFixedJob = sync.OnceValues(func() (*FixedJob, error) {
	config := media.Config{Pool: 1, Quality: 80, Seed: 1, Catalogue: content.Catalogue{
		Kind: content.Views, Videos: 1, Segments: 1, Rows: 1, Columns: 4, Levels: []content.Resolution{{Width: 480, Height: 270}},
	}}
	library, err := media.NewLibrary(context.Background(), config, nil)
	if err != nil {
		return nil, fmt.Errorf("making the fixed job's pictures: %w", err)
	}
	return &FixedJob{config, library.Payload(content.Item{}), library.Payload(content.Item{Column: 2})}, nil
})

// NewWorkspace returns a workspace for the job. The caller must close it.
func (j *FixedJob) NewWorkspace() *media.Workspace { return media.NewWorkspace(j.config) }

// Do does the job once.
func (j *FixedJob) Do(workspace *media.Workspace) error {
	_, err := workspace.Synthesise(content.Item{Column: 1}, j.left, j.right)
	return err
}

// TimeFixedJob repeats the job for about so long, on one core after another, and returns its usual CPU time.
func TimeFixedJob(length time.Duration) (time.Duration, error) {
	job, err := TheFixedJob()
	if err != nil {
		return 0, err
	}
	workspace := job.NewWorkspace()
	defer workspace.Close()
	runtime.LockOSThread()
	defer runtime.UnlockOSThread()
	allowed, err := allowedCores()
	if err != nil {
		return job.time(workspace, length)
	}
	defer func() { _ = unix.SchedSetaffinity(0, &allowed) }()

	cores := min(allowed.Count(), timedCores)
	var sum time.Duration
	for core, timed := 0, 0; timed < cores; core++ {
		if !allowed.IsSet(core) {
			continue
		}
		var only unix.CPUSet
		only.Set(core)
		_ = unix.SchedSetaffinity(0, &only) // if a sandbox refuses, the job runs where the kernel puts it
		took, err := job.time(workspace, length/time.Duration(cores))
		if err != nil {
			return 0, err
		}
		sum += took
		timed++
	}
	return sum / time.Duration(cores), nil
}

// time returns the mean CPU time of at least three repeats, on a thread that the caller has locked. A shared core has two
// paces, between which a median would jump. The slowest tenth is left out, and the first, which grows the buffers.
func (j *FixedJob) time(workspace *media.Workspace, length time.Duration) (time.Duration, error) {
	var took []time.Duration
	for start := time.Now(); len(took) < 4 || time.Since(start) < length; {
		before := ThreadCPU()
		if err := j.Do(workspace); err != nil {
			return 0, err
		}
		took = append(took, ThreadCPU()-before)
	}
	took = took[1:]
	slices.Sort(took)
	took = took[:len(took)-len(took)/10]
	var sum time.Duration
	for _, one := range took {
		sum += one
	}
	return sum / time.Duration(len(took)), nil
}

// ThreadCPU returns the CPU time that the calling thread has used.
func ThreadCPU() time.Duration {
	var now unix.Timespec
	_ = unix.ClockGettime(unix.CLOCK_THREAD_CPUTIME_ID, &now) // Linux always has this clock
	return time.Duration(now.Nano())
}
