package scenario

import (
	"fmt"
	"os"
	"path/filepath"
	"reflect"
	"regexp"
	"slices"
	"strings"
	"testing"

	"github.com/vremu/vremu/emu/internal/document"
)

func referencePages(t testing.TB) string {
	t.Helper()
	paths, _ := filepath.Glob("../../docs/*.md")
	var pages []string
	for _, path := range paths {
		page, err := os.ReadFile(path)
		if err != nil {
			t.Fatal(err)
		}
		pages = append(pages, string(page))
	}
	return strings.Join(pages, "\n\n")
}

func examples(t testing.TB) []string {
	var texts []string
	for _, match := range regexp.MustCompile("(?s)```yaml\n(.*?)```").FindAllStringSubmatch(referencePages(t), -1) {
		texts = append(texts, match[1])
	}
	if len(texts) < 2 {
		t.Fatal("the page lacks an example of each form")
	}
	return texts
}

// documentedKeys maps each key in a table of keys to its Default cell.
func documentedKeys(t *testing.T) map[string]string {
	defaults := map[string]string{}
	for block := range strings.SplitSeq(referencePages(t), "\n\n") {
		if rows := strings.Split(strings.TrimSpace(block), "\n"); strings.HasPrefix(block, "| Key | Default |") {
			for _, row := range rows[2:] {
				cells := strings.Split(row, "|")
				for name := range strings.SplitSeq(cells[1], ",") {
					defaults[strings.Trim(name, " `")] = strings.TrimSpace(cells[2])
				}
			}
		}
	}
	return defaults
}

func TestEveryKeyIsDocumented(t *testing.T) {
	documented, paths := documentedKeys(t), newReader("").keyPaths
	shortLink := regexp.MustCompile(`^links\.(` + strings.Join(shortLinkKeys.names(), "|") + `)\.`)
	for _, path := range paths {
		path = shortLink.ReplaceAllString(path, "links.")
		isSection := !strings.Contains(path, ".") &&
			slices.ContainsFunc(paths, func(other string) bool { return strings.HasPrefix(other, path+".") })
		if _, found := documented[path]; !found && !isSection {
			t.Errorf("docs/ has no row for %s", path)
		}
	}
	for path := range documented {
		if !slices.Contains(paths, path) {
			t.Errorf("docs/ has a row for %s, which is no key", path)
		}
	}
}

// A default in backquotes must be the real one: stating it changes nothing.
func TestDocumentedDefaults(t *testing.T) {
	for path, cell := range documentedKeys(t) {
		if !strings.HasPrefix(cell, "`") {
			continue
		}
		base := "version: 1"
		switch section, name, _ := strings.Cut(path, "."); {
		case section == "nodes" || section == "links":
			base, path = longForm, map[string]string{"nodes": "nodes.c.", "links": "links.o-k."}[section]+name
		case path == "content.ladder":
			base += "\ncontent: {kind: ladder}"
		}
		if !reflect.DeepEqual(parse(t, base), parse(t, base, path+"="+strings.Trim(cell, "`"))) {
			t.Errorf("the default of %s is not %s", path, cell)
		}
	}
}

func TestDocumentedLimits(t *testing.T) {
	page := referencePages(t)
	for _, limit := range []any{document.MaxFileSize, document.MaxDepth, document.MaxValues, document.MaxText, maxNodes, maxLinks, maxItems, maxExpectations,
		maxTiles, maxChanges, maxOverrides, maxUnderWay, maxSocketCells, maxHeadsetPixels, maxEvents, maxWaypoints} {
		if !strings.Contains(page, fmt.Sprintf("| %v |\n", limit)) {
			t.Errorf("docs/files.md does not state the limit %v", limit)
		}
	}
}

func TestExamplesRun(t *testing.T) {
	for _, text := range examples(t) {
		if err := parse(t, text).Runnable(); err != nil {
			t.Error(err)
		}
	}
}

// A field that no key writes would be lost from a run's scenario.yaml.
func TestEveryFieldHasAKey(t *testing.T) {
	s := parse(t, "version: 1\nexpect: hit_ratio > 0")
	var visit func(path string, value reflect.Value)
	visit = func(path string, value reflect.Value) {
		switch value.Kind() {
		case reflect.Struct:
			for i := range value.NumField() {
				visit(path+"."+value.Type().Field(i).Name, value.Field(i))
			}
		case reflect.Slice, reflect.Array:
			if value.Len() > 0 {
				visit(path, value.Index(value.Len()-1))
			}
		default:
			before := s.tree()
			old := reflect.ValueOf(value.Interface())
			if change(value) && before.Equal(s.tree()) {
				t.Errorf("%s is not written", path)
			}
			value.Set(old)
		}
	}
	visit("Scenario", reflect.ValueOf(s).Elem())
}

func change(value reflect.Value) (changed bool) {
	switch {
	case value.CanInt():
		value.SetInt(value.Int() + 1)
	case value.CanUint():
		value.SetUint(value.Uint() + 1)
	case value.CanFloat():
		value.SetFloat(value.Float() + 1)
	case value.Kind() == reflect.String:
		value.SetString(value.String() + "x")
	case value.Kind() == reflect.Bool:
		value.SetBool(!value.Bool())
	default:
		return false
	}
	return true
}
