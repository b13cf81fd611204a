package compute

import (
	"context"
	"errors"
	"runtime"
	"testing"
	"time"

	"go.uber.org/goleak"
	"golang.org/x/sys/unix"

	"github.com/vremu/vremu/linkmodel"
)

func TestMain(m *testing.M) { goleak.VerifyTestMain(m) }

// helped is a workspace whose helper processes have used some CPU time.
type helped struct {
	cpu   time.Duration
	codec CodecCPU
}

func (h *helped) CodecCPU() (decode, encode time.Duration) { return h.codec.Decode, h.codec.Encode }

func (h *helped) ExternalCPU() time.Duration { return h.cpu }

func newHost(t *testing.T, dilation float64) *Host[*helped] {
	t.Helper()
	clock, err := linkmodel.NewClock(linkmodel.NewNetwork(1), dilation)
	if err != nil {
		t.Fatal(err)
	}
	host := NewHost(clock, func() *helped { return new(helped) })
	t.Cleanup(func() {
		host.Close()
		_ = clock.Close()
	})
	return host
}

func burn(cpu time.Duration) func(*helped) error {
	return func(*helped) error {
		for start := threadCPU(); threadCPU()-start < cpu; {
			continue
		}
		return nil
	}
}

func TestJobsRunAtLowPriorityAndTheRuntimeIsRestored(t *testing.T) {
	procs := runtime.GOMAXPROCS(0)
	nice := func(thread int) int {
		inverted, _ := unix.Getpriority(unix.PRIO_PROCESS, thread)
		return 20 - inverted
	}
	mainNice := nice(unix.Getpid())
	t.Run("with a host", func(t *testing.T) {
		var jobNice int
		_, err := newHost(t, 1).NewProcessors(1, 0, 1).Run(t.Context(), func(*helped) error {
			jobNice = nice(unix.Gettid())
			return nil
		})
		if err != nil || jobNice != 19 || runtime.GOMAXPROCS(0) <= runtime.NumCPU() {
			t.Errorf("nice %d, GOMAXPROCS %d: %v", jobNice, runtime.GOMAXPROCS(0), err)
		}
	})
	if runtime.GOMAXPROCS(0) != procs || nice(unix.Getpid()) != mainNice {
		t.Errorf("afterwards GOMAXPROCS is %d and the main thread's nice is %d", runtime.GOMAXPROCS(0), nice(unix.Getpid()))
	}
}

func TestAShieldKeepsTheNetworkOffAJobsCoreAndLeavesNoTrace(t *testing.T) {
	type scheduling struct {
		cores int
		slice time.Duration
	}
	ofMainThread := func() scheduling {
		var set unix.CPUSet
		attr, err := unix.SchedGetAttr(unix.Getpid(), 0)
		if err := errors.Join(err, unix.SchedGetaffinity(unix.Getpid(), &set)); err != nil {
			t.Error(err)
			return scheduling{}
		}
		return scheduling{set.Count(), time.Duration(attr.Runtime)}
	}
	before, host := ofMainThread(), newHost(t, 1)
	if nice, _ := unix.Getpriority(unix.PRIO_PROCESS, unix.Getpid()); 20-nice == nicest {
		t.Skip("the process has the lowest priority itself")
	}
	shielded := before
	if before.slice > 0 { // the kernel has slices
		shielded.slice = shortSlice
	}
	inJob := shielded
	if before.cores == 2 {
		inJob.cores = 1
	}
	job := func(want scheduling) {
		t.Helper()
		var got scheduling
		if _, err := host.NewProcessors(1, 0, 1).Run(t.Context(), func(*helped) error {
			got = ofMainThread()
			return nil
		}); err != nil || got != want {
			t.Errorf("during a job the main thread has %+v, want %+v: %v", got, want, err)
		}
	}
	job(before)
	lower := host.Shield()
	job(inJob)
	if got := ofMainThread(); got != shielded {
		t.Errorf("between jobs the main thread has %+v, want %+v", got, shielded)
	}
	lower()
	job(before)
}

func TestAShieldThatIsRaisedAtOnceLeavesTheComputeThreadsBound(t *testing.T) {
	host := newHost(t, 1)
	defer host.Shield()()
	for range 2 {
		var set unix.CPUSet
		_, err := host.NewProcessors(1, 0, 1).Run(t.Context(), func(*helped) error { return unix.SchedGetaffinity(0, &set) })
		if last := host.cores[len(host.cores)-1]; err != nil || last >= 0 && (set.Count() != 1 || !set.IsSet(last)) {
			t.Errorf("the job could run on %d cores, want only core %d: %v", set.Count(), last, err)
		}
	}
}

func TestAJobsCodecTimeIsItsOwn(t *testing.T) {
	processors := newHost(t, 1).NewProcessors(1, 0, 1)
	for range 3 {
		job, err := processors.Run(t.Context(), func(h *helped) error {
			h.codec = h.codec.Plus(CodecCPU{Decode: 3, Encode: 5})
			return nil
		})
		if err != nil || job.Codec != (CodecCPU{Decode: 3, Encode: 5}) {
			t.Errorf("the job's codecs took %+v: %v", job.Codec, err)
		}
	}
}

func TestCPUTimeIsWorkNotWaiting(t *testing.T) {
	host := newHost(t, 1)
	processors := host.NewProcessors(1, 0, 1)
	working, _ := processors.Run(t.Context(), burn(5*time.Millisecond))
	waiting, _ := processors.Run(t.Context(), func(*helped) error {
		time.Sleep(100 * time.Millisecond)
		return nil
	})
	if working.CPU < 5*time.Millisecond || waiting.CPU > 50*time.Millisecond || host.TakeStalls().Max < 50*time.Millisecond {
		t.Errorf("work took %v of CPU and waiting %v", working.CPU, waiting.CPU)
	}
}

func TestDilationDoesNotSpeedProcessorsUp(t *testing.T) {
	job, err := newHost(t, 10).NewProcessors(1, 0, 1).Run(t.Context(), burn(3*time.Millisecond))
	if err != nil || job.Done-job.Started < job.CPU {
		t.Errorf("%v of CPU took %v of scenario time: %v", job.CPU, job.Done-job.Started, err)
	}
}

func TestQueueWaitsThenRefuses(t *testing.T) {
	processors := newHost(t, 1).NewProcessors(1, 2, 1)
	present := func(count int) {
		for seen := -1; seen != count; time.Sleep(time.Millisecond) {
			processors.mu.Lock()
			seen = processors.present
			processors.mu.Unlock()
		}
	}
	running, release := make(chan struct{}), make(chan struct{})
	first, second, abandoned := make(chan Job), make(chan Job), make(chan error)
	go func() {
		job, _ := processors.Run(t.Context(), func(*helped) error { close(running); <-release; return nil })
		first <- job
	}()
	<-running
	go func() {
		job, _ := processors.Run(t.Context(), burn(time.Microsecond))
		second <- job
	}()
	ctx, cancel := context.WithCancel(t.Context())
	go func() {
		_, err := processors.Run(ctx, func(*helped) error { return errors.New("an abandoned job ran") })
		abandoned <- err
	}()
	present(3)
	if _, err := processors.Run(t.Context(), burn(0)); !errors.Is(err, ErrQueueFull) {
		t.Errorf("a job beyond the queue gave %v", err)
	}
	cancel()
	if err := <-abandoned; !errors.Is(err, context.Canceled) {
		t.Error(err)
	}
	close(release)
	if a, b := <-first, <-second; b.Started < a.Done || b.Queued > a.Done {
		t.Errorf("jobs overlapped on one processor: %+v, %+v", a, b)
	}
	if usage := processors.Usage(); usage.Jobs != 2 || usage.Refused != 1 {
		t.Errorf("usage is %+v", usage)
	}
}

func TestASlowProcessorIsHeldLongerAndHelpersAreCharged(t *testing.T) {
	processors := newHost(t, 1).NewProcessors(1, 0, 0.25)
	measured, _ := processors.Run(t.Context(), func(h *helped) error {
		h.cpu += 5 * time.Millisecond
		return nil
	})
	calibrated, _ := processors.Hold(t.Context(), 5*time.Millisecond)
	for _, job := range []Job{measured, calibrated} {
		if job.Done-job.Started < 20*time.Millisecond {
			t.Errorf("5 ms of work at a quarter of the speed was %+v", job)
		}
	}
	if measured.CPU < 5*time.Millisecond || calibrated.CPU != 0 {
		t.Errorf("CPU time: %v measured and %v calibrated", measured.CPU, calibrated.CPU)
	}
}

func TestAnAbandonedJobKeepsItsProcessor(t *testing.T) {
	processors := newHost(t, 1).NewProcessors(1, 1, 1)
	ctx, cancel := context.WithTimeout(t.Context(), 50*time.Millisecond)
	defer cancel()
	abandoned, _ := processors.Hold(ctx, 150*time.Millisecond)
	if next, err := processors.Hold(t.Context(), time.Microsecond); err != nil || next.Started < abandoned.Started+abandoned.Cost {
		t.Errorf("%+v began before %+v was over: %v", next, abandoned, err)
	}
}
