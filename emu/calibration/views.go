package calibration

import (
	"context"

	"github.com/vremu/vremu/nodes/content"
	"github.com/vremu/vremu/nodes/media"
)

// queueViews queues decoding, and synthesis from the two neighbours in a row.
func (s *session) queueViews(ctx context.Context, f frame) error {
	config := ladderConfig(s.codec, s.plan.viewScenes, f.size())
	config.Catalogue.Kind, config.Catalogue.Columns = content.Views, 3
	library, err := media.NewLibrary(ctx, config, nil)
	if err != nil {
		return err
	}
	pixels := f.size().Pixels()
	synthesis := &trial{heldOut: f.heldOut, makes: SynthesisedView}
	for video := range config.Pool {
		before, after := library.Payload(content.Item{Video: video}), library.Payload(content.Item{Video: video, Column: 2})
		synthesis.add(Work{Op: Synthesise, InputPixels: 2 * pixels, OutputPixels: pixels, Inputs: 2},
			func(w *media.Workspace) ([]byte, error) {
				return w.Synthesise(content.Item{Video: video, Column: 1}, before, after)
			})
	}
	s.queue(config, s.decoding(library, config.Pool, View, 0, f), synthesis)
	return nil
}

// decoding records the size of one level's payloads, and returns the trial that decodes them.
func (s *session) decoding(library *media.Library, scenes int, kind Payload, level int, f frame) *trial {
	t := &trial{heldOut: f.heldOut}
	var lengths []int
	for video := range scenes {
		payload := library.Payload(content.Item{Video: video, Level: level})
		lengths = append(lengths, len(payload))
		t.add(Work{Op: Decode, InputPixels: f.size().Pixels(), Inputs: 1}, func(w *media.Workspace) ([]byte, error) {
			_, err := w.Decode(payload)
			return nil, err
		})
	}
	s.addSize(kind, f.size().Pixels(), f.heldOut, lengths)
	return t
}
