package train

import (
	"context"
	"time"

	"github.com/deepbf/deepbf/dataset"
	"github.com/deepbf/deepbf/evolve"
)

// Config describes a run. Settings and the data fix its result; the
// other fields say where and how fast it is worked out.
type Config struct {
	Settings Settings
	Data     *dataset.Data
	// Validation and Test, if not nil, are those parts of the split, and their share
	// of Data goes to the training rows. The caps do not apply to them.
	Validation, Test *dataset.Data
	// URLs holds more keys for the winner to label into the pair.
	URLs []string
	// Popular holds the keys of home pages that the bundle never blocks.
	Popular []string
	// Sources describes files of the data to the web preset. It may lack some.
	Sources []Source

	// Dir is the run directory. Empty means one under "runs" that is named after
	// the data and the settings.
	Dir string
	// Command is recorded as the way to repeat the run.
	Command string
	// Workers is how many networks train at once here. Zero means one a core.
	Workers int
	// TimeLimit ends this call's search early; the best candidates so far go on
	// to the final training. Zero means no limit.
	TimeLimit time.Duration
	// Evaluator, if not nil, scores the candidates in place of the workers. It
	// gets the payload for [NewTrainFunc], and that function's result.
	Evaluator func(ctx context.Context, payload []byte, local evolve.TrainFunc) (e evolve.Evaluator, close func() error, err error)

	// Progress and Notice may be nil. They are never called concurrently.
	Progress func(Progress)
	Notice   func(message string)
}

// Stage is a part of a run that reports progress.
type Stage string

// The stages, in their order.
const (
	Encoding  Stage = "text encoder"
	Searching Stage = "search"
	Finishing Stage = "final training"
	// Categorising counts its progress in thousandths.
	Categorising Stage = "categories"
)

// Progress is how far a stage has come.
type Progress struct {
	Stage Stage
	// Done of Total generations, epochs or percent are finished; Done counts parts too.
	Done  float64
	Total int
	// Best is the best validation fitness of the stage so far.
	Best float64
	// Left estimates the stage's remaining time. Zero means unknown.
	Left time.Duration
}

func (c Config) progress(stage Stage) func(done float64, total int, best float64, left time.Duration) {
	return func(done float64, total int, best float64, left time.Duration) {
		if c.Progress != nil {
			c.Progress(Progress{Stage: stage, Done: done, Total: total, Best: best, Left: left})
		}
	}
}

func (c Config) notice(message string) {
	if c.Notice != nil {
		c.Notice(message)
	}
}
