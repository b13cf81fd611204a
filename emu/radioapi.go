package emu

import (
	"net"
	"net/netip"
	"time"

	"github.com/vremu/vremu/linkmodel"
	"github.com/vremu/vremu/radio/rni"
)

// RNI asks a run to serve the ETSI RNI API. docs/rni.md describes it.
type RNI struct {
	// Listener is served from just before the run's start to its end. The caller must close it if Run fails.
	Listener  net.Listener
	Callbacks rni.Callbacks
	// Ready, if set, is called once the API answers. The run starts when it returns, and fails with its error.
	Ready func(*rni.Server) error
}

// ServeRNI serves the ETSI RNI API during the run.
func ServeRNI(api RNI) Option { return func(o *options) { o.rni = &api } }

// radioOptions is what the caller asks of the radio.
type radioOptions struct {
	rni *RNI
}

func (t *testbed) serveRNI(api *RNI) error {
	// On loopback every UE has the same address, so the API knows them by made-up ones.
	addresses, address := make([]netip.Addr, len(t.fabric.UEs)), netip.AddrFrom4([4]byte{10, 45, 0, 0})
	for i := range addresses {
		address = address.Next()
		addresses[i] = address
	}
	t.openRNI(addresses, api.Callbacks)
	t.feedRNI()
	t.api.Serve(api.Listener)
	if api.Ready == nil {
		return nil
	}
	return api.Ready(t.api)
}

// openRNI makes the API's server, which knows the UEs by these addresses, and has it watch the radio.
func (t *testbed) openRNI(addresses []netip.Addr, callbacks rni.Callbacks) {
	t.api = rni.NewServer(len(t.fabric.Network.Cells), addresses, callbacks)
	t.undo = append(t.undo, t.api.Close)
	t.clock.Do(func(time.Duration, *linkmodel.Network) { t.fabric.RAN.Observe(t.api.Observer(t.fabric.Radio)) })
}

// reportMeasurements takes the clock for one UE at a time, so that packets never wait long.
func (t *testbed) reportMeasurements() {
	for ue := 0; ue < len(t.fabric.UEs) && t.api.WantsReports(); ue++ {
		t.clock.Do(func(time.Duration, *linkmodel.Network) { t.api.Report(t.fabric.Radio, ue) })
	}
}
