// Package media does the work on pixels: it renders and encodes what the origin holds, synthesises views,
// transcodes rungs and decodes at the UE. It needs no outside tool.
//
// A [Library] is made once, before a run, and holds the payload of every item. A [Workspace] is one thread's means
// to work on payloads; it knows nothing of the library, so what it puts out depends on the bytes that reached it.
// [SynthesiseImages] runs the same synthesis on pictures from elsewhere.
//
// Every frame is coded on its own. Prediction between frames and audio are not goals.
package media
