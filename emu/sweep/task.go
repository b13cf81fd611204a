package sweep

import (
	"context"
	"encoding/json"
	"fmt"
	"os"
	"path/filepath"
	"strconv"

	"github.com/vremu/vremu/linkmodel/wholefile"
)

// taskList says which run each task of a job array makes. It lies beside their scenarios, in slurm/NAME.
type taskList struct {
	Runs         []int `json:"runs"`
	KeepRequests bool  `json:"keep_requests"`
}

func taskScenario(files string, run int) string {
	return filepath.Join(files, strconv.Itoa(run)+".yaml")
}

// writeTasks clears the jobs' folders, saves what their tasks need under files, and returns the path of the list.
func writeTasks(folder, files string, jobs []job, keepRequests bool) (string, error) {
	files = filepath.Join(folder, files)
	list := taskList{KeepRequests: keepRequests}
	for _, job := range jobs {
		list.Runs = append(list.Runs, job.Number)
		if err := clearRun(filepath.Join(folder, job.Folder)); err != nil {
			return "", err
		}
		if err := os.WriteFile(taskScenario(files, job.Number), job.scenario, 0o666); err != nil {
			return "", err
		}
	}
	text, err := json.Marshal(list)
	if err != nil {
		return "", err
	}
	path := filepath.Join(files, fmt.Sprintf("from-%d.json", list.Runs[0]))
	return path, wholefile.Write(path, text)
}

// RunTask makes one run as a task of a Slurm job array. Its argument is the one that was added to [Slurm.Program].
func RunTask(ctx context.Context, argument string) error {
	text, err := os.ReadFile(argument)
	if err != nil {
		return err
	}
	var list taskList
	if err := json.Unmarshal(text, &list); err != nil {
		return fmt.Errorf("%s is damaged: %w", argument, err)
	}
	id := os.Getenv("SLURM_ARRAY_TASK_ID")
	index, err := strconv.Atoi(id)
	if err != nil || index < 0 || index >= len(list.Runs) {
		return fmt.Errorf("SLURM_ARRAY_TASK_ID is %q, which is not among the %d tasks of %s", id, len(list.Runs), argument)
	}
	files := filepath.Dir(argument)
	folder, trial := filepath.Join(files, "..", ".."), Trial{Folder: runFolder(list.Runs[index])}
	if err := trial.read(folder); err != nil || trial.Status == Counted || trial.Status == Invalid {
		return err // Slurm may start a task twice
	}
	resolved, err := os.ReadFile(taskScenario(files, list.Runs[index]))
	if err != nil {
		return err
	}
	if err := execute(ctx, resolved, filepath.Join(folder, trial.Folder), list.KeepRequests); err != nil {
		return err
	}
	if err := trial.read(folder); err != nil || trial.Status == Counted || trial.Status == Invalid {
		return err
	}
	return fmt.Errorf("run %d is %s: %s", list.Runs[index], trial.Status, trial.Reason)
}
