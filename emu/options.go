package emu

import (
	"image"

	"github.com/vremu/vremu/emu/result"
)

// Option adds to what [Run] does.
type Option func(*options)

type options struct {
	radioOptions
	inspectionOptions
	netns      bool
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

// Phase is a part of a run.
type Phase string

// The phases, in order.
const (
	Encoding   Phase = "encoding"
	Solving    Phase = "solving"
	Warming    Phase = "warming up"
	Connecting Phase = "connecting"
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
