package main

import (
	"fmt"
	"io"
	"os"
	"sync"
	"time"

	"github.com/schollz/progressbar/v3"
	"golang.org/x/term"

	"github.com/deepbf/deepbf/train"
)

// progressDisplay shows a run's progress: as a bar on a terminal, and otherwise
// as a line for each generation and each quarter of the final training.
type progressDisplay struct {
	w io.Writer
	// columns returns the terminal's width, or 0 if that is unknown. It is nil
	// where there is no terminal.
	columns func() int

	mu      sync.Mutex // guards the fields below, and writes to w
	stage   train.Stage
	bar     *progressbar.ProgressBar
	printed int
}

const (
	progressSteps = 1000
	// barColumns is what a bar takes besides its text, and one column to spare.
	barColumns = len(" 100% |0123456789|   ") + 1
)

func newProgressDisplay(w io.Writer) *progressDisplay {
	d := &progressDisplay{w: w}
	if file, isFile := w.(*os.File); isFile && term.IsTerminal(int(file.Fd())) {
		d.columns = func() int {
			columns, _, _ := term.GetSize(int(file.Fd()))
			return columns
		}
	}
	return d
}

func (d *progressDisplay) show(p train.Progress) {
	d.mu.Lock()
	defer d.mu.Unlock()
	if p.Stage != d.stage {
		d.endBar()
		d.stage, d.printed = p.Stage, 0
	}
	text, milestone := fmt.Sprintf("generation %d/%d", int(p.Done), p.Total), int(p.Done)
	if p.Stage != train.Searching {
		// Its epochs are those of several networks together, so a share says more.
		text, milestone = fmt.Sprintf("%s %d%%", p.Stage, 100*int(p.Done)/p.Total), 4*int(p.Done)/p.Total
	}
	if p.Stage != train.Encoding {
		text += fmt.Sprintf(", best fitness %.4f", p.Best)
	}
	if left := p.Left.Round(time.Second); left > 0 {
		text += fmt.Sprintf(", %v left", left)
	}
	if d.columns != nil {
		d.drawBar(text, p.Done/float64(p.Total))
	} else if milestone > d.printed && p.Done == float64(int(p.Done)) {
		d.printed = milestone
		fmt.Fprintln(d.w, "deepbf:", text)
	}
}

func (d *progressDisplay) drawBar(text string, share float64) {
	if d.bar == nil {
		d.bar = progressbar.NewOptions(progressSteps, progressbar.OptionSetWriter(d.w), progressbar.OptionSetWidth(10),
			progressbar.OptionSetPredictTime(false), progressbar.OptionSetElapsedTime(false), progressbar.OptionShowDescriptionAtLineEnd())
	}
	// A line that wraps cannot be drawn over, so every update would leave one behind.
	if columns := d.columns(); columns > 0 {
		text = text[:min(len(text), max(columns-barColumns, 0))]
	}
	d.bar.Describe(text)
	_ = d.bar.Set(int(progressSteps * share)) // a bar that cannot be drawn is no reason to stop
}

// Write puts text on a line of its own, below the bar. Any goroutine may call it.
func (d *progressDisplay) Write(text []byte) (int, error) {
	d.mu.Lock()
	defer d.mu.Unlock()
	d.endBar()
	return d.w.Write(text)
}

func (d *progressDisplay) close() {
	d.mu.Lock()
	defer d.mu.Unlock()
	d.endBar()
}

// endBar leaves the bar as it stands, and moves to a new line.
func (d *progressDisplay) endBar() {
	if d.bar != nil {
		fmt.Fprintln(d.w)
		d.bar = nil
	}
}
