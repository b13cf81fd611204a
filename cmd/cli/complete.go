package cli

import (
	"os"
	"path/filepath"
	"slices"
	"strings"

	"github.com/spf13/cobra"
	"github.com/spf13/pflag"

	"github.com/vremu/vremu/emu/scenario"
	"github.com/vremu/vremu/nodes/scheme"
	"github.com/vremu/vremu/topologies"
)

// addCompletions has the shell complete what the help asks for: it goes by the first argument in each command's
// usage line, and by each flag's name or else its placeholder.
func addCompletions(command *cobra.Command) {
	if usage := strings.Fields(command.Use); len(usage) > 1 {
		command.ValidArgsFunction = argumentCompleter(usage[1])
	} else {
		command.ValidArgsFunction = cobra.NoFileCompletions
	}
	register := func(flag *pflag.Flag) {
		_ = command.RegisterFlagCompletionFunc(flag.Name, flagCompleter(command, flag)) // each is met once
	}
	command.Flags().VisitAll(register)
	command.PersistentFlags().VisitAll(register)
	for _, child := range command.Commands() {
		addCompletions(child)
	}
}

var (
	completeFiles   = cobra.FixedCompletions(nil, cobra.ShellCompDirectiveDefault)
	completeFolders = cobra.FixedCompletions(nil, cobra.ShellCompDirectiveFilterDirs)
)

func argumentCompleter(placeholder string) cobra.CompletionFunc {
	if words, many := strings.CutSuffix(placeholder, "]..."); many {
		return func(_ *cobra.Command, args []string, typed string) ([]string, cobra.ShellCompDirective) {
			return offer(typed, without(strings.Split(words[1:], "|"), args))
		}
	}
	switch strings.Trim(placeholder, "[]") {
	case "NAME|FILE":
		return firstThen(completeScenario, cobra.NoFileCompletions)
	case "DIR":
		return firstThen(completeFolders, cobra.NoFileCompletions)
	case "NODE":
		return firstThen(fromLab(labNodeNames), completeFiles)
	case "LINK|UE":
		return firstThen(fromLab(labTargetNames), completeLabSetting)
	}
	return completeFiles
}

func firstThen(first, rest cobra.CompletionFunc) cobra.CompletionFunc {
	return func(command *cobra.Command, args []string, typed string) ([]string, cobra.ShellCompDirective) {
		switch {
		case len(args) == 0:
			return first(command, args, typed)
		case strings.Contains(command.Use, "COMMAND"):
			return completeFiles(command, args, typed)
		}
		return rest(command, args, typed)
	}
}

func flagCompleter(command *cobra.Command, flag *pflag.Flag) cobra.CompletionFunc {
	switch flag.Name {
	case "scheme", "baseline":
		return oneOf(schemeNames)
	case "schemes":
		return severalOf(schemeNames)
	case "engine":
		return oneOf(keyValues("engine"))
	case "codec":
		return oneOf(keyValues("content.codec"))
	case "codecs":
		return severalOf(keyValues("content.codec"))
	case "set", "vary":
		return completeOverride
	case "pcap":
		return severalOf(capturable)
	case "name":
		if command.Name() == "lab" {
			return oneOf(labNames)
		}
	}
	switch placeholder, _ := pflag.UnquoteUsage(flag); {
	case placeholder == "folder":
		return completeFolders
	case placeholder == "file" || strings.HasSuffix(flag.Name, "trace"):
		return completeFiles
	}
	return cobra.NoFileCompletions
}

// wordSource gives the words that may stand somewhere. A tab may join a description to each.
type wordSource func(command *cobra.Command, args []string) []string

func oneOf(source wordSource) cobra.CompletionFunc {
	return func(command *cobra.Command, args []string, typed string) ([]string, cobra.ShellCompDirective) {
		return offer(typed, source(command, args))
	}
}

// severalOf completes the last word of a list with commas.
func severalOf(source wordSource) cobra.CompletionFunc {
	return func(command *cobra.Command, args []string, typed string) ([]string, cobra.ShellCompDirective) {
		before := typed[:strings.LastIndex(typed, ",")+1]
		words, directive := offer(typed, after(before, without(source(command, args), strings.Split(before, ","))))
		return words, directive | cobra.ShellCompDirectiveNoSpace
	}
}

// offer keeps the words that go on from what is typed. No space follows if any of them is unfinished.
func offer(typed string, words []string) (matching []string, directive cobra.ShellCompDirective) {
	directive = cobra.ShellCompDirectiveNoFileComp
	for _, word := range words {
		if bare := undescribed(word); strings.HasPrefix(bare, typed) {
			matching = append(matching, word)
			if strings.TrimRight(bare, ".=/") != bare {
				directive |= cobra.ShellCompDirectiveNoSpace
			}
		}
	}
	return matching, directive
}

func undescribed(word string) string {
	bare, _, _ := strings.Cut(word, "\t")
	return bare
}

func without(words, given []string) []string {
	return slices.DeleteFunc(words, func(word string) bool { return slices.Contains(given, undescribed(word)) })
}

func after(prefix string, words []string) (longer []string) {
	for _, word := range words {
		longer = append(longer, prefix+word)
	}
	return longer
}

// completeScenario leaves paths to the shell, which knows their quoting, unless a built-in name matches too.
func completeScenario(_ *cobra.Command, _ []string, typed string) ([]string, cobra.ShellCompDirective) {
	extensions := []string{"yaml", "yml", "json"}
	words, _ := offer(typed, topologies.Names())
	if len(words) == 0 {
		return extensions, cobra.ShellCompDirectiveFilterFileExt
	}
	entries, _ := os.ReadDir(".")
	for _, entry := range entries {
		switch name := entry.Name(); {
		case name[0] == '.' || printable(name) != name:
		case entry.IsDir():
			words = append(words, name+"/")
		case slices.Contains(extensions, strings.TrimPrefix(filepath.Ext(name), ".")):
			words = append(words, name)
		}
	}
	return offer(typed, words)
}

func schemeNames(*cobra.Command, []string) (names []string) {
	for _, definition := range scheme.All() {
		names = append(names, cobra.CompletionWithDesc(definition.Name, definition.Summary))
	}
	return names
}

// typedScenario loads the scenario of a line that is being typed, after some more overrides. It returns nil if it cannot.
func typedScenario(command *cobra.Command, args []string, more ...string) *scenario.Scenario {
	var options scenario.Options
	options.Set, _ = command.Flags().GetStringArray("set")
	options.Set = append(options.Set, more...)
	s, _ := scenario.Load(append(args[:len(args):len(args)], defaultScenario)[0], options)
	return s
}

func capturable(command *cobra.Command, args []string) []string {
	names := []string{"all", "radio"}
	if s := typedScenario(command, args); s != nil {
		for _, link := range s.Links {
			names = append(names, link.Name)
		}
		for _, node := range s.Nodes {
			if node.Role == scheme.UE {
				names = append(names, node.Name)
			}
		}
	}
	return distinct(names)
}

func distinct(words []string) []string { return slices.Compact(slices.Sorted(slices.Values(words))) }
