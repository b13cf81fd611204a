package codec

import (
	"bufio"
	"fmt"
	"os"
	"os/exec"
	"path/filepath"
	"runtime"
	"strconv"
	"strings"
	"testing"
	"time"

	"golang.org/x/sys/unix"

	"github.com/vremu/vremu/linkmodel/testenv"
)

// fakeFFmpeg puts a script first on the PATH. In it, $PIDS names a file for the numbers of its processes.
func fakeFFmpeg(t *testing.T, script string) (started func() []int) {
	folder := t.TempDir()
	if err := os.WriteFile(filepath.Join(folder, "ffmpeg"), []byte("#!/bin/sh\necho $$ >>\"$PIDS\"\n"+script), 0o755); err != nil {
		t.Fatal(err)
	}
	t.Setenv("PATH", folder+":"+os.Getenv("PATH"))
	t.Setenv("PIDS", filepath.Join(folder, "pids"))
	return func() (pids []int) {
		text, _ := os.ReadFile(filepath.Join(folder, "pids"))
		for word := range strings.FieldsSeq(string(text)) {
			pid, _ := strconv.Atoi(word)
			pids = append(pids, pid)
		}
		return pids
	}
}

func isAlive(pid int) bool {
	stat, err := os.ReadFile(fmt.Sprintf("/proc/%d/stat", pid))
	return err == nil && !strings.Contains(string(stat), ") Z ")
}

func wantGone(t *testing.T, pids ...int) {
	t.Helper()
	if len(pids) == 0 {
		t.Error("no process was started")
	}
	for _, pid := range pids {
		for start := time.Now(); isAlive(pid); time.Sleep(time.Millisecond) {
			if time.Since(start) > 10*time.Second {
				t.Fatalf("process %d is left behind", pid)
			}
		}
	}
}

func TestAFaultyFFmpegGivesAClearErrorAndLeavesNothing(t *testing.T) {
	for name, test := range map[string]struct{ script, want string }{
		"no library":  {`echo "Unknown encoder 'libx264'" >&2; exit 1`, "needs an ffmpeg with libx264"},
		"no option":   {`echo "Unrecognized option 'x264-params'." >&2; exit 1`, "needs an ffmpeg with libx264"},
		"exits":       {`echo 'out of luck' >&2; exit 3`, `ffmpeg ended (exit status 3): "out of luck"`},
		"dies midway": {`printf '00dc\377\000\000\000half'; kill -9 $$`, "ffmpeg ended (signal: killed)"},
		"garbled":     {`echo 'this is no video'; exec sleep 60`, "ffmpeg's answer makes no sense"},
		"hangs":       {`sleep 60 & echo $! >>"$PIDS"; wait`, "gave no answer within 500ms"},
	} {
		t.Run(name, func(t *testing.T) {
			started := fakeFFmpeg(t, test.script)
			c := open(t, "h264")
			if name == "hangs" {
				c.patience = 500 * time.Millisecond
			}
			size := 16
			if name == "hangs" || name == "exits" {
				size = 1024 // more than the socket holds, so that the write is what waits
			}
			_, err := c.Encode(pattern(size, size, 1))
			wantError(t, err, test.want)
			wantGone(t, started()...)
		})
	}
}

func TestAKilledProcessFailsOnePictureAndIsReplaced(t *testing.T) {
	testenv.Tool(t, "ffmpeg")
	c, source := open(t, "h264"), pattern(16, 16, 1)
	encode(t, c, source)
	_ = c.streams[0].command.Process.Kill()
	_, err := c.Encode(source)
	wantError(t, err, "ended (signal: killed)")
	encode(t, c, source)
	pid := c.streams[0].command.Process.Pid
	if err := c.Close(); err != nil || isAlive(pid) {
		t.Errorf("Close left process %d (error: %v)", pid, err)
	}
	_, err = c.Encode(source)
	wantError(t, err, "closed")
}

func TestTheLongestIdleProcessMakesRoom(t *testing.T) {
	started := fakeFFmpeg(t, `printf '00dc\002\000\000\000ok%.0s' 1 2 3 4 5 6; exec sleep 60`)
	c := open(t, "h264")
	for i := range maxProcesses {
		encode(t, c, pattern(16+2*i, 16, 1))
	}
	encode(t, c, pattern(16, 16, 1))
	encode(t, c, pattern(16, 18, 1))
	for i, pid := range started() {
		if isAlive(pid) != (i != 1) {
			t.Errorf("process %d of %d: alive is %v", i, maxProcesses+1, isAlive(pid))
		}
	}
}

func TestProcessesAreNiceFollowTheCallerAndOutliveItsThread(t *testing.T) {
	eachStandard(t, func(t *testing.T, c *external) {
		source := pattern(16, 16, 1)
		var one unix.CPUSet
		failed := make(chan error)
		go func() {
			runtime.LockOSThread() // and the thread ends with the goroutine
			_, err := c.Encode(source)
			var allowed unix.CPUSet
			if err == nil && unix.SchedGetaffinity(0, &allowed) == nil {
				for core := 0; one.Count() == 0; core++ {
					if allowed.IsSet(core) {
						one.Set(core)
					}
				}
				_ = unix.SchedSetaffinity(0, &one)
				_, err = c.Encode(source)
			}
			failed <- err
		}()
		if err := <-failed; err != nil {
			t.Fatal(err)
		}
		threads, _ := os.ReadDir(fmt.Sprintf("/proc/%d/task", c.streams[0].command.Process.Pid))
		for _, thread := range threads {
			id, _ := strconv.Atoi(thread.Name())
			var cores unix.CPUSet
			priority, _ := unix.Getpriority(unix.PRIO_PROCESS, id) // 20 - nice
			_ = unix.SchedGetaffinity(id, &cores)
			if cores != one || priority != 1 {
				t.Errorf("thread %d has nice %d and %d cores", id, 20-priority, cores.Count())
			}
		}
		time.Sleep(20 * time.Millisecond)
		encode(t, c, source)
	})
}

func TestKillingVremuEndsItsProcesses(t *testing.T) {
	const asVictim = "VREMU_TEST_VICTIM"
	if os.Getenv(asVictim) != "" {
		encode(t, open(t, "h264"), pattern(16, 16, 1))
		fmt.Println("coding")
		time.Sleep(time.Minute)
	}
	// This ffmpeg would not notice that its input has ended.
	started := fakeFFmpeg(t, `printf '00dc\002\000\000\000ok%.0s' 1 2 3 4 5; exec sleep 60`)
	t.Setenv(asVictim, "1")
	victim := exec.Command(os.Args[0], "-test.run=^"+t.Name()+"$")
	out, _ := victim.StdoutPipe()
	if err := victim.Start(); err != nil {
		t.Fatal(err)
	}
	line, _ := bufio.NewReader(out).ReadString('\n')
	_ = victim.Process.Kill()
	_ = victim.Wait()
	if line != "coding\n" {
		t.Fatalf("the victim said %q", line)
	}
	wantGone(t, started()...)
}
