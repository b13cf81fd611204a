package hostwatch

import (
	"fmt"
	"io/fs"
	"os"
	"path"
	"slices"
	"strconv"
	"strings"
	"time"

	"github.com/vremu/vremu/linkmodel/unit"
)

// cgroups is the folders of the control groups, of either version, that the process is in, and of all those above them.
// A limit on any of them applies. What cannot be read counts as no limit.
type cgroups struct {
	root    fs.FS
	folders []string
}

func ownCgroups() cgroups { return findCgroups(os.DirFS("/")) }

func findCgroups(root fs.FS) cgroups {
	c := cgroups{root: root}
	for mount := range strings.Lines(c.text("proc/self/mountinfo")) {
		// The group that a mount shows is field 4, and its place field 5. The type and options follow the dash.
		left, right, _ := strings.Cut(mount, " - ")
		where, what := strings.Fields(left), strings.Fields(right)
		if len(where) < 5 || len(what) < 3 {
			continue
		}
		for membership := range strings.Lines(c.text("proc/self/cgroup")) {
			fields := strings.SplitN(strings.TrimSpace(membership), ":", 3)
			if len(fields) == 3 && serves(what[0], what[2], fields[1]) {
				c.addFolders(where[4], strings.TrimPrefix(fields[2], strings.TrimSuffix(where[3], "/")))
			}
		}
	}
	return c
}

// serves reports whether a mount shows the CPU or memory limits of a line of /proc/self/cgroup with these controllers.
func serves(fsType, options, controllers string) bool {
	has := func(list, name string) bool { return slices.Contains(strings.Split(list, ","), name) }
	shares := func(name string) bool { return has(options, name) && has(controllers, name) }
	return fsType == "cgroup2" && controllers == "" || fsType == "cgroup" && (shares("cpu") || shares("memory"))
}

func (c *cgroups) addFolders(mountPoint, group string) {
	for group = path.Join("/", group); ; group = path.Dir(group) {
		c.folders = append(c.folders, path.Join(".", mountPoint, group))
		if group == "/" {
			return
		}
	}
}

// text returns what the first of the files that exists holds.
func (c cgroups) text(files ...string) string {
	for _, file := range files {
		if text, err := fs.ReadFile(c.root, file); err == nil {
			return string(text)
		}
	}
	return ""
}

// statistic returns the number of a line such as "throttled_usec 120", or 0.
func statistic(text, name string) int64 {
	_, rest, _ := strings.Cut("\n"+text, "\n"+name+" ")
	value, _, _ := strings.Cut(rest, "\n")
	number, _ := strconv.ParseInt(value, 10, 64)
	return number
}

// cpuQuota returns the tightest quota in cores, or 0, and how long in all quotas have held threads back.
func (c cgroups) cpuQuota() (cores float64, throttled time.Duration) {
	for _, folder := range c.folders {
		var quota, period float64
		limit := c.text(folder+"/cpu.max", folder+"/cpu.cfs_quota_us") + " " + c.text(folder+"/cpu.cfs_period_us")
		if _, err := fmt.Sscan(limit, &quota, &period); err != nil || quota <= 0 {
			continue
		}
		if cores == 0 || quota/period < cores {
			cores = quota / period
		}
		stat := c.text(folder + "/cpu.stat")
		throttled += time.Duration(statistic(stat, "throttled_usec"))*time.Microsecond + time.Duration(statistic(stat, "throttled_time"))
	}
	return cores, throttled
}

// memory returns how much is free, given what the host has free, and the limit that leaves less than that, or 0.
// Cached files count as free, since the kernel drops them before it pages or kills.
func (c cgroups) memory(hostFree unit.Size) (free, limit unit.Size) {
	free = hostFree
	for _, folder := range c.folders {
		for _, file := range []string{"memory.max", "memory.high", "memory.limit_in_bytes"} {
			var most, used unit.Size
			if _, err := fmt.Sscan(c.text(folder+"/"+file), &most); err != nil {
				continue
			}
			_, _ = fmt.Sscan(c.text(folder+"/memory.current", folder+"/memory.usage_in_bytes"), &used)
			if most-used >= free {
				continue
			}
			stat := c.text(folder + "/memory.stat")
			cached := max(statistic(stat, "inactive_file")+statistic(stat, "active_file"),
				statistic(stat, "total_inactive_file")+statistic(stat, "total_active_file"))
			if left := max(0, most-used+unit.Size(cached)); left < free {
				free, limit = left, most
			}
		}
	}
	return free, limit
}
