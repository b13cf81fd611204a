package trace

import (
	"bytes"
	"encoding/json"
	"errors"
	"fmt"
	"time"

	"github.com/vremu/vremu/linkmodel/textfile"
	"github.com/vremu/vremu/linkmodel/unit"
)

type sabrePeriod struct {
	Milliseconds *float64 `json:"duration_ms"`
	Kbit         *float64 `json:"bandwidth_kbps"`
	Latency      float64  `json:"latency_ms"`
}

func parseSabre(name string, text []byte) (*Trace, error) {
	fail := func(offset int64, cause string) error {
		return &textfile.Error{
			File: name, Line: 1 + bytes.Count(text[:min(int(offset), len(text))], []byte("\n")), Cause: cause,
			Fix: `a sabre trace is a list such as [{"duration_ms": 1000, "bandwidth_kbps": 5000}]`,
		}
	}
	if syntax, ok := errors.AsType[*json.SyntaxError](json.Unmarshal(text, new(json.RawMessage))); ok {
		return nil, fail(syntax.Offset, "the JSON is malformed: "+syntax.Error())
	}
	decoder := json.NewDecoder(bytes.NewReader(text))
	if opening, _ := decoder.Token(); opening != json.Delim('[') {
		return nil, fail(decoder.InputOffset(), "the JSON is not a list")
	}
	t := newTrace(Sabre, "each entry holds bandwidth_kbps for duration_ms")
	var hasLatency bool
	for decoder.More() {
		t.Samples++
		var period sabrePeriod
		if decoder.Decode(&period) != nil || period.Milliseconds == nil || period.Kbit == nil {
			return nil, fail(decoder.InputOffset(),
				fmt.Sprintf("entry %d needs numbers for duration_ms and bandwidth_kbps", t.Samples))
		}
		rate := unit.Rate(*period.Kbit) * unit.KbitPerSecond
		length, inRange := scaled(*period.Milliseconds, time.Millisecond)
		if !inRange || t.Duration+length > maxDuration || rate < 0 || rate > maxRate {
			return nil, fail(decoder.InputOffset(), fmt.Sprintf("entry %d has a negative or huge value", t.Samples))
		}
		t.hold(rate, length)
		hasLatency = hasLatency || period.Latency != 0
	}
	if hasLatency {
		t.Reading += "; latency_ms is not used, as the link has its own delay"
	}
	return t, nil
}
