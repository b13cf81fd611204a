package rni_test

import (
	"context"
	"encoding/json"
	"errors"
	"fmt"
	"io"
	"net"
	"net/http"
	"net/http/httptest"
	"net/netip"
	"slices"
	"strings"
	"sync"
	"sync/atomic"
	"testing"
	"time"

	"github.com/getkin/kin-openapi/openapi3"
	"github.com/getkin/kin-openapi/openapi3filter"
	"github.com/getkin/kin-openapi/routers"
	"go.uber.org/goleak"

	"github.com/vremu/vremu/linkmodel"
	"github.com/vremu/vremu/linkmodel/testenv"
	"github.com/vremu/vremu/linkmodel/unit"
	"github.com/vremu/vremu/radio"
	"github.com/vremu/vremu/radio/rni"
)

func TestMain(m *testing.M) { goleak.VerifyTestMain(m) }

var specification *openapi3.T

// rig is the API over two cells and two UEs, of which the first is about to drive to the second cell.
// Whatever it receives is validated against ETSI's OpenAPI file.
type rig struct {
	*testing.T
	server   *rni.Server
	close    func()
	base     string
	network  *linkmodel.Network
	model    *radio.Model
	ran      *radio.RAN
	failures chan error
}

func newRig(t *testing.T, callbacks rni.Callbacks) *rig {
	if path := testenv.File(t, "reference/rni-openapi.yaml"); specification == nil {
		var err error
		if specification, err = openapi3.NewLoader().LoadFromFile(path); err != nil {
			t.Fatal(err)
		}
	}
	listener, err := net.Listen("tcp", "127.0.0.1:0")
	if err != nil {
		t.Fatal(err)
	}
	r := &rig{T: t, base: "http://" + listener.Addr().String() + rni.BasePath, network: linkmodel.NewNetwork(1), failures: make(chan error, 1000)}
	cell := radio.Cell{Height: 25, Power: 30, Frequency: 3.5 * unit.GHz, Fixed: radio.Fixed{Down: linkmodel.Constant(8e6), Up: linkmodel.Constant(1e6)}}
	cells := []radio.Cell{cell, cell}
	cells[1].Position.X = 200
	r.model = radio.NewModel(radio.Config{
		PathLoss: radio.UMa, Condition: radio.LOS, Bandwidth: 30 * unit.MHz, UEHeight: 1.5, Interference: 1, Step: 100 * time.Millisecond,
		Handover: radio.A3{Enabled: true, Hysteresis: 3, Interruption: time.Millisecond},
	}, 1, cells, []radio.UE{
		{Position: radio.Position{X: 50}, Mobility: radio.Mobility{Movement: radio.Waypoint, Speed: 10, Waypoints: []radio.Position{{X: 190}}}},
		{Position: radio.Position{X: 50}},
	})
	r.ran = radio.New(r.network, r.model, radio.Air{Queue: linkmodel.Queue{Packets: 9}})
	r.ran.Begin(0)
	callbacks.OnFailure = func(err error) { r.failures <- err }
	r.server = rni.NewServer(2, []netip.Addr{netip.MustParseAddr("10.45.0.1"), netip.MustParseAddr("10.45.0.2")}, callbacks)
	r.ran.Observe(r.server.Observer(r.model))
	r.server.Serve(listener)
	r.close = sync.OnceFunc(r.server.Close)
	t.Cleanup(r.close)
	return r
}

// call returns the body of an answer, which must have the wanted status. Headers are given as name, value.
func (r *rig) call(want int, method, path, body string, headers ...string) string {
	r.Helper()
	request, _ := http.NewRequest(method, r.base+path, strings.NewReader(body))
	request.Header.Set("Content-Type", "application/json")
	for pair := range slices.Chunk(headers, 2) {
		request.Header.Set(pair[0], pair[1])
	}
	request.Host, request.Close = request.Header.Get("Host"), true
	response, err := http.DefaultClient.Do(request)
	if err != nil {
		r.Fatal(err)
	}
	defer response.Body.Close()
	text, _ := io.ReadAll(response.Body)
	if response.StatusCode != want {
		r.Fatalf("%s %s %.200s gave %d, want %d: %s", method, path, body, response.StatusCode, want, text)
	}
	if want == http.StatusCreated && !strings.Contains(string(text), `"href":"`+response.Header.Get("Location")+`"`) {
		r.Errorf("the Location is %q for %s", response.Header.Get("Location"), text)
	}
	template, _, _ := strings.Cut(path, "?")
	if strings.HasPrefix(template, "/subscriptions/") {
		template = "/subscriptions/{subscriptionId}"
	}
	item := specification.Paths.Value(template)
	if item == nil || item.GetOperation(method) == nil {
		r.conforms("ProblemDetails", text)
		return string(text)
	}
	input := &openapi3filter.ResponseValidationInput{
		RequestValidationInput: &openapi3filter.RequestValidationInput{
			Request: request, Route: &routers.Route{Spec: specification, PathItem: item, Method: method, Operation: item.GetOperation(method)},
		},
		Status: response.StatusCode, Header: response.Header, Options: &openapi3filter.Options{IncludeResponseStatus: true},
	}
	if err := openapi3filter.ValidateResponse(r.Context(), input.SetBodyBytes(text)); err != nil {
		r.Errorf("%s %s: %v", method, path, err)
	}
	if content := item.GetOperation(method).Responses.Status(want).Value.Content.Get(response.Header.Get("Content-Type")); content != nil {
		r.declared(content.Schema.Value, text)
	}
	return string(text)
}

func (r *rig) conforms(name string, text []byte) {
	var value any
	schema := specification.Components.Schemas[name].Value
	if err := errors.Join(json.Unmarshal(text, &value), schema.VisitJSON(value)); err != nil {
		r.Errorf("%s is no %s: %v", text, name, err)
	}
	r.declared(schema, text)
}

// declared catches misspelt optional fields, which the schemas would let pass as extensions.
func (r *rig) declared(schema *openapi3.Schema, text json.RawMessage) {
	var items []json.RawMessage
	var fields map[string]json.RawMessage
	if json.Unmarshal(text, &items) == nil {
		for _, item := range items {
			r.declared(schema.Items.Value, item)
		}
	} else if json.Unmarshal(text, &fields) == nil && schema.Discriminator != nil {
		r.declared(specification.Components.Schemas[strings.Trim(string(fields[schema.Discriminator.PropertyName]), `"`)].Value, text)
		return
	}
	for name, field := range fields {
		if property := schema.Properties[name]; property == nil {
			r.Errorf("the API has no field %q in %s", name, text)
		} else {
			r.declared(property.Value, field)
		}
	}
}

func (r *rig) contains(text string, parts ...string) {
	r.Helper()
	for _, part := range parts {
		if absent, negated := strings.CutPrefix(part, "!"); strings.Contains(text, absent) == negated {
			r.Errorf("want %s in %s", part, text)
		}
	}
}

// receiver returns a callback's URL, and what it is sent.
func (r *rig) receiver() (string, chan string) {
	received := make(chan string, 100)
	callback := httptest.NewServer(http.HandlerFunc(func(w http.ResponseWriter, request *http.Request) {
		text, _ := io.ReadAll(request.Body)
		// The discriminator names the schema. Only ExpiryNotification has none.
		kind := struct{ NotificationType string }{"ExpiryNotification"}
		_ = json.Unmarshal(text, &kind)
		r.conforms(kind.NotificationType, text)
		received <- string(text)
		w.WriteHeader(http.StatusNoContent)
	}))
	r.Cleanup(callback.Close)
	return callback.URL, received
}

func await[T any](t *testing.T, from chan T) (next T) {
	t.Helper()
	select {
	case next = <-from:
	case <-time.After(20 * time.Second):
		t.Fatal("nothing came")
	}
	return next
}

func handovers(callback, criteria string) string {
	return fmt.Sprintf(`{"subscriptionType":"CellChangeSubscription","callbackReference":%q,"filterCriteriaAssocHo":%s}`, callback, criteria)
}

func reports(callback, criteria string) string {
	return fmt.Sprintf(`{"subscriptionType":"MeasRepUeSubscription","callbackReference":%q,"filterCriteriaAssocTri":%s}`, callback, criteria)
}

func TestQueries(t *testing.T) {
	r := newRig(t, rni.Callbacks{})
	r.contains(r.call(200, "GET", "/queries/layer2_meas", ""), `"cellInfo":[]`)
	// Each UE is offered 20 ms of the cell's time and has room for about half, so each gets half the rate.
	for i := range 40 {
		route := &linkmodel.Route{Links: []*linkmodel.Link{r.ran.Towards(i%2, 0).Down}, Receive: func([]*linkmodel.Packet) {}}
		_ = r.network.Send(0, route, make([]byte, 1000))
	}
	r.network.Advance(100 * time.Millisecond)
	r.server.Publish(r.ran.Sample(100*time.Millisecond, 0))
	r.server.Publish(r.ran.Sample(100*time.Millisecond, 1))

	for query, parts := range map[string][]string{
		"layer2_meas": {`"dl_total_prb_usage_cell":19`, `"number_of_active_ue_dl_nongbr_cell":2`, `"ul_total_prb_usage_cell":0`, "0000002"},
		"layer2_meas?ue_ipv4_address=10.45.0.1": {`"dl_nongbr_data_volume_ue":80`, `"dl_nongbr_pdr_ue":50`, `"dl_nongbr_throughput_ue":4211`,
			`"dl_nongbr_delay_ue":10`, "!ul_nongbr_throughput_ue", "!10.45.0.2", "!0000002"},
		"layer2_meas?ue_ipv4_address=10.45.0.1,10.45.0.2": {"10.45.0.1", "10.45.0.2"},
		"layer2_meas?cell_id=0x2&cell_id=0000009":         {"0000002", "!0000001"},
		"layer2_meas?dl_nongbr_pdr_ue=50":                 {"10.45.0.1", "!10.45.0.2"},
		"layer2_meas?gtp_teid=1":                          {"!10.45"},
		"rab_info?app_ins_id=a%22b":                       {`"appInstanceId":"a\"b"`, `"erabMbrDl":8000000,"erabMbrUl":1000000`, "!0000002"},
		"rab_info?qci=1":                                  {`"cellUserInfo":[]`},
		"rab_info?qci=9&ue_ipv4_address=10.45.0.2":        {"10.45.0.2", "!10.45.0.1"},
		"plmn_info?app_ins_id=one,two&app_ins_id=three":   {`"one"`, `"two"`, `"three"`, `"mcc":"001"`},
	} {
		r.contains(r.call(200, "GET", "/queries/"+query, ""), parts...)
	}
	for _, path := range []string{"/queries/layer2_meas", "/queries/rab_info"} {
		for _, parameter := range specification.Paths.Value(path).Get.Parameters {
			value := "1"
			if strings.Contains(parameter.Value.Name, "address") {
				value = "10.45.0.1"
			}
			r.call(200, "GET", path+"?"+parameter.Value.Name+"="+value, "")
		}
	}
	for _, query := range []string{"plmn_info", "layer2_meas?cell_id=z", "layer2_meas?cel=1", "rab_info?qci=x", "rab_info?ue_ipv4_address=1", "rab_info?%zz"} {
		r.call(400, "GET", "/queries/"+query, "")
	}
	r.call(404, "GET", "/queries/s1_bearer_info", "")
	r.call(405, "POST", "/queries/rab_info", "")
	r.call(406, "GET", "/queries/rab_info", "", "Accept", "text/html")
	r.call(403, "GET", "/queries/rab_info", "", "Host", "rebound.test")
}

func TestSubscriptionsCanBeListedChangedAndDeleted(t *testing.T) {
	r := newRig(t, rni.Callbacks{})
	callback, received := r.receiver()
	r.contains(r.call(201, "POST", "/subscriptions", handovers(callback, "{}")), `"hoStatus":[3]`, r.base+"/subscriptions/1")
	r.call(201, "POST", "/subscriptions", reports(callback, "{}"))
	r.contains(r.call(200, "GET", "/subscriptions?subscription_type=meas_rep_ue", ""), "subscriptions/2", "!subscriptions/1")
	r.call(200, "PUT", "/subscriptions/1", handovers(callback, `{"hoStatus":[2]}`))
	r.contains(r.call(200, "GET", "/subscriptions/1", ""), `"hoStatus":[2]`, "subscriptions/1")
	r.call(422, "PUT", "/subscriptions/1", reports(callback, "{}"))
	r.call(400, "PUT", "/subscriptions/1", "", "Content-Type", "text/plain")
	r.call(204, "DELETE", "/subscriptions/2", "")
	for _, method := range []string{"GET", "PUT", "DELETE"} {
		r.call(404, method, "/subscriptions/2", reports(callback, "{}"))
	}
	r.network.Advance(time.Minute)
	r.contains(await(t, received), `"hoStatus":2`)
	r.close()
	if len(received) > 0 || r.server.WantsReports() {
		t.Errorf("%d more notifications came", len(received))
	}
}

func TestBadSubscriptions(t *testing.T) {
	r := newRig(t, rni.Callbacks{})
	callback, _ := r.receiver()
	for _, body := range []string{
		"", "[]", "null", "{", handovers(callback, "null"), reports(callback, "null"), handovers("", "{}"), handovers("ftp://localhost/", "{}"),
		handovers(callback, `{"hoStatus":[9]}`), handovers(callback, `{"hoStatus":3}`), reports(callback, `{"trigger":[7]}`),
		handovers(callback, `{"ecgi":[{"cellId":"1"}]}`), handovers(callback, `{"associateId":[{"type":1,"value":"ue1"}]}`),
		handovers(callback, `{"appInstanceId":"`+strings.Repeat("a", 70_000)+`"}`),
	} {
		r.call(400, "POST", "/subscriptions", body)
	}
	r.call(400, "GET", "/subscriptions?subscription_type=x", "")
	r.call(415, "POST", "/subscriptions", handovers(callback, "{}"), "Content-Type", "text/plain")
	r.call(422, "POST", "/subscriptions", `{"subscriptionType":"RabEstSubscription"}`)
	r.call(422, "POST", "/subscriptions", handovers(callback, `{},"expiryDeadline":{"seconds":1,"nanoSeconds":0}`))
	for range 64 {
		r.call(201, "POST", "/subscriptions", handovers(callback, "{}"))
	}
	r.call(429, "POST", "/subscriptions", handovers(callback, "{}"))
}

func TestNotifications(t *testing.T) {
	r := newRig(t, rni.Callbacks{})
	subscribe := func(kind func(string, string) string, criteria string) chan string {
		callback, received := r.receiver()
		r.call(201, "POST", "/subscriptions", kind(callback, criteria))
		return received
	}
	stages, a3 := subscribe(handovers, `{"hoStatus":[1,2,3]}`), subscribe(reports, `{"trigger":[12]}`)
	target := subscribe(handovers, `{"ecgi":[{"plmn":{"mcc":"001","mnc":"01"},"cellId":"0x2"}]}`)
	elsewhere := subscribe(handovers, `{"ecgi":[{"plmn":{"mcc":"001","mnc":"01"},"cellId":"3"}]}`)
	second := subscribe(reports, `{"associateId":[{"type":1,"value":"10.45.0.2"}]}`)
	r.network.Advance(time.Minute)
	r.server.Report(r.model, 0)
	r.server.Report(r.model, 1)

	for status := 1; status <= 3; status++ {
		r.contains(await(t, stages), fmt.Sprintf(`"hoStatus":%d`, status), "10.45.0.1", `"0000001"},"trgEcgi"`, `"0000002"}]`)
	}
	r.contains(await(t, target), `"hoStatus":3`)
	r.contains(await(t, a3), `"trigger":12`, `"0000001"},"rsrp"`)
	// At 50 m the loss is 77.2 dB, which leaves -77.2 dBm on each of 1000 subcarriers; at 150 m it is 86.9 dB.
	r.contains(await(t, second), `"trigger":1,`, `"rsrp":63,"rsrq":17,"sinr":66`, `"0000002"},"rsrp":54`)
	r.close()
	if len(stages)+len(a3)+len(target)+len(elsewhere)+len(second)+len(r.failures) > 0 {
		t.Error("there were more notifications, or failures")
	}
}

func TestASubscriptionExpires(t *testing.T) {
	r := newRig(t, rni.Callbacks{})
	callback, received := r.receiver()
	deadline := time.Now().Add(time.Second)
	r.call(201, "POST", "/subscriptions",
		handovers(callback, fmt.Sprintf(`{},"expiryDeadline":{"seconds":%d,"nanoSeconds":%d}`, deadline.Unix(), deadline.Nanosecond())))
	r.contains(await(t, received), "subscriptions/1")
	if time.Now().Before(deadline) {
		t.Error("it expired early")
	}
	r.call(404, "GET", "/subscriptions/1", "")
}

func TestACallbackThatHangsHoldsUpNothingElse(t *testing.T) {
	r, release := newRig(t, rni.Callbacks{}), make(chan struct{})
	hanging := httptest.NewServer(http.HandlerFunc(func(http.ResponseWriter, *http.Request) { <-release }))
	defer hanging.Close()
	defer close(release)
	callback, received := r.receiver()
	r.call(201, "POST", "/subscriptions", reports(hanging.URL, "{}"))
	r.call(201, "POST", "/subscriptions", handovers(callback, "{}"))
	for range 99 {
		r.server.Report(r.model, 0)
	}
	r.network.Advance(time.Minute)
	await(t, received)
	r.close()
	var said string
	for range len(r.failures) {
		said += (<-r.failures).Error()
	}
	r.contains(said, "subscription 1 missed 100 of", "!subscription 2")
}

// In these tests the resolver and the dialler are mocks, so nothing is sent to the addresses that they name.
func TestCallbacksStayOnLoopbackByDefault(t *testing.T) {
	r := newRig(t, rni.Callbacks{
		Resolve: func(_ context.Context, name string) ([]netip.Addr, error) {
			t.Errorf("%s was looked up", name)
			return nil, errors.ErrUnsupported
		},
		Dial: func(context.Context, netip.AddrPort) (net.Conn, error) { return nil, errors.ErrUnsupported },
	})
	for _, host := range []string{"192.0.2.1", "[2001:db8::1]", "[::ffff:192.0.2.1]", "0.0.0.0", "app.test", "127.0.0.1.app.test", "localhost@192.0.2.1"} {
		r.call(403, "POST", "/subscriptions", handovers("http://"+host+"/", "{}"))
	}
	for _, host := range []string{"localhost:1", "127.0.0.2", "[::1]"} {
		r.call(201, "POST", "/subscriptions", handovers("http://"+host+"/", "{}"))
	}
	r.call(403, "PUT", "/subscriptions/1", handovers("http://192.0.2.1/", "{}"))
}

func TestNeitherANameNorARedirectLeadsOutOfBounds(t *testing.T) {
	var moved atomic.Bool
	var calls atomic.Int64
	redirecting := httptest.NewServer(http.HandlerFunc(func(w http.ResponseWriter, request *http.Request) {
		calls.Add(1)
		http.Redirect(w, request, "/elsewhere", http.StatusTemporaryRedirect)
	}))
	defer redirecting.Close()
	inside, outside := netip.MustParseAddr("192.0.2.1"), netip.MustParseAddr("198.51.100.1")
	r := newRig(t, rni.Callbacks{
		Allow: []netip.Prefix{netip.MustParsePrefix("192.0.2.0/24")},
		Resolve: func(_ context.Context, name string) ([]netip.Addr, error) {
			if name == "outside.test" || name == "moving.test" && moved.Load() {
				return []netip.Addr{outside}, nil
			}
			return []netip.Addr{outside, inside}, nil
		},
		Dial: func(_ context.Context, address netip.AddrPort) (net.Conn, error) {
			if address.Addr() != inside {
				t.Errorf("%v was dialled", address)
			}
			return net.Dial("tcp", redirecting.Listener.Addr().String())
		},
	})
	r.call(403, "POST", "/subscriptions", handovers("http://outside.test/", "{}"))
	r.call(201, "POST", "/subscriptions", handovers("http://moving.test/", "{}"))
	r.call(201, "POST", "/subscriptions", handovers("http://app.test/", "{}"))
	moved.Store(true)
	r.network.Advance(time.Minute)
	r.contains(await(t, r.failures).Error()+await(t, r.failures).Error(), "neither loopback nor an allowed address", "answered 307")
	if calls.Load() != 1 {
		t.Errorf("the callback was called %d times", calls.Load())
	}
}
