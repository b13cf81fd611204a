package compat

import (
	"go/ast"
	"go/importer"
	"go/parser"
	"go/token"
	"go/types"
	"io"
	"maps"
	"os"
	"os/exec"
	"regexp"
	"runtime/debug"
	"slices"
	"strings"
	"testing"

	"golang.org/x/exp/apidiff"
)

const module = "github.com/vremu/vremu"

func TestReleasedGoAPI(t *testing.T) {
	compiled := map[string]string{}
	for _, line := range goList(t, "-export", "-deps", "-f", "{{.ImportPath}} {{.Export}}", module+"/...") {
		path, file, _ := strings.Cut(line, " ")
		compiled[path] = file
	}
	imports := importer.ForCompiler(token.NewFileSet(), "gc", func(path string) (io.ReadCloser, error) {
		return os.Open(compiled[path])
	})
	var packages []*types.Package
	for _, path := range slices.Sorted(maps.Keys(compiled)) {
		if !strings.HasPrefix(path, module+"/") || compiled[path] == "" {
			continue
		}
		pkg, err := imports.Import(path)
		if err != nil {
			t.Fatal(err)
		}
		packages = append(packages, pkg)
	}
	releases.Guard(t, "api.txt", describeAPI(module, packages), func(released, today string) []string {
		return incompatibleChanges(t, imports, released, today)
	})
}

func TestTheGuardStaysOutOfTheProgram(t *testing.T) {
	linked := goList(t, "-deps", module+"/cmd/vremu")
	if !slices.Contains(linked, module+"/emu") {
		t.Fatalf("the program's packages are listed as %q", linked)
	}
	for _, path := range linked {
		if path == module+"/cmd/internal/compat" || strings.HasSuffix(path, "/apidiff") || strings.HasPrefix(path, "golang.org/x/tools/") {
			t.Errorf("vremu links %s", path)
		}
	}
}

// raceFlag is the one that this test was built with. With it, the go command finds every package in its cache.
func raceFlag() string {
	if info, _ := debug.ReadBuildInfo(); slices.Contains(info.Settings, debug.BuildSetting{Key: "-race", Value: "true"}) {
		return "-race=true"
	}
	return "-race=false"
}

func goList(t *testing.T, args ...string) (lines []string) {
	t.Helper()
	command := exec.CommandContext(t.Context(), "go", append([]string{"list", raceFlag(), "-buildvcs=false"}, args...)...)
	command.Stderr = t.Output()
	output, err := command.Output()
	if err != nil {
		t.Fatalf("%s: %v", command, err)
	}
	return strings.Split(strings.TrimSuffix(string(output), "\n"), "\n")
}

func incompatibleChanges(t *testing.T, imports types.Importer, released, today string) (messages []string) {
	t.Helper()
	before, after := typeCheck(t, imports, "api", released), typeCheck(t, imports, "api", today)
	for _, change := range apidiff.Changes(before, after).Changes {
		if !change.Compatible {
			messages = append(messages, change.Message)
		}
	}
	return append(messages, movedTypes(released, before, after)...)
}

var declaredName = regexp.MustCompile(`\w+_[[:alnum:]]+`)

// home returns the folder of a name in a description.
func home(name string) string { return strings.ToLower(name[:max(strings.LastIndex(name, "_"), 0)]) }

// movedTypes reports what apidiff would if it were given each package alone, as users may give it: a type must stay
// defined in its package, and must keep its name if another package's API mentions it.
func movedTypes(released string, before, after *types.Package) (messages []string) {
	mentionedElsewhere := map[string]bool{}
	var declaring string
	for line := range strings.Lines(released) {
		for i, name := range declaredName.FindAllString(strings.ReplaceAll(line, "promoted_", ""), -1) {
			if i == 0 && line[0] != '\t' {
				declaring = name
			}
			mentionedElsewhere[name] = mentionedElsewhere[name] || home(name) != home(declaring)
		}
	}
	for _, name := range before.Scope().Names() {
		old, isType := before.Scope().Lookup(name).(*types.TypeName)
		if !isType || old.IsAlias() || !old.Exported() && !mentionedElsewhere[name] {
			continue
		}
		var now string
		if object := after.Scope().Lookup(name); object != nil {
			now = declaredName.FindString(types.Unalias(object.Type()).String())
		}
		if home(now) != home(name) || mentionedElsewhere[name] && now != name {
			messages = append(messages, name+": no longer defined under that name in its package")
		}
	}
	return messages
}

// genericFunction is the one kind of declaration that needs a body.
var genericFunction = regexp.MustCompile(`(?m)^func \w+\[.*$`)

func typeCheck(t *testing.T, imports types.Importer, path, source string) *types.Package {
	t.Helper()
	files := token.NewFileSet()
	file, err := parser.ParseFile(files, path, genericFunction.ReplaceAllString(source, "$0 {}"), 0)
	if err != nil {
		t.Fatal(err)
	}
	config := types.Config{Importer: imports, IgnoreFuncBodies: true}
	pkg, err := config.Check(path, files, []*ast.File{file}, nil)
	if err != nil {
		t.Fatal(err)
	}
	return pkg
}

type onePackage struct{ *types.Package }

func (o onePackage) Import(string) (*types.Package, error) { return o.Package, nil }

func TestWhatBreaksTheGoAPI(t *testing.T) {
	// A version is the source of a public package, then "|" and that of the internal package i.
	describe := func(version string) string {
		public, internal, _ := strings.Cut(version, "|")
		inner := typeCheck(t, nil, "m/p/internal/i", "package i;"+internal)
		outer := typeCheck(t, onePackage{inner}, "m/p", `package p; import "m/p/internal/i";`+public)
		return describeAPI("m", []*types.Package{outer, inner})
	}
	const lab = "type Lab struct{ N int }; func (*Lab) Close(); func Up() *Lab"
	for _, c := range []struct{ name, released, today, want string }{
		{"an addition", lab, lab + "; func Down()", ""},
		{"a move that leaves an alias", lab, "type Lab = i.L; func Up() *Lab | type L struct{ N int }; func (*L) Close()", "P_Lab: no longer defined"},
		{"a new name beside the old", "type A int; func F(A)", "type B int; type A = B; func F(B)", ""},
		{"a new name for an internal type that users get", "func F() i.A | type A int", "func F() i.B | type B int", "no longer defined"},
		{"a move that leaves a wrapper", "type T struct{}; func (T) M()", "type T struct{ i.T } | type T struct{}; func (T) M()", ""},
		{"a change that users cannot reach", "|func F()", "|func G()", ""},
		{"a move that loses a method", lab, "type Lab = i.L; func Up() *Lab | type L struct{ N int }", "Close: removed"},
		{"a removal", "func F(); func G()", "func F()", "P_G: removed"},
		{"a new parameter", "func F(int)", "func F(int, ...int)", "P_F: changed"},
		{"a field's type", "type T struct{ A int }", "type T struct{ A int64 }", "P_T.A: changed"},
		{"a field that a literal can no longer set", "type T struct{ A int }", "type T struct{ e }; type e struct{ A int }", "P_T.A: removed"},
		{"a promoted field", "type T struct{ *e }; type e struct{ A int }", "type T struct{ *e }; type e struct{}", "A: removed"},
		{"a receiver", "type T int; func (T) M()", "type T int; func (*T) M()", "M: removed"},
		{"a struct that == no longer takes", "type T struct{ a int }", "type T struct{ a []int }", "comparable"},
		{"a method that users' types lack", "type I interface{ A() }", "type I interface{ A(); B() }", "P_I.B: added"},
		{"a constant's value", "const C = 0.1", "const C = 0.1000001", "value changed"},
		{"a generic type", "type T[K any] struct{}; func (T[K]) M(K)", "type T[K any] struct{}; func (T[K]) M(int)", "M: changed"},
		{"a generic function", "func F[T any](T) {}", "func F[T comparable](T) {}", "P_F: changed"},
		{"an internal type that users get", "func F() i.T | type T struct{ A int }", "func F() i.T | type T struct{}", "A: removed"},
	} {
		got := strings.Join(incompatibleChanges(t, nil, describe(c.released), describe(c.today)), "\n")
		if !strings.Contains(got, c.want) || c.want == "" && got != "" {
			t.Errorf("%s: got %q, want %q", c.name, got, c.want)
		}
	}
}
