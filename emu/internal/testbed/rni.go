package testbed

import (
	"net"
	"net/netip"
	"time"

	"github.com/vremu/vremu/linkmodel"
	"github.com/vremu/vremu/radio/rni"
)

// API is emu.RNI.
type API struct {
	Listener  net.Listener
	Callbacks rni.Callbacks
	Ready     func(*rni.Server) error
}

func (t *Testbed) serveRNI(api *API) error {
	// On loopback every UE has the same address, so the API knows them by made-up ones.
	addresses, address := make([]netip.Addr, len(t.Fabric.UEs)), netip.AddrFrom4([4]byte{10, 45, 0, 0})
	for i := range addresses {
		address = address.Next()
		addresses[i] = address
	}
	t.OpenRNI(addresses, api.Callbacks)
	t.FeedRNI()
	t.RNI.Serve(api.Listener)
	if api.Ready == nil {
		return nil
	}
	return api.Ready(t.RNI)
}

// OpenRNI makes the API's server, which knows the UEs by these addresses, and has it watch the radio.
func (t *Testbed) OpenRNI(addresses []netip.Addr, callbacks rni.Callbacks) {
	t.RNI = rni.NewServer(len(t.Fabric.Network.Cells), addresses, callbacks)
	t.OnClose(t.RNI.Close)
	t.Clock.Do(func(time.Duration, *linkmodel.Network) { t.Fabric.RAN.Observe(t.RNI.Observer(t.Fabric.Radio)) })
}

// reportMeasurements takes the clock for one UE at a time, so that packets never wait long.
func (t *Testbed) reportMeasurements() {
	for ue := 0; ue < len(t.Fabric.UEs) && t.RNI.WantsReports(); ue++ {
		t.Clock.Do(func(time.Duration, *linkmodel.Network) { t.RNI.Report(t.Fabric.Radio, ue) })
	}
}
