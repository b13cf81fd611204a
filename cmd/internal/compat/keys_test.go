package compat

import (
	"crypto/sha256"
	"encoding/json"
	"errors"
	"fmt"
	"os"
	"path/filepath"
	"regexp"
	"slices"
	"strings"
	"testing"

	"github.com/vremu/vremu/emu/reproduce"
	"github.com/vremu/vremu/emu/scenario"
	"github.com/vremu/vremu/emu/sweep"
	"github.com/vremu/vremu/topologies"
)

// The schema comes from the tables that the loader reads by.
func TestReleasedScenarioKeys(t *testing.T) {
	var root schema
	must(t, json.Unmarshal([]byte(vremu(t, "schema")), &root))
	lines := root.promises("")
	for _, name := range topologies.Names() {
		lines = append(lines, "the built-in scenario "+name)
	}
	releases.GuardList(t, "scenario-keys.txt", lines)
}

// A sweep's folder names its built-in scenario, and resumes only with the text that it began with. So the released text
// of one that changes must be saved in emu/sweep/superseded.
func TestReleasedBuiltInTexts(t *testing.T) {
	var lines []string
	add := func(name string, text []byte) {
		lines = append(lines, fmt.Sprintf("%s has the text %x, in topologies or emu/sweep/superseded", name, sha256.Sum256(text)))
	}
	for _, name := range topologies.Names() {
		text, _ := topologies.Read(name)
		add(name, text)
	}
	saved, err := filepath.Glob("../../../emu/sweep/superseded/*/*.yaml")
	must(t, err)
	for _, path := range saved {
		add(strings.TrimSuffix(filepath.Base(path), ".yaml"), []byte(read(t, path)))
	}
	releases.GuardList(t, "built-in-texts.txt", lines)
}

type schema struct {
	Type, Enum, Required []string
	Const, Default       json.RawMessage
	Pattern              string
	Properties           map[string]*schema
	AnyOf, AllOf         []*schema
	Items, If, Then      *schema
}

// quantities has one text of each kind. A key's pattern may change, as long as it takes what it took.
var quantities = []string{
	"1", "1ms", "1MB", "1Mbit/s", "1%", "1m", "1m/s", "1Hz", "1/s", "1p", "1dB", "1dBm", "1deg", "2x2", "word",
}

// promises lists what a key takes, and its default, and the same of every key under it.
func (s *schema) promises(key string) (lines []string) {
	takes := func(what string) { lines = append(lines, key+" takes "+what) }
	for _, kind := range s.Type {
		switch {
		case kind == "number":
			takes("number")
			takes("integer")
		case kind == "string" && s.Pattern != "":
			for _, text := range quantities {
				if regexp.MustCompile(s.Pattern).MatchString(text) {
					takes(text)
				}
			}
		default:
			takes(kind)
		}
	}
	for _, word := range s.Enum {
		takes(word)
	}
	if s.Const != nil {
		takes(string(s.Const))
	}
	if s.Default != nil {
		lines = append(lines, key+" defaults to "+strings.Join(strings.Fields(string(s.Default)), ""))
	}
	for name, value := range s.Properties {
		lines = append(lines, value.promises(key+"."+name)...)
	}
	if s.Items != nil {
		lines = append(lines, s.Items.promises(key+"[]")...)
	}
	for _, form := range s.AnyOf {
		lines = append(lines, form.promises(key)...)
	}
	for _, rule := range s.AllOf {
		if rule.If != nil && rule.If.Properties["name"] != nil { // the settings of one scheme or score
			lines = append(lines, rule.Then.promises(key+"("+strings.Trim(string(rule.If.Properties["name"].Const), `"`)+")")...)
		}
	}
	return lines
}

func TestReleasedDefinitionKeys(t *testing.T) {
	folder := t.TempDir()
	must(t, reproduce.Copy(filepath.Join(folder, "papers")))
	inPapers := func(file string) func(string) error {
		return func(text string) error {
			must(t, os.WriteFile(filepath.Join(folder, "papers", file), []byte(text), 0o600))
			_, err := reproduce.Run(t.Context(), filepath.Join(folder, "out"),
				reproduce.Options{Papers: []string{"cran"}, Definitions: filepath.Join(folder, "papers")})
			return err
		}
	}
	asSweep := func(text string) error {
		_, err := sweep.Parse("sweep.yaml", []byte(text))
		return err
	}
	releases.GuardList(t, "definition-keys.txt", slices.Concat(
		keyProbe{t, "sweep", asSweep}.keysUnder(nil),
		keyProbe{t, "claims", inPapers("cran/claims.yaml")}.keysUnder(nil),
		keyProbe{t, "rule", inPapers("rule.yaml")}.keysUnder(nil),
	))
}

// keyProbe finds the keys of a file that has no schema, from what its reader says about wrong ones.
type keyProbe struct {
	t    *testing.T
	file string
	read func(text string) error
}

// stray is in every probe, so that none is valid and starts any work.
const stray = "zzzzzzzz"

// problems returns those that the reader finds at or under a path when it has a value.
func (p keyProbe) problems(path []string, value string) (found []scenario.Problem) {
	text := "version: 1\n" + stray + ": 1\n"
	if len(path) > 0 {
		// An axis has values only if it has a key.
		nested := strings.Join(path, ": {") + ": " + value + strings.Repeat("}", len(path)-1)
		text += strings.Replace(nested, "vary: {values", "vary: {key: seed, values", 1)
	}
	refusal, ok := errors.AsType[*scenario.Error](p.read(text))
	if !ok {
		p.t.Fatalf("as a %s file, this is not refused for its keys:\n%s", p.file, text)
	}
	for _, problem := range refusal.Problems {
		if (problem.Field == stray) == (len(path) == 0) {
			found = append(found, problem)
		}
	}
	return found
}

func (p keyProbe) keysUnder(path []string) (lines []string) {
	for _, problem := range p.problems(path, "{"+stray+": 1}") {
		known, listed := strings.CutPrefix(problem.Fix, "choose from ")
		if !listed {
			continue
		}
		for key := range strings.SplitSeq(known, ", ") {
			if key == "version" {
				continue
			}
			path := append(slices.Clone(path), key)
			for _, value := range []string{"1", "word", "[1, 2]", "{}"} {
				if len(p.problems(path, value)) == 0 {
					lines = append(lines, fmt.Sprintf("%s: %s takes %s", p.file, strings.Join(path, "."), value))
				}
			}
			lines = append(lines, p.keysUnder(path)...)
		}
	}
	return lines
}
