package media

import (
	"context"
	"errors"
	"fmt"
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

// stills is the format of the built-in kinds. An item is one picture in this package's container, and comes from a
// built-in scene or an ingested folder.
type stills struct{ kind content.Kind }

// TakesSource is false for views, since an ingested video has one camera and no depth.
func (s stills) TakesSource() bool {
	return s.kind.Has(content.Transcoding) || s.kind.Has(content.Viewports)
}

func (s stills) Describe(source string) (Description, error) {
	if source == "" {
		return Description{}, nil
	}
	info, err := ReadSource(source)
	if err != nil {
		return Description{}, err
	}
	if !s.TakesSource() {
		return Description{}, fmt.Errorf("%s holds %s and a %s, not %s", source, content.Tiles, content.Ladder, s.kind)
	}
	held := info.config(s.kind).Catalogue
	return Description{Rows: held.Rows, Columns: held.Columns, Levels: held.Levels, Codec: info.Codec, Pool: info.Segments}, nil
}

func (stills) NewCoder(Config) (Coder, error) { return nil, nil }

func (stills) Open(ctx context.Context, config Config, progress func(done, total int)) (Items, error) {
	c := config.Catalogue
	p := &pool{config: config, payloads: make([][]byte, config.scenes()*c.Rows*c.Columns*len(c.Levels))}
	for index := range config.scenes() {
		p.yards = append(p.yards, sync.OnceValue(func() *scene.Scene { return scene.New(config.Seed, index) }))
		p.halls = append(p.halls,
			sync.OnceValue(func() *scene.Hall { return scene.NewHall(config.Seed, index, c.Levels[0].Width) }))
	}
	if err := p.fill(ctx, p.newSink(ctx, progress)); err != nil {
		return nil, err
	}
	return p, p.checkItemSizes(ctx)
}

// pool holds the items of a few scenes, which the catalogue's segments show in turn.
type pool struct {
	config   Config
	payloads [][]byte // by index
	// Each built-in scene is made on first use: a hall for tiles, or else a yard.
	yards []func() *scene.Scene
	halls []func() *scene.Hall
}

// newSink returns the sink that puts payloads into the pool. It is safe for concurrent use.
func (p *pool) newSink(ctx context.Context, progress func(done, total int)) sink {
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
		p.payloads[p.index(id)] = payload
		done++
		if progress != nil {
			progress(done, len(p.payloads))
		}
		return nil
	}
}

// fill takes the payloads that an earlier library stored, or else makes them and stores them.
func (p *pool) fill(ctx context.Context, store sink) error {
	stored, ok := p.config.storedPool()
	if !ok {
		return p.makeAll(ctx, store)
	}
	unlock := stored.Lock(ctx)
	defer unlock()
	if payloads := stored.Read(); len(payloads) == len(p.payloads) {
		return p.config.restore(payloads, store)
	}
	if err := p.makeAll(ctx, store); err != nil {
		return err
	}
	stored.Write(withoutFiller(p.payloads))
	return nil
}

// makeAll stores every payload, working on all cores. A job is one master picture: a view, or a whole panorama.
func (p *pool) makeAll(ctx context.Context, store sink) error {
	rows, columns := 1, 1
	if c := p.config.Catalogue; !c.Kind.Has(content.Viewports) && p.config.Source == "" {
		rows, columns = c.Rows, c.Columns
	}
	jobs := p.config.scenes() * rows * columns
	var taken atomic.Int64
	group, working := errgroup.WithContext(ctx)
	for range min(runtime.GOMAXPROCS(0), runtime.NumCPU(), jobs) {
		group.Go(func() (err error) {
			w := newWorkspace(p.config)
			for job := int(taken.Add(1)) - 1; job < jobs && err == nil; job = int(taken.Add(1)) - 1 {
				if err = context.Cause(working); err == nil {
					id := container.Identity{Scene: job / columns / rows, Row: job / columns % rows, Column: job % columns}
					err = p.make(w, id, store)
				}
			}
			return errors.Join(err, w.Close())
		})
	}
	return group.Wait()
}

// make stores the payloads of one master picture.
func (p *pool) make(w *Workspace, id container.Identity, store sink) error {
	if p.config.Source != "" {
		return w.load(id.Scene, store)
	}
	master, depth := p.render(id)
	return w.encodeMaster(id, master, depth, store)
}

// render returns the built-in master picture that an item is made from, and its depth.
func (p *pool) render(id container.Identity) (*image.YCbCr, picture.Plane) {
	size := p.config.Catalogue.Levels[0]
	if p.config.Catalogue.Kind.Has(content.Viewports) {
		return p.halls[id.Scene]().Panorama(size)
	}
	return p.yards[id.Scene]().Render(p.config.camera(id), size.Width, size.Height)
}

func (p *pool) index(id container.Identity) int {
	c := p.config.Catalogue
	return ((id.Scene*c.Rows+id.Row)*c.Columns+id.Column)*len(c.Levels) + id.Level
}

// bare returns an item's payload as it is held, which is before any padding to a size of the item's own.
func (p *pool) bare(item content.Item) []byte { return p.payloads[p.index(p.config.identity(item))] }

func (p *pool) Size(item content.Item) unit.Size {
	if p.config.SizeOf != nil {
		return p.config.SizeOf(item)
	}
	return unit.Size(len(p.bare(item)))
}

func (p *pool) Payload(item content.Item) []byte {
	payload, _ := p.config.pad(item, p.bare(item)) // Open has checked every item's size
	return payload
}

func (p *pool) Shows(payload []byte, item content.Item) bool {
	frame, err := container.Peek(payload)
	return err == nil && len(frame.Part) == 0 && frame.Identity == p.config.identity(item)
}

func (p *pool) Verify(payload []byte) error { return Verify(payload) }

func (p *pool) Master(item content.Item) *image.YCbCr {
	id := p.config.identity(item)
	if p.config.Source == "" {
		master, _ := p.render(id)
		return master
	}
	master, _ := readMaster(p.config.Source, id.Scene) // Open reported any damage that was there
	return master
}
