package testbed

import (
	"cmp"

	"github.com/vremu/vremu/nodes/content"
	"github.com/vremu/vremu/nodes/media"
)

// warm does each kind of job once, so that no timed job grows a buffer or starts a codec's process.
func warm(workspace *media.Workspace, library *media.Library, catalogue content.Catalogue) error {
	var failures []error
	note := func(_ []byte, err error) { failures = append(failures, err) }
	if catalogue.Kind.Has(content.Viewports) {
		return warmTiles(workspace, library, catalogue)
	}
	for _, view := range []content.Item{{Column: 1}, {Row: 1}} {
		if pairs := catalogue.Pairs(view, 2); catalogue.Contains(view) && len(pairs) > 0 {
			note(workspace.Synthesise(view, library.Payload(pairs[0].Before), library.Payload(pairs[0].After)))
		}
	}
	for level := range catalogue.Levels {
		if level > 0 {
			note(workspace.Transcode(content.Item{Level: level}, library.Payload(content.Item{})))
		}
		_, err := workspace.Decode(library.Payload(content.Item{Level: level}))
		note(nil, err)
	}
	return cmp.Or(failures...)
}

func warmTiles(workspace *media.Workspace, library *media.Library, catalogue content.Catalogue) error {
	// Looking at a pole needs the most tiles, and every size of tile.
	for _, pose := range []content.Pose{{Pitch: 60}, {Pitch: -60}, {}} {
		var tiles [][]byte
		for _, tile := range catalogue.TilesFor(pose) {
			for tile.Level = range catalogue.Levels {
				tiles = append(tiles, library.Payload(tile))
			}
		}
		frame, warped := media.NewFrame(catalogue.Viewport), media.NewFrame(catalogue.Viewport)
		frame.Reset(pose)
		part, err := workspace.Render(pose, tiles)
		if err == nil {
			err = workspace.Compose(frame, part)
		}
		if err != nil {
			return err
		}
		warped.Reset(content.Pose{Yaw: pose.Yaw + 1, Pitch: pose.Pitch, X: 0.01})
		workspace.Warp(warped, frame)
	}
	return nil
}
