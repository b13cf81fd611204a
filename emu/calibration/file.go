package calibration

import (
	"bytes"
	"cmp"
	_ "embed"
	"encoding/json"
	"errors"
	"fmt"
	"maps"
	"slices"
	"strings"
	"sync"

	"github.com/vremu/vremu/linkmodel/textfile"
	"github.com/vremu/vremu/linkmodel/unit"
)

const maxFileSize = 4 * unit.MB

//go:embed builtin.json
var builtInText []byte

var builtIn = sync.OnceValue(func() *Profile {
	profile, err := parse("builtin.json", builtInText)
	if err != nil {
		panic(err)
	}
	return profile
})

// BuiltIn returns the profile that ships with vremu. It was measured, with every codec, on the host that it names.
// All callers share it.
func BuiltIn() *Profile { return builtIn() }

// Load reads a profile that vremu calibrate wrote. It fails with a *[textfile.Error].
func Load(path string) (*Profile, error) {
	text, err := textfile.Read(path, maxFileSize)
	if err != nil {
		return nil, err
	}
	return parse(path, text)
}

// JSON returns the text that [Load] reads, with one point on each line.
func (p *Profile) JSON() ([]byte, error) {
	text, err := json.MarshalIndent(p, "", "  ")
	points := strings.NewReplacer("{\n      ", "{", ",\n      ", ", ", "\n    }", "}")
	return []byte(points.Replace(string(text)) + "\n"), err
}

func parse(name string, text []byte) (*Profile, error) {
	text, _ = textfile.JSON(text)
	fail := func(offset int64, cause string) error {
		err := &textfile.Error{File: name, Cause: cause, Fix: "write a profile with vremu calibrate --out FILE"}
		if offset > 0 {
			err.Line = 1 + bytes.Count(text[:min(offset-1, int64(len(text)))], []byte("\n"))
		}
		return err
	}
	// The version comes first, as a newer format's fields would all seem to be slips.
	var head struct{ Format int }
	err := json.Unmarshal(text, &head)
	if syntax, ok := errors.AsType[*json.SyntaxError](err); ok {
		return nil, fail(syntax.Offset, "this is not the JSON of a calibration profile: "+syntax.Error())
	}
	switch {
	case err != nil || head.Format < 1:
		return nil, fail(0, `this is no calibration profile: it lacks a whole number as "format"`)
	case head.Format > Format:
		return nil, &textfile.Error{
			File: name, Fix: "upgrade vremu, or calibrate again",
			Cause: fmt.Sprintf("the profile has format version %d, and this vremu reads up to %d", head.Format, Format),
		}
	}
	var p Profile
	decoder := json.NewDecoder(bytes.NewReader(text))
	decoder.DisallowUnknownFields()
	err = decoder.Decode(&p)
	if wrong, ok := errors.AsType[*json.UnmarshalTypeError](err); ok {
		field := wrong.Field[strings.LastIndex(wrong.Field, ".")+1:]
		return nil, fail(wrong.Offset, fmt.Sprintf("%q cannot be this %s", field, wrong.Value))
	}
	if err != nil {
		return nil, fail(0, "this is no calibration profile: "+strings.TrimPrefix(err.Error(), "json: "))
	}
	if err := p.validate(); err != nil {
		return nil, fail(0, err.Error())
	}
	p.fitPoints()
	return &p, nil
}

func (p *Profile) validate() error {
	// The bound is far above any real figure, and keeps fitted ones from overflowing.
	const largest = 1e12
	fault := func(list string, index int, codec, kind string, known bool, figure string, value float64, amounts ...int) error {
		var cause string
		switch {
		case !slices.Contains(codecs, codec):
			cause = fmt.Sprintf("there is no codec %q", codec)
		case !known:
			cause = fmt.Sprintf("%q is unknown", kind)
		case value <= 0 || value > largest:
			cause = fmt.Sprintf("%q is %v, but must be above 0 and at most %v", figure, value, largest)
		case slices.Min(amounts) < 0 || slices.Max(amounts) == 0:
			cause = "its amounts are negative or missing"
		default:
			return nil
		}
		return fmt.Errorf("entry %d of %q: %s", index+1, list, cause)
	}
	switch {
	case p.Name == "":
		return errors.New(`the profile has no "name"`)
	case p.Host.Cores < 1:
		return errors.New(`the profile's "host" has no "cores"`)
	case p.FixedJob < 0:
		return errors.New(`the profile's "fixed_job_ns" is negative`)
	case len(p.Costs) == 0:
		return errors.New(`the profile has no "costs"`)
	}
	for _, codec := range slices.Sorted(maps.Keys(p.Wakes)) {
		if wake := p.Wakes[codec]; !slices.Contains(codecs, codec) || wake < 0 || wake > largest {
			return fmt.Errorf(`"wake_ns" gives %q the time %d: it takes codecs, and times from 0 to %v`, codec, wake, largest)
		}
	}
	var first error
	for i, c := range p.Costs {
		first = cmp.Or(first, fault("costs", i, c.Codec, string(c.Op), slices.Contains(operations, c.Op),
			"cpu_ns", float64(c.CPU), c.InputPixels, c.OutputPixels, c.Inputs, c.ViewportPixels))
	}
	for i, s := range p.Sizes {
		first = cmp.Or(first, fault("sizes", i, s.Codec, string(s.Payload), slices.Contains(payloads, s.Payload),
			"bytes", float64(s.Bytes), s.Pixels))
	}
	for i, t := range p.Transcodings {
		first = cmp.Or(first, fault("transcodings", i, t.Codec, "", true, "real_time", t.RealTime, t.From, t.To))
	}
	return first
}
