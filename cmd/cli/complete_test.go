package cli

import (
	"os"
	"slices"
	"strconv"
	"strings"
	"testing"

	"github.com/spf13/cobra"

	"github.com/vremu/vremu/emu/reproduce"
)

// completions asks as a shell does, for the last word of a line.
func completions(t *testing.T, line string) (words []string, directive cobra.ShellCompDirective) {
	t.Helper()
	_, stdout, stderr := vremu(t, append([]string{cobra.ShellCompNoDescRequestCmd}, strings.Split(line, " ")...)...)
	words = strings.Fields(stdout)
	number, err := strconv.Atoi(strings.TrimPrefix(words[len(words)-1], ":"))
	if err != nil {
		t.Fatalf("%s: %s%s", line, stdout, stderr)
	}
	return words[:len(words)-1], cobra.ShellCompDirective(number)
}

func TestCompletion(t *testing.T) {
	t.Chdir(t.TempDir())
	for name, text := range map[string]string{"quiet.yaml": labPair, "quiet.txt": ""} {
		if err := os.WriteFile(name, []byte(text), 0o600); err != nil {
			t.Fatal(err)
		}
	}
	const whole, part = cobra.ShellCompDirectiveNoFileComp, cobra.ShellCompDirectiveNoFileComp | cobra.ShellCompDirectiveNoSpace
	for _, test := range []struct {
		line, want string
		directive  cobra.ShellCompDirective
	}{
		{"run qui", "quickstart quiet.yaml", whole},
		{"lab up ../", "yaml yml json", cobra.ShellCompDirectiveFilterFileExt},
		{"run quickstart ", "", whole},
		{"report ", "", cobra.ShellCompDirectiveFilterDirs},
		{"inspect ", "", cobra.ShellCompDirectiveDefault},
		{"run --out ", "", cobra.ShellCompDirectiveFilterDirs},
		{"run --seed ", "", whole},
		{"run --scheme vs-", "vs-lfu vs-random", whole},
		{"sweep cran --schemes vs-lfu,vs-", "vs-lfu,vs-random", part},
		{"run --engine ", "emu model", whole},
		{"run --pcap all,b", "all,backhaul", part},
		{"reproduce multiview multi", "multicell", whole},
		{"run --set du", "duration=", part},
		{"run --set links.", "links.backhaul. links.fronthaul. links.xn.", part},
		{"run --set links.backhaul.up.q", "links.backhaul.up.queue. links.backhaul.up.queue=", part},
		{"run --set radio.handover.enabled=", "radio.handover.enabled=true radio.handover.enabled=false", whole},
		{"run --set cells.count=3 --set nodes.cell", "nodes.cell1. nodes.cell2. nodes.cell3.", part},
		{"run --set scheme.", "scheme.copy= scheme.name= scheme.range=", part},
		{"run --scheme lfu --set scheme.synthesis=c", "scheme.synthesis=core", whole},
		{"sweep cran --vary radio.scheduler=round-robin,p", "radio.scheduler=round-robin,proportional-fair", whole},
		{"show quiet.yaml --set links.", "links.a-b.", part},
		{"show quiet.yaml --set cel", "", whole},
		{"show missing.yaml --set cel", "cells.", part},
		{"run --set no.such.key=", "", whole},
	} {
		if words, directive := completions(t, test.line); strings.Join(words, " ") != test.want || directive != test.directive {
			t.Errorf("%q: got %q and directive %d, want %q and %d", test.line, words, directive, test.want, test.directive)
		}
	}
}

func TestCompletionNamesEveryPaper(t *testing.T) {
	folder := t.TempDir()
	if err := reproduce.Copy(folder); err != nil {
		t.Fatal(err)
	}
	var papers []string
	entries, _ := os.ReadDir(folder)
	for _, entry := range entries {
		if entry.IsDir() {
			papers = append(papers, entry.Name())
		}
	}
	if words, _ := completions(t, "reproduce "); !slices.Equal(distinct(words), papers) {
		t.Errorf("got %v, want %v", words, papers)
	}
}

func TestSchemaDescribesEveryKey(t *testing.T) {
	var visit func(tree *keyTree, prefix string)
	visit = func(tree *keyTree, prefix string) {
		for name, key := range tree.keys() {
			if key.Description == "" || strings.Contains(key.Description, "](") {
				t.Errorf("%s%s has the description %q", prefix, name, key.Description)
			}
			visit(key, prefix+name+".")
		}
		if entry := tree.entry(); entry != nil {
			visit(entry, prefix)
		}
	}
	visit(scenarioKeys(), "")
	if _, stdout, _ := vremu(t, "schema"); !strings.Contains(stdout, `"description": "One way, up to 1h.\nSee docs/links.md."`) {
		t.Errorf("the schema lacks the description of a link's delay:\n%.1000s", stdout)
	}
}
