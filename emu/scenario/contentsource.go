package scenario

import (
	"fmt"
	"strconv"
	"strings"

	"github.com/vremu/vremu/emu/internal/document"
	"github.com/vremu/vremu/linkmodel/unit"
	"github.com/vremu/vremu/nodes/content"
	"github.com/vremu/vremu/nodes/media"
)

func takesSource(kind content.Kind) bool { return media.FormatOf(kind).TakesSource() }

// sourceKey takes a path that the kind's format can describe.
func sourceKey() key[Content] {
	k := field("source", optional, filePath(nil), func(c *Content) *string { return &c.Source })
	k.read = func(r *reader, value *document.Value, c *Content) {
		c.Source = filePath(func(path string) error {
			_, err := media.FormatOf(c.Kind).Describe(path)
			return err
		}).read(r, value)
	}
	return k
}

// checkAgainstSource checks what the media's own configuration does not hold.
func checkAgainstSource(r *reader, value *document.Value, c Content) {
	held, err := media.FormatOf(c.Kind).Describe(c.Source)
	switch {
	case err != nil:
		r.failWith(value.At("source"), err)
	case held.SegmentDuration > 0 && c.SegmentDuration != held.SegmentDuration:
		r.fail(value.At("segment_duration"), "the source's segments last "+unit.FormatDuration(held.SegmentDuration), "remove it")
	}
}

// fromSource is a default that the source replaces. held returns what the source says as YAML, or "" if it is silent.
func fromSource(fallback string, held func(media.Description) string) func(*Content) string {
	return func(c *Content) string {
		if c.Source != "" {
			if source, err := media.FormatOf(c.Kind).Describe(c.Source); err == nil && held(source) != "" {
				return held(source)
			}
		}
		return fallback
	}
}

func videosHeld(d media.Description) string   { return countText(d.Videos) }
func segmentsHeld(d media.Description) string { return countText(d.Segments) }
func layersHeld(d media.Description) string   { return countText(len(d.Levels)) }
func gridHeld(d media.Description) string     { return fmt.Sprintf("%dx%d", d.Rows, d.Columns) }
func frameHeld(d media.Description) string    { return d.Levels[0].String() }
func codecHeld(d media.Description) string    { return d.Codec }

func countText(count int) string {
	if count == 0 {
		return ""
	}
	return strconv.Itoa(count)
}

func durationHeld(d media.Description) string {
	if d.SegmentDuration == 0 {
		return ""
	}
	return unit.FormatDuration(d.SegmentDuration)
}

func ladderHeld(d media.Description) string {
	var sizes []string
	for _, rung := range d.Levels {
		sizes = append(sizes, rung.String())
	}
	return "[" + strings.Join(sizes, ", ") + "]"
}
