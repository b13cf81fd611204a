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

func newHost(t *testing.T, dilation float64) *Host[int] {
	t.Helper()
	clock, err := linkmodel.NewClock(linkmodel.NewNetwork(1), dilation)
	if err != nil {
		t.Fatal(err)
	}
	host := NewHost(clock, func() int { return 0 })
	t.Cleanup(func() {
		host.Close()
		_ = clock.Close()
	})
	return host
}

func burn(cpu time.Duration) func(int) error {
	return func(int) error {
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
		_, err := newHost(t, 1).NewProcessors(1, 0).Run(t.Context(), func(int) error {
			jobNice = nice(unix.Gettid())
			return nil
		})
		if err != nil || jobNice != 19 || runtime.GOMAXPROCS(0) <= runtime.NumCPU()+1 {
			t.Errorf("nice %d, GOMAXPROCS %d: %v", jobNice, runtime.GOMAXPROCS(0), err)
		}
	})
	if runtime.GOMAXPROCS(0) != procs || nice(unix.Getpid()) != mainNice {
		t.Errorf("afterwards GOMAXPROCS is %d and the main thread's nice is %d", runtime.GOMAXPROCS(0), nice(unix.Getpid()))
	}
}

func TestCPUTimeIsWorkNotWaiting(t *testing.T) {
	host := newHost(t, 1)
	processors := host.NewProcessors(1, 0)
	working, _ := processors.Run(t.Context(), burn(5*time.Millisecond))
	waiting, _ := processors.Run(t.Context(), func(int) error {
		time.Sleep(100 * time.Millisecond)
		return nil
	})
	if working.CPU < 5*time.Millisecond || waiting.CPU > 50*time.Millisecond || host.TakeStalls().Max < 50*time.Millisecond {
		t.Errorf("work took %v of CPU and waiting %v", working.CPU, waiting.CPU)
	}
}

func TestDilationDoesNotSpeedProcessorsUp(t *testing.T) {
	job, err := newHost(t, 10).NewProcessors(1, 0).Run(t.Context(), burn(3*time.Millisecond))
	if err != nil || job.Done-job.Started < job.CPU {
		t.Errorf("%v of CPU took %v of scenario time: %v", job.CPU, job.Done-job.Started, err)
	}
}

func TestQueueWaitsThenRefuses(t *testing.T) {
	processors := newHost(t, 1).NewProcessors(1, 2)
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
		job, _ := processors.Run(t.Context(), func(int) error { close(running); <-release; return nil })
		first <- job
	}()
	<-running
	go func() {
		job, _ := processors.Run(t.Context(), burn(time.Microsecond))
		second <- job
	}()
	ctx, cancel := context.WithCancel(t.Context())
	go func() {
		_, err := processors.Run(ctx, func(int) error { return errors.New("an abandoned job ran") })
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
