package media

import (
	"context"
	"image"
	"runtime"
	"sync"
	"sync/atomic"

	"golang.org/x/sync/errgroup"

	"github.com/vremu/vremu/linkmodel/unit"
	"github.com/vremu/vremu/nodes/content"
	"github.com/vremu/vremu/nodes/media/internal/container"
	"github.com/vremu/vremu/nodes/media/internal/picture"
	"github.com/vremu/vremu/nodes/media/internal/scene"
)

// Library holds the payload of every item of a catalogue. It is safe for concurrent use.
type Library struct {
	config   Config
	scenes   []func() *scene.Scene // each is made on first use
	payloads [][]byte              // by index
}

// NewLibrary renders and encodes the pool on all cores. Segment (video*Segments+segment) % Pool picks the scene.
// Progress, which may be nil, is told of each finished frame, one call at a time.
func NewLibrary(ctx context.Context, config Config, progress func(done, total int)) (*Library, error) {
	if err := config.Validate(); err != nil {
		return nil, err
	}
	rows, columns, levels := config.Catalogue.Rows, config.Catalogue.Columns, len(config.Catalogue.Levels)
	views := config.scenes() * rows * columns
	l := &Library{config: config, payloads: make([][]byte, views*levels)}
	for index := range config.scenes() {
		l.scenes = append(l.scenes, sync.OnceValue(func() *scene.Scene { return scene.New(config.Seed, index) }))
	}

	var reporting sync.Mutex
	var done int
	finished := func() {
		reporting.Lock()
		defer reporting.Unlock()
		if done++; progress != nil {
			progress(done, len(l.payloads))
		}
	}
	var taken atomic.Int64
	group, ctx := errgroup.WithContext(ctx)
	for range min(runtime.GOMAXPROCS(0), runtime.NumCPU(), views) {
		group.Go(func() error {
			workspace := NewWorkspace(config)
			for view := int(taken.Add(1)) - 1; view < views; view = int(taken.Add(1)) - 1 {
				id := container.Identity{Scene: view / columns / rows, Row: view / columns % rows, Column: view % columns}
				if err := l.encodeLevels(ctx, workspace, id, finished); err != nil {
					return err
				}
			}
			return nil
		})
	}
	if err := group.Wait(); err != nil {
		return nil, err
	}
	return l, nil
}

// encodeLevels stores every level of one view. As in a real ladder, each is scaled from the uncompressed master.
func (l *Library) encodeLevels(ctx context.Context, w *Workspace, id container.Identity, finished func()) (err error) {
	master, depth := l.render(id)
	var codedDepth []byte
	if l.config.Catalogue.Kind == content.Views {
		if codedDepth, err = w.depthCodec.Encode(depth); err != nil {
			return err
		}
	}
	for id.Level = range l.config.Catalogue.Levels {
		if ctx.Err() != nil {
			return context.Cause(ctx)
		}
		if l.payloads[l.index(id)], err = w.encode(id, w.resize(master, id.Level), codedDepth); err != nil {
			return err
		}
		finished()
	}
	return nil
}

// render returns a view at the size of level 0.
func (l *Library) render(id container.Identity) (*image.YCbCr, picture.Plane) {
	size := l.config.Catalogue.Levels[0]
	return l.scenes[id.Scene]().Render(l.config.camera(id), size.Width, size.Height)
}

func (l *Library) index(id container.Identity) int {
	c := l.config.Catalogue
	return ((id.Scene*c.Rows+id.Row)*c.Columns+id.Column)*len(c.Levels) + id.Level
}

// Payload returns an item's bytes, which are shared and read-only, or nil if the catalogue has no such item.
func (l *Library) Payload(item content.Item) []byte {
	if !l.config.Catalogue.Contains(item) {
		return nil
	}
	return l.payloads[l.index(l.config.identity(item))]
}

// Size returns the length of an item's payload.
func (l *Library) Size(item content.Item) unit.Size { return unit.Size(len(l.Payload(item))) }

// Truth returns an item's uncompressed picture, or nil if the catalogue has no such item.
// It renders the picture anew, so keep it off the timed path.
func (l *Library) Truth(item content.Item) *image.YCbCr {
	if !l.config.Catalogue.Contains(item) {
		return nil
	}
	master, _ := l.render(l.config.identity(item))
	return NewWorkspace(l.config).resize(master, item.Level)
}

// Shows reports whether a payload's header names the picture of item. It leaves the checksum to [Verify].
func (l *Library) Shows(payload []byte, item content.Item) bool {
	frame, err := container.Peek(payload)
	return err == nil && l.config.Catalogue.Contains(item) && frame.Identity == l.config.identity(item)
}

// Verify checks a payload's structure and checksum without decoding it.
func Verify(payload []byte) error {
	_, err := container.Parse(payload)
	return err
}
