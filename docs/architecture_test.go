package docs

import (
	"io/fs"
	"os"
	"path"
	"slices"
	"strings"
	"testing"
)

// In a row of the table, a name without a slash is a sibling of the one before it.
func TestTheArchitectureListsEveryPackageAndNoOther(t *testing.T) {
	_, table, _ := strings.Cut(prose(t, "architecture.md"), "| Package | Job |\n")
	table, _, _ = strings.Cut(table, "\n\n")
	var listed []string
	for row := range strings.Lines(table) {
		parent := "."
		for _, name := range codeSpan.FindAllString(strings.Split(row, "|")[1], -1) {
			name = strings.Trim(name, "`")
			if !strings.Contains(name, "/") {
				name = path.Join(parent, name)
			}
			listed, parent = append(listed, name), path.Dir(name)
		}
	}
	packages := map[string]bool{}
	err := fs.WalkDir(os.DirFS(".."), ".", func(file string, entry fs.DirEntry, err error) error {
		if err == nil && entry.IsDir() && (entry.Name() == "testdata" || file == "docs/example-scheme" || file == ".git") {
			return fs.SkipDir
		}
		if strings.HasSuffix(file, ".go") {
			packages[path.Dir(file)] = true
		}
		return err
	})
	if err != nil {
		t.Fatal(err)
	}
	for name := range packages {
		if !slices.Contains(listed, name) {
			t.Errorf("architecture.md does not list %s", name)
		}
	}
	for _, name := range listed {
		if !packages[name] {
			t.Errorf("architecture.md lists %s, which is no package", name)
		}
	}
}
