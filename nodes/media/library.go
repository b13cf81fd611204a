package media

import (
	"context"
	"errors"
	"fmt"
	"image"
	"runtime"
	"slices"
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
	payloads [][]byte // by index
	// Each built-in scene is made on first use: a hall for tiles, or else a yard.
	yards  []func() *scene.Scene
	halls  []func() *scene.Hall
	latest atomic.Pointer[truthPatch]
}

// NewLibrary renders and encodes the pool on all cores, or reads it from the source. Segment
// (video*Segments+segment) % Pool picks the scene. Progress, which may be nil, is told of each finished payload, one
// call at a time.
//
// A pool that it renders is kept in the user's cache folder, or in $VREMU_CACHE_DIR unless that is "off", and later
// calls by the same program read it from there. The library is the same either way.
func NewLibrary(ctx context.Context, config Config, progress func(done, total int)) (*Library, error) {
	config, err := config.resolve()
	if err == nil {
		err = config.check()
	}
	if err != nil {
		return nil, err
	}
	c := config.Catalogue
	l := &Library{config: config, payloads: make([][]byte, config.scenes()*c.Rows*c.Columns*len(c.Levels))}
	for index := range config.scenes() {
		l.yards = append(l.yards, sync.OnceValue(func() *scene.Scene { return scene.New(config.Seed, index) }))
		l.halls = append(l.halls,
			sync.OnceValue(func() *scene.Hall { return scene.NewHall(config.Seed, index, c.Levels[0].Width) }))
	}

	if err := l.fill(ctx, l.newSink(ctx, progress)); err != nil {
		return nil, err
	}
	if err := l.checkItemSizes(ctx); err != nil {
		return nil, err
	}
	return l, nil
}

// newSink returns the sink that puts payloads into the library. It is safe for concurrent use.
func (l *Library) newSink(ctx context.Context, progress func(done, total int)) sink {
	var storing sync.Mutex
	var done int
	var held unit.Size
	return func(id container.Identity, payload []byte) error {
		storing.Lock()
		defer storing.Unlock()
		if ctx.Err() != nil {
			return context.Cause(ctx)
		}
		held += unit.Size(len(payload))
		if held > maxPoolSize {
			return fmt.Errorf("the pool is above the limit of %s: use fewer segments or smaller frames", maxPoolSize)
		}
		l.payloads[l.index(id)] = payload
		done++
		if progress != nil {
			progress(done, len(l.payloads))
		}
		return nil
	}
}

// fill takes the pool that an earlier library stored, or else makes it and stores it.
func (l *Library) fill(ctx context.Context, store sink) error {
	stored, ok := l.config.storedPool()
	if !ok {
		return l.makePool(ctx, store)
	}
	unlock := stored.Lock(ctx)
	defer unlock()
	if payloads := stored.Read(); len(payloads) == len(l.payloads) {
		return l.config.restore(payloads, store)
	}
	if err := l.makePool(ctx, store); err != nil {
		return err
	}
	stored.Write(withoutFiller(l.payloads))
	return nil
}

// makePool makes every payload, on all cores. A job is one master picture: a view, or a whole panorama.
func (l *Library) makePool(ctx context.Context, store sink) error {
	rows, columns := l.config.Catalogue.Rows, l.config.Catalogue.Columns
	if l.config.Catalogue.Kind == content.Tiles || l.config.Source != "" {
		rows, columns = 1, 1
	}
	jobs := l.config.scenes() * rows * columns
	var taken atomic.Int64
	group, working := errgroup.WithContext(ctx)
	for range min(runtime.GOMAXPROCS(0), runtime.NumCPU(), jobs) {
		group.Go(func() (err error) {
			w := newWorkspace(l.config)
			for job := int(taken.Add(1)) - 1; job < jobs && err == nil; job = int(taken.Add(1)) - 1 {
				if err = context.Cause(working); err == nil {
					id := container.Identity{Scene: job / columns / rows, Row: job / columns % rows, Column: job % columns}
					err = l.make(w, id, store)
				}
			}
			return errors.Join(err, w.Close())
		})
	}
	return group.Wait()
}

// make stores the payloads of one master picture.
func (l *Library) make(w *Workspace, id container.Identity, store sink) error {
	if l.config.Source != "" {
		return w.load(id.Scene, store)
	}
	master, depth := l.render(id)
	return w.encodeMaster(id, master, depth, store)
}

// render returns the built-in master picture that an item is made from, and its depth.
func (l *Library) render(id container.Identity) (*image.YCbCr, picture.Plane) {
	size := l.config.Catalogue.Levels[0]
	if l.config.Catalogue.Kind == content.Tiles {
		return l.halls[id.Scene]().Panorama(size)
	}
	return l.yards[id.Scene]().Render(l.config.camera(id), size.Width, size.Height)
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
	return l.Padded(item, l.payloads[l.index(l.config.identity(item))])
}

// Size returns the length of an item's payload.
func (l *Library) Size(item content.Item) unit.Size {
	if l.config.SizeOf != nil && l.config.Catalogue.Contains(item) {
		return l.config.SizeOf(item)
	}
	return unit.Size(len(l.Payload(item)))
}

// Shows reports whether a payload's header names the picture of item. It leaves the checksum to [Verify].
func (l *Library) Shows(payload []byte, item content.Item) bool {
	frame, err := container.Peek(payload)
	return err == nil && len(frame.Part) == 0 && l.config.Catalogue.Contains(item) && frame.Identity == l.config.identity(item)
}

// ShowsPart reports whether a part's header says that it was rendered for a pose from exactly these tiles and
// layers, in any order. It leaves the checksum to [Verify].
func (l *Library) ShowsPart(part []byte, tiles []content.Item, pose content.Pose) bool {
	frame, err := container.Peek(part)
	if err != nil {
		return false
	}
	header, err := container.ParsePart(frame.Part)
	if err != nil || !header.Faces(pose) || len(header.Tiles) != len(tiles) {
		return false
	}
	for _, tile := range tiles {
		at := slices.Index(header.Tiles, l.config.identity(tile))
		if at < 0 || !l.config.Catalogue.Contains(tile) {
			return false
		}
		header.Tiles = slices.Delete(header.Tiles, at, at+1)
	}
	return true
}

// Verify checks a payload's structure and checksum without decoding it.
func Verify(payload []byte) error {
	_, err := container.Parse(payload)
	return err
}
