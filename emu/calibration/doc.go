// Package calibration knows what each operation on pixels costs on one host, so that an engine can charge for work
// that it does not do.
//
// [Measure] times the real operations at several sizes and returns a [Profile], which is stored as JSON and read back
// by [Load]. [BuiltIn] is one such profile. [Profile.Cost] and [Profile.Size] answer from fits to the measured points.
//
// A profile describes intra-only frames of the built-in scenes at the default quality. Other content, other qualities
// and hardware codecs are not goals.
package calibration
