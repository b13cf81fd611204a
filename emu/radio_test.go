package emu_test

import (
	"fmt"
	"io"
	"net"
	"net/http"
	"net/http/httptest"
	"strings"
	"testing"
	"time"

	"github.com/vremu/vremu/emu"
	"github.com/vremu/vremu/emu/result"
	"github.com/vremu/vremu/radio/rni"
)

func TestRequestsOutliveAHandoverThatTheAPIAnnounces(t *testing.T) {
	notifications := make(chan string, 100)
	application := httptest.NewServer(http.HandlerFunc(func(_ http.ResponseWriter, r *http.Request) {
		body, _ := io.ReadAll(r.Body)
		notifications <- string(body)
	}))
	defer application.Close()
	listener, err := net.Listen("tcp", "127.0.0.1:0")
	if err != nil {
		t.Fatal(err)
	}
	defer listener.Close()
	subscribe := func(*rni.Server) error {
		for kind, filter := range map[string]string{"CellChange": "Ho", "MeasRepUe": "Tri"} {
			response, err := application.Client().Post("http://"+listener.Addr().String()+rni.BasePath+"/subscriptions", "application/json",
				strings.NewReader(fmt.Sprintf(`{"subscriptionType":"%sSubscription","callbackReference":%q,"filterCriteriaAssoc%s":{}}`,
					kind, application.URL, filter)))
			if err != nil {
				return err
			}
			response.Body.Close()
		}
		return nil
	}
	r := measure(t, load(t, "ues.per_cell=1", "scheme.name=none", "content.frame=32x18", "workload.rate=30/s",
		"links.backhaul.delay=100ms", "radio.handover={interruption: 200ms, filter: 0}", "radio.report_period=500ms",
		"nodes.ue1.mobility={model: waypoint, speed: 200m/s, waypoints: [[180m, 0m]]}"),
		emu.ServeRNI(emu.RNI{Listener: listener, Ready: subscribe}))
	if len(r.Handovers) != 1 || r.Requests.Completed != r.Requests.Issued {
		t.Fatalf("handovers %+v, requests %+v", r.Handovers, r.Requests)
	}
	began := time.Duration(float64(r.Handovers[0].At) * float64(ms))
	var carried int
	for _, record := range r.records {
		// No request can be answered within a backhaul round trip.
		if record.UE == "ue1" && !record.Shared && record.Due > began-200*ms && record.Due < began+200*ms {
			if record.Due+record.MTP < began+200*ms {
				t.Errorf("%+v ended in the interruption from %v", record, began)
			}
			if record.Cell == "cell1" {
				carried++
			}
		}
		if record.UE == "ue1" && record.Due > began+ms && record.Cell != "cell2" {
			t.Errorf("%+v went to the old cell", record)
		}
	}
	var told string
	for range len(notifications) {
		told += <-notifications
	}
	if carried == 0 || !strings.Contains(told, `"hoStatus":3`) || !strings.Contains(told, `"trigger":12`) || !strings.Contains(told, `"trigger":1,`) {
		t.Errorf("%d requests were carried on, and the application was told %s", carried, told)
	}
}

func TestAUEInOutageFailsItsRequestsAndIsReported(t *testing.T) {
	r := measure(t, load(t, "duration=400ms", "workload.timeout=500ms", "workload.rate=20/s", "content.frame=32x18",
		"nodes.ue1.position=[500km,0m]"))
	var issued int
	for _, record := range r.records {
		if record.UE == "ue1" {
			issued++
			if record.Status != result.Failed {
				t.Errorf("%+v did not fail", record)
			}
		}
	}
	if ue := r.UEs[0]; issued == 0 || ue.Outage != 1 || ue.Achievable != 0 || r.UEs[1].Outage != 0 ||
		!strings.Contains(strings.Join(r.Basis, "\n"), "OUTAGE at 1 of 4 UEs (ue1 for 100%") {
		t.Errorf("%d requests; %+v; %q", issued, r.UEs, r.Basis)
	}
}
