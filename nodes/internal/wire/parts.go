package wire

import (
	"bufio"
	"encoding/json"
	"errors"
	"fmt"
	"io"
)

// The answer for a viewport is a series of messages, each a line of JSON and perhaps a payload.
// The first holds the plan, and the others its parts in the order in which they were ready.

// maxPayload is above the largest frame that a scenario allows.
const maxPayload = 1 << 30

// Message is one of the series.
type Message struct {
	// Plan holds the parts. For a UE it is cut down to what the UE needs to know.
	Plan []Part `json:"plan,omitempty"`

	Index int   `json:"part,omitempty"` // into the plan
	Trace Trace `json:"trace,omitzero"`
	// Failure or Error says why the part has no payload.
	Failure *Failure `json:"failure,omitempty"`
	Error   string   `json:"error,omitempty"`
	Size    int      `json:"size,omitempty"`
	Payload []byte   `json:"-"`
}

// Part is a part of a viewport's plan.
type Part struct {
	// Tiles indexes the ask's tiles. Rendered is false for a tile that is sent as it is.
	Tiles    []int `json:"tiles"`
	Rendered bool  `json:"rendered,omitempty"`
	// Step is left out if the part follows in this answer and the asker has nothing to do with it but use it.
	Step *Step `json:"step,omitempty"`
	// Follows means that the sender's share of the part comes in this answer.
	Follows bool `json:"follows,omitempty"`
}

// Line returns what is sent ahead of the message's payload.
func (m Message) Line() []byte {
	m.Size = len(m.Payload)
	return []byte(Text(m) + "\n")
}

// ReadMessage receives one.
func ReadMessage(r *bufio.Reader) (m Message, err error) {
	if err := ReadLine(r, &m); err != nil {
		return m, err
	}
	if m.Size < 0 || m.Size > maxPayload {
		return m, fmt.Errorf("a part claims to have %d bytes", m.Size)
	}
	m.Payload = make([]byte, m.Size)
	_, err = io.ReadFull(r, m.Payload)
	return m, err
}

// maxLine has room for a report of a cache with millions of items.
const maxLine = 256 << 20

// ReadLine receives one line of JSON.
func ReadLine[T Message | []Report](r *bufio.Reader, into *T) error {
	return readLine(r, into, maxLine)
}

func readLine[T Message | []Report](r *bufio.Reader, into *T, limit int) error {
	var line []byte
	for len(line) <= limit {
		piece, err := r.ReadSlice('\n')
		line = append(line, piece...)
		if err == nil {
			return json.Unmarshal(line, into)
		}
		if !errors.Is(err, bufio.ErrBufferFull) {
			return err
		}
	}
	return fmt.Errorf("a line is longer than %d bytes", limit)
}
