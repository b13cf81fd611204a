package media

import (
	"context"
	"fmt"

	"github.com/vremu/vremu/linkmodel/unit"
	"github.com/vremu/vremu/nodes/content"
	"github.com/vremu/vremu/nodes/media/internal/container"
)

// With Config.SizeOf there are as many payloads as items, so only bare pictures are held, and each use pads one.

// maxPaddedSize bounds an item of its own size, since every reader holds a copy.
const maxPaddedSize = unit.GB

// Bare returns what a cache need keep of a sound payload. [Library.Padded] turns it back.
func (l *Library) Bare(payload []byte) []byte {
	if l.config.SizeOf == nil {
		return payload
	}
	return container.WithoutFiller(payload)
}

// Padded returns an item's payload, given what [Library.Bare] left of it.
func (l *Library) Padded(item content.Item, bare []byte) []byte {
	payload, err := l.config.pad(item, bare)
	if err != nil {
		return bare // it never had the item's size
	}
	return payload
}

// pad returns a payload at its item's own size, if items have one.
func (c Config) pad(item content.Item, payload []byte) ([]byte, error) {
	if c.SizeOf == nil {
		return payload, nil
	}
	frame, err := container.Peek(payload)
	if err != nil {
		return nil, err
	}
	frame.Filler = 0
	if frame.Filler, err = c.filler(item, frame.Size()); err != nil {
		return nil, err
	}
	return frame.Marshal(), nil
}

func (c Config) filler(item content.Item, bare int) (int, error) {
	switch stated := c.SizeOf(item); {
	case stated < unit.Size(bare):
		return 0, fmt.Errorf("the size of %s is %s, but its picture really takes %s: "+
			"raise the size, or lower the resolution or the quality", item.Path(), stated, unit.Size(bare))
	case stated > maxPaddedSize:
		return 0, fmt.Errorf("the size of %s is %s, above the limit of %s", item.Path(), stated, maxPaddedSize)
	default:
		return int(stated) - bare, nil
	}
}

// checkItemSizes makes sure that every item can be padded, so that none fails during a run.
func (p *pool) checkItemSizes(ctx context.Context) error {
	c := p.config.Catalogue
	for segment := 0; p.config.SizeOf != nil && segment < c.Videos*c.Segments; segment++ {
		if ctx.Err() != nil {
			return context.Cause(ctx)
		}
		for place := range c.Rows * c.Columns {
			item := content.Item{Video: segment / c.Segments, Segment: segment % c.Segments, Row: place / c.Columns, Column: place % c.Columns}
			for item.Level = range c.Levels {
				if _, err := p.config.filler(item, len(p.bare(item))); err != nil {
					return err
				}
			}
		}
	}
	return nil
}
