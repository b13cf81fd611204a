package nodes

import (
	"bytes"
	"hash/maphash"
	"sync"
)

// payloadPool keeps one copy of each distinct payload for all caches. A catalogue maps onto few pictures and the
// codecs are deterministic, so caches of any size need little memory.
type payloadPool struct {
	mu     sync.Mutex
	byHash map[uint64][]byte
}

var payloadSeed = maphash.MakeSeed()

func (p *payloadPool) intern(payload []byte) []byte {
	hash := maphash.Bytes(payloadSeed, payload)
	p.mu.Lock()
	defer p.mu.Unlock()
	if known := p.byHash[hash]; bytes.Equal(known, payload) {
		return known
	}
	if p.byHash == nil {
		p.byHash = map[uint64][]byte{}
	}
	p.byHash[hash] = payload
	return payload
}
