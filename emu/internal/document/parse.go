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

	"github.com/vremu/vremu/linkmodel/unit"
)

// The limits on a document, with its aliases expanded. docs/files.md states them.
const (
	MaxFileSize = 8 * unit.MiB // of the file, and of all its keys and scalars together
	MaxDepth    = 16
	MaxValues   = 500_000 // keys included
	MaxText     = 4096    // bytes of one key or scalar
)

// Error says why a text is not acceptable YAML.
type Error struct {
	Line       int
	Cause, Fix string
}

func (e *Error) Error() string { return e.Cause }

// Parse reads one YAML document. A text with none gives a [Null] value. Keys come out in lower case.
func Parse(text []byte) (*Value, *Error) {
	// The library builds its whole tree before any limit can apply. A value takes at most two of these marks.
	marks := bytes.Count(text, []byte(",")) + bytes.Count(text, []byte(":")) + bytes.Count(text, []byte("\n"))
	if marks > 2*MaxValues {
		return nil, &Error{Cause: fmt.Sprintf("there are more than %d values or lines", MaxValues)}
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
		value, err := new(expander).expand(node.Content[0], 0)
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
	values int
	text   unit.Size
}

func (e *expander) expand(node *yaml.Node, depth int) (*Value, *Error) {
	value := &Value{Source: Source{Line: node.Line}}
	if node.Kind == yaml.AliasNode {
		node = node.Alias
	}
	e.values++
	e.text += unit.Size(len(node.Value))
	switch {
	case depth > MaxDepth:
		return nil, &Error{node.Line, fmt.Sprintf("values are nested more than %d deep", MaxDepth), ""}
	case e.values > MaxValues:
		return nil, &Error{node.Line, fmt.Sprintf("there are more than %d values, aliases expanded", MaxValues), ""}
	case e.text > MaxFileSize:
		return nil, &Error{node.Line, fmt.Sprintf("there is more than %s of text, aliases expanded", MaxFileSize), ""}
	case len(node.Value) > MaxText:
		return nil, &Error{node.Line, fmt.Sprintf("the text is longer than %d bytes", MaxText), ""}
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
		value.Kind, value.Text, value.IsString = Scalar, node.Value, node.ShortTag() == "!!str"
		if node.ShortTag() == "!!null" {
			value.Kind = Null
		}
	}
	return value, nil
}

// fill adds the entries that a mapping merges with << and does not have, then its own: where order counts, the last wins.
func (e *expander) fill(mapping *Value, pairs []*yaml.Node, depth int) *Error {
	lines := map[string]int{}
	var merged []*Value
	for i := 0; i < len(pairs); i += 2 {
		key, err := e.expand(pairs[i], depth)
		if err != nil {
			return err
		}
		line := key.Source.Line
		key.Text = strings.ToLower(key.Text)
		if key.Kind == List || key.Kind == Mapping {
			return &Error{line, "a key is " + string(key.Kind), "look for doubled braces or a missing key"}
		}
		if i > 0 && splitNumber(pairs[i-1], pairs[i], pairs[i+1]) {
			return &Error{line, fmt.Sprintf("%.60q has a comma, which ends a value here", pairs[i-1].Value+","+pairs[i].Value),
				"write a point before decimals, and nothing between thousands"}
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
	var inherited []*Value
	for _, other := range merged {
		if other.Kind != Mapping {
			return &Error{other.Source.Line, "<< merges mappings, but this is " + string(other.Kind), ""}
		}
		for _, child := range other.Children {
			if _, seen := lines[child.Key]; !seen {
				lines[child.Key] = child.Source.Line
				inherited = append(inherited, child)
			}
		}
	}
	mapping.Children = append(inherited, mapping.Children...)
	return nil
}

// splitNumber recognises {delay: 1,5ms}, which YAML reads as a delay of 1 and a key 5ms with no value.
func splitNumber(before, key, value *yaml.Node) bool {
	const digits = "0123456789"
	return strings.TrimRight(before.Value, digits) != before.Value && strings.IndexAny(key.Value, digits) == 0 &&
		value.Kind == yaml.ScalarNode && value.Value == "" && before.Line == key.Line
}
