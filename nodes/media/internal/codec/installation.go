package codec

import (
	"fmt"
	"os"
	"slices"
	"strings"

	"github.com/vremu/vremu/nodes/media/internal/picture"
)

// Installation describes the code outside this program that decides what a codec puts out: the path, size and date
// of each program and library that its encoder runs. It is empty for the built-in codec.
func Installation(name string) (string, error) {
	c, err := New(name, 1)
	outside, ok := c.(*external)
	if !ok {
		return "", err
	}
	defer outside.Close()
	if _, err := outside.Encode(picture.New(64, 64)); err != nil {
		return "", err
	}
	mappings, err := os.ReadFile(fmt.Sprintf("/proc/%d/maps", outside.streams[0].command.Process.Pid))
	if err != nil {
		return "", err
	}
	paths := []string{outside.program}
	for mapping := range strings.Lines(string(mappings)) {
		if at := strings.IndexByte(mapping, '/'); at >= 0 && strings.Contains(mapping[:at], " r-xp ") {
			paths = append(paths, strings.TrimSpace(mapping[at:]))
		}
	}
	slices.Sort(paths)
	var description strings.Builder
	for _, path := range paths {
		info, err := os.Stat(path)
		if err != nil {
			return "", err
		}
		fmt.Fprintln(&description, path, info.Size(), info.ModTime().UnixNano())
	}
	return description.String(), nil
}
