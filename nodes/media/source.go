package media

import (
	"cmp"
	"encoding/json"
	"errors"
	"fmt"
	"image"
	"io/fs"
	"os"
	"path/filepath"
	"slices"
	"time"

	"github.com/vremu/vremu/linkmodel/textfile"
	"github.com/vremu/vremu/linkmodel/unit"
	"github.com/vremu/vremu/nodes/content"
	"github.com/vremu/vremu/nodes/media/internal/codec"
	"github.com/vremu/vremu/nodes/media/internal/container"
	"github.com/vremu/vremu/nodes/media/internal/picture"
)

const (
	sourceFormat    = 1
	manifestName    = "manifest.json"
	maxManifestSize = 1 * unit.MB
	// maxFileSize is above any picture of the largest size, coded or not.
	maxFileSize = 400 * unit.MB
	maxSegments = 100_000
	maxRungs    = 32
)

// SourceInfo describes an ingested folder.
type SourceInfo struct {
	Format          int // of the folder; [Ingest] sets it
	Rows, Columns   int // of tiles
	Panorama        content.Resolution
	Layers          int
	Ladder          []content.Resolution // largest first
	Segments        int
	SegmentDuration time.Duration
	Codec           string
	Quality         int
}

// manifest is [SourceInfo] as it is stored.
type manifest struct {
	Format    int          `json:"format"`
	Rows      int          `json:"rows"`
	Columns   int          `json:"columns"`
	Panorama  storedSize   `json:"panorama"`
	Layers    int          `json:"layers"`
	Ladder    []storedSize `json:"ladder"`
	Segments  int          `json:"segments"`
	SegmentNS int64        `json:"segment_ns"`
	Codec     string       `json:"codec"`
	Quality   int          `json:"quality"`
}

type storedSize struct {
	Width  int `json:"width"`
	Height int `json:"height"`
}

// ReadSource reads and checks the manifest of a folder that [Ingest] wrote, and nothing else.
func ReadSource(folder string) (SourceInfo, error) {
	path := filepath.Join(folder, manifestName)
	data, err := textfile.Read(path, maxManifestSize)
	switch {
	case errors.Is(err, fs.ErrNotExist):
		return SourceInfo{}, fmt.Errorf("%s does not exist: name a folder that vremu ingest has finished writing", path)
	case err != nil:
		return SourceInfo{}, err
	}
	data, _ = textfile.JSON(data)
	var m manifest
	err = json.Unmarshal(data, &m)
	info := SourceInfo{
		Format: m.Format, Rows: m.Rows, Columns: m.Columns, Panorama: content.Resolution(m.Panorama), Layers: m.Layers,
		Segments: m.Segments, SegmentDuration: time.Duration(m.SegmentNS), Codec: m.Codec, Quality: m.Quality,
	}
	for _, rung := range m.Ladder {
		info.Ladder = append(info.Ladder, content.Resolution(rung))
	}
	switch {
	case m.Format > sourceFormat:
		err = fmt.Errorf("it has format %d, but this build reads up to %d: upgrade vremu", m.Format, sourceFormat)
	case err != nil:
	case m.Format < 1:
		err = errors.New("it has no format version, so vremu ingest did not write it")
	default:
		err = info.check()
	}
	if err != nil {
		return SourceInfo{}, fmt.Errorf("%s: %w", path, err)
	}
	return info, nil
}

func (s SourceInfo) marshal() ([]byte, error) {
	m := manifest{
		Format: s.Format, Rows: s.Rows, Columns: s.Columns, Panorama: storedSize(s.Panorama), Layers: s.Layers,
		Segments: s.Segments, SegmentNS: int64(s.SegmentDuration), Codec: s.Codec, Quality: s.Quality,
	}
	for _, rung := range s.Ladder {
		m.Ladder = append(m.Ladder, storedSize(rung))
	}
	data, err := json.MarshalIndent(m, "", "  ")
	return append(data, '\n'), err
}

func (s SourceInfo) check() error {
	switch {
	case s.Segments < 1 || s.Segments > maxSegments:
		return fmt.Errorf("the number of segments is %d: it must be from 1 to %d", s.Segments, maxSegments)
	case s.SegmentDuration < time.Millisecond:
		return fmt.Errorf("a segment lasts %s: it must last at least 1ms", s.SegmentDuration)
	case s.Layers < 1 || s.Layers > maxLayers:
		return fmt.Errorf("tiles have 1 or %d layers, not %d", maxLayers, s.Layers)
	case len(s.Ladder) < 1 || len(s.Ladder) > maxRungs:
		return fmt.Errorf("a ladder has from 1 to %d rungs, not %d", maxRungs, len(s.Ladder))
	}
	for i, rung := range s.Ladder {
		if err := checkSize("rung", rung); err != nil {
			return err
		}
		if i > 0 && rung.Pixels() >= s.Ladder[i-1].Pixels() {
			return fmt.Errorf("rung %s follows %s: give the ladder largest first", rung, s.Ladder[i-1])
		}
	}
	return cmp.Or(checkSize("panorama", s.Panorama), checkGrid(s.Rows, s.Columns, s.Panorama))
}

// config returns the configuration that serves the folder's tiles or its ladder. It has no viewport.
func (s SourceInfo) config(kind content.Kind) Config {
	catalogue := content.Catalogue{Kind: kind, Videos: 1, Segments: s.Segments, Rows: 1, Columns: 1, Levels: s.Ladder}
	if kind.Has(content.Viewports) {
		catalogue.Rows, catalogue.Columns = s.Rows, s.Columns
		catalogue.Levels = slices.Repeat([]content.Resolution{s.Panorama}, s.Layers)
	}
	return Config{Catalogue: catalogue, Pool: s.Segments, Quality: s.Quality, Codec: s.Codec}
}

func segmentPath(folder string, segment int) string {
	return filepath.Join(folder, fmt.Sprintf("segment-%05d", segment))
}

func masterPath(folder string, segment int) string {
	return filepath.Join(segmentPath(folder, segment), "master.vrmu")
}

func itemPath(folder string, kind content.Kind, id container.Identity) string {
	name := fmt.Sprintf("rung-%d.vrmu", id.Level)
	if kind.Has(content.Viewports) {
		name = fmt.Sprintf("tile-%d-%d-%d.vrmu", id.Row, id.Column, id.Level)
	}
	return filepath.Join(segmentPath(folder, id.Scene), name)
}

// load stores the payloads of one segment of the source, and checks that its master is sound.
func (w *Workspace) load(segment int, store sink) error {
	c := w.config.Catalogue
	for i := range c.Rows * c.Columns * len(c.Levels) {
		tile := i / len(c.Levels)
		id := container.Identity{Scene: segment, Row: tile / c.Columns, Column: tile % c.Columns, Level: i % len(c.Levels)}
		frame, err := readFrame(itemPath(w.config.Source, c.Kind, id), id, w.parse)
		if err != nil {
			return err
		}
		payload, err := w.config.marshal(frame)
		if err == nil {
			err = store(id, payload)
		}
		if err != nil {
			return err
		}
	}
	path := masterPath(w.config.Source, segment)
	_, err := readFrame(path, container.Identity{Scene: segment}, func(data []byte) (container.Frame, error) {
		frame, err := container.Parse(data)
		if size := image.Pt(frame.Width, frame.Height); err == nil && c.Kind.Has(content.Viewports) && size != point(c.Levels[0]) {
			err = fmt.Errorf("it is %s, not %s", resolution(size), c.Levels[0])
		}
		return frame, err
	})
	return err
}

// marshalMaster codes a picture without loss. Its three planes take the place of a payload's depth.
func marshalMaster(segment int, master *image.YCbCr, lossless *codec.Depth) ([]byte, error) {
	coded, err := lossless.Encode(picture.Plane{Pix: slices.Concat(master.Y, master.Cb, master.Cr)})
	return container.Frame{
		Identity: container.Identity{Scene: segment}, Width: master.Rect.Dx(), Height: master.Rect.Dy(), Depth: coded,
	}.Marshal(), err
}

func readMaster(folder string, segment int) (*image.YCbCr, error) {
	frame, err := readFrame(masterPath(folder, segment), container.Identity{Scene: segment}, container.Parse)
	if err = cmp.Or(err, checkSize("master", content.Resolution{Width: frame.Width, Height: frame.Height})); err != nil {
		return nil, err
	}
	planes, luma := picture.NewPlane(frame.Width, frame.Height/2*3), frame.Width*frame.Height
	if err := new(codec.Depth).Decode(planes, frame.Depth); err != nil {
		return nil, err
	}
	return &image.YCbCr{
		Y: planes.Pix[:luma], Cb: planes.Pix[luma:][:luma/4], Cr: planes.Pix[luma+luma/4:],
		YStride: frame.Width, CStride: frame.Width / 2,
		SubsampleRatio: image.YCbCrSubsampleRatio420, Rect: image.Rect(0, 0, frame.Width, frame.Height),
	}, nil
}

func readFrame(path string, id container.Identity, parse func([]byte) (container.Frame, error)) (container.Frame, error) {
	data, err := readFile(path)
	if err != nil {
		return container.Frame{}, err
	}
	frame, err := parse(data)
	if err == nil && frame.Identity != id {
		err = errors.New("it holds another picture than its name says")
	}
	if err != nil {
		return container.Frame{}, fmt.Errorf("%s: %w", path, err)
	}
	return frame, nil
}

func readFile(path string) ([]byte, error) {
	stat, err := os.Stat(path)
	switch {
	case err != nil:
		return nil, err
	case !stat.Mode().IsRegular():
		return nil, fmt.Errorf("%s is no regular file", path)
	case unit.Size(stat.Size()) > maxFileSize:
		return nil, fmt.Errorf("%s is above the limit of %s", path, maxFileSize)
	}
	return os.ReadFile(path)
}
