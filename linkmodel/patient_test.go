package linkmodel

import (
	"testing"

	"golang.org/x/net/ipv4"
)

func TestAPatientSocketWaitsForItsConsumerButNotForEver(t *testing.T) {
	for _, keepsUp := range []bool{true, false} {
		p := newPair(t, Config{}, 1)
		var read int64
		patient := p.to.Patient(func() int64 { return map[bool]int64{true: read}[keepsUp] })
		messages := []ipv4.Message{{Buffers: [][]byte{make([]byte, MTU)}}}
		for range 2*stride + 1 {
			p.write(t, make([]byte, 10))
			if _, err := patient.ReadBatch(messages, 0); err != nil {
				t.Fatal(err)
			}
			read += int64(messages[0].N)
		}
		if held := patient.Held(); keepsUp && held != 0 || !keepsUp && held < longestHold {
			t.Errorf("keeping up %v, reading was held for %v", keepsUp, held)
		}
	}
}

func TestExpectedDiscardsDoNotCountAsHeld(t *testing.T) {
	p := newPair(t, Config{}, 1)
	patient := p.to.Patient(func() int64 { return 0 })
	patient.ExpectDiscards()
	for range 2*stride + 1 {
		p.write(t, make([]byte, 10))
		if _, err := patient.ReadBatch([]ipv4.Message{{Buffers: [][]byte{make([]byte, MTU)}}}, 0); err != nil {
			t.Fatal(err)
		}
	}
	if held := patient.Held(); held != 0 {
		t.Errorf("reading was held for %v", held)
	}
}
