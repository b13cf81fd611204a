package reproduce

import (
	"embed"
	"errors"
	"fmt"
	"io/fs"
	"os"
	"path"
	"path/filepath"
	"regexp"
	"slices"
	"strings"

	"github.com/vremu/vremu/emu/internal/definition"
	"github.com/vremu/vremu/emu/scenario"
	"github.com/vremu/vremu/emu/sweep"
	"github.com/vremu/vremu/linkmodel/textfile"
)

const (
	version    = 1
	ruleFile   = "rule.yaml"
	claimsFile = "claims.yaml"
)

//go:embed papers
var embedded embed.FS

var plainName = regexp.MustCompile(`^[\w-]+$`)

func builtIn() fs.FS {
	files, _ := fs.Sub(embedded, "papers") // only a malformed name fails
	return files
}

// Copy writes the built-in rule, claims and sweep definitions into a folder. It overwrites no file.
func Copy(folder string) error { return os.CopyFS(folder, builtIn()) }

// paper is a claims.yaml, with the sweeps that lie beside it.
type paper struct {
	Title  string
	Note   string
	Sweeps []experiment
	Claims []claim
	name   string
}

type experiment struct {
	Name string
	// Quick holds the overrides that shorten a quick run.
	Quick      []string
	definition *sweep.Definition
}

func (e experiment) measured() bool { return e.definition.Engine == scenario.Emulator }

// library is a user's folder of definitions or, if empty, the built-in one.
type library string

func (l library) place(name string) string { return filepath.Join(string(l), name) }

func (l library) fail(name string, err error) error {
	return &scenario.Error{Problems: []scenario.Problem{{File: l.place(name), Cause: err.Error()}}}
}

func (l library) read(name string) ([]byte, error) {
	if l == "" {
		return fs.ReadFile(builtIn(), name)
	}
	return textfile.Read(l.place(name), definition.MaxFileSize)
}

// papers reads and checks those that are named, or else all.
func (l library) papers(names []string) (papers []paper, err error) {
	files := builtIn()
	if l != "" {
		files = os.DirFS(string(l))
	}
	known, _ := fs.Glob(files, "*/"+claimsFile) // only a malformed pattern fails
	for i := range known {
		known[i] = path.Dir(known[i])
	}
	if len(known) == 0 {
		return nil, l.fail("", errors.New("no folder in it has a "+claimsFile))
	}
	for _, name := range names {
		if !slices.Contains(known, name) {
			return nil, fmt.Errorf("%w %.40q; choose from %s", ErrUnknownPaper, name, strings.Join(known, ", "))
		}
	}
	for _, name := range known {
		if len(names) == 0 || slices.Contains(names, name) {
			p, err := l.paper(name)
			if err != nil {
				return nil, err
			}
			papers = append(papers, p)
		}
	}
	return papers, nil
}

func (l library) paper(name string) (paper, error) {
	file := path.Join(name, claimsFile)
	p, err := l.claims(file)
	if err != nil {
		return p, err
	}
	p.name = name
	for i := range p.Sweeps {
		e := &p.Sweeps[i]
		if !plainName.MatchString(e.Name) {
			return p, l.fail(file, fmt.Errorf("the sweep %.40q needs a name of letters, digits and hyphens", e.Name))
		}
		source := path.Join(name, e.Name+".yaml")
		text, err := l.read(source)
		if err != nil {
			return p, err
		}
		if e.definition, err = sweep.Parse(l.place(source), text); err != nil {
			return p, err
		}
		if e.definition.Engine == "" {
			return p, l.fail(source, errors.New("it must name its engine: model or emu"))
		}
	}
	for i, c := range p.Claims {
		if err := c.check(p.Sweeps); err != nil {
			return p, l.fail(file, fmt.Errorf("claim %d (%.40s): %w", i+1, c.ID, err))
		}
	}
	return p, nil
}

// shorten leaves one seed of the sweeps, schemes and axis values that a claim reads.
func (p *paper) shorten() {
	var kept []experiment
	for _, e := range p.Sweeps {
		var schemes, points []string
		for _, c := range p.Claims {
			for _, r := range []*reading{c.Modelled, c.Measured} {
				if r != nil && r.Sweep == e.Name {
					schemes, points = slices.Concat(schemes, r.Schemes, r.Against), slices.Concat(points, r.At, r.Since)
				}
			}
		}
		if len(schemes) == 0 {
			continue
		}
		d := e.definition
		d.Seeds.Count, d.Set = 1, append(d.Set, e.Quick...)
		d.Schemes = slices.DeleteFunc(d.Schemes, func(s sweep.Scheme) bool { return !slices.Contains(schemes, s.Label) })
		if !slices.Contains(schemes, d.Baseline) {
			d.Baseline = d.Schemes[0].Label
		}
		read := slices.DeleteFunc(d.Settings(), func(at sweep.Setting) bool { return !slices.Contains(points, pointName(d, at)) })
		for axis := range d.Vary {
			var values []sweep.Value
			for i, value := range d.Vary[axis].Values {
				if slices.ContainsFunc(read, func(at sweep.Setting) bool { return at[axis] == i }) {
					values = append(values, value)
				}
			}
			d.Vary[axis].Values = values
		}
		d.Description = "Shortened by --quick, from: " + d.Description
		kept = append(kept, e)
	}
	p.Sweeps = kept
}
