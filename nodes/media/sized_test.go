package media_test

import (
	"bytes"
	"strings"
	"testing"

	"github.com/vremu/vremu/linkmodel/unit"
	"github.com/vremu/vremu/nodes/content"
	"github.com/vremu/vremu/nodes/media"
)

func TestItemsHaveTheirOwnSizes(t *testing.T) {
	config := media.Config{
		Catalogue: content.Catalogue{
			Kind: content.Ladder, Videos: 3, Segments: 2, Rows: 1, Columns: 1,
			Levels: []content.Resolution{{Width: 32, Height: 32}, {Width: 16, Height: 16}},
		},
		Pool: 1, Quality: 50,
		SizeOf: func(i content.Item) unit.Size { return unit.Size(5000 + 1000*i.Video + 10*i.Segment - i.Level) },
	}
	library, err := media.NewLibrary(t.Context(), config, nil)
	if err != nil {
		t.Fatal(err)
	}
	workspace := media.NewWorkspace(config)
	defer workspace.Close()
	first := library.Bare(library.Payload(content.Item{}))
	for _, item := range []content.Item{{}, {Video: 2, Segment: 1}} {
		payload := library.Payload(item)
		if want := config.SizeOf(item); unit.Size(len(payload)) != want || library.Size(item) != want || media.Verify(payload) != nil {
			t.Errorf("%s has %d bytes, want a sound payload of %d", item.Path(), len(payload), want)
		}
		if bare := library.Bare(payload); !bytes.Equal(bare, first) || !bytes.Equal(library.Padded(item, bare), payload) {
			t.Errorf("%s is not the one shared picture plus filler", item.Path())
		}
		item.Level = 1
		if lower, err := workspace.Transcode(item, payload); err != nil || unit.Size(len(lower)) != config.SizeOf(item) {
			t.Errorf("transcoding to %s gave %d bytes, %v", item.Path(), len(lower), err)
		}
	}

	config.SizeOf = func(i content.Item) unit.Size { return unit.Size(5000 - 2490*i.Video) }
	if _, err := media.NewLibrary(t.Context(), config, nil); err == nil || !strings.Contains(err.Error(), "/videos/2/") {
		t.Errorf("an item smaller than its picture gave %v", err)
	}
}
