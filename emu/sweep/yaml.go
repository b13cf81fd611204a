package sweep

import (
	"bytes"
	"errors"
	"fmt"
	"io"
	"regexp"
	"slices"
	"strconv"
	"strings"

	"github.com/agnivade/levenshtein"
	"go.yaml.in/yaml/v3"

	"github.com/vremu/vremu/emu/scenario"
)

var (
	definitionKey  = regexp.MustCompile(`(?m)^(scenario|schemes) *:`)
	libraryMessage = regexp.MustCompile(`(?s)line (\d+): (.*)$`)
)

// reader walks a definition's YAML, and collects its problems and its lines.
type reader struct {
	source
	problems []scenario.Problem
}

// entry is a value with its place. The zero entry is a key that was not given.
type entry struct {
	node      *yaml.Node
	key, path string
}

func (e entry) isMapping() bool { return e.node != nil && e.node.Kind == yaml.MappingNode }
func (e entry) isAbsent() bool  { return e.node == nil || e.node.ShortTag() == "!!null" }

func (r *reader) fail(at entry, cause, fix string) {
	r.problems = append(r.problems, scenario.Problem{File: r.file, Line: max(at.node.Line, 1), Field: at.path,
		Cause: cause, Fix: fix})
}

// document returns the root of the one document in a text.
func (r *reader) document(text []byte) entry {
	root := &yaml.Node{Kind: yaml.MappingNode}
	decoder := yaml.NewDecoder(bytes.NewReader(text))
	for {
		var document yaml.Node
		err := decoder.Decode(&document)
		if errors.Is(err, io.EOF) {
			return entry{node: root}
		} else if err == nil {
			// Decoding finds duplicate keys, and aliases that loop or multiply without bound.
			err = document.Decode(new(any))
		}
		switch {
		case err != nil:
			problem := scenario.Problem{File: r.file, Cause: err.Error(),
				Fix: "check its brackets and quotes, and indent with spaces"}
			if parts := libraryMessage.FindStringSubmatch(problem.Cause); parts != nil {
				problem.Line, _ = strconv.Atoi(parts[1])
				problem.Cause = parts[2]
			}
			r.problems = append(r.problems, problem)
			return entry{}
		case entry{node: document.Content[0]}.isAbsent():
		case len(root.Content) > 0:
			r.fail(entry{node: &document}, "a second YAML document starts here", "keep one in each file")
		default:
			root = expand(document.Content[0])
		}
	}
}

// expand returns a copy without aliases, merges and comments, in the style that fits on a line.
func expand(node *yaml.Node) *yaml.Node {
	if node.Kind == yaml.AliasNode {
		return expand(node.Alias)
	}
	plain := &yaml.Node{Kind: node.Kind, Tag: node.Tag, Value: node.Value, Line: node.Line}
	if node.Kind != yaml.ScalarNode {
		plain.Style = yaml.FlowStyle
	} else if strings.Contains(node.Value, "\n") {
		plain.Style = yaml.DoubleQuotedStyle
	}
	var merged []*yaml.Node
	for i := 0; i < len(node.Content); i++ {
		if node.Kind != yaml.MappingNode || i%2 == 1 || node.Content[i].Tag != "!!merge" {
			plain.Content = append(plain.Content, expand(node.Content[i]))
			continue
		}
		i++
		if from := expand(node.Content[i]); from.Kind == yaml.SequenceNode {
			merged = append(merged, from.Content...)
		} else {
			merged = append(merged, from)
		}
	}
	for _, from := range merged {
		var missing []*yaml.Node
		for pair := range slices.Chunk(from.Content, 2) {
			if !hasKey(plain, pair[0].Value) {
				missing = append(missing, pair...)
			}
		}
		plain.Content = append(missing, plain.Content...) // first, as later overrides win
	}
	return plain
}

func hasKey(mapping *yaml.Node, key string) bool {
	for pair := range slices.Chunk(mapping.Content, 2) {
		if pair[0].Value == key {
			return true
		}
	}
	return false
}

func oneLine(node *yaml.Node) string {
	text, _ := yaml.Marshal(node) // what was decoded encodes
	return strings.TrimSpace(string(text))
}

func (r *reader) child(parent entry, key string, node *yaml.Node, line int) entry {
	child := entry{node: node, key: key, path: strings.TrimPrefix(parent.path+"."+key, ".")}
	r.lines[child.path] = line
	return child
}

// members returns those of a mapping, in the order of the file.
func (r *reader) members(at entry) (members []entry) {
	if !at.isMapping() {
		if !at.isAbsent() {
			r.fail(at, "expected keys with values", "write it as {key: value}")
		}
		return nil
	}
	for pair := range slices.Chunk(at.node.Content, 2) {
		members = append(members, r.child(at, pair[0].Value, pair[1], pair[0].Line))
	}
	return members
}

// keys returns the members of a mapping that may have only the known ones.
func (r *reader) keys(at entry, known ...string) map[string]entry {
	keys := map[string]entry{}
	for _, member := range r.members(at) {
		if keys[member.key] = member; !slices.Contains(known, member.key) {
			r.fail(entry{node: &yaml.Node{Line: r.lines[member.path]}, path: member.path}, "unknown key",
				suggest(member.key, known))
		}
	}
	return keys
}

// items returns those of a list, whose paths count from 1. A lone value is a list of one.
func (r *reader) items(at entry) (items []entry) {
	if at.isAbsent() {
		return nil
	}
	nodes := at.node.Content
	if at.node.Kind != yaml.SequenceNode {
		nodes = []*yaml.Node{at.node}
	}
	for i, node := range nodes {
		items = append(items, r.child(at, strconv.Itoa(i+1), node, node.Line))
	}
	return items
}

func (r *reader) text(at entry) string {
	if at.isAbsent() {
		return ""
	}
	if at.node.Kind != yaml.ScalarNode {
		r.fail(at, "expected a single value", "remove the brackets, or put it in quotes")
	}
	return strings.TrimSpace(at.node.Value)
}

// overrides turns a mapping into key=value, with a prefix before each key.
func (r *reader) overrides(at entry, prefix string) (overrides []string) {
	for _, member := range r.members(at) {
		overrides = append(overrides, r.override(member, prefix+member.key))
	}
	return overrides
}

func (r *reader) override(at entry, key string) string {
	override := key + "=" + oneLine(at.node)
	if r.lines[override] == 0 {
		r.lines[override] = at.node.Line
	}
	return override
}

// suggest returns the fix for a word that is not among the choices.
func suggest(word string, choices []string) string {
	const slip = 2
	for distance := range slip + 1 {
		for _, choice := range choices {
			if len(word) <= len(choice)+slip &&
				levenshtein.ComputeDistance(strings.ToLower(word), strings.ToLower(choice)) == distance {
				return fmt.Sprintf("did you mean %q?", choice)
			}
		}
	}
	return "choose from " + strings.Join(choices, ", ")
}
