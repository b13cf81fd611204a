package media

import (
	"cmp"
	"context"
	"fmt"
	"image"
	"slices"
	"time"

	"github.com/vremu/vremu/linkmodel/unit"
	"github.com/vremu/vremu/nodes/content"
)

// Format is where the items of one kind of content come from, and how they are coded. A scenario takes its defaults
// from Describe. A run then calls Check, Open once, and NewCoder for each thread. The model needs only the items' sizes.
type Format interface {
	// TakesSource reports whether a configuration may name a source.
	TakesSource() bool
	// Describe reads what a source holds, without its payloads. It is called often. A format that cannot do without a
	// source refuses an empty one, and any other returns the zero Description for it.
	Describe(source string) (Description, error)
	// Check says why Open would refuse a configuration that agrees with its source's description. A format that cannot
	// pad its payloads must refuse Sizes and SizeOf.
	Check(config Config) error
	// Open returns the items. Progress is as for [NewLibrary].
	Open(ctx context.Context, config Config, progress func(done, total int)) (Items, error)
	// NewCoder returns nil if the payloads are in this package's own container, which a [Workspace] codes by itself.
	NewCoder(config Config) (Coder, error)
}

// Description is what a source holds.
type Description struct {
	// Rows, Columns and Levels are as in a catalogue, which must have the same.
	Rows, Columns int
	Levels        []content.Resolution
	Codec         string
	// Pool is the number of distinct segments.
	Pool int
	// Videos and Segments are the most that a catalogue may have, and SegmentDuration is how long a segment plays.
	// Each is zero if the source leaves it open.
	Videos, Segments int
	SegmentDuration  time.Duration
}

// Items holds a catalogue's payloads, and is safe for concurrent use. It is asked only about items of the catalogue.
type Items interface {
	// Size returns the length of an item's payload. The model calls it for every request.
	Size(item content.Item) unit.Size
	// Payload returns an item's bytes, which the caller does not change, or nil if they can no longer be read.
	Payload(item content.Item) []byte
	// Shows reports whether a payload stands for an item, be it the original or one that a node has made.
	Shows(payload []byte, item content.Item) bool
	// Verify checks that a payload is undamaged, before a cache keeps it.
	Verify(payload []byte) error
	// Master returns the uncompressed picture that an item was cut or scaled from, or nil. Views and viewports are
	// judged against it.
	Master(item content.Item) *image.YCbCr
}

// Coder does one thread's work on payloads that are not in this package's container. Each method is as that of
// [Workspace]. Such payloads cannot be synthesised or rendered from, except at calibrated costs.
type Coder interface {
	Decode(payload []byte) (*image.YCbCr, error)
	Transcode(rung content.Item, higher []byte) ([]byte, error)
	ExternalCPU() time.Duration
	Close() error
}

// formats changes only during initialisation, so it needs no lock.
var formats = map[content.Kind]Format{}

// Register adds a kind of content, which scenarios can then name. Call it from an init function only. It panics
// where [content.Define] does.
func Register(kind content.Kind, capabilities content.Capability, format Format) {
	content.Define(kind, capabilities)
	formats[kind] = format
}

// FormatOf returns the format that a kind was registered with, or else that of the built-in kinds.
func FormatOf(kind content.Kind) Format {
	if format := formats[kind]; format != nil {
		return format
	}
	return stills{kind}
}

// resolve names the codec, and takes the pool from the source if there is one.
func (c Config) resolve() (Config, error) {
	wanted := c.Catalogue
	held, err := FormatOf(wanted.Kind).Describe(c.Source)
	c.Pool, c.Codec = cmp.Or(held.Pool, c.Pool), cmp.Or(c.Codec, held.Codec, builtInCodec)
	switch {
	case err != nil || c.Source == "":
	case c.Codec != held.Codec:
		err = fmt.Errorf("%s is coded in %s, not %s", c.Source, held.Codec, c.Codec)
	case wanted.Rows != held.Rows || wanted.Columns != held.Columns:
		err = fmt.Errorf("%s has a grid of %dx%d, not %dx%d", c.Source, held.Rows, held.Columns, wanted.Rows, wanted.Columns)
	case wanted.Kind.Has(content.Viewports) && len(wanted.Levels) != len(held.Levels):
		err = fmt.Errorf("%s has %d layers, not %d", c.Source, len(held.Levels), len(wanted.Levels))
	case !slices.Equal(wanted.Levels, held.Levels):
		err = fmt.Errorf("%s has the levels %v, not %v", c.Source, held.Levels, wanted.Levels)
	case held.Videos > 0 && wanted.Videos > held.Videos:
		err = fmt.Errorf("%s has %d videos, not %d", c.Source, held.Videos, wanted.Videos)
	case held.Segments > 0 && wanted.Segments > held.Segments:
		err = fmt.Errorf("%s has %d segments in a video, not %d", c.Source, held.Segments, wanted.Segments)
	}
	return c, err
}
