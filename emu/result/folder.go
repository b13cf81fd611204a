package result

import (
	"bufio"
	"bytes"
	"cmp"
	"encoding/json"
	"errors"
	"fmt"
	"image"
	"image/png"
	"io/fs"
	"os"
	"path/filepath"
	"strings"

	"github.com/vremu/vremu/linkmodel/textfile"
	"github.com/vremu/vremu/linkmodel/wholefile"
)

// The files of a run's folder.
const (
	ScenarioFile = "scenario.yaml"
	RequestsFile = "requests.csv"
	SummaryFile  = "summary.json"
	FramesFolder = "frames"
)

// ErrExists refuses a folder that already holds a result, or part of one.
var ErrExists = errors.New("a result is never overwritten")

// Unfinished is the error with which to refuse a run's folder that has no summary.
func Unfinished(folder string) *textfile.Error {
	return &textfile.Error{
		File: folder, Cause: "the run was killed, failed or is still going: it has no " + SummaryFile,
		Fix: "let it finish, or repeat it from its " + ScenarioFile,
	}
}

// Folder is a run's folder while it is being written. summary.json comes last, and all at once:
// a folder without it belongs to a run that was killed.
type Folder struct {
	path     string
	requests *os.File
	rows     *bufio.Writer
}

// Create claims a folder for a run and saves the resolved scenario there. The caller must call Finish or Close.
func Create(path string, scenario []byte) (*Folder, error) {
	if err := os.MkdirAll(path, 0o777); err != nil {
		return nil, err
	}
	for _, name := range []string{SummaryFile, RequestsFile, ScenarioFile, FramesFolder, "report.html", "plots", "placement.csv"} {
		if _, err := os.Lstat(filepath.Join(path, name)); err == nil {
			return nil, fmt.Errorf("%s already holds %s: %w", path, name, ErrExists)
		}
	}
	// Creating this file is the claim, so of two runs that race for a folder only one gets it.
	requests, err := os.OpenFile(filepath.Join(path, RequestsFile), os.O_WRONLY|os.O_CREATE|os.O_EXCL, 0o666)
	if errors.Is(err, fs.ErrExist) {
		return nil, fmt.Errorf("%s already holds %s: %w", path, RequestsFile, ErrExists)
	} else if err != nil {
		return nil, err
	}
	f := &Folder{path: path, requests: requests, rows: bufio.NewWriterSize(requests, 64<<10)}
	_, err = f.rows.WriteString(strings.Join(header(), ",") + "\n")
	if err := errors.Join(err, wholefile.Write(filepath.Join(path, ScenarioFile), scenario)); err != nil {
		f.Discard()
		return nil, err
	}
	return f, nil
}

// Add appends a record to requests.csv. After an error, Finish fails too.
func (f *Folder) Add(record *Record) error {
	_, err := f.rows.Write(record.appendRow(f.rows.AvailableBuffer()))
	return err
}

// AddFrame saves a displayed picture as frames/NAME.png.
func (f *Folder) AddFrame(name string, picture image.Image) error {
	var encoded bytes.Buffer
	if err := errors.Join(png.Encode(&encoded, picture), os.MkdirAll(filepath.Join(f.path, FramesFolder), 0o777)); err != nil {
		return err
	}
	return wholefile.Write(filepath.Join(f.path, FramesFolder, name+".png"), encoded.Bytes())
}

// Finish completes the folder with its summary.
func (f *Folder) Finish(summary *Summary) error {
	if err := f.Close(); err != nil {
		return err
	}
	text, err := summary.JSON()
	if err != nil {
		return err
	}
	return wholefile.Write(filepath.Join(f.path, SummaryFile), text)
}

// Close saves the records so far, and leaves the folder without a summary.
func (f *Folder) Close() error {
	return cmp.Or(f.rows.Flush(), f.requests.Sync(), f.requests.Close())
}

// Discard removes what Create made, for a run that measured nothing. Other files in the folder stay.
func (f *Folder) Discard() {
	_ = f.Close()
	for _, name := range []string{ScenarioFile, RequestsFile, "" /* the folder, if empty */} {
		_ = os.Remove(filepath.Join(f.path, name))
	}
}

// JSON returns the summary as summary.json holds it.
func (s *Summary) JSON() ([]byte, error) {
	var text bytes.Buffer
	encoder := json.NewEncoder(&text)
	encoder.SetEscapeHTML(false)
	encoder.SetIndent("", "  ")
	err := encoder.Encode(s)
	return text.Bytes(), err
}
