// Package report turns the folder of a run or a sweep into one HTML page, and its plots into SVG and PDF files.
// It reads nothing but the folder. docs/report.md describes what it shows.
package report

import (
	"bytes"
	"errors"
	"fmt"
	"io/fs"
	"os"
	"path/filepath"

	"github.com/vremu/vremu/emu/result"
	"github.com/vremu/vremu/emu/sweep"
	"github.com/vremu/vremu/linkmodel/textfile"
	"github.com/vremu/vremu/linkmodel/wholefile"
)

// What [Write] adds to a folder.
const (
	PageFile    = "report.html"
	PlotsFolder = "plots"
)

// Write makes report.html, plots/NAME.svg and plots/NAME.pdf in the folder of a run or a sweep, in place of earlier
// ones, and changes nothing else. It returns a [*textfile.Error] for a folder that holds no result, a run that was
// killed, or a format that is newer than this release's.
func Write(folder string) (err error) {
	// Callers have just saved a result, which a fault here must not take down with it.
	defer func() {
		if cause := recover(); cause != nil {
			err = fmt.Errorf("making the report of %s: %v", folder, cause)
		}
	}()
	p, err := readPage(folder)
	if err != nil {
		return err
	}
	for _, s := range p.Sections {
		for _, d := range s.Plots {
			plot, err := d.render()
			if err == nil {
				err = plot.Save(filepath.Join(folder, PlotsFolder))
			}
			if err != nil {
				return err
			}
		}
	}
	layout, err := pageTemplate()
	if err != nil {
		return err
	}
	var html bytes.Buffer
	if err := layout.Execute(&html, p); err != nil {
		return err
	}
	return wholefile.Write(filepath.Join(folder, PageFile), html.Bytes())
}

func readPage(folder string) (*page, error) {
	holds := func(name string) bool {
		_, err := os.Stat(filepath.Join(folder, name))
		return err == nil || errors.Is(err, fs.ErrPermission)
	}
	refusal := &textfile.Error{File: folder, Fix: "give the folder that vremu run or vremu sweep saved"}
	switch info, err := os.Stat(folder); {
	case errors.Is(err, fs.ErrNotExist):
		refusal.Cause, refusal.Err = "no such folder", err
	case err != nil:
		refusal.Cause, refusal.Err = errors.Unwrap(err).Error(), err
	case !info.IsDir():
		refusal.Cause = "not a folder"
	case holds(sweep.ManifestFile):
		results, err := sweep.Load(folder)
		if err == nil {
			return sweepPage(results), nil
		}
		refusal.Cause, refusal.Fix, refusal.Err = err.Error(), "", err
	case holds(result.SummaryFile):
		return runPage(folder)
	case holds(result.RequestsFile):
		refusal = result.Unfinished(folder)
	default:
		refusal.Cause = fmt.Sprintf("it holds neither %s nor %s", result.SummaryFile, sweep.ManifestFile)
	}
	return nil, refusal
}
