// Package random derives a separate random stream for each entity from a run's one seed, so that adding an entity
// or changing the order of events leaves every other entity's draws as they were.
package random

import (
	"crypto/sha256"
	"encoding/binary"
	"math/rand/v2"
)

// Stream returns the stream that the seed and the names identify. It is not safe for concurrent use.
func Stream(seed uint64, names ...string) *rand.Rand {
	key := binary.LittleEndian.AppendUint64(nil, seed)
	for _, name := range names {
		key = append(binary.AppendUvarint(key, uint64(len(name))), name...)
	}
	sum := sha256.Sum256(key)
	return rand.New(rand.NewPCG(binary.LittleEndian.Uint64(sum[:]), binary.LittleEndian.Uint64(sum[8:])))
}
