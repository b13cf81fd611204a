// Package docs gives programs the manual's description of each scenario key, so that it is written only once.
//
// New code should not import this package: it is public only so that existing programs keep working.
package docs

import (
	"embed"
	"io/fs"
	"regexp"
	"strings"
	"sync"
)

//go:embed *.md
var pages embed.FS

// Describe returns what the manual says of a scenario key, such as "radio.power", as plain text, or "" if nothing.
// Its last line names the page.
func Describe(key string) string { return descriptions()[key] }

var link = regexp.MustCompile(`\[([^\]]+)\]\([^)]+\)`)

var descriptions = sync.OnceValue(func() map[string]string {
	byKey := map[string]string{}
	names, _ := fs.Glob(pages, "*.md") // only a malformed pattern fails
	for _, name := range names {
		page, _ := pages.ReadFile(name)
		for block := range strings.SplitSeq(string(page), "\n\n") {
			if !strings.HasPrefix(block, "| Key | Default | Meaning |") {
				continue
			}
			for _, row := range strings.Split(strings.TrimSpace(block), "\n")[2:] {
				cells := strings.Split(strings.Trim(row, "|"), "|")
				for key := range strings.SplitSeq(cells[0], ",") {
					byKey[strings.Trim(key, " `")] = describeRow(strings.TrimSpace(cells[1]), strings.TrimSpace(cells[2]), name)
				}
			}
		}
	}
	for key, description := range byKey {
		if _, name, _ := strings.Cut(key, "."); strings.HasPrefix(description, "As for a node.") {
			byKey[key] = byKey["nodes."+name]
		}
	}
	return byKey
})

// describeRow leaves a default in backquotes to the schema, which knows where another one holds.
func describeRow(fallback, meaning, page string) string {
	text := link.ReplaceAllString(meaning, "$1") + "\n"
	if strings.HasPrefix(fallback, "required") {
		text += "It is " + fallback + ". "
	} else if fallback != "" && fallback[0] != '`' {
		text += "Default: " + fallback + ". "
	}
	return strings.ReplaceAll(text, "`", "") + "See docs/" + page + "."
}
