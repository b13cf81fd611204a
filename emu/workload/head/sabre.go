package head

import (
	"bytes"
	"encoding/json"
	"errors"
	"io"
	"slices"

	"github.com/vremu/vremu/linkmodel/textfile"
)

func isSabre(text []byte) bool {
	start := bytes.ToLower(bytes.TrimSpace(text[:min(len(text), 8192)]))
	return bytes.HasPrefix(start, []byte("[")) && bytes.Contains(start, []byte(`"quaternion"`))
}

func readSabre(text []byte, r *recording) error {
	decoder := json.NewDecoder(bytes.NewReader(text))
	line, counted := 1, 0
	// advance moves line to the start of the next value.
	advance := func() {
		next := len(text) - len(bytes.TrimLeft(text[decoder.InputOffset():], ", \t\n"))
		line, counted = line+bytes.Count(text[counted:max(next, counted)], []byte("\n")), max(next, counted)
	}
	fault := func(cause string) error {
		return &textfile.Error{
			File: r.path, Line: line, Cause: cause, Fix: `write one list of {"time_ms": 0, "quaternion": [x, y, z, w]}`,
		}
	}
	if _, err := decoder.Token(); err != nil {
		return fault("the JSON is malformed: " + err.Error())
	}
	for decoder.More() {
		advance()
		var entry struct {
			Time       *float64   `json:"time_ms"`
			Quaternion []*float64 `json:"quaternion"`
		}
		err := decoder.Decode(&entry)
		if _, mistyped := errors.AsType[*json.UnmarshalTypeError](err); err != nil && !mistyped {
			return fault("the JSON is malformed or cut short: " + err.Error())
		}
		q := entry.Quaternion
		if err != nil || entry.Time == nil || len(q) != 4 || slices.Contains(q, nil) {
			return fault("the entry needs a number for its time and four for its quaternion")
		}
		turned, ok := fromQuaternion(*q[0], *q[1], *q[2], *q[3])
		if !ok {
			return fault(notUnit)
		}
		if err := r.add("", line, sample{seconds: *entry.Time / 1000, rotation: turned}); err != nil {
			return err
		}
	}
	advance()
	if _, err := decoder.Token(); err != nil {
		return fault("the list is not closed")
	}
	advance()
	if _, err := decoder.Token(); !errors.Is(err, io.EOF) {
		return fault("there is more after the list")
	}
	return nil
}
