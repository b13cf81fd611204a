package cli

import (
	"fmt"
	"io"
	"os"

	"github.com/schollz/progressbar/v3"
	"golang.org/x/term"

	"github.com/vremu/vremu/emu"
)

const progressSteps = 1000

// progressLine is one line that redraws itself on a terminal. Elsewhere it prints a line per phase.
type progressLine struct {
	out      io.Writer
	terminal bool
	phase    emu.Phase
	bar      *progressbar.ProgressBar
}

func newProgressLine(out io.Writer) *progressLine {
	file, isFile := out.(*os.File)
	return &progressLine{out: out, terminal: isFile && term.IsTerminal(int(file.Fd()))}
}

func (p *progressLine) show(progress emu.Progress) {
	if progress.Phase != p.phase {
		p.clear()
		p.phase = progress.Phase
		if !p.terminal {
			fmt.Fprintf(p.out, "%s...\n", p.phase)
			return
		}
		p.bar = progressbar.NewOptions(progressSteps, progressbar.OptionSetWriter(p.out), progressbar.OptionSetWidth(30))
	}
	if p.bar == nil {
		return
	}
	label := string(p.phase)
	if progress.Requests > 0 {
		label += fmt.Sprintf(", %d requests", progress.Requests)
	}
	p.bar.Describe(label)
	_ = p.bar.Set(min(int(progress.Done*progressSteps), progressSteps-1)) // a full bar stops redrawing
}

func (p *progressLine) clear() {
	if p.bar != nil {
		_ = p.bar.Clear()
		p.bar = nil
	}
}
