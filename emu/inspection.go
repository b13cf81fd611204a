package emu

import (
	"bytes"
	"errors"
	"fmt"
	"io/fs"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"time"

	"github.com/vremu/vremu/emu/internal/capture"
	"github.com/vremu/vremu/emu/result"
	"github.com/vremu/vremu/emu/scenario"
	"github.com/vremu/vremu/nodes"
	"github.com/vremu/vremu/nodes/scheme"
)

// What a run's folder gains.
const (
	captureFolder = "capture"
	keyLogFile    = "keys.log"
	portsFile     = "ports.txt"
	qlogFolder    = "qlog"
)

// Names that select several links for capture.
const (
	everyLink  = "all"
	everyRadio = "radio"
)

// ErrNoSuchLink refuses a name given to [Capture].
var ErrNoSuchLink = errors.New("there is no such link to capture")

// Capture saves what links deliver as pcapng files, with the TLS keys, in the run's folder; it needs [SaveTo].
// A name is a link's, its ends as in "core-cell1", a UE's, "radio" or "all".
func Capture(links ...string) Option {
	return func(o *options) { o.captured = append(o.captured, links...) }
}

// Qlog saves a qlog file for each end of every connection in the run's folder; it needs [SaveTo].
func Qlog() Option { return func(o *options) { o.qlog = true } }

type inspectionOptions struct {
	captured []string
	qlog     bool
	made     []string // the subfolders that this run created
}

func (o *inspectionOptions) subfolders() (names []string) {
	if len(o.captured) > 0 {
		names = append(names, captureFolder)
	}
	if o.qlog {
		names = append(names, qlogFolder)
	}
	return names
}

// checkInspection refuses, before any work, what could not be saved.
func (o *options) checkInspection(s *scenario.Scenario) error {
	for _, name := range o.subfolders() {
		if o.folder == "" {
			return fmt.Errorf("the %s files need a folder; add SaveTo", name)
		}
		if _, err := os.Lstat(filepath.Join(o.folder, name)); err == nil {
			return fmt.Errorf("%s already holds %s: %w", o.folder, name, result.ErrExists)
		}
	}
	known := []string{everyLink, everyRadio}
	for _, link := range s.Links {
		known = append(known, link.Name)
	}
	for _, name := range o.captured {
		if !slices.Contains(known, name) && !slices.ContainsFunc(s.Links, func(l scenario.Link) bool { return l.AnswersTo(name) }) &&
			!slices.ContainsFunc(s.Nodes, func(n scenario.Node) bool { return n.Role == scheme.UE && n.Name == name }) {
			return fmt.Errorf("%.70q: %w; give a UE, two ends as in core-cell1, or one of %.200s",
				name, ErrNoSuchLink, strings.Join(slices.Compact(known), ", "))
		}
	}
	return nil
}

// inspection is the testbed's state for captures and qlog.
type inspection struct {
	capture *capture.Capture
	keyLog  *os.File
}

// startInspection comes after the sockets are open, and before anything is sent.
func (t *testbed) startInspection(o *options, config *nodes.Config) (err error) {
	for _, name := range o.subfolders() {
		if err := os.Mkdir(filepath.Join(o.folder, name), 0o777); errors.Is(err, fs.ErrExist) {
			return fmt.Errorf("%s already holds %s: %w", o.folder, name, result.ErrExists)
		} else if err != nil {
			return err
		}
		o.made = append(o.made, filepath.Join(o.folder, name))
	}
	if o.qlog {
		config.QlogFolder = filepath.Join(o.folder, qlogFolder)
	}
	if len(o.captured) == 0 {
		return nil
	}
	folder := filepath.Join(o.folder, captureFolder)
	if t.keyLog, err = os.OpenFile(filepath.Join(folder, keyLogFile), os.O_WRONLY|os.O_CREATE|os.O_EXCL, 0o600); err != nil {
		return err
	}
	config.KeyLog, t.capture = t.keyLog, capture.New(folder)
	var ports bytes.Buffer
	for id, socket := range t.sockets {
		if socket != nil {
			fmt.Fprintln(&ports, socket.Addr().Port(), t.scenario.Nodes[id].Name)
		}
	}
	if err := errors.Join(os.WriteFile(filepath.Join(folder, portsFile), ports.Bytes(), 0o666), t.tapLinks(o.captured)); err != nil {
		return err
	}
	t.capture.Start(time.Now().Add(-t.clock.Wall(t.clock.Now())))
	return nil
}

// tapLinks needs no lock, as no packet is under way yet.
func (t *testbed) tapLinks(wanted []string) error {
	for _, way := range t.fabric.Ways() {
		from, to := t.fabric.Name(way.From), t.fabric.Name(way.To)
		names, file := []string{everyLink, way.Name, from + "-" + to, to + "-" + from}, min(from, to)+"_"+max(from, to)
		for _, end := range []scheme.NodeID{way.From, way.To} {
			if t.scenario.Nodes[end].Role == scheme.UE {
				file = t.fabric.Name(end)
				names = append(names, file)
			}
		}
		if slices.ContainsFunc(names, func(name string) bool { return slices.Contains(wanted, name) }) {
			if err := t.capture.Tap(way.Link, file, from+">"+to); err != nil {
				return err
			}
		}
	}
	return nil
}

// finishInspection comes after the testbed has closed. A capture that failed does not cost the run its result.
func (t *testbed) finishInspection(summary *result.Summary) {
	if t.capture == nil {
		return
	}
	missed, err := t.capture.Close()
	if err := errors.Join(err, t.keyLog.Close()); err != nil {
		summary.Basis = append(summary.Basis, "the capture is incomplete: "+err.Error())
	} else if missed > 0 {
		summary.Basis = append(summary.Basis,
			fmt.Sprintf("the capture is incomplete: %d packets came faster than the disk took them", missed))
	}
}
