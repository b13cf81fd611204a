package sweep

import (
	"cmp"
	"context"
	"crypto/rand"
	"errors"
	"fmt"
	"io/fs"
	"os"
	"os/exec"
	"path/filepath"
	"regexp"
	"slices"
	"strconv"
	"strings"
	"syscall"
	"time"

	"github.com/vremu/vremu/emu/scenario"
	"github.com/vremu/vremu/linkmodel/wholefile"
)

// Slurm sends a sweep's runs to a cluster as job arrays. Its nodes must see the folder, the program and the
// scenario's files at the same paths as this host.
type Slurm struct {
	// Program is the command that each task runs. It must pass the one argument that is added to [RunTask].
	Program []string
	// Arguments go to sbatch, as in --partition=short.
	Arguments []string
}

const (
	slurmFolder = "slurm"
	// submittedFile holds the name of the jobs from before they are submitted until they have left the queue.
	// So whenever vremu is killed, the next one finds them.
	submittedFile = slurmFolder + "/submitted"
	// batchScript is all that a shell ever reads. Paths reach it as arguments.
	batchScript = "#!/bin/sh\nexec \"$@\"\n"

	firstPoll, slowestPoll = 200 * time.Millisecond, 10 * time.Second
	maxFailedPolls         = 5
	commandTimeout         = 2 * time.Minute
)

var (
	jobName      = regexp.MustCompile(`^vremu-[A-Z2-7]+$`)
	maxArraySize = regexp.MustCompile(`(?m)^MaxArraySize\s*=\s*(\d+)`)
)

// submittedName returns the name of the folder's jobs, or "" if none may be queued.
func submittedName(folder string) (string, error) {
	path := filepath.Join(folder, submittedFile)
	name, err := os.ReadFile(path)
	switch {
	case errors.Is(err, fs.ErrNotExist):
		return "", nil
	case err == nil && !jobName.Match(name): // it selects the jobs to cancel
		return "", fmt.Errorf("%s is damaged; remove it once squeue shows none of this sweep's jobs", path)
	}
	return string(name), err
}

// onSlurm waits for the jobs that an earlier call left, and then submits what is still to do.
func (s *session) onSlurm(ctx context.Context, jobs []job) error {
	if len(s.Slurm.Program) == 0 {
		return errors.New("the tasks have no program to run")
	}
	name, err := submittedName(s.folder)
	if err != nil {
		return err
	}
	due, err := s.begin(jobs)
	if err == nil && name != "" {
		due, err = s.await(ctx, name, due, func(t Trial) bool {
			return t.Status == Counted || t.Status == Invalid &&
				!s.RepeatInvalid
		})
	}
	if err != nil || len(due) == 0 || ctx.Err() != nil {
		return err
	}
	size, err := arraySize(ctx)
	if err != nil {
		return err
	}
	name = "vremu-" + rand.Text()[:12]
	if err := s.submit(ctx, name, due, size); err != nil {
		return errors.Join(err, s.cancel(ctx, name))
	}
	due, err = s.await(ctx, name, due, func(t Trial) bool { return t.Status != Pending && t.Status != Partial })
	if err != nil || ctx.Err() != nil {
		return err
	}
	for _, job := range due {
		cause := "its Slurm task ended without a result; see the logs in " + filepath.Join(slurmFolder, name)
		if err := errors.Join(saveFailure(filepath.Join(s.folder, job.Folder), cause), job.read(s.folder)); err != nil {
			return err
		}
		s.ended(job.Trial)
	}
	return nil
}

// arraySize returns how many tasks the cluster allows in one array.
func arraySize(ctx context.Context) (int, error) {
	config, err := slurmCommand(ctx, "", "scontrol", "show", "config")
	if err != nil {
		return 0, err
	}
	size := 1001 // Slurm's default
	if match := maxArraySize.FindStringSubmatch(config); match != nil {
		size, _ = strconv.Atoi(match[1])
	}
	if size < 1 {
		return 0, errors.New("this cluster allows no job arrays: its MaxArraySize is 0")
	}
	return size, nil
}

func (s *session) submit(ctx context.Context, name string, due []job, size int) error {
	folder, err := filepath.Abs(s.folder)
	if err != nil {
		return err
	}
	// Slurm reads the whole path of a log as a pattern, in which a backslash turns off the task's number.
	if strings.Contains(folder, `\`) {
		return fmt.Errorf("%s has a backslash, so Slurm cannot write its logs there; choose another folder", folder)
	}
	files := filepath.Join(slurmFolder, name)
	logPattern := filepath.Join(strings.ReplaceAll(folder, "%", "%%"), files, "%A_%a.log")
	if err := os.MkdirAll(filepath.Join(folder, files), 0o777); err != nil {
		return err
	}
	if err := wholefile.Write(filepath.Join(folder, submittedFile), []byte(name)); err != nil {
		return err
	}
	for _, engine := range []scenario.Engine{scenario.Model, scenario.Emulator} {
		jobs := slices.DeleteFunc(slices.Clone(due), func(j job) bool { return j.engine != engine })
		for array := range slices.Chunk(jobs, size) {
			if ctx.Err() != nil {
				return ctx.Err()
			}
			list, err := writeTasks(folder, files, array, s.KeepRequests)
			if err != nil {
				return err
			}
			arguments := slices.Concat([]string{"--nodes=1", "--ntasks=1"}, s.Slurm.Arguments, []string{
				"--job-name=" + name, fmt.Sprintf("--array=0-%d", len(array)-1),
				"--chdir=" + folder, "--output=" + logPattern,
			})
			if engine == scenario.Emulator {
				arguments = append(arguments, "--exclusive")
			}
			arguments = slices.Concat(arguments, []string{"/dev/stdin"}, s.Slurm.Program, []string{list})
			if _, err := slurmCommand(ctx, batchScript, "sbatch", arguments...); err != nil {
				return err
			}
		}
	}
	return nil
}

// await watches the folder until the jobs have left the queue, and returns those that are not over. If ctx ends, it
// cancels them.
func (s *session) await(ctx context.Context, name string, due []job, over func(Trial) bool) (_ []job, err error) {
	failures := 0
	for pause := firstPoll; ; pause = min(pause+pause/8, slowestPoll) {
		// The queue is read first, so that an empty one means that the folder holds all that will come.
		waiting, queueErr := queued(ctx, name)
		if due, err = s.collect(due, over); err != nil {
			return nil, err
		}
		failures++
		switch {
		case queueErr == nil && !waiting:
			return due, os.Remove(filepath.Join(s.folder, submittedFile))
		case queueErr == nil:
			failures = 0
		case failures == maxFailedPolls:
			return nil, fmt.Errorf("%w; the jobs %s go on, and resuming collects them", queueErr, name)
		}
		select {
		case <-ctx.Done():
			return due, s.cancel(ctx, name)
		case <-time.After(pause):
		}
	}
}

func (s *session) collect(due []job, over func(Trial) bool) (left []job, err error) {
	for _, job := range due {
		if err := job.read(s.folder); err != nil {
			return nil, err
		}
		if over(job.Trial) {
			s.ended(job.Trial)
		} else {
			left = append(left, job)
		}
	}
	return left, nil
}

// cancel ends the jobs, and waits until none can write to the folder.
func (s *session) cancel(ctx context.Context, name string) error {
	_, err := slurmCommand(ctx, "", "scancel", ownJobs(name)...)
	for deadline := time.Now().Add(commandTimeout); err == nil; time.Sleep(firstPoll) {
		var waiting bool
		if waiting, err = queued(ctx, name); err == nil && !waiting {
			return os.RemoveAll(filepath.Join(s.folder, submittedFile))
		} else if err == nil && time.Now().After(deadline) {
			err = errors.New("they are still in the queue")
		}
	}
	return fmt.Errorf("cancelling the jobs %s: %w", name, err)
}

func ownJobs(name string) []string {
	return []string{"--name=" + name, "--user=" + strconv.Itoa(os.Getuid())}
}

func queued(ctx context.Context, name string) (bool, error) {
	jobs, err := slurmCommand(ctx, "", "squeue", append(ownJobs(name), "--all", "--noheader", "--format=%i")...)
	return strings.TrimSpace(jobs) != "", err
}

// slurmCommand runs one of Slurm's programs to its end, even past Ctrl-C: a submission that was cut off might have
// been made or not.
func slurmCommand(ctx context.Context, input, program string, arguments ...string) (string, error) {
	ctx, stop := context.WithTimeout(context.WithoutCancel(ctx), commandTimeout)
	defer stop()
	command := exec.CommandContext(ctx, program, arguments...)
	command.SysProcAttr = &syscall.SysProcAttr{Setpgid: true}
	// A user's own filters would hide jobs, which would then seem to have ended.
	command.Env = slices.DeleteFunc(os.Environ(), func(variable string) bool {
		return strings.HasPrefix(variable, "SQUEUE_") || strings.HasPrefix(variable, "SCANCEL_")
	})
	var complaint strings.Builder
	command.Stdin, command.Stderr = strings.NewReader(input), &complaint
	output, err := command.Output()
	if errors.Is(err, exec.ErrNotFound) {
		return "", fmt.Errorf("%s is not on the PATH; run this on a host that can submit to Slurm", program)
	} else if err != nil {
		return "", fmt.Errorf("%s failed: %s", program, cmp.Or(strings.TrimSpace(complaint.String()), err.Error()))
	}
	return string(output), nil
}
