package main

import (
	"go/ast"
	gobuild "go/build"
	"go/importer"
	"go/parser"
	"go/token"
	"go/types"
	"io"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"
)

// A real cross-compilation takes minutes, and is left to make dist-check. This type-checks the packages whose files
// differ by architecture, against their imports as built for this host.
func TestPackagesTypeCheckForARM64(t *testing.T) {
	compiled, folders := map[string]string{}, map[string]string{}
	listing := run(t, ".", "go", "list", raceFlag(), "-deps", "-export", "-f", "{{.ImportPath}}\t{{.Export}}\t{{.Dir}}", "../cli")
	for line := range strings.SplitSeq(listing, "\n") {
		fields := strings.Split(line, "\t")
		compiled[fields[0]] = fields[1]
		if strings.HasPrefix(fields[0], "github.com/vremu/") {
			folders[fields[0]] = fields[2]
		}
	}
	positions := token.NewFileSet()
	config := types.Config{
		Importer: importer.ForCompiler(positions, "gc", func(path string) (io.ReadCloser, error) { return os.Open(compiled[path]) }),
		Sizes:    types.SizesFor("gc", "arm64"),
	}
	checked := 0
	for path, folder := range folders {
		arm := filesFor(t, "arm64", folder)
		if slices.Equal(arm.GoFiles, filesFor(t, "amd64", folder).GoFiles) {
			continue
		}
		var files []*ast.File
		for _, name := range arm.GoFiles {
			file, err := parser.ParseFile(positions, filepath.Join(folder, name), nil, 0)
			if err != nil {
				t.Fatal(err)
			}
			files = append(files, file)
			for _, declaration := range file.Decls {
				if function, ok := declaration.(*ast.FuncDecl); ok && function.Body == nil && len(arm.SFiles) == 0 {
					t.Errorf("%s: %s has no body on arm64", path, function.Name)
				}
			}
		}
		if _, err := config.Check(path, positions, files, nil); err != nil {
			t.Error(err)
		}
		checked++
	}
	if checked == 0 {
		t.Error("no package has files of its own for an architecture")
	}
}

func filesFor(t *testing.T, architecture, folder string) *gobuild.Package {
	t.Helper()
	context := gobuild.Default
	context.GOARCH = architecture
	found, err := context.ImportDir(folder, 0)
	if err != nil {
		t.Fatal(err)
	}
	return found
}
