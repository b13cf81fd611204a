package builtin

import "github.com/vremu/vremu/nodes/scheme/internal/generic"

func init() {
	register(generic.None(), generic.LRU(), generic.LFU(), generic.FIFO(), generic.Sieve(), generic.S3FIFO(),
		generic.GDSF(), generic.Belady(), generic.SynthesisLFU())
}
