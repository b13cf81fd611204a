package jpeg

import (
	"bytes"
	"errors"
	"image"
	"math"
	"math/rand/v2"
	"os"
	"testing"

	"golang.org/x/sys/unix"
)

func withKernels(k kernels, work func()) {
	defer func(before kernels) { active = before }(active)
	active = k
	work()
}

// fenced returns a page between two that fault when touched.
func fenced(t *testing.T) []byte {
	t.Helper()
	page := os.Getpagesize()
	memory, err := unix.Mmap(-1, 0, 3*page, unix.PROT_NONE, unix.MAP_PRIVATE|unix.MAP_ANON)
	if err != nil {
		t.Fatal(err)
	}
	t.Cleanup(func() { _ = unix.Munmap(memory) })
	if err := unix.Mprotect(memory[page:2*page], unix.PROT_READ|unix.PROT_WRITE); err != nil {
		t.Fatal(err)
	}
	return memory[page : 2*page]
}

// The left block starts a fenced page and the right block ends it, so a kernel that strays ends the test.
func TestVectorKernelsEqualThePortableOnes(t *testing.T) {
	random, page := rand.New(rand.NewPCG(3, 4)), fenced(t)
	for round := range 2000 {
		stride := blockSide + random.IntN(24)
		extent := (blockSide-1)*stride + blockSide
		right := len(page) - extent
		spread := 1 + random.IntN(256)
		for i := range 2 * extent {
			sample := uint8(random.IntN(spread))
			if round%4 == 0 {
				sample = 255 * (sample % 2)
			}
			page[(right+i)%len(page)] = sample
		}
		var got, want, steps pair
		scales := &NewEncoder(1 + random.IntN(100)).scales[round%2]
		gotLeft, gotRight := active.forward(&got, page, page[right:], stride, scales)
		wantLeft, wantRight := portable.forward(&want, page, page[right:], stride, scales)
		if got != want || gotLeft != wantLeft || gotRight != wantRight {
			t.Fatalf("round %d: forward gives %v, %x and %x, want %v, %x and %x",
				round, got, gotLeft, gotRight, want, wantLeft, wantRight)
		}

		for i := range steps {
			steps[i] = int16(1 + random.IntN(1<<(round%17))) // up to steps that make sums wrap around
		}
		twin := bytes.Clone(page)
		active.inverse(page, page[right:], stride, &got, &steps)
		portable.inverse(twin, twin[right:], stride, &want, &steps)
		if !bytes.Equal(page, twin) || got != (pair{}) || want != (pair{}) {
			t.Fatalf("round %d: the inverses differ, or leave coefficients", round)
		}
	}
}

func TestBothEncodersWriteTheSameBytes(t *testing.T) {
	size := image.Pt(161, 91)
	for _, source := range []*image.YCbCr{yard(size), noise(size)} {
		for _, quality := range []int{1, 10, 50, 80, 100} {
			coded := encode(t, source, quality)
			withKernels(portable, func() {
				if !bytes.Equal(encode(t, source, quality), coded) {
					t.Errorf("at quality %d the portable encoder writes other bytes", quality)
				}
			})
		}
	}
}

// The writer has just the room that an encoder reserves for a block, and then a fence.
func TestEveryRunAndAmplitudeIsReadBack(t *testing.T) {
	var dc, ac huffmanTable
	if err := errors.Join(dc.build(exampleDC[0], false), ac.build(exampleAC[0], true)); err != nil {
		t.Fatal(err)
	}
	page, order := fenced(t), &zigzag[1]
	for _, k := range []kernels{portable, active} {
		for pitch := 1; pitch < blockArea; pitch++ {
			for _, value := range []int16{1, -1, 2, -3, 255, -256, 1023, -1023} {
				var want, got pair
				var mask uint64
				for at := pitch; at < blockArea; at += pitch {
					want[order[at]] = value
					mask |= 1 << at
				}
				want[order[0]] = 2 * value
				w := bitWriter{buffer: page[len(page)-maxBlockSize-wordSize:]}
				k.writeBlock(&w, &exampleCodes[0], 2*value, &want, order, mask)
				var r bitReader
				r.load(w.appendStuffed(nil))
				if !k.readBlock(&r, &component{dc: &dc, ac: &ac}, &got, order) || r.overrun() || got != want {
					t.Fatalf("%d at every %dth place is read as %v", value, pitch, got)
				}
			}
		}
	}
}

// Every code has 16 bits and the longest amplitude, and a fence follows the reader's buffer.
func TestTheLongestBlocksStayWithinTheReadersRoom(t *testing.T) {
	var dc, ac huffmanTable
	only := func(symbol byte) huffmanSpec { return append(make(huffmanSpec, maxCodeLength-1), 1, symbol) }
	if err := errors.Join(dc.build(only(maxDCSize), false), ac.build(only(maxACSize), true)); err != nil {
		t.Fatal(err)
	}
	page := fenced(t)
	for _, k := range []kernels{portable, active} {
		d := Decoder{components: [3]component{{dc: &dc, ac: &ac}, {dc: &dc, ac: &ac}, {dc: &dc, ac: &ac}}}
		const mcuBits = 6 * (maxCodeLength + maxDCSize + (blockArea-1)*(maxCodeLength+maxACSize))
		d.reader.load(make([]byte, (mcuBits+7)/8))
		d.reader.buffer = page[len(page)-len(d.reader.buffer):]
		withKernels(k, func() {
			if !d.readMCU() || d.readMCU() || !d.reader.overrun() {
				t.Error("want one valid MCU, and then one that overruns")
			}
		})
	}
}

// The definition is that of A.3.3.
func TestForwardTransformMeetsItsDefinition(t *testing.T) {
	random, scales := rand.New(rand.NewPCG(5, 6)), &NewEncoder(100).scales[0]
	wave := func(frequency, sample int) float64 {
		if frequency == 0 {
			return 1 / math.Sqrt(8)
		}
		return math.Cos(float64((2*sample+1)*frequency)*math.Pi/16) / 2
	}
	for range 50 {
		var pixels [blockArea]uint8
		for i := range pixels {
			pixels[i] = uint8(random.Uint32())
		}
		var got pair
		active.forward(&got, pixels[:], pixels[:], blockSide, scales)
		for i := range blockArea {
			u, v := i/blockSide, i%blockSide
			var want float64
			for at, sample := range pixels {
				want += (float64(sample) - 128) * wave(u, at%blockSide) * wave(v, at/blockSide)
			}
			if math.Abs(float64(got[16*u+v])-want) > 0.55 {
				t.Fatalf("coefficient (%d, %d) is %d, want %.2f", u, v, got[16*u+v], want)
			}
		}
	}
}
