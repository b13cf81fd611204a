package scenario

import (
	"fmt"
	"regexp"
	"slices"
	"strconv"
	"strings"

	"github.com/vremu/vremu/emu/internal/document"
	"github.com/vremu/vremu/nodes/content"
)

// The panorama's size and the number of layers are both held in Levels, which has that size once per layer.
var (
	panoramaKey = levelsKey("panorama", codec[[]content.Resolution]{
		read:  frame.read,
		shape: frame.shape,
		write: func(levels []content.Resolution) *document.Value {
			return frame.write(slices.Compact(slices.Clone(levels)))
		},
	})
	layersKey = key[Content]{
		name: "layers",
		read: func(r *reader, value *document.Value, c *Content) {
			c.Levels = slices.Repeat(c.Levels, max(1, integer(1, 2).read(r, value)))
		},
		write: func(c *Content) *document.Value { return document.NewScalar(strconv.Itoa(len(c.Levels))) },
		unset: func(*Content) bool { return true },
		shape: integer(1, 2).shape,
	}
)

var degreesPattern = regexp.MustCompile(`(?i)^([\d.]+)[\s\p{Zs}]*(deg|degrees?|°)$`)

var fieldOfView = ranged(func(text string) (content.Degrees, error) {
	match := degreesPattern.FindStringSubmatch(strings.TrimSpace(text))
	if match == nil {
		return 0, refuse(fmt.Sprintf("%.60q is not an angle", text), "write it as in 90deg")
	}
	degrees, err := parseNumber(match[1])
	return content.Degrees(degrees), err
}, func(d content.Degrees) string { return formatNumber(float64(d)) + "deg" }, 10, 150)
