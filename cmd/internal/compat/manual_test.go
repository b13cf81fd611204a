package compat

import (
	"go/parser"
	"go/token"
	"path/filepath"
	"regexp"
	"slices"
	"strings"
	"testing"
)

func TestTheManualListsThePackagesThatWarnOffNewCode(t *testing.T) {
	const warning = "New code should not import this package: it is public only so that existing programs keep working."
	var warned []string
	for _, line := range goList(t, "-f", "{{range .GoFiles}}{{$.ImportPath}} {{$.Dir}}/{{.}}\n{{end}}", module+"/...") {
		path, source, found := strings.Cut(line, " ")
		if !found {
			continue
		}
		file, err := parser.ParseFile(token.NewFileSet(), source, nil, parser.PackageClauseOnly|parser.ParseComments)
		must(t, err)
		if strings.Contains(strings.Join(strings.Fields(file.Doc.Text()), " "), warning) {
			warned = append(warned, strings.TrimPrefix(path, module+"/"))
		}
	}

	_, section, _ := strings.Cut(read(t, filepath.Join(testdata, "../../../../docs/compatibility.md")), "## Packages that new code should not import")
	section, _, _ = strings.Cut(section, "\n## ")
	var listed []string
	for _, row := range regexp.MustCompile("(?m)^\\| `(.*?)`").FindAllStringSubmatch(section, -1) {
		listed = append(listed, row[1])
	}
	if len(listed) == 0 || !slices.Equal(listed, warned) {
		t.Errorf("the manual lists %q, and %q say: %s", listed, warned, warning)
	}
}
