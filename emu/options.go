package emu

import (
	"image"
	"net"

	"github.com/vremu/vremu/emu/internal/testbed"
	"github.com/vremu/vremu/emu/result"
	"github.com/vremu/vremu/radio/rni"
)

// Option adds to what [Run] does.
type Option func(*options)

type options struct {
	rni        *testbed.API
	inspection testbed.Inspection
	namespaces bool
	folder     string
	onRecord   func(result.Record)
	onPicture  func(result.Record, *image.YCbCr)
	onProgress func(Progress)
}

// SaveTo writes the run's folder. Run fails with [result.ErrExists], before any work, if the folder holds a result.
func SaveTo(folder string) Option { return func(o *options) { o.folder = folder } }

// OnRecord calls a function, from one goroutine, with each request as it ends.
func OnRecord(receive func(result.Record)) Option { return func(o *options) { o.onRecord = receive } }

// OnPicture calls a function, from one goroutine, with the picture that each completed request displayed.
// Copying the picture is part of the decode stage.
func OnPicture(receive func(result.Record, *image.YCbCr)) Option {
	return func(o *options) { o.onPicture = receive }
}

// OnProgress calls a function a few times a second, from one goroutine at a time.
func OnProgress(receive func(Progress)) Option { return func(o *options) { o.onProgress = receive } }

// RNI asks a run to serve the ETSI RNI API. docs/rni.md describes it.
type RNI struct {
	// Listener is served from just before the run's start to its end. The caller must close it if Run fails.
	Listener  net.Listener
	Callbacks rni.Callbacks
	// Ready, if set, is called once the API answers. The run starts when it returns, and fails with its error.
	Ready func(*rni.Server) error
}

// ServeRNI serves the ETSI RNI API during the run.
func ServeRNI(api RNI) Option { return func(o *options) { o.rni = new(testbed.API(api)) } }

// ErrNoSuchLink refuses a name given to [Capture].
var ErrNoSuchLink = testbed.ErrNoSuchLink

// Capture saves what links deliver as pcapng files, with the TLS keys, in the run's folder; it needs [SaveTo].
// A name is a link's, its ends as in "core-cell1", a UE's, "radio" or "all".
func Capture(links ...string) Option {
	return func(o *options) { o.inspection.Captured = append(o.inspection.Captured, links...) }
}

// Qlog saves a qlog file for each end of every connection in the run's folder; it needs [SaveTo].
func Qlog() Option { return func(o *options) { o.inspection.Qlog = true } }

// Phase is a part of a run.
type Phase string

// The phases, in order.
const (
	Encoding   Phase = "encoding"
	Solving    Phase = "solving"
	Warming    Phase = "warming up"
	Connecting Phase = "connecting"
	LeadingIn  Phase = "leading in"
	Measuring  Phase = "measuring"
	Modelling  Phase = "modelling"
)

// Progress is how far a run has come.
type Progress struct {
	Phase Phase
	// Done is the share of the phase that is over, from 0 to 1.
	Done float64
	// Requests counts those that have ended.
	Requests int
}

func (o *options) report(progress Progress) {
	if o.onProgress != nil {
		o.onProgress(progress)
	}
}
