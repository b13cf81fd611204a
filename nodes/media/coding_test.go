package media_test

import (
	"runtime"
	"testing"
	"time"

	"golang.org/x/sys/unix"

	"github.com/vremu/vremu/nodes/content"
	"github.com/vremu/vremu/nodes/media"
)

func threadCPU(t *testing.T) time.Duration {
	t.Helper()
	var now unix.Timespec
	if err := unix.ClockGettime(unix.CLOCK_THREAD_CPUTIME_ID, &now); err != nil {
		t.Fatal(err)
	}
	return time.Duration(now.Nano())
}

func TestCodecCPUCountsTiles(t *testing.T) {
	v := newViewer(t, tiles(64, 2, size(32, 32)))
	runtime.LockOSThread()
	defer runtime.UnlockOSThread()
	v.drawn(content.Pose{}, 2)
	if decoding, encoding := v.CodecCPU(); decoding <= 0 || encoding != 0 {
		t.Errorf("drawing counts as %s of decoding and %s of encoding", decoding, encoding)
	}
}

func TestCodecCPUIsAPartOfTheThreadsTime(t *testing.T) {
	config := views(1, 3, false, 160, 90)
	library, w := newLibrary(t, config), media.NewWorkspace(config)
	left, right := library.Payload(content.Item{}), library.Payload(content.Item{Column: 2})
	runtime.LockOSThread()
	defer runtime.UnlockOSThread()

	start := threadCPU(t)
	decode(t, w, left)
	first, encoding := w.CodecCPU()
	if first <= 0 || encoding != 0 {
		t.Errorf("a decoding counts as %s of decoding and %s of encoding", first, encoding)
	}
	if _, err := w.Synthesise(content.Item{Column: 1}, left, right); err != nil {
		t.Fatal(err)
	}
	decoding, encoding := w.CodecCPU()
	if whole := threadCPU(t) - start; decoding <= first || encoding <= 0 || decoding+encoding >= whole {
		t.Errorf("of %s in all, decoding took %s (%s before the synthesis) and encoding %s", whole, decoding, first, encoding)
	}
}
