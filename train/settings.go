package train

import (
	"encoding/json"
	"errors"
	"fmt"
	"maps"
	"slices"
	"strings"

	"github.com/deepbf/deepbf/evolve"
)

// Settings is everything that, with the data, fixes a run's result. Start from
// [Preset] and change fields.
type Settings struct {
	Preset string `json:"preset"`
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
	// SplitBy is "row" or "site".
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
	// MaxFalsePositiveRate sets the threshold on the validation rows. Zero means
	// a threshold of 0.5.
	MaxFalsePositiveRate float64 `json:"max_false_positive_rate"`
	// FilterRate is the false-hit rate that each filter of the pair is sized for.
	FilterRate float64 `json:"filter_rate"`
	// TrueLabels fills the pair from the labels instead of the model's verdicts.
	TrueLabels bool `json:"true_labels"`
}

const (
	presetQuick = "quick"
	presetPaper = "paper"
	presetWeb   = "web"

	splitByRow  = "row"
	splitBySite = "site"
)

// Preset returns the settings named "quick", "default", "paper" or "web".
func Preset(name string) (Settings, error) {
	search, err := evolve.Preset(name)
	if err != nil {
		return Settings{}, err
	}
	search.Seed = 1
	s := Settings{
		Preset: name, Search: search, Batch: 100, Finalists: 4, FinalEpochs: 200,
		SplitBy: splitByRow, FilterRate: 1e-4,
	}
	switch name {
	case presetQuick:
		s.SearchRows, s.Finalists, s.FinalEpochs = 10_000, 2, 30
	case presetPaper:
		s.Finalists, s.FinalEpochs, s.FilterRate = 1, 100, 1e-3
	case presetWeb:
		s = webSettings(s)
	}
	return s, nil
}

func (s Settings) validate() error {
	if _, err := evolve.Preset(s.Preset); err != nil {
		return err
	}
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
	if s.SplitBy != splitByRow && s.SplitBy != splitBySite {
		problems = append(problems, fmt.Errorf("cannot split by %q: give row or site", s.SplitBy))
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

// continues reports why a run with the stored settings cannot go on with s.
// Only the number of generations may differ.
func (s Settings) continues(stored Settings) error {
	s.Search.Generations = stored.Search.Generations
	now, err := json.Marshal(s)
	if err != nil {
		return err
	}
	then, err := json.Marshal(stored)
	if err != nil {
		return err
	}
	if changes := differences("", then, now); len(changes) > 0 {
		return fmt.Errorf("it was started with different settings (%s)", strings.Join(changes, "; "))
	}
	return nil
}

// differences names the fields in which two JSON values differ.
func differences(name string, then, now json.RawMessage) []string {
	var before, after map[string]json.RawMessage
	if json.Unmarshal(then, &before) != nil || json.Unmarshal(now, &after) != nil {
		if string(then) == string(now) {
			return nil
		}
		text := func(value json.RawMessage) string {
			if len(value) == 0 {
				return "unset"
			}
			return string(value)
		}
		return []string{fmt.Sprintf("%s was %s, now %s", name, text(then), text(now))}
	}
	fields := map[string]json.RawMessage{}
	maps.Copy(fields, before)
	maps.Copy(fields, after)
	var changes []string
	for _, field := range slices.Sorted(maps.Keys(fields)) {
		changes = append(changes, differences(field, before[field], after[field])...)
	}
	return changes
}
