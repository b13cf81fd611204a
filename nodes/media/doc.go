// Package media does the work on pixels: it renders and encodes what the origin holds, synthesises views,
// transcodes rungs, renders viewports from tiles, and decodes and warps at the UE. With the built-in codec it needs no
// outside tool.
//
// A [Library] is made once, before a run, and holds the payload of every item. A [Workspace] is one thread's means
// to work on payloads; it knows nothing of the library, so what it puts out depends on the bytes that reached it.
// A [Frame] is the viewport that a UE builds up. [SynthesiseImages] runs the same synthesis on pictures from
// elsewhere, and [Ingest] turns a 360-degree video into a folder that a library can serve.
//
// A further kind of content is a [Format], which is given to [Register].
//
// In the built-in kinds every frame is coded on its own. Prediction between frames and audio are not goals.
package media
