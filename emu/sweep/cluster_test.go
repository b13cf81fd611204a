package sweep

import (
	"context"
	"crypto/rand"
	"fmt"
	"net"
	"os"
	"os/exec"
	"os/user"
	"path/filepath"
	"slices"
	"strings"
	"syscall"
	"testing"
	"time"

	psnet "github.com/shirou/gopsutil/v3/net"

	"github.com/vremu/vremu/linkmodel/testenv"
)

const clusterCPUs = "4"

const clusterConfig = `ClusterName=vremu
SlurmctldHost=localhost(127.0.0.1)
SlurmctldPort={controller}
SlurmdPort={node}
CommunicationParameters=NoCtldInAddrAny,NoInAddrAny
SlurmUser={user}
SlurmdUser={user}
AuthType=auth/munge
AuthInfo=socket={home}/munge.socket
StateSaveLocation={home}
SlurmdSpoolDir={home}/spool
SlurmctldPidFile={home}/slurmctld.pid
SlurmdPidFile={home}/slurmd.pid
PlugStackConfig={home}/plugstack.conf
MailProg=/bin/true
ProctrackType=proctrack/linuxproc
TaskPlugin=task/none
MpiDefault=none
SelectType=select/cons_tres
SelectTypeParameters=CR_CPU
SchedulerParameters=batch_sched_delay=0,sched_min_interval=0,sched_interval=1
SlurmdParameters=config_overrides
ReturnToService=2
MaxArraySize=2
KillWait=2
NodeName=node NodeHostname=localhost NodeAddr=127.0.0.1 CPUs=` + clusterCPUs + `
PartitionName=main Nodes=node Default=YES
`

// asLocalhost becomes a program, in a UTS namespace that the test has made for it.
func asLocalhost(_ context.Context, args []string) error {
	if err := syscall.Sethostname([]byte("localhost")); err != nil {
		return err
	}
	return syscall.Exec(args[0], args, os.Environ())
}

// daemonLauncher returns how to start Slurm's daemons on loopback, and the host name that they then have.
// They listen on the address of that name, and have no setting for another.
func daemonLauncher(t *testing.T) (launch func(args ...string) *exec.Cmd, host string) {
	renamed := func(args ...string) *exec.Cmd {
		command := exec.Command(must(os.Executable()), append([]string{"as-localhost"}, args...)...)
		command.SysProcAttr = &syscall.SysProcAttr{Cloneflags: syscall.CLONE_NEWUTS}
		return command
	}
	if renamed("/bin/true").Run() == nil {
		return renamed, "localhost"
	}
	host = must(os.Hostname())
	if addresses, err := net.LookupIP(host); err != nil ||
		slices.ContainsFunc(addresses, func(ip net.IP) bool { return !ip.IsLoopback() }) {
		testenv.Missing(t, "Slurm stays on loopback only with the right to make a UTS namespace, or a host name that resolves there")
	}
	return func(args ...string) *exec.Cmd { return exec.Command(args[0], args[1:]...) }, host
}

// startCluster starts a private munged, slurmctld and slurmd, points Slurm's commands at them, and returns the host
// name of the node.
func startCluster(t *testing.T) (host string) {
	t.Setenv("PATH", os.Getenv("PATH")+":/usr/sbin")
	testenv.Tool(t, "sbatch")
	munged, slurmctld, slurmd := testenv.Tool(t, "munged"), testenv.Tool(t, "slurmctld"), testenv.Tool(t, "slurmd")
	launch, host := daemonLauncher(t)
	home, ports := t.TempDir(), freePorts(t)
	for _, variable := range os.Environ() {
		if name, _, _ := strings.Cut(variable, "="); strings.HasPrefix(name, "SLURM") || strings.HasPrefix(name, "SBATCH_") {
			t.Setenv(name, "") // which restores it afterwards
			_ = os.Unsetenv(name)
		}
	}
	config := filepath.Join(home, "slurm.conf")
	t.Setenv("SLURM_CONF", config)
	write(t, config, strings.NewReplacer("{home}", home, "{user}", must(user.Current()).Username,
		"{controller}", fmt.Sprint(ports[0]), "{node}", fmt.Sprint(ports[1])).Replace(clusterConfig))
	write(t, filepath.Join(home, "munge.key"), rand.Text()+rand.Text())

	// --force, as the test's folder is closed to other users and munged wants its socket open to all.
	startDaemon(t, home, "munged", exec.Command(munged, "--foreground", "--force", "--socket="+home+"/munge.socket",
		"--key-file="+home+"/munge.key", "--pid-file="+home+"/munged.pid", "--seed-file="+home+"/munged.seed", "--origin=127.0.0.1"))
	eventually(t, "munged listened", func() bool { return exists(home, "munge.socket") })
	for i, command := range []*exec.Cmd{launch(slurmctld, "-D", "-f", config), launch(slurmd, "-D", "-f", config, "-N", "node")} {
		startDaemon(t, home, []string{"slurmctld", "slurmd"}[i], command)
		eventually(t, "a daemon listened", func() bool {
			sockets, _ := psnet.ConnectionsPid("tcp", int32(command.Process.Pid))
			return slices.ContainsFunc(sockets, func(socket psnet.ConnectionStat) bool {
				if socket.Status == "LISTEN" && !net.ParseIP(socket.Laddr.IP).IsLoopback() {
					t.Fatalf("%v listens on %v", command, socket.Laddr)
				}
				return socket.Status == "LISTEN" && int(socket.Laddr.Port) == ports[i]
			})
		})
	}
	eventually(t, "the node was idle", func() bool {
		state, _ := slurmCommand(t.Context(), "", "sinfo", "--noheader", "--format=%T")
		return state == "idle\n"
	})
	t.Cleanup(func() {
		if jobs, _ := slurmCommand(t.Context(), "", "squeue", "--noheader", "--format=%F"); jobs != "" {
			_, _ = slurmCommand(t.Context(), "", "scancel", strings.Fields(jobs)...)
			eventually(t, "the test's jobs had ended", func() bool { return queueIsEmpty(t) })
		}
	})
	return host
}

func queueIsEmpty(t *testing.T) bool {
	return must(slurmCommand(t.Context(), "", "squeue", "--noheader")) == ""
}

func freePorts(t *testing.T) (ports [2]int) {
	for i := range ports {
		listener := must(net.ListenTCP("tcp", &net.TCPAddr{IP: net.IPv4(127, 0, 0, 1)}))
		defer listener.Close()
		// Given none, Slurm would take its usual ports, which may be those of a real cluster.
		if ports[i] = int(listener.Addr().(*net.TCPAddr).AddrPort().Port()); ports[i] == 0 {
			t.Fatal("no port was assigned")
		}
	}
	return ports
}

func startDaemon(t *testing.T, home, name string, command *exec.Cmd) {
	log := must(os.Create(filepath.Join(home, name+".log")))
	defer log.Close()
	if command.SysProcAttr == nil {
		command.SysProcAttr = &syscall.SysProcAttr{}
	}
	command.Dir, command.Stdout, command.Stderr, command.SysProcAttr.Pdeathsig = home, log, log, syscall.SIGTERM
	if err := command.Start(); err != nil {
		t.Fatal(err)
	}
	t.Cleanup(func() {
		_ = command.Process.Signal(syscall.SIGTERM)
		defer time.AfterFunc(10*time.Second, func() { _ = command.Process.Kill() }).Stop()
		_ = command.Wait()
		if t.Failed() {
			t.Logf("%s:\n%s", name, read(log.Name()))
		}
	})
}
