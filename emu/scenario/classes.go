package scenario

import (
	"fmt"

	"github.com/vremu/vremu/emu/internal/document"
	"github.com/vremu/vremu/linkmodel/unit"
	"github.com/vremu/vremu/nodes/content"
)

const maxClasses = 10_000

// VideoClass is what the items of some videos have in common. Each list has an entry for every level.
type VideoClass struct {
	Sizes []unit.Size
	// Gains holds by how much an item lowers its viewer's distortion. Empty means 1 each.
	Gains []float64
}

var itemSizes = oneOrList(quantity(unit.ParseSize, 1, 1000*unit.GB), maxRungs, "[2MB, 1MB]")

var classKeys = table[VideoClass]{
	field("size", required, itemSizes, func(c *VideoClass) *[]unit.Size { return &c.Sizes }),
	field("gain", optional, oneOrList(number(0, 1e9), maxRungs, "[118, 125]"), func(c *VideoClass) *[]float64 { return &c.Gains }),
}

func payloadOf(c *Content) string { return string(c.Payload) }

var (
	classesKey = field("classes", optional, list(section(classKeys, VideoClass{}), 1, maxClasses, "[{size: 2MB}, {size: 3MB}]"),
		func(c *Content) *[]VideoClass { return &c.Classes }).only("payload", payloadOf, "sized")
	sizeKey = field("size", required, itemSizes, func(c *Content) *[]unit.Size { return &c.Sizes }).
		defaultBy(func(c *Content) string { return map[bool]string{true: required, false: optional}[len(c.Classes) == 0] }).
		only("payload", payloadOf, "sized")
)

func checkSizes(r *reader, value *document.Value, c Content) {
	perLevel := func(at *document.Value, count int, noun string) {
		if count != len(c.Levels) {
			r.fail(at, fmt.Sprintf("there are %d %s for %d rungs or layers", count, noun, len(c.Levels)), "give one for each")
		}
	}
	switch {
	case c.Payload != Sized:
	case len(c.Classes) == 0:
		perLevel(value.At("size"), len(c.Sizes), "sizes")
	case len(c.Sizes) > 0:
		r.fail(value.At("size"), "the classes give the sizes already", "remove size or classes")
	default:
		for i, class := range c.Classes {
			at := value.At("classes")
			if len(at.Children) == len(c.Classes) {
				at = at.Children[i]
			}
			perLevel(at.At("size"), len(class.Sizes), "sizes")
			if len(class.Gains) > 0 {
				perLevel(at.At("gain"), len(class.Gains), "gains")
			}
		}
	}
}

// SizeOf returns the stated size of an item. The payload must be Sized.
func (c *Content) SizeOf(item content.Item) unit.Size {
	if len(c.Classes) == 0 {
		return c.Sizes[item.Level]
	}
	return c.Classes[item.Video%len(c.Classes)].Sizes[item.Level]
}

// GainOf returns by how much an item lowers its viewer's distortion.
func (c *Content) GainOf(item content.Item) float64 {
	if len(c.Classes) > 0 {
		if gains := c.Classes[item.Video%len(c.Classes)].Gains; len(gains) > 0 {
			return gains[item.Level]
		}
	}
	return 1
}
