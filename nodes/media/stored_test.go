package media_test

import (
	"bytes"
	"os"
	"path/filepath"
	"testing"

	"github.com/vremu/vremu/linkmodel/testenv"
	"github.com/vremu/vremu/linkmodel/unit"
	"github.com/vremu/vremu/nodes/content"
	"github.com/vremu/vremu/nodes/media"
)

// checkStored holds a library that may use a cache folder to one that uses none.
func checkStored(t *testing.T, folder string, config media.Config) {
	t.Helper()
	t.Setenv("VREMU_CACHE_DIR", "off")
	want := newLibrary(t, config)
	t.Setenv("VREMU_CACHE_DIR", folder)
	got, c := newLibrary(t, config), config.Catalogue
	for i := range c.Segments * c.Rows * c.Columns {
		item := content.Item{Segment: i / c.Columns / c.Rows, Row: i / c.Columns % c.Rows, Column: i % c.Columns}
		for item.Level = range c.Levels {
			if !bytes.Equal(got.Payload(item), want.Payload(item)) {
				t.Fatalf("the cache folder changes %s of %+v", item.Path(), config)
			}
		}
	}
}

// storedPools returns the files in a cache folder by name.
func storedPools(t *testing.T, folder string) map[string]os.FileInfo {
	t.Helper()
	paths, _ := filepath.Glob(filepath.Join(folder, "pools", "*"))
	pools := map[string]os.FileInfo{}
	for _, path := range paths {
		info, err := os.Stat(path)
		if err != nil {
			t.Fatal(err)
		}
		pools[path] = info
	}
	return pools
}

func TestLibrariesShareAPoolJustIfTheirPicturesAreTheSame(t *testing.T) {
	for name, test := range map[string]struct {
		change func(*media.Config)
		shared bool
	}{
		"nothing":       {func(*media.Config) {}, true},
		"videos":        {func(c *media.Config) { c.Catalogue.Videos++ }, true},
		"sizes":         {func(c *media.Config) { c.Sizes = []unit.Size{3000} }, true},
		"sizes by item": {func(c *media.Config) { c.Sizes, c.SizeOf = nil, func(content.Item) unit.Size { return 4000 } }, true},
		"no sizes":      {func(c *media.Config) { c.Sizes = nil }, true},
		"seed":          {func(c *media.Config) { c.Seed++ }, false},
		"quality":       {func(c *media.Config) { c.Quality++ }, false},
		"pool":          {func(c *media.Config) { c.Pool++ }, false},
		"wrap":          {func(c *media.Config) { c.Catalogue.Wrap = true }, false},
		"grid":          {func(c *media.Config) { c.Catalogue.Rows, c.Catalogue.Columns = 4, 1 }, false},
		"frame":         {func(c *media.Config) { c.Catalogue.Levels[0].Width += 2 }, false},
		"kind":          {func(c *media.Config) { c.Catalogue.Kind = content.Ladder }, false},
	} {
		folder, config := t.TempDir(), views(1, 4, false, 32, 18)
		config.Sizes = []unit.Size{5000}
		checkStored(t, folder, config)
		before := storedPools(t, folder)
		test.change(&config)
		checkStored(t, folder, config)
		after := storedPools(t, folder)
		if len(before) != 1 || (len(after) == 1) != test.shared {
			t.Errorf("%s changed: %d pools became %d", name, len(before), len(after))
		}
		for path, info := range before {
			if !os.SameFile(info, after[path]) {
				t.Errorf("%s changed: the first pool was made again", name)
			}
		}
	}
}

func TestAVideoCodecsPoolIsShared(t *testing.T) {
	testenv.Tool(t, "ffmpeg")
	folder, config := t.TempDir(), views(1, 1, false, 32, 18)
	checkStored(t, folder, config)
	config.Codec = "h264"
	newLibrary(t, config)
	checkStored(t, folder, config)
	if pools := storedPools(t, folder); len(pools) != 2 {
		t.Errorf("two codecs left %d pools", len(pools))
	}
}

func TestABadCacheFolderChangesNothing(t *testing.T) {
	folder, config := t.TempDir(), tiles(64, 2, size(32, 32))
	checkStored(t, folder, config)
	for path, info := range storedPools(t, folder) {
		if err := os.Truncate(path, info.Size()/2); err != nil {
			t.Fatal(err)
		}
		checkStored(t, folder, config)
		if storedPools(t, folder)[path].Size() != info.Size() {
			t.Error("a damaged pool was not replaced")
		}
		checkStored(t, path, config) // a file, in which nothing can be written
	}
	config.Sizes = []unit.Size{50, 50}
	t.Setenv("VREMU_CACHE_DIR", folder)
	_, err := media.NewLibrary(t.Context(), config, nil)
	wantError(t, err, "a picture really takes")
}

func TestTestsStoreNoPoolAtHome(t *testing.T) {
	home := t.TempDir()
	t.Setenv("XDG_CACHE_HOME", home)
	checkStored(t, "", views(1, 1, false, 16, 16))
	if left, _ := os.ReadDir(home); len(left) > 0 {
		t.Errorf("%v is left", left)
	}
}
