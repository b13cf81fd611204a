package cli

import (
	"context"
	"encoding/json"
	"errors"
	"fmt"
	"io"
	"net"
	"net/http"
	"net/http/httptest"
	"os"
	"os/exec"
	"path/filepath"
	"regexp"
	"strconv"
	"strings"
	"syscall"
	"testing"
	"time"

	"github.com/vremu/vremu/emu"
	"github.com/vremu/vremu/emu/lab"
	"github.com/vremu/vremu/linkmodel/testenv"
)

const labPair = "version: 1\nnodes: [{name: a, role: host}, {name: b, role: host}]\nlinks: [{between: [a, b], delay: 1ms}]\n"

// nobody is a user that owns nothing.
const nobody = 65534

// Lab commands start vremu again and exit as their children do, so these tests start processes. Under the name
// vremu, the test binary is the program.
func TestLabCommands(t *testing.T) {
	if err := emu.CheckNamespaces(); err != nil {
		testenv.Missing(t, err.Error())
	}
	bin := t.TempDir()
	program, err := os.ReadFile("/proc/self/exe")
	if err := errors.Join(err, os.WriteFile(filepath.Join(bin, "vremu"), program, 0o755),
		os.Chmod(bin, 0o755), os.Chmod(filepath.Dir(bin), 0o755)); err != nil {
		t.Fatal(err)
	}
	t.Setenv("PATH", bin+":"+os.Getenv("PATH")+":/usr/sbin")
	t.Setenv(emu.LabVariable, "")
	page, err := os.ReadFile("../../docs/labs.md")
	if err != nil {
		t.Fatal(err)
	}
	for name, test := range map[string]func(*testing.T){
		"tutorial": func(t *testing.T) { testLabTutorial(t, string(page)) }, "statuses": testLabStatuses,
		"kill": testLabKill, "shell": testLabShell, "user namespace": testLabUserNamespace, "other user": testLabOtherUser,
	} {
		t.Run(name, func(t *testing.T) {
			t.Chdir(t.TempDir())
			t.Setenv("VREMU_LAB_DIR", filepath.Join(t.TempDir(), "labs"))
			if err := os.WriteFile("two.yaml", []byte(labPair), 0o644); err != nil {
				t.Fatal(err)
			}
			t.Cleanup(func() {
				names, _ := emu.Labs()
				for _, name := range names {
					_ = emu.OpenLab(name).Down()
				}
			})
			test(t)
		})
	}
}

// script runs shell commands, checks their exit status and a part of their output, and returns all of that.
func script(t *testing.T, text string, code int, want string) string {
	t.Helper()
	ctx, cancel := context.WithTimeout(t.Context(), time.Minute)
	defer cancel()
	command := exec.CommandContext(ctx, "sh", "-ec", text)
	command.WaitDelay = 10 * time.Second
	said, err := command.CombinedOutput()
	if command.ProcessState.ExitCode() != code || errors.Is(err, exec.ErrWaitDelay) || !strings.Contains(string(said), want) {
		t.Errorf("%s\nwant status %d and %q, but got %v:\n%s", text, code, want, err, said)
	}
	return string(said)
}

// The tutorial runs inside a node, where its fixed port is free and whatever it leaves is ended.
func testLabTutorial(t *testing.T, page string) {
	for _, tool := range []string{"ping", "iperf3", "curl", "nginx", "tshark"} {
		testenv.Tool(t, tool)
	}
	text := "exec 2>&1\n"
	for _, block := range regexp.MustCompile("(?s)```sh\n(.*?)```").FindAllStringSubmatch(page, -1) {
		text += block[1]
	}
	const mark = "\n@@\n"
	expectation := regexp.MustCompile(`(?m) +#> (.*)$`)
	wanted := expectation.FindAllStringSubmatch(text, -1)
	said := lab.New(t, labPair).Run("a", "timeout", "90", "bash", "-ec", expectation.ReplaceAllLiteralString(text, "; printf '"+mark+"'"))
	outputs := strings.Split(said, mark)
	if len(wanted) < 10 || len(outputs) != len(wanted)+1 {
		t.Fatalf("%d outputs for %d expectations:\n%s", len(outputs), len(wanted), said)
	}
	for i, want := range wanted {
		if !strings.Contains(outputs[i], want[1]) {
			t.Errorf("want %q in:\n%s", want[1], outputs[i])
		}
	}
}

func testLabStatuses(t *testing.T) {
	script(t, `echo 'a b;$c' | vremu lab run two.yaml -- vremu lab exec b -- sh -c 'echo $VREMU_NODE "$(cat)"; exit 42'`, 42, "b a b;$c")
	script(t, `vremu lab run two.yaml -- vremu lab exec a -- sh -c 'kill -USR1 $$'`, 128+int(syscall.SIGUSR1), "")
	script(t, `vremu lab run two.yaml -- sh -c 'trap "exit 9" TERM; kill $PPID; while sleep 0.01; do :; done'`, 9, "")
	script(t, `vremu lab run two.yaml -- vremu lab exec a -- no-such-program`, 127, "not found")
	script(t, `vremu lab run two.yaml -- vremu lab exec 'a;id' -- true`, 2, `no node is named "a;id"; the nodes are a, b`)
	script(t, `vremu lab run two.yaml -- vremu lab set a-b delya=1ms`, 2, `did you mean "delay"?`)
	script(t, `mkdir d; echo 1 >'d/a, b'; vremu lab run two.yaml -- sh -c 'cd d; vremu lab set a-b "up.trace=a, b"; vremu lab status --json'`,
		0, `"rate_mbit_s": 12,`)
	script(t, `vremu lab run two.yaml --metrics 0 -- sh -c 'curl -sS "$(grep -o "http://127.0.0.1:[1-9].*" said)"' 2>said`,
		0, `vremu_link_packets_total{fate="delivered",from="a",link="a-b",to="b"}`)
	script(t, `vremu lab up two.yaml --name ../x`, 2, "a lab's name is")
	script(t, `vremu lab up two.yaml --set links.a-b.rate=5`, 2, "has no unit")
	script(t, `vremu lab up two.yaml --set 'nodes.b={port: 1, command: [sh, -c, "echo oops; exit 3"]}'`, 1, "b wrote: oops")
	script(t, `vremu lab status`, 1, "no lab is up")
	script(t, `vremu lab down; test -z "$(ls $VREMU_LAB_DIR)"`, 0, "Nothing to take down")
}

func testLabKill(t *testing.T) {
	testenv.Tool(t, "ping")
	// The look-alikes are a folder without a lab's mark, and a namespace with a lab's device that vremu does not list.
	alike := lab.New(t, labPair)
	script(t, `vremu lab up two.yaml --name one; vremu lab up two.yaml --name one-2; mkdir $VREMU_LAB_DIR/one-3.lab`, 0, "Lab one-2 is up")
	script(t, `vremu lab up two.yaml --name one`, 1, "a lab of that name is up")
	script(t, `vremu lab status`, 2, "choose one with --name: one-2, one")
	script(t, `vremu __complete lab down --name one-`, 0, "one-2\n:4")
	script(t, `vremu __complete lab exec --name one ''`, 0, "a\nb\n:4")
	script(t, `vremu __complete lab set --name one ''`, 0, "a-b\n:4")
	script(t, `vremu __completeNoDesc lab set --name one a-b up.d`, 0, "up.delay=\n")
	var status emu.LabStatus
	if err := json.Unmarshal([]byte(script(t, `vremu lab status --name one --json`, 0, "")), &status); err != nil || status.PID < 2 {
		t.Fatalf("%+v: %v", status, err)
	}
	read, write, err := os.Pipe()
	if err != nil {
		t.Fatal(err)
	}
	defer read.Close()
	daemon := exec.Command("vremu", "lab", "exec", "--name", "one", "a", "--", "sh", "-c", "trap '' TERM; setsid sleep 60 &")
	daemon.Stdout = write
	if err := errors.Join(daemon.Run(), write.Close(), syscall.Kill(status.PID, syscall.SIGKILL), read.SetDeadline(time.Now().Add(20*time.Second))); err != nil {
		t.Fatal(err)
	}
	if _, err := io.ReadAll(read); err != nil {
		t.Error("a process outlived its lab:", err)
	}
	script(t, `test -d $VREMU_LAB_DIR/one.lab; vremu lab exec a -- ping -c1 b; cd $VREMU_LAB_DIR; echo left: *`, 0, "left: one-2.lab one-3.lab\n")
	script(t, `vremu lab up two.yaml --name one; vremu lab exec --name one a -- ping -c1 b`, 0, "1 received")
	alike.Run("a", "ping", "-c1", "b")
}

func testLabShell(t *testing.T) {
	testenv.Tool(t, "curl")
	server := httptest.NewServer(http.HandlerFunc(func(w http.ResponseWriter, _ *http.Request) { _, _ = w.Write(make([]byte, 300_000)) }))
	defer server.Close()
	port := server.Listener.Addr().(*net.TCPAddr).Port
	// The trace carries 12 Mbit/s, so the body takes 0.2 s.
	said := script(t, fmt.Sprintf(`echo 1 >down; vremu shell --down-trace down --delay 20ms --port %d -- `+
		`curl -fsSo /dev/null -w '%%{size_download} %%{time_connect} %%{time_total}\n' %s`, port, server.URL), 0, "300000 ")
	var size, connect, total float64
	if _, err := fmt.Sscan(said, &size, &connect, &total); err != nil || connect < 0.04 || total < 0.28 {
		t.Errorf("%q: %v", said, err)
	}
	// A datagram that is on the link when the command ends still arrives.
	receiver, err := net.ListenUDP("udp4", &net.UDPAddr{IP: net.IPv4(127, 0, 0, 1)})
	if err != nil {
		t.Fatal(err)
	}
	defer receiver.Close()
	script(t, fmt.Sprintf(`vremu shell --delay 300ms --port %d/udp -- bash -c 'echo >/dev/udp/127.0.0.1/%[1]d'`,
		receiver.LocalAddr().(*net.UDPAddr).Port), 0, "")
	_ = receiver.SetDeadline(time.Now().Add(5 * time.Second))
	if _, err := receiver.Read(make([]byte, 1)); err != nil {
		t.Error(err)
	}
	const cannotConnect = 7
	script(t, "vremu shell -- curl -s "+server.URL, cannotConnect, "")
	script(t, `vremu shell --up-rate 20 -- true`, 2, `--up-rate 20: "20" has no unit`)
	script(t, `vremu shell --port 70000 -- true`, 2, "is not a port")
}

// Without capabilities, vremu takes the way that a user without root does.
func testLabUserNamespace(t *testing.T) {
	testenv.Tool(t, "ping")
	bare := testenv.Tool(t, "setpriv") + " --bounding-set=-all,+setfcap --inh-caps=-all "
	script(t, bare+`vremu lab run two.yaml -- vremu lab exec a -- sh -c 'ping -c1 b && tr -s " " </proc/self/uid_map; exit 5'`, 5, " 0 0 1\n")
	script(t, bare+`vremu run --netns --set 'content={frame: 32x18, pool: 1}' --set duration=400ms --set workload.timeout=60s --out r`, 0, "Namespaces: ")
	script(t, bare+`vremu lab up two.yaml`, 1, "the process lacks CAP_SYS_ADMIN")
}

func testLabOtherUser(t *testing.T) {
	as := fmt.Sprintf("%s --reuid %d --regid %[2]d --clear-groups ", testenv.Tool(t, "setpriv"), nobody)
	if exec.Command("sh", "-c", as+"true").Run() != nil {
		testenv.Missing(t, "only root can act as another user")
	}
	script(t, `chmod 755 . .. $(dirname $VREMU_LAB_DIR); mkdir own; chown `+strconv.Itoa(nobody)+` own; vremu lab up two.yaml`, 0, "")
	script(t, as+`vremu lab down`, 1, "permission denied")
	// Even where the files let another user through, the lab does not answer.
	script(t, `chmod 755 $VREMU_LAB_DIR $VREMU_LAB_DIR/two.lab; chmod 666 $VREMU_LAB_DIR/two.lab/control`, 0, "")
	// curl will not do: it reports a quick hang-up as a failure to connect.
	ask := testenv.Tool(t, "perl") + ` -MIO::Socket::UNIX -e '$s = IO::Socket::UNIX->new($ARGV[0]) or die $!; $s->shutdown(1);` +
		` print getc($s) eq "" ? "hung up" : "answered"' $VREMU_LAB_DIR/two.lab/control`
	script(t, ask, 0, "answered")
	script(t, as+ask, 0, "hung up")

	run := "VREMU_LAB_DIR=own/labs " + as + "vremu lab run two.yaml -- vremu lab exec a -- id -u"
	switch {
	case exec.Command("sh", "-c", as+"test -w /dev/net/tun").Run() != nil:
		script(t, run, 1, fmt.Sprintf("user %d may not read and write /dev/net/tun, which has mode 0", nobody))
	case exec.Command("sh", "-c", as+"unshare --user --map-root-user --net true").Run() != nil:
		script(t, run, 1, "this host cannot run a lab: ")
	default:
		script(t, run, 0, strconv.Itoa(nobody))
	}
}
