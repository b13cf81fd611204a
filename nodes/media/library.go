package media

import (
	"context"
	"slices"
	"sync/atomic"

	"github.com/vremu/vremu/linkmodel/unit"
	"github.com/vremu/vremu/nodes/content"
	"github.com/vremu/vremu/nodes/media/internal/container"
)

// Library holds the payload of every item of a catalogue. It is safe for concurrent use.
type Library struct {
	config Config
	items  Items
	latest atomic.Pointer[truthPatch]
}

// NewLibrary opens the catalogue in its kind's [Format]. For a built-in kind it renders and encodes the pool on all
// cores, or reads it from the source, and (video*Segments+segment) % Pool picks a segment's scene. Progress, which may
// be nil, is told of each finished payload, one call at a time.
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
	items, err := FormatOf(config.Catalogue.Kind).Open(ctx, config, progress)
	if err != nil {
		return nil, err
	}
	return &Library{config: config, items: items}, nil
}

// Payload returns an item's bytes, which are shared and read-only, or nil if the catalogue has no such item.
func (l *Library) Payload(item content.Item) []byte {
	if !l.config.Catalogue.Contains(item) {
		return nil
	}
	return l.items.Payload(item)
}

// Size returns the length of an item's payload.
func (l *Library) Size(item content.Item) unit.Size {
	if !l.config.Catalogue.Contains(item) {
		return 0
	}
	return l.items.Size(item)
}

// Shows reports whether a payload stands for an item. It leaves the checksum to [Library.Verify].
func (l *Library) Shows(payload []byte, item content.Item) bool {
	return l.config.Catalogue.Contains(item) && l.items.Shows(payload, item)
}

// Verify checks that an item's payload is undamaged, without decoding it.
func (l *Library) Verify(payload []byte) error { return l.items.Verify(payload) }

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

// Verify checks the structure and checksum of a part, or of a built-in kind's payload, without decoding it.
func Verify(payload []byte) error {
	_, err := container.Parse(payload)
	return err
}
