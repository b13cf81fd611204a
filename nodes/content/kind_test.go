package content

import (
	"go/ast"
	"go/parser"
	"go/token"
	"go/types"
	"io/fs"
	"path/filepath"
	"regexp"
	"slices"
	"strings"
	"testing"
)

func defineForTest(t *testing.T, kind Kind, capabilities Capability) {
	t.Helper()
	before := definitions
	t.Cleanup(func() { definitions = before })
	Define(kind, capabilities)
}

func TestCapabilities(t *testing.T) {
	defineForTest(t, "stream", Transcoding|WholeSegments)
	defineForTest(t, "plain", 0)
	if got := Kinds(); !slices.Equal(got, []Kind{Views, Ladder, Tiles, "stream", "plain"}) {
		t.Errorf("the kinds are %v", got)
	}
	for kind, want := range map[Kind]struct {
		has      []Capability
		servesAs []Kind
	}{
		Views:     {[]Capability{Synthesis}, []Kind{Views}},
		Ladder:    {[]Capability{Transcoding}, []Kind{Ladder}},
		Tiles:     {[]Capability{Viewports}, []Kind{Tiles}},
		"stream":  {[]Capability{Transcoding, WholeSegments, Transcoding | WholeSegments}, []Kind{Ladder, "stream"}},
		"plain":   {nil, []Kind{"plain"}},
		"unknown": {nil, []Kind{"unknown"}},
	} {
		for _, capability := range []Capability{Synthesis, Transcoding, Viewports, WholeSegments, Transcoding | WholeSegments} {
			if got := kind.Has(capability); got != slices.Contains(want.has, capability) {
				t.Errorf("%s has %04b: %t", kind, capability, got)
			}
		}
		for _, other := range append(Kinds(), "unknown") {
			if got := kind.ServesAs(other); got != slices.Contains(want.servesAs, other) {
				t.Errorf("%s serves as %s: %t", kind, other, got)
			}
		}
	}
}

func TestDefineRefuses(t *testing.T) {
	for kind, capabilities := range map[Kind]Capability{
		"": Transcoding, Ladder: Transcoding, "a": Synthesis | Viewports, "b": Transcoding | Viewports, "c": WholeSegments << 1,
	} {
		func() {
			defer func() {
				if recover() == nil {
					t.Errorf("%q was defined with %05b", kind, capabilities)
				}
			}()
			defineForTest(t, kind, capabilities)
		}()
	}
}

var (
	kindConstant = regexp.MustCompile(`^content\.(Views|Ladder|Tiles)$`)
	kindName     = regexp.MustCompile(`^"(views|ladder|tiles)"$`)
	kindValue    = regexp.MustCompile(`(?i)kind`)
)

// branchesOnKind returns the places that test for one of the built-in kinds, by its constant or by its name.
func branchesOnKind(file *ast.File) (places []token.Pos) {
	matches := func(pattern *regexp.Regexp, e ast.Expr) bool {
		return e != nil && pattern.MatchString(types.ExprString(e))
	}
	compared := func(value, with ast.Expr) {
		if matches(kindConstant, with) || matches(kindName, with) && matches(kindValue, value) {
			places = append(places, with.Pos())
		}
	}
	ast.Inspect(file, func(node ast.Node) bool {
		switch node := node.(type) {
		case *ast.BinaryExpr:
			compared(node.X, node.Y)
			compared(node.Y, node.X)
		case *ast.SwitchStmt:
			for _, clause := range node.Body.List {
				for _, value := range clause.(*ast.CaseClause).List {
					compared(node.Tag, value)
				}
			}
		case *ast.KeyValueExpr:
			compared(nil, node.Key)
		case *ast.CallExpr:
			if types.ExprString(node.Fun) == "slices.Contains" {
				compared(nil, node.Args[1])
				if list, isLiteral := node.Args[0].(*ast.CompositeLit); isLiteral {
					for _, value := range list.Elts {
						compared(node.Args[1], value)
					}
				}
			}
		}
		return true
	})
	return places
}

func TestBranchesOnKindAreFound(t *testing.T) {
	for code, want := range map[string]int{
		`_ = c.Kind == content.Tiles`:                                  1,
		`_ = content.Views != k`:                                       1,
		`_ = string(c.Kind) == "ladder"`:                               1,
		`switch k { case content.Views, content.Ladder: }`:             2,
		`switch c.Kind { case "tiles": }`:                              1,
		`_ = map[content.Kind]int{content.Tiles: 1}[k]`:                1,
		`_ = slices.Contains([]content.Kind{content.Ladder}, k)`:       1,
		`_ = slices.Contains(kinds, content.Ladder)`:                   1,
		`_ = Catalogue{Kind: content.Tiles}`:                           0,
		`_ = Definition{Kinds: []content.Kind{content.Views}}`:         0,
		`switch { case c.Kind.Has(content.Viewports), f == "tiles": }`: 0,
	} {
		file, err := parser.ParseFile(token.NewFileSet(), "", "package p\nfunc f() {"+code+"}", 0)
		if err != nil {
			t.Fatal(err)
		}
		if got := len(branchesOnKind(file)); got != want {
			t.Errorf("%s has %d branches, not %d", code, got, want)
		}
	}
}

// A branch on the kind would leave out every kind that is added later.
func TestNoCodeBranchesOnAKind(t *testing.T) {
	const module = "../.."
	files, read := token.NewFileSet(), 0
	err := filepath.WalkDir(module, func(path string, entry fs.DirEntry, err error) error {
		switch {
		case err != nil:
			return err
		case entry.IsDir() && path != module && (entry.Name() == "testdata" || strings.HasPrefix(entry.Name(), ".")):
			return filepath.SkipDir
		case !strings.HasSuffix(path, ".go") || strings.HasSuffix(path, "_test.go"):
			return nil
		}
		file, err := parser.ParseFile(files, path, nil, parser.SkipObjectResolution)
		if err != nil {
			return err
		}
		read++
		for _, place := range branchesOnKind(file) {
			t.Errorf("%s tests for a kind of content: ask Kind.Has for the capability that it needs", files.Position(place))
		}
		return nil
	})
	if err != nil || read < 100 {
		t.Errorf("read %d files: %v", read, err)
	}
}
