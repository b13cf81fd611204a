package emu_test

import (
	"bytes"
	"context"
	"encoding/json"
	"errors"
	"fmt"
	"image"
	"os"
	"path/filepath"
	"sync/atomic"
	"time"

	"github.com/vremu/vremu/linkmodel/unit"
	"github.com/vremu/vremu/nodes/content"
	"github.com/vremu/vremu/nodes/media"
)

// This file is a whole kind of content, which nothing else in the module knows of. Its source is a folder with an
// index and a file for each rung of each segment. A file is three bytes that name its item, a grey picture, and a
// caption of any length.

func init() { media.Register("slides", content.Transcoding|content.WholeSegments, slides{}) }

const slideHeader = 3

// slideWork counts what the kind has been asked to do.
var slideWork struct{ reads, decodings, transcodings atomic.Int64 }

func slideName(item content.Item) []byte {
	return []byte{byte(item.Video), byte(item.Segment), byte(item.Level)}
}

func slidePath(folder string, item content.Item) string {
	return filepath.Join(folder, fmt.Sprintf("%x.slide", slideName(item)))
}

type slides struct{}

func (slides) TakesSource() bool { return true }

func (slides) Describe(source string) (held media.Description, err error) {
	if source == "" {
		return held, errors.New("slides need a source")
	}
	index, err := os.ReadFile(filepath.Join(source, "index.json"))
	if err == nil {
		err = json.Unmarshal(index, &held)
	}
	return held, err
}

func (slides) Check(config media.Config) error {
	if config.Sizes != nil || config.SizeOf != nil {
		return errors.New("slides have the sizes of their files")
	}
	return nil
}

func (slides) Open(_ context.Context, config media.Config, _ func(done, total int)) (media.Items, error) {
	return slideFolder(config.Source), nil
}

func (slides) NewCoder(config media.Config) (media.Coder, error) {
	return slideCoder(config.Catalogue.Levels), nil
}

type slideFolder string

func (f slideFolder) Size(item content.Item) unit.Size {
	info, err := os.Stat(slidePath(string(f), item))
	if err != nil {
		return 0
	}
	return unit.Size(info.Size())
}

func (f slideFolder) Payload(item content.Item) []byte {
	slideWork.reads.Add(1)
	payload, _ := os.ReadFile(slidePath(string(f), item))
	return payload
}

func (slideFolder) Shows(payload []byte, item content.Item) bool {
	return bytes.HasPrefix(payload, slideName(item))
}

func (slideFolder) Verify(payload []byte) error {
	if len(payload) < slideHeader {
		return errors.New("the slide is cut short")
	}
	return nil
}

func (slideFolder) Master(content.Item) *image.YCbCr { return nil }

// slideCoder holds the size of each rung.
type slideCoder []content.Resolution

func (c slideCoder) Decode(payload []byte) (*image.YCbCr, error) {
	slideWork.decodings.Add(1)
	size := c[payload[2]]
	picture := image.NewYCbCr(image.Rect(0, 0, size.Width, size.Height), image.YCbCrSubsampleRatio420)
	copy(picture.Y, payload[slideHeader:])
	return picture, nil
}

func (c slideCoder) Transcode(rung content.Item, higher []byte) ([]byte, error) {
	slideWork.transcodings.Add(1)
	from, to, payload := c[higher[2]], c[rung.Level], slideName(rung)
	for y := range to.Height {
		for x := range to.Width {
			payload = append(payload, higher[slideHeader+y*from.Height/to.Height*from.Width+x*from.Width/to.Width])
		}
	}
	return append(payload, higher[slideHeader+from.Pixels():]...), nil
}

func (slideCoder) ExternalCPU() time.Duration { return 0 }

func (slideCoder) Close() error { return nil }
