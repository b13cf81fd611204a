package h3

// A body that is written piece by piece goes straight to its QUIC stream. quic-go's ResponseWriter would make a DATA
// frame of each piece, and whenever a frame did not fit in one packet it would send the frame's header in a packet of
// its own.

import (
	"bytes"
	"net/http"
	"slices"
	"strings"

	"github.com/quic-go/qpack"
	"github.com/quic-go/quic-go"
	"github.com/quic-go/quic-go/http3"
	"github.com/quic-go/quic-go/quicvarint"
)

// PacketLoad is how much of a stream always fits in one packet. Of packetSize, the short header and the AEAD tag take
// up to 25 bytes, the STREAM frame's header up to 13, and the rest is left for an acknowledgement.
const PacketLoad = 1400

// The frame types of RFC 9114, section 7.2.
const (
	dataFrame    = 0
	headersFrame = 1
)

// Response is one whose head has been sent. The handler must call End.
type Response struct {
	stream *http3.Stream
}

// TakeOver sends a response's head. The handler must not have written any of the body, and must not use w again.
func TakeOver(w http.ResponseWriter) Response {
	w.(http.Flusher).Flush() // if it fails, so does the next write
	return Response{stream: w.(http3.HTTPStreamer).HTTPStream()}
}

// Forward sends a body as one DATA frame, while it arrives. arrived waits until at least so many bytes have come, and
// returns all so far. Only whole packet loads are written until the last byte is there, and then the rest at once: a
// piece that filled a packet on its way in may be a few bytes too long for one on its way out.
func (r Response) Forward(size int, arrived func(atLeast int) ([]byte, error)) error {
	if err := r.write(frameHeader(dataFrame, size)); err != nil {
		return err
	}
	for sent := 0; sent < size; {
		data, err := arrived(min(sent+PacketLoad, size))
		if err != nil {
			return err
		}
		end := len(data)
		if end < size {
			end -= end % PacketLoad
		}
		if err := r.write(data[sent:end]); err != nil {
			return err
		}
		sent = end
	}
	return nil
}

// Send sends some pieces of a body as one DATA frame.
func (r Response) Send(pieces ...[]byte) error { return r.writeFrame(dataFrame, pieces) }

// SendTrailer sends a trailer of one field, which the head must have declared.
func (r Response) SendTrailer(name, value string) error {
	var fields bytes.Buffer
	if err := qpack.NewEncoder(&fields).WriteField(qpack.HeaderField{Name: strings.ToLower(name), Value: value}); err != nil {
		return err
	}
	return r.writeFrame(headersFrame, [][]byte{fields.Bytes()})
}

// End closes the stream, or after an error resets it, so that a part is never taken for the whole.
func (r Response) End(err error) {
	if err != nil {
		r.stream.CancelRead(quic.StreamErrorCode(http3.ErrCodeInternalError))
		r.stream.CancelWrite(quic.StreamErrorCode(http3.ErrCodeInternalError))
		return
	}
	r.stream.CancelRead(quic.StreamErrorCode(http3.ErrCodeNoError))
	_ = r.stream.Close() // it fails only if the peer has cancelled
}

func (r Response) writeFrame(kind uint64, pieces [][]byte) error {
	size := 0
	for _, piece := range pieces {
		size += len(piece)
	}
	return r.write(slices.Concat(append([][]byte{frameHeader(kind, size)}, pieces...)...))
}

func (r Response) write(data []byte) error {
	_, err := r.stream.QUICStream().Write(data)
	return err
}

func frameHeader(kind uint64, size int) []byte {
	return quicvarint.Append(quicvarint.Append(nil, kind), uint64(size))
}
