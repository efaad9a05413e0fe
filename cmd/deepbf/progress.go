package main

import (
	"fmt"
	"io"
	"os"
	"time"

	"github.com/schollz/progressbar/v3"
	"golang.org/x/term"

	"github.com/deepbf/deepbf/train"
)

// progressDisplay shows a run's progress: as a bar on a terminal, and otherwise
// as a line for each generation and each quarter of the final training.
type progressDisplay struct {
	w        io.Writer
	terminal bool
	stage    train.Stage
	bar      *progressbar.ProgressBar
	printed  int
}

const progressSteps = 1000

func newProgressDisplay(w io.Writer) *progressDisplay {
	file, isFile := w.(*os.File)
	return &progressDisplay{w: w, terminal: isFile && term.IsTerminal(int(file.Fd()))}
}

func (d *progressDisplay) show(p train.Progress) {
	if p.Stage != d.stage {
		d.close()
		d.stage, d.printed = p.Stage, 0
	}
	unit, milestone := "generation", int(p.Done)
	if p.Stage == train.Finishing {
		unit, milestone = "final training, epoch", 4*int(p.Done)/p.Total
	}
	text := fmt.Sprintf("%s %d/%d, best fitness %.4f", unit, int(p.Done), p.Total, p.Best)
	if left := p.Left.Round(time.Second); left > 0 {
		text += fmt.Sprintf(", %v left", left)
	}
	if !d.terminal {
		if milestone > d.printed && p.Done == float64(int(p.Done)) {
			d.printed = milestone
			fmt.Fprintln(d.w, "deepbf:", text)
		}
		return
	}
	if d.bar == nil {
		d.bar = progressbar.NewOptions(progressSteps, progressbar.OptionSetWriter(d.w), progressbar.OptionSetWidth(10),
			progressbar.OptionSetPredictTime(false), progressbar.OptionSetElapsedTime(false), progressbar.OptionShowDescriptionAtLineEnd())
	}
	d.bar.Describe(text)
	_ = d.bar.Set(int(progressSteps * p.Done / float64(p.Total))) // a bar that cannot be drawn is no reason to stop
}

// close leaves the bar as it stands, and moves to a new line.
func (d *progressDisplay) close() {
	if d.bar != nil {
		fmt.Fprintln(d.w)
		d.bar = nil
	}
}
