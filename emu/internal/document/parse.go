package document

import (
	"bytes"
	"errors"
	"fmt"
	"io"
	"regexp"
	"strconv"
	"strings"

	"go.yaml.in/yaml/v3"
)

// Limits bound the tree, with aliases expanded.
type Limits struct {
	Depth  int
	Values int
	Text   int // bytes of one key or scalar
}

// Error says why a text is not acceptable YAML.
type Error struct {
	Line       int
	Cause, Fix string
}

func (e *Error) Error() string { return e.Cause }

// Parse reads one YAML document. A text with none gives a [Null] value.
func Parse(text []byte, limits Limits) (*Value, *Error) {
	// The library builds its whole tree before any limit can apply. A value takes at most two of these marks.
	marks := bytes.Count(text, []byte(",")) + bytes.Count(text, []byte(":")) + bytes.Count(text, []byte("\n"))
	if marks > 2*limits.Values {
		return nil, &Error{Cause: fmt.Sprintf("there are more than %d values or lines", limits.Values)}
	}
	root := &Value{Kind: Null}
	decoder := yaml.NewDecoder(bytes.NewReader(text))
	for {
		var node yaml.Node
		if err := decoder.Decode(&node); errors.Is(err, io.EOF) {
			return root, nil
		} else if err != nil {
			return nil, explain(err, text)
		}
		value, err := (&expander{limits: limits}).expand(node.Content[0], 0)
		switch {
		case err != nil:
			return nil, err
		case root.Kind == Null:
			root = value
		case value.Kind != Null:
			return nil, &Error{node.Line, "a second YAML document starts here", "keep one in each file, or remove the ---"}
		}
	}
}

var libraryMessage = regexp.MustCompile(`(?s)^(?:yaml: )?(?:line (\d+): )?(.*)$`)

// slips are causes of syntax errors that are hard to see, or that the library reports at another line.
var slips = []struct {
	pattern    *regexp.Regexp
	cause, fix string
}{
	{regexp.MustCompile(`[\x00-\x08\x0b-\x1f\x7f-\x{84}\x{86}-\x{9f}]`), "holds a control character", "remove it"},
	{regexp.MustCompile(`(?m)^ *\t[ \t]*[^\s#]`), "is indented with a tab", "YAML indents with spaces"},
	{regexp.MustCompile(`(?m)(^ *-?|:)\x{a0}`), "holds a no-break space", "replace it with a plain space"},
	{regexp.MustCompile("(?m)^```"), "is a Markdown fence", "remove it"},
}

// explain puts the library's syntax error in a user's terms.
func explain(err error, text []byte) *Error {
	lineOf := func(offset int) int { return 1 + bytes.Count(text[:offset], []byte("\n")) }
	for _, slip := range slips {
		if at := slip.pattern.FindIndex(text); at != nil {
			return &Error{lineOf(at[0]), "the line " + slip.cause, slip.fix}
		}
	}
	parts := libraryMessage.FindStringSubmatch(err.Error())
	line, _ := strconv.Atoi(parts[1])
	fix := "check the indentation, brackets and quotes near this line, and that a space follows each colon"
	if _, anchor, found := strings.Cut(parts[2], "unknown anchor '"); found {
		anchor, _, _ = strings.Cut(anchor, "'")
		line, fix = lineOf(max(0, bytes.Index(text, []byte("*"+anchor)))), "define &"+anchor+" above its first use"
	}
	return &Error{max(line, 1), "not valid YAML: " + parts[2], fix}
}

type expander struct {
	limits Limits
	values int
}

func (e *expander) expand(node *yaml.Node, depth int) (*Value, *Error) {
	value := &Value{Source: Source{Line: node.Line}}
	if node.Kind == yaml.AliasNode {
		node = node.Alias
	}
	e.values++
	switch {
	case depth > e.limits.Depth:
		return nil, &Error{node.Line, fmt.Sprintf("values are nested more than %d deep", e.limits.Depth), ""}
	case e.values > e.limits.Values:
		return nil, &Error{node.Line, fmt.Sprintf("there are more than %d values, aliases expanded", e.limits.Values), ""}
	case len(node.Value) > e.limits.Text:
		return nil, &Error{node.Line, fmt.Sprintf("the text is longer than %d bytes", e.limits.Text), ""}
	case node.Style&yaml.TaggedStyle != 0 && (!strings.HasPrefix(node.Tag, "!!") || node.Tag == "!!binary"):
		return nil, &Error{node.Line, fmt.Sprintf("the tag %.60q is not supported", node.Tag), "write the value itself"}
	}
	switch node.Kind {
	case yaml.MappingNode:
		value.Kind = Mapping
		return value, e.fill(value, node.Content, depth+1)
	case yaml.SequenceNode:
		value.Kind = List
		for _, item := range node.Content {
			child, err := e.expand(item, depth+1)
			if err != nil {
				return nil, err
			}
			value.Children = append(value.Children, child)
		}
	default:
		value.Kind, value.Text = Scalar, node.Value
		if node.ShortTag() == "!!null" {
			value.Kind = Null
		}
	}
	return value, nil
}

// fill adds a mapping's own entries, then those that it merges with << and does not have yet.
func (e *expander) fill(mapping *Value, pairs []*yaml.Node, depth int) *Error {
	lines := map[string]int{}
	var merged []*Value
	for i := 0; i < len(pairs); i += 2 {
		key, err := e.expand(pairs[i], depth)
		if err != nil {
			return err
		}
		line := key.Source.Line
		if key.Kind == List || key.Kind == Mapping {
			return &Error{line, "a key is " + string(key.Kind), "look for doubled braces or a missing key"}
		}
		if first, seen := lines[key.Text]; seen {
			return &Error{line, fmt.Sprintf("the key %.60q is given twice, first on line %d", key.Text, first), "keep one"}
		}
		lines[key.Text] = line
		child, err := e.expand(pairs[i+1], depth)
		switch {
		case err != nil:
			return err
		case pairs[i].ShortTag() != "!!merge":
			child.Key, child.Source = key.Text, key.Source
			mapping.Children = append(mapping.Children, child)
		case child.Kind == List:
			merged = child.Children
		default:
			merged = []*Value{child}
		}
	}
	for _, other := range merged {
		if other.Kind != Mapping {
			return &Error{other.Source.Line, "<< merges mappings, but this is " + string(other.Kind), ""}
		}
		for _, child := range other.Children {
			if _, seen := lines[child.Key]; !seen {
				lines[child.Key] = child.Source.Line
				mapping.Children = append(mapping.Children, child)
			}
		}
	}
	return nil
}
