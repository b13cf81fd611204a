package hostwatch

import (
	"testing"
	"testing/fstest"
	"time"

	"github.com/vremu/vremu/linkmodel/unit"
)

func TestLimitsAreFoundInEitherVersionOfCgroups(t *testing.T) {
	const version2 = "30 23 0:26 / /sys/fs/cgroup rw - cgroup2 cgroup2 rw\n"
	for name, c := range map[string]struct {
		files       map[string]string
		cores       float64
		throttled   time.Duration
		free, limit unit.Size
	}{
		"none": {free: unit.GB},
		"version 2, unlimited": {free: unit.GB, files: map[string]string{
			"proc/self/mountinfo": version2, "proc/self/cgroup": "0::/job\n",
			"sys/fs/cgroup/job/cpu.max": "max 100000\n", "sys/fs/cgroup/job/memory.max": "max\n",
		}},
		"version 2, limited above the process's group": {cores: 0.5, throttled: 3 * time.Millisecond, free: 450, limit: 1000, files: map[string]string{
			"proc/self/mountinfo": version2, "proc/self/cgroup": "0::/pod/job\n",
			"sys/fs/cgroup/pod/job/cpu.max": "200000 100000\n", "sys/fs/cgroup/pod/cpu.max": "50000 100000\n",
			"sys/fs/cgroup/pod/cpu.stat":   "usage_usec 9\nnr_throttled 2\nthrottled_usec 3000\n",
			"sys/fs/cgroup/pod/memory.max": "1000\n", "sys/fs/cgroup/pod/memory.current": "700\n",
			"sys/fs/cgroup/pod/memory.stat": "anon 550\ninactive_file 100\nactive_file 50\n",
		}},
		"version 1, in a container that sees only its own group": {cores: 1.5, throttled: 7 * time.Millisecond, free: 300, limit: 2000, files: map[string]string{
			"proc/self/mountinfo": "33 32 0:30 /docker/a /sys/fs/cgroup/cpu,cpuacct ro - cgroup cgroup rw,cpu,cpuacct\n" +
				"36 32 0:33 /docker/a /sys/fs/cgroup/memory ro master:1 - cgroup cgroup rw,memory\n",
			"proc/self/cgroup":                           "4:memory:/docker/a\n3:cpuset:/docker/a\n2:cpu,cpuacct:/docker/a\n",
			"sys/fs/cgroup/cpu,cpuacct/cpu.cfs_quota_us": "150000\n", "sys/fs/cgroup/cpu,cpuacct/cpu.cfs_period_us": "100000\n",
			"sys/fs/cgroup/cpu,cpuacct/cpu.stat":         "nr_periods 9\nthrottled_time 7000000\n",
			"sys/fs/cgroup/memory/memory.limit_in_bytes": "2000\n", "sys/fs/cgroup/memory/memory.usage_in_bytes": "1900\n",
			"sys/fs/cgroup/memory/memory.stat": "inactive_file 10\ntotal_inactive_file 200\n",
		}},
		"version 1, unlimited": {free: unit.GB, files: map[string]string{
			"proc/self/mountinfo": "33 32 0:30 / /cg rw - cgroup cgroup rw,cpu,memory\n", "proc/self/cgroup": "1:cpu,memory:/\n",
			"cg/cpu.cfs_quota_us": "-1\n", "cg/cpu.cfs_period_us": "100000\n",
			"cg/memory.limit_in_bytes": "9223372036854771712\n", "cg/memory.usage_in_bytes": "1900\n",
		}},
	} {
		root := fstest.MapFS{}
		for file, text := range c.files {
			root[file] = &fstest.MapFile{Data: []byte(text)}
		}
		groups := findCgroups(root)
		if cores, throttled := groups.cpuQuota(); cores != c.cores || throttled != c.throttled {
			t.Errorf("%s: a quota of %v cores, throttled for %v; want %v and %v", name, cores, throttled, c.cores, c.throttled)
		}
		if free, limit := groups.memory(unit.GB); free != c.free || limit != c.limit {
			t.Errorf("%s: %v free under a limit of %v; want %v and %v", name, free, limit, c.free, c.limit)
		}
	}
}
