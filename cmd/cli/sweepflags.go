package cli

import (
	"errors"
	"fmt"
	"os"
	"slices"
	"strings"

	"github.com/spf13/cobra"

	"github.com/vremu/vremu/emu/scenario"
	"github.com/vremu/vremu/emu/sweep"
	"github.com/vremu/vremu/linkmodel/textfile"
	"github.com/vremu/vremu/linkmodel/unit"
	"github.com/vremu/vremu/topologies"
)

// addDefinitionFlags gives a command the flags that define a sweep. It returns the function that makes the
// definition: from a definition's file, or from a scenario and the flags.
func addDefinitionFlags(command *cobra.Command) func(nameOrPath string) (*sweep.Definition, error) {
	var d sweep.Definition
	flags := command.Flags()
	schemes := flags.StringSlice("schemes", nil, "compare the schemes of these `names` (default: the scenario's)")
	vary := flags.StringArray("vary", nil, "vary `key=v1,v2`; may be repeated, which gives every combination")
	flags.StringArrayVar(&d.Set, "set", nil, "override one `key=value` in every run; may be repeated")
	engine := flags.String("engine", "", "run on the engine of this `name`: emu (real sockets) or model (virtual time)")
	flags.IntVar(&d.Seeds.Count, "seeds", 5, "run each point with this `many` seeds")
	flags.Uint64Var(&d.Seeds.First, "first-seed", 1, "count the seeds from this `number`")
	fields := flags.StringSlice("fields", nil, "tabulate these `fields` of the summary, as in hit_ratio,mtp_ms.p99")
	flags.StringVar(&d.Baseline, "baseline", "", "compare the others with this `scheme` (default: the first)")
	return func(nameOrPath string) (*sweep.Definition, error) {
		if isDefinition, err := holdsDefinition(nameOrPath); err != nil {
			return nil, err
		} else if isDefinition {
			for _, name := range []string{"schemes", "vary", "set", "engine", "seeds", "first-seed", "fields", "baseline"} {
				if flags.Changed(name) {
					return nil, usageError{fmt.Errorf("%s is a sweep definition, which runs as it is; change it in place of --%s", nameOrPath, name)}
				}
			}
			return sweep.LoadDefinition(nameOrPath)
		}
		if d.Seeds.Count < 1 {
			return nil, usageError{errors.New("--seeds needs a number from 1")}
		}
		d.Scenario, d.Engine = nameOrPath, scenario.Engine(*engine)
		if !flags.Changed("schemes") {
			s, err := scenario.Load(nameOrPath, scenario.Options{Set: d.Set})
			if err != nil {
				return nil, err
			}
			*schemes = []string{s.Scheme.Name}
		}
		for _, name := range *schemes {
			d.Schemes = append(d.Schemes, sweep.Scheme{Name: strings.TrimSpace(name)})
		}
		for _, axis := range *vary {
			key, list, _ := strings.Cut(axis, "=")
			values := splitValues(list)
			if slices.Contains(values, "") {
				return nil, usageError{fmt.Errorf("--vary %q lacks a value; write it as in --vary cells.cache=10MB,20MB", axis)}
			}
			d.Vary = append(d.Vary, sweep.NewAxis(strings.TrimSpace(key), values...))
		}
		for _, field := range *fields {
			d.Metrics = append(d.Metrics, sweep.Metric{Field: strings.TrimSpace(field)})
		}
		return &d, nil
	}
}

// holdsDefinition leaves what cannot be read to the scenario's reader, which explains it.
func holdsDefinition(nameOrPath string) (bool, error) {
	if slices.Contains(topologies.Names(), nameOrPath) {
		return false, nil
	}
	if info, err := os.Stat(nameOrPath); err == nil && !info.Mode().IsRegular() {
		return false, usageError{fmt.Errorf("%s is not a plain file; give a scenario or a sweep definition", nameOrPath)}
	}
	text, _ := textfile.Read(nameOrPath, 8*unit.MiB) // above a definition's limit, so that its reader states that
	return sweep.IsDefinition(text), nil
}

// splitValues cuts a list at the commas that are outside brackets and quotes.
func splitValues(list string) (values []string) {
	var quote rune
	start, depth := 0, 0
	for i, char := range list {
		switch {
		case quote != 0:
			if char == quote {
				quote = 0
			}
		case char == '"' || char == '\'':
			quote = char
		case char == '[' || char == '{':
			depth++
		case char == ']' || char == '}':
			depth--
		case char == ',' && depth == 0:
			values, start = append(values, strings.TrimSpace(list[start:i])), i+1
		}
	}
	return append(values, strings.TrimSpace(list[start:]))
}
