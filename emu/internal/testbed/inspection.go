package testbed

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

// ErrNoSuchLink refuses a name of a link to capture.
var ErrNoSuchLink = errors.New("there is no such link to capture")

// Inspection is the captures and qlog files that are to be saved in a folder.
type Inspection struct {
	Folder   string
	Captured []string
	Qlog     bool
	made     []string // the subfolders that were created for them
}

// Wanted reports whether there is anything to save.
func (o *Inspection) Wanted() bool { return len(o.subfolders()) > 0 }

// Discard removes what was saved.
func (o *Inspection) Discard() {
	for _, made := range o.made {
		_ = os.RemoveAll(made)
	}
}

func (o *Inspection) subfolders() (names []string) {
	if len(o.Captured) > 0 {
		names = append(names, captureFolder)
	}
	if o.Qlog {
		names = append(names, qlogFolder)
	}
	return names
}

// Check refuses, before any work, what could not be saved.
func (o *Inspection) Check(s *scenario.Scenario) error {
	for _, name := range o.subfolders() {
		if o.Folder == "" {
			return fmt.Errorf("the %s files need a folder; add SaveTo", name)
		}
		if _, err := os.Lstat(filepath.Join(o.Folder, name)); err == nil {
			return fmt.Errorf("%s already holds %s: %w", o.Folder, name, result.ErrExists)
		}
	}
	known := []string{everyLink, everyRadio}
	for _, link := range s.Links {
		known = append(known, link.Name)
	}
	for _, name := range o.Captured {
		if !slices.Contains(known, name) && !slices.ContainsFunc(s.Links, func(l scenario.Link) bool { return l.AnswersTo(name) }) &&
			!slices.ContainsFunc(s.Nodes, func(n scenario.Node) bool { return n.Role == scheme.UE && n.Name == name }) {
			return fmt.Errorf("%.70q: %w; give a UE, two ends as in core-cell1, or one of %.200s",
				name, ErrNoSuchLink, strings.Join(slices.Compact(known), ", "))
		}
	}
	return nil
}

// StartInspection comes after the sockets are open, and before anything is sent.
func (t *Testbed) StartInspection(o *Inspection, config *nodes.Config) (err error) {
	for _, name := range o.subfolders() {
		if err := os.Mkdir(filepath.Join(o.Folder, name), 0o777); errors.Is(err, fs.ErrExist) {
			return fmt.Errorf("%s already holds %s: %w", o.Folder, name, result.ErrExists)
		} else if err != nil {
			return err
		}
		o.made = append(o.made, filepath.Join(o.Folder, name))
	}
	if o.Qlog {
		config.QlogFolder = filepath.Join(o.Folder, qlogFolder)
	}
	if len(o.Captured) == 0 {
		return nil
	}
	folder := filepath.Join(o.Folder, captureFolder)
	if t.keyLog, err = os.OpenFile(filepath.Join(folder, keyLogFile), os.O_WRONLY|os.O_CREATE|os.O_EXCL, 0o600); err != nil {
		return err
	}
	config.KeyLog, t.capture = t.keyLog, capture.New(folder)
	var ports bytes.Buffer
	for id, socket := range t.Sockets {
		if socket != nil {
			fmt.Fprintln(&ports, socket.Addr().Port(), t.Scenario.Nodes[id].Name)
		}
	}
	if err := errors.Join(os.WriteFile(filepath.Join(folder, portsFile), ports.Bytes(), 0o666), t.tapLinks(o.Captured)); err != nil {
		return err
	}
	t.capture.Start(time.Now().Add(-t.Clock.Wall(t.Clock.Now())))
	return nil
}

// tapLinks needs no lock, as no packet is under way yet.
func (t *Testbed) tapLinks(wanted []string) error {
	for _, way := range t.Fabric.Ways() {
		from, to := t.Fabric.Name(way.From), t.Fabric.Name(way.To)
		names, file := []string{everyLink, way.Name, from + "-" + to, to + "-" + from}, min(from, to)+"_"+max(from, to)
		for _, end := range []scheme.NodeID{way.From, way.To} {
			if t.Scenario.Nodes[end].Role == scheme.UE {
				file = t.Fabric.Name(end)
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

// FinishInspection comes after the testbed has closed. It says why the capture is incomplete, if it is.
func (t *Testbed) FinishInspection() error {
	if t.capture == nil {
		return nil
	}
	missed, err := t.capture.Close()
	if err := errors.Join(err, t.keyLog.Close()); err != nil {
		return fmt.Errorf("the capture is incomplete: %w", err)
	}
	if missed > 0 {
		return fmt.Errorf("the capture is incomplete: %d packets came faster than the disk took them", missed)
	}
	return nil
}
