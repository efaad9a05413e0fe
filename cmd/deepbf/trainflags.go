package main

import (
	"fmt"
	"regexp"
	"slices"
	"strings"

	"github.com/spf13/pflag"

	"github.com/deepbf/deepbf/train"
)

// fixedEpochs is how long --architecture trains without --epochs: the paper's figure.
const fixedEpochs = 10

// bindSettings defines the flags that change a preset's settings.
func bindSettings(flags *pflag.FlagSet, s *train.Settings) {
	flags.StringVar(&s.Preset, "preset", s.Preset, "`NAME` of the settings to start from: quick, default, paper or web")
	flags.Uint64Var(&s.Search.Seed, "seed", s.Search.Seed, "seed of the split, the search and the training")
	flags.IntVar(&s.Search.Population, "population", s.Search.Population, "candidates in a generation")
	flags.IntVar(&s.Search.Generations, "generations", s.Search.Generations, "generations; a larger number continues a finished run")
	flags.IntVar(&s.Search.Epochs, "epochs", s.Search.Epochs, "epochs for a candidate, or for --architecture (there 10)")
	flags.IntVar(&s.Search.MaxParameters, "max-parameters", s.Search.MaxParameters, "candidates with more weights score worst, untrained; 0 for no limit")
	flags.IntVar(&s.Search.Plateau, "plateau", s.Search.Plateau, "end the search after `N` generations without a better fitness; 0 for never")
	flags.BoolVar(&s.Search.EarlyStop, "early-stop", s.Search.EarlyStop, "stop candidates that are clearly behind; --early-stop=false trains all in full")
	flags.BoolVar(&s.Search.Random, "random-search", s.Search.Random, "draw every generation at random, as a baseline")
	flags.IntVar(&s.SearchRows, "search-rows", s.SearchRows, "most training rows that a candidate sees; 0 for all")
	flags.StringVar(&s.Architecture, "architecture", s.Architecture, "train these `LAYERS` for exactly --epochs epochs, with no search")
	flags.BoolVar(&s.Categories, "categories", s.Categories, "also learn the kind of attack, such as phishing or malware, from the labels")
	flags.IntVar(&s.Batch, "batch", s.Batch, "rows in a training step")
	flags.IntVar(&s.Finalists, "finalists", s.Finalists, "best candidates that are trained again before the winner is picked")
	flags.IntVar(&s.FinalEpochs, "final-epochs", s.FinalEpochs, "most epochs for a finalist")
	flags.StringVar(&s.SplitBy, "split-by", s.SplitBy, "`UNIT` that stays on one side of the split: row or site; or date, to test on the latest rows")
	flags.Float64Var(&s.TrainShare, "train-share", s.TrainShare, "`SHARE` of the rows to train on; validation and test divide the rest as 25 to 15 (default 0.6)")
	flags.IntVar(&s.MaxPerClass, "max-per-class", s.MaxPerClass, "most rows of each category; 0 for all")
	flags.IntVar(&s.MaxPerSite, "max-per-site", s.MaxPerSite, "most URLs of each site and class; 0 for all")
	flags.StringVar(&s.SourceWeights, "source-weights", s.SourceWeights, "for the web preset, a `LIST` of file names and factors, such as 'recent-*.txt=3,old.csv=0.5'")
	flags.StringVar(&s.Encoder, "encoder", s.Encoder, "for the web preset, the text encoder's `SHAPE` in place of a search, such as 'taps(5) host(96) path(48) dense(96)'")
	flags.IntVar(&s.EncoderPasses, "encoder-passes", s.EncoderPasses, "for the web preset, passes of the text encoder over the training rows (default 5)")
	flags.StringVar(&s.Until, "until", s.Until, "for the web preset, train on rows up to this `DATE` and test on the later ones, month by month")
	flags.Float64Var(&s.MaxFalsePositiveRate, "max-false-positive-rate", s.MaxFalsePositiveRate,
		"set the threshold to block at most this `SHARE` of benign validation rows; 0 for a threshold of 0.5")
	flags.Float64Var(&s.FilterRate, "filter-rate", s.FilterRate, "false-hit `RATE` that each filter is sized for")
	flags.BoolVar(&s.TrueLabels, "true-labels", s.TrueLabels, "fill the filters from the labels, not from the model's verdicts")
}

// settingsFrom returns a preset's settings, changed by the flags that were given.
func settingsFrom(given *pflag.FlagSet, preset string) (train.Settings, error) {
	settings, err := train.Preset(preset)
	if err != nil {
		return settings, err
	}
	if given.Changed("architecture") {
		settings.Search.Epochs = fixedEpochs
	}
	bound := pflag.NewFlagSet("", pflag.ContinueOnError)
	bindSettings(bound, &settings)
	given.Visit(func(flag *pflag.Flag) {
		if err == nil && bound.Lookup(flag.Name) != nil {
			err = bound.Set(flag.Name, flag.Value.String())
		}
	})
	if given.Changed("architecture") && strings.TrimSpace(settings.Architecture) == "" {
		err = fmt.Errorf("--architecture is empty: give layers such as %q", "conv(3,16) maxpool(2) dense(64)")
	}
	return settings, err
}

// unusedSearchFlags returns the given flags that --architecture leaves without effect.
func unusedSearchFlags(given *pflag.FlagSet, s train.Settings) (unused []string) {
	var forEncoder []string
	if s.Preset == "web" && s.Encoder == "" {
		forEncoder = []string{"population", "generations", "listen", "nats"}
	}
	for _, name := range []string{
		"population", "generations", "max-parameters", "plateau", "early-stop", "random-search", "search-rows",
		"finalists", "final-epochs", "time-limit", "listen", "nats",
	} {
		if given.Changed("architecture") && given.Changed(name) && !slices.Contains(forEncoder, name) {
			unused = append(unused, "--"+name)
		}
	}
	return unused
}

// repeatCommand returns the shell command that repeats a run. Only the flags in
// own are recorded, since those for a cluster may hold secrets.
func repeatCommand(own *pflag.FlagSet, args []string) string {
	words := []string{"deepbf", "train"}
	for _, arg := range args {
		if strings.HasPrefix(arg, "-") && arg != "-" {
			arg = "./" + arg
		}
		words = append(words, shellQuote(arg))
	}
	own.VisitAll(func(flag *pflag.Flag) {
		values := []string{flag.Value.String()}
		if list, isList := flag.Value.(pflag.SliceValue); isList {
			values = list.GetSlice()
		}
		for _, value := range values {
			switch {
			case !flag.Changed:
			case flag.Value.Type() != "bool":
				words = append(words, "--"+flag.Name, shellQuote(value))
			case value == "true":
				words = append(words, "--"+flag.Name)
			default:
				words = append(words, "--"+flag.Name+"=false")
			}
		}
	})
	return strings.Join(words, " ")
}

var shellWord = regexp.MustCompile(`^[\w./:@%+=,-]+$`)

func shellQuote(word string) string {
	if shellWord.MatchString(word) {
		return word
	}
	return "'" + strings.ReplaceAll(word, "'", `'\''`) + "'"
}
