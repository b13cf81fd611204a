package lab_test

import (
	"fmt"
	"io"
	"net/http"
	"os"
	"path/filepath"
	"strings"
	"testing"
	"time"

	"github.com/vremu/vremu/emu"
	"github.com/vremu/vremu/emu/scenario"
	"github.com/vremu/vremu/linkmodel/testenv"
)

const twoCells = `
version: 1
duration: 1s
nodes:
  - {name: origin, role: origin}
  - {name: core, role: core}
  - {name: cell1, role: cell}
  - {name: cell2, role: cell, position: [400m, 0m]}
  - {name: ue1, role: ue, position: [30m, 0m]}
  - {name: ue2, role: ue, position: [430m, 0m]}
  - {name: app, role: host}
links:
  - {between: [origin, core], delay: 20ms}
  - {between: [core, cell1], delay: 1ms}
  - {between: [core, cell2], delay: 40ms}
  - {between: [core, app]}
content: {frame: 32x18, videos: 1, segments: 1, views: 1x2, pool: 1}
workload: {timeout: 60s, rate: 10/s}
scheme: lru
`

const item = "/videos/0/segments/0/rows/0/columns/1/levels/0"

func TestTrafficFollowsAHandoverThatTheRNIReports(t *testing.T) {
	ping := testenv.Tool(t, "ping")
	l, notified := newLab(t, twoCells, emu.LabOptions{RNI: "core"}), make(chan string, 8)
	go http.Serve(l.Listen("app", ":9000"), http.HandlerFunc(func(_ http.ResponseWriter, r *http.Request) { //nolint:errcheck // ends with the listener
		body, _ := io.ReadAll(r.Body)
		notified <- r.RemoteAddr + string(body)
	}))
	response, err := l.Client("app").Post(l.Status().RNI+"/subscriptions", "application/json", strings.NewReader(
		`{"subscriptionType": "CellChangeSubscription", "callbackReference": "http://app:9000/", "filterCriteriaAssocHo": {}}`))
	must(t, err)
	response.Body.Close()
	if response.StatusCode != http.StatusCreated {
		t.Fatal(response.Status)
	}
	listener := l.Listen("app", ":7")
	conn := l.Dial("ue1", "tcp", "app:7")
	far, err := listener.Accept()
	must(t, err)
	defer far.Close()
	l.Run("ue1", ping, "-c1", "app")
	if unused := way(l, "cell2", "core"); unused.Offered.Packets != 0 {
		t.Errorf("before the handover: %+v", unused)
	}

	l.Set("ue1", "position=[390m,0m]")
	select {
	case text := <-notified:
		if !strings.HasPrefix(text, "10.44.0.2:") || !strings.Contains(text, l.Network.Addr("ue1").String()) {
			t.Error(text)
		}
	case <-time.After(20 * time.Second):
		t.Fatalf("no notification: %+v", l.Status())
	}
	old, began := way(l, "core", "cell1").Offered, time.Now()
	_, err = far.Write([]byte("x"))
	must(t, err)
	if _, err := conn.Read(make([]byte, 1)); err != nil || time.Since(began) < 40*time.Millisecond {
		t.Errorf("the connection gave %v after %v", err, time.Since(began))
	}
	l.Run("ue1", ping, "-c1", "ue2")
	if way(l, "core", "cell1").Offered != old || way(l, "cell2", "ue2").Delivered.Packets != 1 || way(l, "cell2", "ue1").Delivered.Packets < 2 {
		t.Errorf("after the handover: %+v", l.Status().Links)
	}
}

func TestNginxReplacesACellBesideBuiltinNodes(t *testing.T) {
	nginx, curl, folder := testenv.Tool(t, "nginx"), testenv.Tool(t, "curl"), t.TempDir()
	must(t, os.WriteFile(filepath.Join(folder, "nginx.conf"), []byte(`daemon off; master_process off; pid pid; events {}
http {
  access_log off; client_body_temp_path tmp; proxy_temp_path tmp; fastcgi_temp_path tmp; uwsgi_temp_path tmp; scgi_temp_path tmp;
  proxy_cache_path cache keys_zone=items:1m;
  server { listen 80; location / { proxy_pass http://origin; proxy_cache items; add_header X-Cache $upstream_cache_status; } }
}`), 0o600))
	command := fmt.Sprintf("cell1, role: cell, port: 80, command: [%s, -e, stderr, -p, %q, -c, nginx.conf]", nginx, folder)
	l := newLab(t, strings.Replace(twoCells, "cell1, role: cell", command, 1), emu.LabOptions{Builtin: true})
	want := l.Run("app", curl, "-fsS", "http://origin"+item)
	for _, fetch := range [][3]string{
		{"ue1", "cell1", "X-Cache: MISS"}, {"ue1", "cell1", "X-Cache: HIT"},
		{"ue2", "localhost:8800", "Vremu-Source: origin"}, {"ue2", "localhost:8800", "Vremu-Source: cell2"},
	} {
		head, body, _ := strings.Cut(l.Run(fetch[0], curl, "-fsSi", "http://"+fetch[1]+item), "\r\n\r\n")
		if !strings.Contains(head, fetch[2]) || body != want || len(body) < 100 {
			t.Errorf("%q: %d of %d bytes after\n%s", fetch, len(body), len(want), head)
		}
	}
	if said := l.Run("ue1", curl, "-sS", "http://localhost:8800"+item, "http://origin/videos/9"); !strings.Contains(said, "cell1, is not built in") ||
		!strings.Contains(said, "names no item") {
		t.Error(said)
	}
	if cell := l.Status().Nodes[2]; cell.Builtin || cell.Command != "running" {
		t.Errorf("%+v", cell)
	}
}

// How near the two come in time is for the benchmark.
func TestRunInNamespacesServesWhatLoopbackDoes(t *testing.T) {
	needNamespaces(t)
	s, err := scenario.Parse("x", []byte(twoCells), scenario.Options{})
	must(t, err)
	plain, err := emu.Run(t.Context(), s)
	must(t, err)
	mark := filepath.Join(t.TempDir(), "ran")
	s.Nodes[6].Command = []string{"sh", "-c", `echo $VREMU_NODE >"$0"`, mark}
	if _, err := emu.Run(t.Context(), s); err == nil || !strings.Contains(err.Error(), "--netns") {
		t.Errorf("a command on loopback gave %v", err)
	}
	inside, err := emu.Run(t.Context(), s, emu.Netns())
	must(t, err)
	if inside.Requests.Completed != plain.Requests.Completed || inside.Requests.Completed < 10 || inside.Fidelity.UnreceivedBytes != 0 {
		t.Errorf("%+v beside %+v, with %+v", inside.Requests, plain.Requests, inside.Fidelity)
	}
	if inside.Nodes[0].Reads < 2 || inside.BackhaulBytes == 0 {
		t.Errorf("the origin gave %d items in %v", inside.Nodes[0].Reads, inside.BackhaulBytes)
	}
	if ran, _ := os.ReadFile(mark); string(ran) != "app\n" {
		t.Errorf("the host's command wrote %q", ran)
	}
}
