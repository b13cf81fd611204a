package scenario

import (
	"cmp"
	"fmt"
	"regexp"
	"slices"
	"strconv"
	"strings"
	"time"

	"github.com/vremu/vremu/emu/internal/document"
	"github.com/vremu/vremu/linkmodel/unit"
	"github.com/vremu/vremu/nodes/content"
)

const (
	minFrameSide = 16
	maxFrameSide = 8192
	maxGridSide  = 1024
)

var crossPattern = regexp.MustCompile(`^(\d{1,9})[\s\p{Zs}]*[xX×][\s\p{Zs}]*(\d{1,9})$`)

// cross reads "AxB", with both numbers from lowest to highest and multiples of step.
func cross(lowest, highest, step int, meaning string) codec[[2]int] {
	return scalar(func(text string) (sides [2]int, err error) {
		match := crossPattern.FindStringSubmatch(strings.TrimSpace(text))
		for i := range sides {
			if match != nil {
				sides[i], _ = strconv.Atoi(match[i+1])
			}
			if sides[i] < lowest || sides[i] > highest || sides[i]%step != 0 {
				err = refuse(fmt.Sprintf("%.60q is not a valid size", text),
					fmt.Sprintf("write %s from %d to %d", meaning, lowest, highest))
			}
		}
		return sides, err
	}, func(sides [2]int) string { return fmt.Sprintf("%dx%d", sides[0], sides[1]) })
}

func hasGrid(kind content.Kind) bool {
	return kind.Has(content.Synthesis) || kind.Has(content.Viewports)
}

// gridKey is one key for both Rows and Columns.
func gridKey(name string) key[Content] {
	grid := cross(1, maxGridSide, 1, "ROWSxCOLUMNS, each")
	return key[Content]{
		name: name,
		read: func(r *reader, value *document.Value, c *Content) {
			sides := grid.read(r, value)
			c.Rows, c.Columns = sides[0], sides[1]
		},
		write: func(c *Content) *document.Value { return grid.write([2]int{c.Rows, c.Columns}) },
		unset: func(c *Content) bool { return hasGrid(c.Kind) || c.Rows == 1 && c.Columns == 1 },
		shape: grid.shape,
	}
}

// levelsKey is one of the keys that share Levels, each for its own kind.
func levelsKey(name string, c codec[[]content.Resolution]) key[Content] {
	k := field(name, "", c, func(c *Content) *[]content.Resolution { return &c.Levels })
	k.unset = func(*Content) bool { return true }
	return k
}

var resolution = converted(cross(minFrameSide, maxFrameSide, 2, "WIDTHxHEIGHT, each even and"),
	func(sides [2]int) content.Resolution { return content.Resolution{Width: sides[0], Height: sides[1]} },
	func(size content.Resolution) [2]int { return [2]int{size.Width, size.Height} })

var ladder = list(resolution, 1, maxRungs, "[640x360, 320x180]")

// frame is a single level. Any other number is written as a list, which Validate then refuses.
var frame = codec[[]content.Resolution]{
	read: func(r *reader, value *document.Value) []content.Resolution {
		return []content.Resolution{resolution.read(r, value)}
	},
	write: func(levels []content.Resolution) *document.Value {
		if len(levels) != 1 {
			return ladder.write(levels)
		}
		return resolution.write(levels[0])
	},
	shape: resolution.shape,
}

func checkContent(r *reader, value *document.Value, c Content) {
	checkSizes(r, value, c)
	checkAgainstSource(r, value, c)
	if len(c.Bitrates) > 0 && len(c.Bitrates) != len(c.Levels) {
		r.fail(value.At("bitrates"), fmt.Sprintf("there are %d bit rates for %d rungs", len(c.Bitrates), len(c.Levels)), "give one for each")
	} else if !slices.IsSortedFunc(c.Bitrates, func(a, b unit.Rate) int { return cmp.Compare(b, a) }) {
		r.fail(value.At("bitrates"), "a rung has a higher bit rate than the one before", "list them from highest to lowest")
	}
	for i := 1; i < len(c.Levels) && c.Kind.Has(content.Transcoding); i++ {
		above, rung := c.Levels[i-1], c.Levels[i]
		if rung.Width > above.Width || rung.Height > above.Height || rung == above {
			r.fail(value.At("ladder"), fmt.Sprintf("%s is not smaller than %s", rung, above),
				"list the rungs from largest to smallest")
		}
	}
	if tiles := c.Rows * c.Columns; c.Kind.Has(content.Viewports) && tiles > maxTiles {
		r.fail(value.At("tiles"), fmt.Sprintf("there are %d tiles, above the limit of %d", tiles, maxTiles), "use a coarser grid")
	}
	items := float64(c.Videos) * float64(c.Segments) * float64(c.Rows*c.Columns*len(c.Levels))
	if items > maxItems {
		r.fail(blame(value, "videos", "segments"),
			fmt.Sprintf("the catalogue has %.0f items, above the limit of %d", items, maxItems),
			"use fewer videos or segments")
	}
}

// Payload says how large items are.
type Payload string

// The kinds of payload.
const (
	Real  Payload = "real"  // as the codec makes them
	Sized Payload = "sized" // padded with filler to a stated size
)

// Content is the catalogue and the media behind it.
type Content struct {
	content.Catalogue
	// Source is what the kind reads its items from, such as a folder that vremu ingest wrote. Empty means the
	// built-in scenes.
	Source string
	Codec  string
	// Sizes holds, for a Sized payload, the size of an item of each level.
	Payload Payload
	Sizes   []unit.Size
	// Classes, in place of Sizes, holds sizes that differ by video. The videos take the classes in turn.
	Classes []VideoClass
	// Bitrates holds the bit rate of each rung. Empty means that they follow from the sizes.
	Bitrates []unit.Rate
	// Pool is how many distinct scenes are really rendered and encoded. Segments share them in turn.
	Pool int
	// Quality is the codec's, from 1 to 100.
	Quality int
	// FrameRate turns the size of a frame into the bit rate of a rung.
	FrameRate unit.Frequency
	// SegmentDuration is how long a pose-driven viewer stays in one segment.
	SegmentDuration time.Duration
}

// HasWholeSegments reports whether an item plays for a segment's duration. Otherwise it is one frame.
func (c *Content) HasWholeSegments() bool {
	return c.Payload == Sized || c.Kind.Has(content.WholeSegments)
}

// contentSection makes its table at each use, since kinds are registered after this package's variables are set.
var contentSection = codec[Content]{
	read:  func(r *reader, value *document.Value) Content { return contentCodec().read(r, value) },
	write: func(c Content) *document.Value { return contentCodec().write(c) },
	shape: func() *shape { return contentCodec().shape() },
	below: contentKeys().paths(),
}

func contentCodec() codec[Content] {
	return section(contentKeys(), Content{Catalogue: content.Catalogue{Rows: 1, Columns: 1}}, checkContent)
}

// forKinds limits keys to the kinds of content that fit.
func forKinds(fit func(content.Kind) bool, keys ...key[Content]) table[Content] {
	var names []string
	for _, kind := range content.Kinds() {
		if fit(kind) {
			names = append(names, string(kind))
		}
	}
	for i := range keys {
		keys[i] = keys[i].only("kind", func(c *Content) string { return string(c.Kind) }, names...)
	}
	return keys
}

func having(capability content.Capability) func(content.Kind) bool {
	return func(kind content.Kind) bool { return kind.Has(capability) }
}

func hasOneLevel(kind content.Kind) bool {
	return !kind.Has(content.Transcoding) && !kind.Has(content.Viewports)
}

func contentKeys() table[Content] {
	return slices.Concat(
		table[Content]{
			field("kind", "views", choice("kind", content.Kinds()...), func(c *Content) *content.Kind { return &c.Kind }),
		},
		forKinds(takesSource, sourceKey()),
		table[Content]{
			field("videos", "", integer(1, 1_000_000), func(c *Content) *int { return &c.Videos }).defaultBy(fromSource("4", videosHeld)),
			field("segments", "", integer(1, 1_000_000), func(c *Content) *int { return &c.Segments }).defaultBy(fromSource("4", segmentsHeld)),
		},
		forKinds(having(content.Synthesis),
			gridKey("views").defaultBy(fromSource("3x8", gridHeld)),
			field("wrap", "true", boolean, func(c *Content) *bool { return &c.Wrap })),
		forKinds(hasOneLevel, levelsKey("frame", frame).defaultBy(fromSource("480x270", frameHeld))),
		forKinds(having(content.Transcoding), levelsKey("ladder", ladder).defaultBy(fromSource("[640x360, 480x270, 320x180]", ladderHeld))),
		forKinds(having(content.Viewports),
			gridKey("tiles").defaultBy(fromSource("4x6", gridHeld)),
			panoramaKey.defaultBy(fromSource("1024x512", frameHeld)),
			layersKey.defaultBy(fromSource("1", layersHeld)),
			field("viewport", "320x288", resolution, func(c *Content) *content.Resolution { return &c.Viewport.Resolution }),
			field("fov", "90deg", fieldOfView, func(c *Content) *content.Degrees { return &c.Viewport.FOV })),
		table[Content]{
			field("codec", "", choice("codec", "jpeg", "h264", "hevc"), func(c *Content) *string { return &c.Codec }).
				defaultBy(fromSource("jpeg", codecHeld)),
			field("payload", "real", choice("payload", Real, Sized), func(c *Content) *Payload { return &c.Payload }),
			classesKey,
			sizeKey,
		},
		forKinds(having(content.Transcoding), bitratesKey),
		table[Content]{
			field("pool", "4", integer(1, 1024), func(c *Content) *int { return &c.Pool }),
			field("quality", "80", integer(1, 100), func(c *Content) *int { return &c.Quality }),
			field("frame_rate", "30Hz", frequency(1, 1000), func(c *Content) *unit.Frequency { return &c.FrameRate }),
			field("segment_duration", "", duration(time.Millisecond, maxTime), func(c *Content) *time.Duration { return &c.SegmentDuration }).
				defaultBy(fromSource("1s", durationHeld)),
		})
}

var bitratesKey = field("bitrates", optional, oneOrList(quantity(unit.ParseRate, 1, 1e12), maxRungs, "[5Mbit/s, 1Mbit/s]"),
	func(c *Content) *[]unit.Rate { return &c.Bitrates })

// oneOrList is a list whose only entry may stand without brackets.
func oneOrList[V any](entry codec[V], most int, example string) codec[[]V] {
	entries := list(entry, 1, most, example)
	return codec[[]V]{write: entries.write, shape: either(entry.shape, entries.shape), read: func(r *reader, value *document.Value) []V {
		if value.Kind == document.Scalar {
			return []V{entry.read(r, value)}
		}
		return entries.read(r, value)
	}}
}
