package media

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"image"
	"io"
	"io/fs"
	"math"
	"os"
	"path/filepath"

	"github.com/vremu/vremu/linkmodel/wholefile"
	"github.com/vremu/vremu/nodes/content"
	"github.com/vremu/vremu/nodes/media/internal/codec"
	"github.com/vremu/vremu/nodes/media/internal/container"
	"github.com/vremu/vremu/nodes/media/internal/footage"
	"github.com/vremu/vremu/nodes/media/internal/picture"
	"github.com/vremu/vremu/nodes/media/internal/scale"
)

// InputError is a fault in the file, the folder or the settings that [Ingest] was given.
type InputError struct{ error }

func (e InputError) Unwrap() error { return e.error }

// Ingested is what [Ingest] wrote.
type Ingested struct {
	SourceInfo
	// Aspect is the input's width over its height as displayed. A whole sphere is usually 2.
	Aspect float64
	// Cut says that the input had more segments than were asked for.
	Cut bool
}

// Ingest turns an equirectangular picture or video into tiles and a ladder, in a folder that it creates. In wanted,
// Segments is the most to take, a zero Panorama stands for the input's width and half that height, and an empty
// Ladder for the panorama's size, a half and a quarter. Progress, which may be nil, is told of each finished segment.
// On an error the folder is removed; its manifest is written last, so a killed ingest cannot pass for complete.
func Ingest(ctx context.Context, input, folder string, wanted SourceInfo, progress func(segments int)) (Ingested, error) {
	wanted.Format, wanted.Codec = sourceFormat, cmp.Or(wanted.Codec, builtInCodec)
	_, err := codec.New(wanted.Codec, wanted.Quality)
	if err = cmp.Or(err, wanted.fitted(maxSide).check()); err != nil {
		return Ingested{}, InputError{err}
	}
	frames, err := footage.Open(ctx, input, wanted.SegmentDuration, wanted.Segments+1)
	if err != nil {
		return Ingested{}, cmp.Or[error](context.Cause(ctx), InputError{err})
	}
	defer frames.Close()
	width := float64(frames.Size.X) * frames.PixelAspect
	result := Ingested{SourceInfo: wanted.fitted(int(math.Min(width, maxSide) + 0.5)), Aspect: width / float64(frames.Size.Y)}
	if err = result.check(); err == nil {
		err = createFolder(folder)
	}
	if err != nil {
		return Ingested{}, InputError{err}
	}
	if err := result.write(ctx, frames, input, folder, progress); err != nil {
		return Ingested{}, errors.Join(cmp.Or(context.Cause(ctx), err), os.RemoveAll(folder))
	}
	return result, nil
}

// fitted fills in the sizes that were left to an input of some width.
func (s SourceInfo) fitted(width int) SourceInfo {
	if s.Panorama == (content.Resolution{}) {
		s.Panorama = content.Resolution{Width: width / 4 * 4, Height: width / 4 * 2}
	}
	if len(s.Ladder) == 0 {
		s.Ladder = []content.Resolution{s.Panorama}
		for halvings := 1; halvings <= 2; halvings++ {
			rung := content.Resolution{Width: s.Panorama.Width >> halvings &^ 1, Height: s.Panorama.Height >> halvings &^ 1}
			if min(rung.Width, rung.Height) >= minSide {
				s.Ladder = append(s.Ladder, rung)
			}
		}
	}
	return s
}

func createFolder(folder string) error {
	if err := os.MkdirAll(filepath.Dir(filepath.Clean(folder)), 0o777); err != nil {
		return err
	}
	err := os.Mkdir(folder, 0o777)
	if errors.Is(err, fs.ErrExist) {
		return fmt.Errorf("%s exists already: remove it or choose another name", folder)
	}
	return err
}

// write fills the folder, and sets how many segments it holds.
func (r *Ingested) write(ctx context.Context, frames *footage.Footage, input, folder string, progress func(int)) (err error) {
	tiles, ladder := newWorkspace(r.config(content.Tiles)), newWorkspace(r.config(content.Ladder))
	defer func() { err = errors.Join(err, tiles.Close(), ladder.Close()) }()
	master, most := picture.New(r.Panorama.Width, r.Panorama.Height), r.Segments
	var scaler scale.Scaler
	for r.Segments = 0; ; r.Segments++ {
		frame, err := frames.Next()
		r.Cut = err == nil && r.Segments == most
		if r.Cut || r.Segments > 0 && errors.Is(err, io.EOF) {
			break
		}
		if err != nil {
			return InputError{fmt.Errorf("%s has no frame for segment %d: %w", input, r.Segments, err)}
		}
		planar, ok := frame.(*image.YCbCr)
		if !ok || planar.SubsampleRatio != image.YCbCrSubsampleRatio420 {
			planar = ToYCbCr(frame)
		}
		scaler.Scale(master, planar)
		if err := writeSegment(ctx, folder, r.Segments, master, tiles, ladder); err != nil {
			return err
		}
		if progress != nil {
			progress(r.Segments + 1)
		}
	}
	data, err := r.marshal()
	if err != nil {
		return err
	}
	return wholefile.Write(filepath.Join(folder, manifestName), data)
}

func writeSegment(ctx context.Context, folder string, segment int, master *image.YCbCr, coders ...*Workspace) error {
	if err := os.Mkdir(segmentPath(folder, segment), 0o777); err != nil {
		return err
	}
	for _, w := range coders {
		err := w.encodeMaster(container.Identity{Scene: segment}, master, picture.Plane{},
			func(id container.Identity, payload []byte) error {
				return cmp.Or(context.Cause(ctx), os.WriteFile(itemPath(folder, w.config.Catalogue.Kind, id), payload, 0o666))
			})
		if err != nil {
			return err
		}
	}
	payload, err := marshalMaster(segment, master, &coders[0].depthCodec)
	if err != nil {
		return err
	}
	return os.WriteFile(masterPath(folder, segment), payload, 0o666)
}
