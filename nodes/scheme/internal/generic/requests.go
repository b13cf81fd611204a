package generic

import (
	"errors"
	"iter"

	"github.com/vremu/vremu/nodes/scheme"
)

// Counted reports whether a plan counts in a scheme's figures: it is a request's first, and the warm-up is over.
func Counted(request scheme.Request) bool { return request.Attempt == 0 && request.Time >= 0 }

// Foreseen returns every request of the warm-up and the run, for an offline scheme.
func Foreseen(setup scheme.Setup) (iter.Seq[scheme.Request], error) {
	if setup.Oracle.Requests == nil {
		return nil, errors.New("the requests are not known beforehand")
	}
	return setup.Oracle.Requests()
}
