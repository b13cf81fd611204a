package compat

import (
	"crypto/tls"
	"encoding/json"
	"fmt"
	"io"
	"net"
	"net/http"
	"net/http/httptest"
	"path/filepath"
	"regexp"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/quic-go/quic-go/http3"

	"github.com/vremu/vremu/emu"
	"github.com/vremu/vremu/emu/lab"
	"github.com/vremu/vremu/emu/metrics"
	"github.com/vremu/vremu/emu/result"
	"github.com/vremu/vremu/linkmodel"
	"github.com/vremu/vremu/linkmodel/testenv"
	"github.com/vremu/vremu/nodes"
	"github.com/vremu/vremu/nodes/compute"
	"github.com/vremu/vremu/nodes/content"
	"github.com/vremu/vremu/nodes/media"
	"github.com/vremu/vremu/nodes/scheme"
	"github.com/vremu/vremu/nodes/station"
)

const itemPath = "/videos/0/segments/0/rows/0/columns/0/levels/0"

// routeProbe lists what servers answer.
type routeProbe struct {
	t      *testing.T
	client *http.Client
	header http.Header // sent with each request
	lines  []string
}

// ask lists the status and the headers of the answer to a request, under the name of its route.
func (p *routeProbe) ask(route, method, url, body string) (answer string, header http.Header) {
	p.t.Helper()
	request, err := http.NewRequestWithContext(p.t.Context(), method, url, strings.NewReader(body))
	must(p.t, err)
	if p.header != nil {
		request.Header = p.header
	}
	response, err := p.client.Do(request)
	must(p.t, err)
	defer response.Body.Close()
	text, err := io.ReadAll(response.Body)
	must(p.t, err)
	p.lines = append(p.lines, fmt.Sprintf("%s %s answers %d", method, route, response.StatusCode))
	for name := range response.Header {
		if !slices.Contains([]string{"Date", "Content-Length", "X-Content-Type-Options"}, name) {
			p.lines = append(p.lines, fmt.Sprintf("%s %s has the header %s", method, route, name))
		}
	}
	return string(text), response.Header
}

var (
	metricType   = regexp.MustCompile(`(?m)^# TYPE (\w+) (\w+)$`)
	metricSample = regexp.MustCompile(`(?m)^(\w+)\{(.*)\}`)
	metricLabel  = regexp.MustCompile(`(\w+)="([^"]*)"`)
)

func TestReleasedRunRoutes(t *testing.T) {
	inStoredFiles(t)
	_, await := startVremu(t, "run long.yaml --set duration=1min --metrics 127.0.0.1:0 --rni 127.0.0.1:0 --out new")
	rniURL := await("RNI API at ")
	metricsURL := await("Metrics at ")
	await("measuring")
	callback := httptest.NewServer(http.NotFoundHandler())
	defer callback.Close()
	probe := routeProbe{t: t, client: callback.Client(), header: http.Header{"Content-Type": {"application/json"}}}

	base := rniURL[strings.LastIndex(rniURL, "/rni"):]
	for _, path := range []string{"/queries/layer2_meas", "/queries/rab_info", "/queries/plmn_info?app_ins_id=a", "/subscriptions"} {
		probe.ask(base+path, http.MethodGet, rniURL+path, "")
	}
	for kind, filter := range map[string]string{"CellChangeSubscription": "filterCriteriaAssocHo", "MeasRepUeSubscription": "filterCriteriaAssocTri"} {
		subscription := fmt.Sprintf(`{"subscriptionType": %q, "callbackReference": %q, %q: {}}`, kind, callback.URL, filter)
		_, created := probe.ask(base+"/subscriptions ("+kind+")", http.MethodPost, rniURL+"/subscriptions", subscription)
		route := base + "/subscriptions/ID (" + kind + ")"
		probe.ask(route, http.MethodGet, created.Get("Location"), "")
		probe.ask(route, http.MethodPut, created.Get("Location"), subscription)
		probe.ask(route, http.MethodDelete, created.Get("Location"), "")
	}
	page, _ := probe.ask(metricsURL[strings.LastIndex(metricsURL, "/"):], http.MethodGet, metricsURL, "")
	releases.GuardList(t, "run-routes.txt", probe.lines)
	releases.GuardList(t, "metrics.txt", append(metricsOf(page), metricsOf(linkMetrics(t))...))
}

// linkMetrics returns the page that a lab serves.
func linkMetrics(t *testing.T) string {
	t.Helper()
	listener, err := net.Listen("tcp", "127.0.0.1:0")
	must(t, err)
	stop, err := metrics.Serve(listener, metrics.Links(func() []result.Link { return []result.Link{{Name: "l", From: "a", To: "b"}} }))
	must(t, err)
	defer stop()
	probe := routeProbe{t: t, client: http.DefaultClient}
	page, _ := probe.ask(metrics.Path, http.MethodGet, "http://"+listener.Addr().String()+metrics.Path, "")
	return page
}

func metricsOf(page string) (lines []string) {
	for _, metric := range metricType.FindAllStringSubmatch(page, -1) {
		lines = append(lines, metric[1]+" is a "+metric[2])
	}
	for _, sample := range metricSample.FindAllStringSubmatch(page, -1) {
		for _, label := range metricLabel.FindAllStringSubmatch(sample[2], -1) {
			lines = append(lines, sample[1]+" has "+label[0])
		}
	}
	return lines
}

func TestReleasedNodeRoutes(t *testing.T) {
	urls := startNodes(t)
	// The nodes' certificates come from an authority that lives only within them.
	transport := &http3.Transport{TLSClientConfig: &tls.Config{InsecureSkipVerify: true}}
	defer transport.Close()
	probe := routeProbe{t: t, client: &http.Client{Transport: transport}}
	for _, name := range []string{"origin", "core", "cell"} {
		probe.ask(name+"/ready", http.MethodGet, urls[name]+"/ready", "")
	}
	probe.ask("origin"+itemPath, http.MethodGet, urls["origin"]+itemPath, "")
	probe.ask("cell"+itemPath+" (not held)", http.MethodGet, urls["cell"]+itemPath, "")
	probe.header = http.Header{"Vremu-Ask": {`{"ue":3,"cell":2}`}}
	probe.ask("cell"+itemPath+" (for a UE)", http.MethodGet, urls["cell"]+itemPath, "")
	probe.header = http.Header{"Vremu-Cell": {"2"}}
	probe.ask("core"+itemPath, http.MethodPost, urls["core"]+itemPath, "")
	probe.ask("core/reports", http.MethodPost, urls["core"]+"/reports", "")
	releases.GuardList(t, "node-routes.txt", probe.lines)
}

// startNodes starts one node of each role on loopback, and returns their URLs by name.
func startNodes(t *testing.T) (urls map[string]string) {
	t.Helper()
	catalogue := content.Catalogue{
		Kind: content.Views, Videos: 1, Segments: 1, Rows: 1, Columns: 1, Levels: []content.Resolution{{Width: 32, Height: 18}},
	}
	pictures := media.Config{Catalogue: catalogue, Pool: 1, Quality: 80}
	library, err := media.NewLibrary(t.Context(), pictures, nil)
	must(t, err)
	network := &scheme.Network{
		Origin: 0, Core: 1, Cells: []scheme.NodeID{2},
		Path: func(_, _ scheme.NodeID) scheme.Path { return scheme.Path{Delay: time.Millisecond} },
	}
	var sockets []net.PacketConn
	urls = map[string]string{}
	for i, role := range []scheme.Role{scheme.Origin, scheme.Core, scheme.Cell, scheme.UE} {
		name := []string{"origin", "core", "cell", "ue"}[i]
		network.Nodes = append(network.Nodes, scheme.Node{Name: name, Role: role, Processors: 1, Speed: 1})
		socket, err := net.ListenPacket("udp", "127.0.0.1:0")
		must(t, err)
		t.Cleanup(func() { _ = socket.Close() })
		sockets = append(sockets, socket)
		urls[name] = "https://" + socket.LocalAddr().String()
	}
	setup := scheme.Setup{Network: network, Catalogue: catalogue, SizeOf: library.Size}
	definition, _ := scheme.Lookup("lru")
	caching, err := definition.New(setup)
	must(t, err)
	stations, err := station.New(caching, setup)
	must(t, err)
	clock, err := linkmodel.NewClock(linkmodel.NewNetwork(1), 1)
	must(t, err)
	t.Cleanup(func() { _ = clock.Close() })
	host := compute.NewHost(clock, func() *media.Workspace { return media.NewWorkspace(pictures) })
	t.Cleanup(host.Close)
	cluster, err := nodes.Start(nodes.Config{
		Network: network, Catalogue: catalogue, Stations: stations, Library: library, Clock: clock, Host: host,
		Sockets: sockets, ComputeQueues: make([]int, len(sockets)), Patience: time.Minute, BackgroundTimeout: time.Minute,
	})
	must(t, err)
	t.Cleanup(cluster.Close)
	must(t, cluster.Connect(t.Context(), map[scheme.NodeID][]scheme.NodeID{3: {2}}))
	return urls
}

func TestReleasedLabs(t *testing.T) {
	if err := emu.CheckNamespaces(); err != nil {
		testenv.Missing(t, err.Error())
	}
	inStoredFiles(t)
	labs, err := filepath.Abs("labs")
	must(t, err)
	t.Setenv("VREMU_LAB_DIR", labs)
	network := lab.NewWith(t, strings.Replace(read(t, "short.yaml"), "loss: 0.1%", "loss: 0%", 1), emu.LabOptions{Name: "old", Builtin: true})
	probe := routeProbe{t: t, client: network.Client("ue1")}
	for _, server := range []string{"origin", "localhost:8800"} {
		probe.ask(server+itemPath, http.MethodGet, "http://"+server+itemPath, "")
		probe.ask(server+"/videos/9", http.MethodGet, "http://"+server+"/videos/9", "")
	}
	lines := probe.lines
	for _, args := range [][]string{{"true"}, {"sh", "-c", "exit 7"}, {"sh", "-c", "kill $$"}, {"no-such-program"}} {
		command := vremuCommand(t, slices.Concat([]string{"lab", "exec", "--name", "old", "ue1", "--"}, args)...)
		_ = command.Run() // its exit code is the result
		lines = append(lines, fmt.Sprintf("vremu lab exec of %q: %d", args, command.ProcessState.ExitCode()))
	}
	for _, request := range []string{
		`{"Verb":"status"}`, `{"Verb":"enter","Target":"ue1"}`, `{"Verb":"enter","Target":"nobody"}`,
		`{"Verb":"set","Target":"backhaul","Settings":["delay=5ms"]}`, `{"Verb":"set","Target":"backhaul","Settings":["delay=x"]}`,
		`{"Verb":"down"}`,
	} {
		for field, value := range askLab(t, request) {
			if text := string(value); text == "null" || text == `""` {
				lines = append(lines, fmt.Sprintf("control socket: %s leaves %s empty", request, field))
			} else {
				lines = append(lines, fmt.Sprintf("control socket: %s gives %s, which starts with %c", request, field, text[0]))
			}
		}
	}
	releases.GuardList(t, "labs.txt", lines)
}

// askLab speaks to the test's lab as an older vremu would.
func askLab(t *testing.T, request string) (reply map[string]json.RawMessage) {
	t.Helper()
	conn, err := net.DialUnix("unix", nil, &net.UnixAddr{Name: "labs/old.lab/control"})
	must(t, err)
	defer conn.Close()
	_, err = io.WriteString(conn, request)
	must(t, err)
	must(t, conn.CloseWrite())
	answer, err := io.ReadAll(conn)
	must(t, err)
	must(t, json.Unmarshal([]byte(strings.TrimPrefix(string(answer), "\x00")), &reply))
	return reply
}
