package emu

import (
	"image"
	"sync"
	"sync/atomic"

	"github.com/vremu/vremu/emu/internal/prepared"
	"github.com/vremu/vremu/emu/result"
)

// recorder gives ended requests to the tally, the score, the folder and the caller.
type recorder struct {
	run     *prepared.Run
	folder  *result.Folder // nil if the run is not saved
	options *options
	tally   *result.Tally
	count   atomic.Int64
	// interrupt ends a run whose folder takes no more. The folder reports the cause when it is finished.
	interrupt func()
	// ended takes requests off the emulator's timed path.
	ended chan endedRequest
}

type endedRequest struct {
	record  result.Record
	picture *image.YCbCr
}

func (r *recorder) add(record *result.Record) {
	r.count.Add(1)
	r.tally.Add(record)
	r.run.Score(record)
	if r.folder != nil && r.folder.Add(record) != nil {
		r.interrupt()
	}
	if r.options.onRecord != nil {
		r.options.onRecord(*record)
	}
}

// listen adds what is sent to ended, until stop is called.
func (r *recorder) listen() (stop func()) {
	r.ended = make(chan endedRequest, 256)
	var listening sync.WaitGroup
	listening.Go(func() {
		for request := range r.ended {
			if r.add(&request.record); request.picture != nil && request.record.Status == result.Completed {
				r.options.onPicture(request.record, request.picture)
			}
		}
	})
	return func() {
		close(r.ended)
		listening.Wait()
	}
}
