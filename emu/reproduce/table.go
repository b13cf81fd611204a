package reproduce

import (
	"cmp"
	"encoding/json"
	"errors"
	"fmt"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"unicode"

	"github.com/vremu/vremu/emu/sweep"
	"github.com/vremu/vremu/linkmodel/wholefile"
)

// Table is every claim with its verdict, as saved in claims.json.
type Table struct {
	Format int     `json:"format"`
	Quick  bool    `json:"quick"`
	Papers []Paper `json:"papers"`
}

// Paper is one paper's part of the table.
type Paper struct {
	Name   string  `json:"name"`
	Title  string  `json:"title"`
	Note   string  `json:"note"`
	Claims []Claim `json:"claims"`
}

// Claim is a row of the table.
type Claim struct {
	ID    string `json:"id"`
	Text  string `json:"text"`
	Paper string `json:"paper"`
	// Modelled and Measured are nil where the claim has no such comparison.
	Modelled *Figure `json:"modelled"`
	Measured *Figure `json:"measured"`
	Verdict  Verdict `json:"verdict"`
	// Reason says why a claim cannot be tested.
	Reason string `json:"reason,omitempty"`
}

// Figure is one engine's answer to a claim.
type Figure struct {
	// Seeds holds the figure at each seed. It is empty if a run is missing or invalid, and Text then says so.
	Seeds   []float64 `json:"seeds"`
	Text    string    `json:"text"`
	Verdict Verdict   `json:"verdict"`
}

func (p paper) judge(r rule, results map[string]*sweep.Results) Paper {
	judged := Paper{Name: p.name, Title: p.Title, Note: strings.TrimSpace(p.Note)}
	for _, c := range p.Claims {
		row := Claim{
			ID: c.ID, Text: c.Text, Paper: c.Paper, Verdict: Untestable, Reason: c.Untestable,
			Modelled: c.figure(r, c.Modelled, results, "not modelled"), Measured: c.figure(r, c.Measured, results, "not measured"),
		}
		if decisive := cmp.Or(row.Modelled, row.Measured); decisive != nil {
			if row.Verdict = decisive.Verdict; row.Verdict == Untestable {
				row.Reason = decisive.Text
			}
		}
		judged.Claims = append(judged.Claims, row)
	}
	return judged
}

func (c claim) figure(r rule, from *reading, results map[string]*sweep.Results, absent string) *Figure {
	if from == nil {
		return nil
	}
	got, err := from.sample(c.Form, results[from.Sweep])
	if err != nil {
		return &Figure{Text: fmt.Sprintf("%s: %v", absent, err), Verdict: Untestable}
	}
	format, scale, unit := "%.1f", 1.0, " "+c.Unit
	switch {
	case c.Form == ratio:
		format, unit = "%.3f", "×"
	case c.Unit == "%":
		scale, unit = 100, c.Unit
	case c.Unit == "points":
		scale = 100
	case c.Unit != "ms":
		format = "%.2f"
	}
	if c.Form == difference {
		format = "%+" + format[1:]
	}
	text := strings.TrimSpace(fmt.Sprintf(format+"%s", scale*mean(got.seeds), unit))
	if len(got.seeds) > 1 {
		text += fmt.Sprintf(" ("+format+" to "+format+")", scale*slices.Min(got.seeds), scale*slices.Max(got.seeds))
	}
	return &Figure{Seeds: got.seeds, Text: text, Verdict: r.judge(c.Form, c.Target, got)}
}

// Markdown returns the text of claims.md.
func (t *Table) Markdown() string {
	var page strings.Builder
	page.WriteString("# Claims\n\n")
	if t.Quick {
		page.WriteString("**A quick run: one seed of shortened runs. Its verdicts may differ from a full run's.**\n\n")
	}
	page.WriteString("Brackets give the range over seeds. Measured figures come from a smaller network on real sockets.\n")
	count := map[Verdict]int{}
	for _, p := range t.Papers {
		fmt.Fprintf(&page, "\n## %s\n\n%s\n\n| Claim | Paper | Modelled | Measured | Verdict |\n| --- | --- | --- | --- | --- |\n",
			asText(cmp.Or(p.Title, p.Name)), asText(p.Note))
		for _, c := range p.Claims {
			count[c.Verdict]++
			modelled, measured, verdict := "", "", string(c.Verdict)
			if c.Modelled != nil {
				modelled = c.Modelled.Text
			}
			if c.Measured != nil {
				measured = c.Measured.Text
				if c.Measured.Verdict != c.Verdict && c.Measured.Verdict != Untestable {
					measured += "; " + string(c.Measured.Verdict)
				}
			} else if c.Modelled == nil {
				verdict += ": " + c.Reason
			}
			fmt.Fprintf(&page, "| %s | %s | %s | %s | %s |\n", asText(c.Text), asText(c.Paper), asText(modelled),
				asText(measured), asText(verdict))
		}
	}
	page.WriteString("\n| Verdict | Claims |\n| --- | --- |\n")
	for _, verdict := range []Verdict{Holds, DirectionOnly, DoesNotHold, Untestable} {
		fmt.Fprintf(&page, "| %s | %d |\n", verdict, count[verdict])
	}
	return page.String()
}

var markup = strings.NewReplacer(`\`, `\\`, "|", `\|`, "<", `\<`, "[", `\[`)

// asText keeps a user's words from breaking the table, making links or steering a terminal.
func asText(words string) string {
	return markup.Replace(strings.Join(strings.FieldsFunc(words, unicode.IsControl), " "))
}

func (t *Table) save(folder string) error {
	text, err := json.MarshalIndent(t, "", "  ")
	if err != nil {
		return err
	}
	if err := os.MkdirAll(folder, 0o777); err != nil {
		return err
	}
	return errors.Join(wholefile.Write(filepath.Join(folder, "claims.json"), append(text, '\n')),
		wholefile.Write(filepath.Join(folder, "claims.md"), []byte(t.Markdown())))
}
