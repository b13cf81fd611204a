package codec

import (
	"errors"
	"fmt"
	"image"
	"os/exec"
	"slices"
	"strings"
	"time"

	"github.com/vremu/vremu/nodes/media/internal/picture"
)

const (
	// maxProcesses bounds one codec's processes. Beyond it the one that has been idle for longest ends.
	maxProcesses = 16
	// startUpPictures is how often a process's first picture goes through uncounted. ffmpeg sets itself up on the
	// first, and the next three cost up to three times the steady figure.
	startUpPictures = 4
	// defaultPatience is long, since on a busy host a process of the lowest priority gets a hundredth of a core.
	defaultPatience  = 30 * time.Second
	minSide, maxSide = 16, 8192
)

// external codes through ffmpeg, with one process for each direction and picture size.
type external struct {
	standard *standard
	program  string
	qp       int
	patience time.Duration

	streams []*stream // the last used is last
	cpu     time.Duration
	closed  bool

	request, coded, pixels []byte
	decoded                image.YCbCr
}

type route struct {
	size   image.Point
	decode bool
}

type stream struct {
	route
	*process
	pictures int // sent so far
}

func newExternal(s *standard, quality int) (Codec, error) {
	program, err := exec.LookPath("ffmpeg")
	if err != nil {
		return nil, fmt.Errorf("the codec %s needs ffmpeg: install it (on Debian, apt-get install ffmpeg) or use jpeg: %w",
			s.name, err)
	}
	return &external{standard: s, program: program, qp: quantiser(quality), patience: defaultPatience}, nil
}

func (c *external) ID() uint8 { return c.standard.id }

func (c *external) ExternalCPU() time.Duration { return c.cpu }

func (c *external) Close() error {
	for _, s := range c.streams {
		s.stop()
	}
	c.streams, c.closed = nil, true
	return nil
}

func (c *external) Encode(source *image.YCbCr) ([]byte, error) {
	if source.SubsampleRatio != image.YCbCrSubsampleRatio420 {
		return nil, errors.New("texture is not YCbCr 4:2:0")
	}
	size := source.Rect.Size()
	c.request = c.request[:0]
	for _, plane := range picture.Planes(source) {
		for y := range plane.Height {
			c.request = append(c.request, plane.Row(y)...)
		}
	}
	err := c.code(route{size: size}, &c.coded, func(int) []byte { return c.request })
	if err == nil {
		if c.standard == &h264 {
			c.coded = clearPictureID(c.coded)
		}
		return c.coded, nil
	}
	if strings.Contains(err.Error(), "Unknown encoder") || strings.Contains(err.Error(), "Unrecognized option 'x26") {
		return nil, fmt.Errorf("the codec %s needs an ffmpeg with %s, which %s lacks: install Debian's, or use jpeg",
			c.standard.name, c.standard.library, c.program)
	}
	return nil, fmt.Errorf("encode a %dx%d texture as %s: %w", size.X, size.Y, c.standard.name, err)
}

func (c *external) Decode(data []byte, width, height int) (*image.YCbCr, error) {
	if err := c.decode(data, image.Pt(width, height)); err != nil {
		return nil, fmt.Errorf("decode a %dx%d texture from %s: %w", width, height, c.standard.name, err)
	}
	luma, chroma := width*height, width*height/4
	c.decoded = image.YCbCr{
		Y: c.pixels[:luma], Cb: c.pixels[luma:][:chroma], Cr: c.pixels[luma+chroma:], YStride: width, CStride: width / 2,
		SubsampleRatio: image.YCbCrSubsampleRatio420, Rect: image.Rect(0, 0, width, height),
	}
	return &c.decoded, nil
}

func (c *external) decode(data []byte, size image.Point) error {
	if !c.standard.isOnePicture(data) {
		return errors.New("the data is not one independent picture")
	}
	err := c.code(route{size: size, decode: true}, &c.pixels, func(index int) []byte {
		c.request = c.request[:0]
		if index == 0 {
			c.request = appendIVFHeader(c.request, c.standard.fourCC, size)
		}
		c.request = appendIVFFrame(c.request, index, data)
		return c.request
	})
	switch {
	case err == nil && len(c.pixels) != size.X*size.Y*3/2:
		return fmt.Errorf("%w: a picture of %d bytes", errGarbled, len(c.pixels))
	case err != nil && (strings.Contains(err.Error(), "Parsed_crop") || strings.Contains(err.Error(), "max pixel count")):
		return errors.New("the picture has another size")
	}
	return err
}

// code sends one picture down a route. Request gives its bytes for a place in the stream.
// A process that fails is ended, and the next picture starts another.
func (c *external) code(r route, answer *[]byte, request func(index int) []byte) error {
	s, err := c.take(r)
	if err != nil {
		return err
	}
	limit := 4*r.size.X*r.size.Y + 1<<16 // above noise at the finest quantiser, and above AVI's headers
	exchange := func() (cpu time.Duration, err error) {
		cpu, err = s.exchange(request(s.pictures), answer, limit, c.patience)
		s.pictures++
		return cpu, err
	}
	for s.pictures < startUpPictures {
		if _, err := exchange(); err != nil {
			return err
		}
	}
	cpu, err := exchange()
	if err != nil {
		return err
	}
	c.cpu += cpu
	c.streams = append(c.streams, s)
	return nil
}

// take removes a route's stream from the list, or starts one.
func (c *external) take(r route) (*stream, error) {
	switch size := r.size; {
	case c.closed:
		return nil, errors.New("the codec is closed")
	case size.X%2 != 0 || size.Y%2 != 0 || min(size.X, size.Y) < minSide || max(size.X, size.Y) > maxSide:
		return nil, fmt.Errorf("width and height must be even, from %d to %d", minSide, maxSide)
	}
	if i := slices.IndexFunc(c.streams, func(s *stream) bool { return s.route == r }); i >= 0 {
		s := c.streams[i]
		c.streams = slices.Delete(c.streams, i, i+1)
		return s, nil
	}
	if len(c.streams) == maxProcesses {
		c.streams[0].stop()
		c.streams = slices.Delete(c.streams, 0, 1)
	}
	arguments := c.standard.encoderArguments(r.size, c.qp)
	if r.decode {
		arguments = c.standard.decoderArguments(r.size)
	}
	p, err := startProcess(c.program, arguments)
	return &stream{route: r, process: p}, err
}
