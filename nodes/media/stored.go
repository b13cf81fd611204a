package media

import (
	"crypto/sha256"
	"fmt"
	"io"
	"os"
	"path/filepath"
	"sync"
	"testing"

	"golang.org/x/sys/cpu"

	"github.com/vremu/vremu/linkmodel/unit"
	"github.com/vremu/vremu/nodes/content"
	"github.com/vremu/vremu/nodes/media/internal/codec"
	"github.com/vremu/vremu/nodes/media/internal/container"
	"github.com/vremu/vremu/nodes/media/internal/diskcache"
)

// A pool of built-in scenes is stored on disk without its padding, for later libraries with the same pictures.

const (
	// cacheVariable names a folder in place of vremu's in the user's cache folder, or is "off".
	cacheVariable = "VREMU_CACHE_DIR"
	maxStoredSize = 1 * unit.GB
)

// poolFolder returns where pools are stored, or "" for nowhere. A test stores none unless it names a folder.
func poolFolder() string {
	switch folder := os.Getenv(cacheVariable); {
	case folder == "off" || folder == "" && testing.Testing():
		return ""
	case folder != "":
		return filepath.Join(folder, "pools")
	}
	folder, err := os.UserCacheDir()
	if err != nil {
		return ""
	}
	return filepath.Join(folder, "vremu", "pools")
}

// programDigest stands for all the code that makes a pool.
var programDigest = sync.OnceValues(func() ([]byte, error) {
	program, err := os.Open("/proc/self/exe")
	if err != nil {
		return nil, err
	}
	defer program.Close()
	digest := sha256.New()
	_, err = io.Copy(digest, program)
	return digest.Sum(nil), err
})

// storedPool returns the place of a resolved configuration's pool, if it has one. That of a source is on disk already.
func (c Config) storedPool() (entry diskcache.Entry, ok bool) {
	folder := poolFolder()
	if folder == "" || c.Source != "" {
		return entry, false
	}
	program, err := programDigest()
	if err != nil {
		return entry, false
	}
	encoder, err := codec.Installation(c.Codec)
	if err != nil {
		return entry, false
	}
	// The key is all of the configuration but what is known to change no picture.
	c.Pool, c.Catalogue.Videos, c.Catalogue.Segments = c.scenes(), 0, 0
	c.Sizes, c.SizeOf, c.Catalogue.Viewport = nil, nil, content.Viewport{}
	// Package math rounds differently with FMA, and hosts may share a home folder.
	key := fmt.Sprintf("%x %q %t %#v", program, encoder, cpu.X86.HasFMA, c)
	return diskcache.New(folder, maxStoredSize, key), true
}

// restore pads and stores the payloads that [withoutFiller] returned.
func (c Config) restore(payloads [][]byte, store sink) error {
	for _, payload := range payloads {
		frame, err := container.Peek(payload)
		if err == nil {
			payload, err = c.marshal(frame)
		}
		if err == nil {
			err = store(frame.Identity, payload)
		}
		if err != nil {
			return err
		}
	}
	return nil
}

func withoutFiller(payloads [][]byte) [][]byte {
	bare := make([][]byte, len(payloads))
	for i, payload := range payloads {
		bare[i] = container.WithoutFiller(payload)
	}
	return bare
}
