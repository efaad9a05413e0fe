package train

import (
	"errors"
	"fmt"

	"github.com/deepbf/deepbf/dataset"
	"github.com/deepbf/deepbf/evolve"
	"github.com/deepbf/deepbf/train/internal/bundle"
)

// Settings is everything that, with the data, fixes a run's result. Start from
// [Preset] and change fields.
type Settings struct {
	Preset string `json:"preset"`
	// Revision picks the preset's inputs, fitness and recipes: 0 for those of the
	// first release. A run that is continued keeps the revision that it began with.
	Revision int `json:"revision,omitempty"`
	// Search holds the seed and the genetic algorithm's budget and ranges. Its
	// Side is set from the data.
	Search evolve.Config `json:"search"`
	// Architecture, if not empty, is trained for exactly Search.Epochs epochs,
	// and nothing is searched.
	Architecture string `json:"architecture"`
	Batch        int    `json:"batch"`
	// SearchRows caps the training rows that a candidate sees. Zero means all.
	SearchRows int `json:"search_rows"`
	// Finalists is how many of the best candidates are trained again, for at
	// most FinalEpochs epochs, before the winner is picked.
	Finalists   int `json:"finalists"`
	FinalEpochs int `json:"final_epochs"`
	// SplitBy is "row", "site" or "date".
	SplitBy string `json:"split_by"`
	// TrainShare is the share of the rows to train on. Zero means 0.6.
	TrainShare float64 `json:"train_share,omitempty"`
	// MaxPerClass and MaxPerSite cap the rows of each category, and of each site
	// and class. Zero means no cap.
	MaxPerClass int `json:"max_per_class"`
	MaxPerSite  int `json:"max_per_site"`
	// SourceWeights makes some files count more, or less, in the web preset's
	// training: "recent-*.txt=3,old.csv=0.5". The first pattern that matches a
	// file's name applies.
	SourceWeights string `json:"source_weights,omitempty"`
	// Encoder is the shape of the web preset's text encoder; empty means that it is
	// searched for. EncoderPasses is how often it goes over the training rows;
	// zero means 5.
	Encoder       string `json:"encoder,omitempty"`
	EncoderPasses int    `json:"encoder_passes,omitempty"`
	// Until, such as "2025-12-31", makes the web preset test on the later rows and on
	// no others. Malicious rows without a date are then left out.
	Until string `json:"until,omitempty"`
	// Categories also teaches the model the kind of attack, from the records' categories.
	Categories bool `json:"categories,omitempty"`
	// MaxFalsePositiveRate sets the threshold on the validation rows. Zero means
	// a threshold of 0.5.
	MaxFalsePositiveRate float64 `json:"max_false_positive_rate"`
	// FilterRate is the false-hit rate that each filter of the pair is sized for.
	FilterRate float64 `json:"filter_rate"`
	// TrueLabels fills the pair from the labels instead of the model's verdicts.
	TrueLabels bool `json:"true_labels"`
}

const (
	splitByRow  = "row"
	splitBySite = "site"
	splitByDate = "date"
)

func (s Settings) validate() error {
	var problems []error
	for _, field := range []struct {
		name            string
		value, low, top int
	}{
		{"batch", s.Batch, 1, 4096},
		{"epochs", s.Search.Epochs, 1, 100_000},
		{"final epochs", s.FinalEpochs, 1, 100_000},
		{"finalists", s.Finalists, 1, 1000},
		{"search rows", s.SearchRows, 0, 1 << 30},
		{"max per class", s.MaxPerClass, 0, 1 << 30},
		{"max per site", s.MaxPerSite, 0, 1 << 30},
	} {
		if field.value < field.low || field.value > field.top {
			problems = append(problems, fmt.Errorf("%s is %d: give %d to %d", field.name, field.value, field.low, field.top))
		}
	}
	if s.SplitBy != splitByRow && s.SplitBy != splitBySite && s.SplitBy != splitByDate {
		problems = append(problems, fmt.Errorf("cannot split by %q: give row, site or date", s.SplitBy))
	}
	return errors.Join(append(problems, s.validateRates())...)
}

func (s Settings) validateRates() error {
	if !(s.MaxFalsePositiveRate >= 0 && s.MaxFalsePositiveRate < 1) {
		return fmt.Errorf("the maximum false-positive rate is %v: give a share below 1, such as 0.001", s.MaxFalsePositiveRate)
	}
	if !(s.FilterRate >= 1e-9 && s.FilterRate <= 0.1) {
		return fmt.Errorf("the filters' false-hit rate is %v: give 1e-9 to 0.1", s.FilterRate)
	}
	return nil
}

func (s Settings) splitOptions() dataset.SplitOptions {
	return dataset.SplitOptions{
		Seed: s.Search.Seed, BySite: s.SplitBy == splitBySite, MaxPerClass: s.MaxPerClass, MaxPerSite: s.MaxPerSite,
		TrainShare: s.TrainShare,
	}
}

// samples reports whether the split may leave rows out.
func (s Settings) samples() bool { return s.MaxPerClass+s.MaxPerSite > 0 || s.SplitBy == splitByDate }

func (s Settings) bundleOptions(files []dataset.File) bundle.Options {
	return bundle.Options{
		Preset: s.Preset, Seed: s.Search.Seed, Files: files,
		MaxFalsePositiveRate: s.MaxFalsePositiveRate, FilterRate: s.FilterRate, TrueLabels: s.TrueLabels,
	}
}
