package cli

import (
	"encoding/json"
	"maps"
	"slices"
	"strings"
	"sync"

	"github.com/spf13/cobra"

	"github.com/vremu/vremu/docs"
	"github.com/vremu/vremu/emu/scenario"
)

// keyTree is as much of the scenarios' JSON Schema as completion needs.
type keyTree struct {
	Description string
	Type        []string
	Enum        []string
	Const       json.RawMessage
	Properties  map[string]*keyTree
	Items       *keyTree
	AnyOf       []*keyTree
	AllOf       []struct{ If, Then *keyTree }
}

var scenarioKeys = sync.OnceValue(func() *keyTree {
	var root keyTree
	_ = json.Unmarshal(scenario.JSONSchema(docs.Describe), &root) // it is our own
	return &root
})

// keys returns those of a mapping, in any of its forms.
func (k *keyTree) keys() map[string]*keyTree {
	keys := map[string]*keyTree{}
	if k != nil {
		maps.Copy(keys, k.Properties)
		for _, form := range k.AnyOf {
			maps.Copy(keys, form.Properties)
		}
	}
	return keys
}

func (k *keyTree) at(path string) *keyTree {
	for name := range strings.SplitSeq(path, ".") {
		k = k.keys()[name]
	}
	return k
}

// entry returns what a list holds.
func (k *keyTree) entry() *keyTree {
	for _, form := range k.AnyOf {
		if form.Items != nil {
			return form.Items
		}
	}
	return k.Items
}

// words returns the values that are words.
func (k *keyTree) words() (words []string) {
	if k == nil {
		return nil
	}
	for _, form := range k.AnyOf {
		if slices.Equal(form.Type, []string{"boolean"}) {
			return []string{"true", "false"}
		}
		words = append(words, form.words()...)
	}
	return append(words, k.Enum...)
}

// withSettings returns a section that names a scheme or a score, with the settings of some of them.
func (k *keyTree) withSettings(names ...string) *keyTree {
	section := &keyTree{Description: k.Description, Enum: k.words(), Properties: map[string]*keyTree{}}
	for _, form := range k.AnyOf {
		for _, rule := range form.AllOf {
			if slices.Contains(names, strings.Trim(string(rule.If.at("name").Const), `"`)) {
				maps.Copy(section.Properties, rule.Then.Properties)
			}
		}
	}
	section.Properties["name"] = k.at("name")
	return section
}

// complete offers the next part of a dotted key, or after the = its values.
func (k *keyTree) complete(typed string) ([]string, cobra.ShellCompDirective) {
	if key, values, assigned := strings.Cut(typed, "="); assigned {
		return offer(typed, after(key+"="+values[:strings.LastIndex(values, ",")+1], k.at(key).words()))
	}
	parent := typed[:strings.LastIndex(typed, ".")+1]
	if parent != "" {
		k = k.at(strings.TrimSuffix(parent, "."))
	}
	var words []string
	for name, key := range k.keys() {
		summary, _, _ := strings.Cut(key.Description, "\n")
		summary, _, _ = strings.Cut(summary, ". ")
		if len(key.keys()) > 0 {
			words = append(words, cobra.CompletionWithDesc(name+".", summary))
		}
		if len(key.Properties) == 0 {
			words = append(words, cobra.CompletionWithDesc(name+"=", summary))
		}
	}
	return offer(typed, after(parent, distinct(words)))
}

func keyValues(key string) wordSource {
	return func(*cobra.Command, []string) []string { return scenarioKeys().at(key).words() }
}

// completeOverride completes key=value with the nodes, links and scheme of the line's scenario.
func completeOverride(command *cobra.Command, args []string, typed string) ([]string, cobra.ShellCompDirective) {
	all := scenarioKeys().keys()
	keys := maps.Clone(all)
	delete(keys, "version")
	named := func(list string) *keyTree {
		return &keyTree{Description: all[list].Description, Properties: map[string]*keyTree{}}
	}
	keys["nodes"], keys["links"] = named("nodes"), named("links")
	schemes, _ := command.Flags().GetStringSlice("schemes")
	if name, _ := command.Flags().GetString("scheme"); name != "" {
		schemes = []string{name}
	}
	var score string
	s := typedScenario(command, args)
	if s != nil {
		score = s.Score.Name
		if len(schemes) == 0 {
			schemes = []string{s.Scheme.Name}
		}
		for _, node := range s.Nodes {
			keys["nodes"].Properties[node.Name] = all["nodes"].entry()
		}
	}
	if isLong := s != nil && typedScenario(command, args, "core={}") == nil; isLong {
		maps.DeleteFunc(keys, func(name string, _ *keyTree) bool { return name == "core" || name == "cells" || name == "ues" })
		for _, link := range s.Links {
			keys["links"].Properties[link.Name] = all["links"].entry()
		}
	} else {
		keys["links"].Properties = all["links"].keys()
	}
	keys["scheme"], keys["score"] = all["scheme"].withSettings(schemes...), all["score"].withSettings(score)
	return (&keyTree{Properties: keys}).complete(typed)
}

func completeLabSetting(command *cobra.Command, args []string, typed string) ([]string, cobra.ShellCompDirective) {
	if ues, _ := fromLab(labUENames)(command, nil, args[0]); slices.Contains(ues, args[0]) {
		return offer(typed, []string{"position="})
	}
	return scenarioKeys().at("links.backhaul").complete(typed)
}
