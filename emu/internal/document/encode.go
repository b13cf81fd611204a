package document

import (
	"bytes"
	"fmt"
	"strings"
	"unicode"

	"go.yaml.in/yaml/v3"
)

// Encode writes the tree as YAML, with everything below the second level on one line.
func (v *Value) Encode() []byte { return encode(v.node(0)) }

// OneLine writes the tree as YAML on one line.
func (v *Value) OneLine() string { return strings.TrimSpace(string(encode(v.node(flowDepth)))) }

// flowDepth is the depth from which values are written on one line.
const flowDepth = 2

func encode(node *yaml.Node) []byte {
	var text bytes.Buffer
	encoder := yaml.NewEncoder(&text)
	encoder.SetIndent(2)
	if err := encoder.Encode(node); err != nil {
		panic(fmt.Sprintf("document: a tree of valid UTF-8 did not encode: %v", err))
	}
	return text.Bytes()
}

func (v *Value) node(depth int) *yaml.Node {
	node := &yaml.Node{Kind: yaml.SequenceNode}
	switch v.Kind {
	case Null, Scalar:
		node.Kind, node.Value = yaml.ScalarNode, strings.ToValidUTF8(v.Text, "\uFFFD")
		if v.IsString {
			node.Tag = "!!str"
		} else if v.Kind == Null && depth > flowDepth {
			node.Value = "null" // within brackets, nothing would be written as an empty string
		}
		if strings.ContainsFunc(v.Text, func(char rune) bool { return !unicode.IsPrint(char) }) || v.Text == "<<" {
			node.Style = yaml.DoubleQuotedStyle // the one style that keeps every character, and merges nothing
		}
		return node
	case Mapping:
		node.Kind = yaml.MappingNode
	}
	if depth >= flowDepth {
		node.Style = yaml.FlowStyle
	}
	for _, child := range v.Children {
		if v.Kind == Mapping {
			node.Content = append(node.Content, NewScalar(child.Key).node(depth+1))
		}
		node.Content = append(node.Content, child.node(depth+1))
	}
	return node
}
