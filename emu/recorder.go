package emu

import (
	"fmt"
	"image"
	"sync/atomic"

	"github.com/vremu/vremu/emu/result"
	"github.com/vremu/vremu/emu/scenario"
)

// recorder takes ended requests off the timed path, to the tally, the folder and the caller.
type recorder struct {
	ended  chan endedRequest
	done   chan struct{}
	count  atomic.Int64
	tally  *result.Tally
	folder *result.Folder // nil if the run is not saved
	err    error
}

type endedRequest struct {
	record  result.Record
	picture *image.YCbCr
}

func newRecorder(s *scenario.Scenario, folder *result.Folder, o *options) *recorder {
	r := &recorder{ended: make(chan endedRequest, 256), done: make(chan struct{}), folder: folder, tally: result.NewTally(s.Display.Budget)}
	go func() {
		defer close(r.done)
		for request := range r.ended {
			r.count.Add(1)
			r.tally.Add(request.record)
			if folder != nil && r.err == nil {
				r.err = folder.Add(request.record)
			}
			if o.onRecord != nil {
				o.onRecord(request.record)
			}
			if request.picture != nil && request.record.Status == result.Completed {
				o.onPicture(request.record, request.picture)
			}
		}
	}()
	return r
}

// close waits for the last record and writes the request figures into the summary.
func (r *recorder) close(summary *result.Summary) error {
	close(r.ended)
	<-r.done
	r.tally.Fill(summary)
	if r.err != nil {
		return fmt.Errorf("saving the requests: %w", r.err)
	}
	return nil
}
