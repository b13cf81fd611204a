package h3

import (
	"bufio"
	"context"
	"errors"
	"fmt"
	"log"
	"os"
	"path/filepath"

	"github.com/quic-go/quic-go"
	"github.com/quic-go/quic-go/qlogwriter"
)

// traceTo has each connection write NODE_ID_SIDE.sqlog. Its two ends share the ID.
func (e *Endpoint) traceTo(folder, node string) {
	e.config.Tracer = func(_ context.Context, isClient bool, id quic.ConnectionID) qlogwriter.Trace {
		side := "server"
		if isClient {
			side = "client"
		}
		file, err := os.OpenFile(filepath.Join(folder, fmt.Sprintf("%s_%s_%s.sqlog", node, id, side)),
			os.O_WRONLY|os.O_CREATE|os.O_EXCL, 0o666)
		if err != nil {
			log.Printf("a connection of %s has no qlog: %v", node, err) // as quic-go reports a failed write
			return nil
		}
		e.tracing.Add(1)
		trace := qlogwriter.NewConnectionFileSeq(qlogFile{bufio.NewWriter(file), file, e.tracing.Done}, isClient, id)
		go trace.Run()
		return trace
	}
}

type qlogFile struct {
	*bufio.Writer
	file   *os.File
	closed func()
}

func (f qlogFile) Close() error {
	defer f.closed()
	return errors.Join(f.Flush(), f.file.Close())
}
