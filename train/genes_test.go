package train

import (
	"cmp"
	"context"
	"fmt"
	"math/rand/v2"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"gonum.org/v1/gonum/stat"

	"github.com/deepbf/deepbf/dataset"
	"github.com/deepbf/deepbf/evolve"
	"github.com/deepbf/deepbf/model"
	"github.com/deepbf/deepbf/train/internal/fit"
	"github.com/deepbf/deepbf/train/internal/inputs"
	"github.com/deepbf/deepbf/train/internal/search"
	"github.com/deepbf/deepbf/train/internal/split"
)

// These benchmarks measure quality, not time, and never read a test row. Run them
// with -benchtime 1x.

// publishedTables has, for each, a genome that does well on it.
var publishedTables = []struct {
	name, path, embedding, dense string
	genes                        evolve.Training
}{
	{"phishing", "phishing_79.csv", "periodic(16,4,scale=1)", "dense(64)", evolve.Training{Rate: 0.008, Swap: 0.04, Mix: 0.16, Smoothing: 0.008}},
	{"infogain", "iscx/subsets/All_Infogain.csv", "periodic(16,8,scale=1)", "dense(128)", evolve.Training{Rate: 0.008, Swap: 0.005, Mix: 0.04, Smoothing: 0.064}},
	{"bestfirst", "iscx/subsets/All_BestFirst.csv", "periodic(64,8,scale=4)", "dense(96)", evolve.Training{Rate: 0.004, Swap: 0.16, Mix: 0.005, Smoothing: 0.008}},
}

func succeed(b *testing.B, err error) {
	b.Helper()
	if err != nil {
		b.Fatal(err)
	}
}

// publishedProblems returns a table's training and validation rows for seeds from 100 on.
func publishedProblems(b *testing.B, path string, count int) (problems []*fit.Problem) {
	folder := os.Getenv("DEEPBF_DATA")
	if folder == "" {
		b.Skip("DEEPBF_DATA is not set")
	}
	data, err := dataset.Load(b.Context(), []dataset.Source{{Path: filepath.Join(folder, path)}}, dataset.Options{})
	succeed(b, err)
	for seed := range uint64(count) {
		parts, err := dataset.Split(data.Records, dataset.SplitOptions{Seed: 100 + seed})
		succeed(b, err)
		corpus := &split.Corpus{Versions: split.Latest(), Columns: data.Columns}
		for row, part := range parts {
			switch part {
			case dataset.Train:
				corpus.Train = append(corpus.Train, data.Records[row])
			case dataset.Validation:
				corpus.Validation = append(corpus.Validation, data.Records[row])
			}
		}
		in, err := inputs.Columns.Prepare(b.Context(), corpus, inputs.Options{})
		succeed(b, err)
		problems = append(problems, &fit.Problem{Side: in.Side(), Batch: 100, Train: in.Train, Validation: in.Validation, Fitness: fit.Accuracy})
	}
	return problems
}

// trained returns a network after so many epochs.
func trained(b *testing.B, p *fit.Problem, a model.Architecture, recipe fit.Recipe, epochs int, seed uint64) (network *model.Network) {
	trainer, err := p.NewTrainer(a, recipe, epochs, seed)
	succeed(b, err)
	defer trainer.Close()
	for range epochs {
		_, network, err = trainer.Epoch(b.Context())
		succeed(b, err)
	}
	return network
}

// shuffled returns the problem with its cells in another order.
func shuffled(p fit.Problem) *fit.Problem {
	order := rand.New(rand.NewPCG(1, 2)).Perm(p.Side * p.Side)
	for _, e := range []*inputs.Examples{&p.Train, &p.Validation} {
		moved := slices.Clone(e.Inputs)
		for at := range moved {
			moved[at] = e.Inputs[at-at%len(order)+order[at%len(order)]]
		}
		e.Inputs = moved
	}
	return &p
}

// BenchmarkGenes changes one thing at a time in a good genome, and reports the
// calibrated validation loss after 20 epochs, as the mean of three splits.
func BenchmarkGenes(b *testing.B) {
	for _, table := range publishedTables {
		b.Run(table.name, func(b *testing.B) {
			problems := publishedProblems(b, table.path, 3)
			for _, change := range []struct {
				name   string
				layer  func(*model.Layer)
				before string
				recipe func(*fit.Recipe)
			}{
				{name: "none"},
				{name: "no-embedding"},
				{name: "bins", layer: func(l *model.Layer) { l.Kind, l.Deviation = model.Bins, 2 }},
				{name: "quarter-scale", layer: func(l *model.Layer) { l.Deviation /= 4 }},
				{name: "half-width", layer: func(l *model.Layer) { l.Size, l.Units = l.Size/2, l.Units/2 }},
				{name: "quarter-rate", recipe: func(r *fit.Recipe) { r.Rate /= 4 }},
				{name: "no-swap", recipe: func(r *fit.Recipe) { r.Swap = 0 }},
				{name: "no-mix", recipe: func(r *fit.Recipe) { r.Mix = 0 }},
				{name: "no-smoothing", recipe: func(r *fit.Recipe) { r.Smoothing = 0 }},
				{name: "dropout", recipe: func(r *fit.Recipe) { r.Dropout = 0.125 }},
				{name: "no-decay", recipe: func(r *fit.Recipe) { r.WeightDecay = 0 }},
				{name: "tenfold-decay", recipe: func(r *fit.Recipe) { r.WeightDecay *= 10 }},
				{name: "convolution", before: "conv(2,8)"},
				{name: "convolution-shuffled", before: "conv(2,8)"},
			} {
				b.Run(change.name, func(b *testing.B) {
					a, err := model.ParseArchitecture(strings.Join([]string{table.embedding, change.before, table.dense}, " "))
					succeed(b, err)
					recipe := fit.Recipe{}.For(table.genes)
					switch {
					case change.layer != nil:
						change.layer(&a.Layers[0])
					case change.recipe != nil:
						change.recipe(&recipe)
					case change.name == "no-embedding":
						a.Layers = a.Layers[1:]
					}
					mean := 0.0
					for seed, p := range problems {
						if p = p.Merged(); change.name == "convolution-shuffled" {
							p = shuffled(*p)
						}
						_, _, loss, err := p.Calibrate(trained(b, p, a, recipe, 20, uint64(seed)))
						succeed(b, err)
						mean += loss / float64(len(problems))
					}
					b.ReportMetric(mean, "loss")
				})
			}
		})
	}
}

// BenchmarkRanking reports how well each score of 24 random genomes predicts their
// loss after the final training, as Spearman's rank correlation.
func BenchmarkRanking(b *testing.B) {
	for _, table := range publishedTables {
		b.Run(table.name, func(b *testing.B) {
			whole, now := publishedProblems(b, table.path, 1)[0], default1()
			merged, cfg, scores := whole.Merged(), now.defaults.Search, map[string][]float64{}
			cfg.Side, cfg.Seed, cfg.Population, cfg.Generations, cfg.EarlyStop = whole.Side, 100, 24, 1, false
			_, err := evolve.Search(b.Context(), cfg, evolve.Local(1, func(ctx context.Context, task evolve.Task) (evolve.Result, error) {
				// The first revision's fitness: accuracy after five epochs of one recipe for all.
				accuracy, _, err := whole.Assess(trained(b, whole, task.Architecture, default0().search.Recipe, 5, task.Seed))
				scores["accuracy-5"] = append(scores["accuracy-5"], -accuracy)
				var result evolve.Result
				for _, rung := range append(cfg.Rungs[:], evolve.Rung{Epochs: cfg.Epochs}, evolve.Rung{Epochs: now.defaults.FinalEpochs}) {
					task.Epochs, task.Rows, task.Seed = rung.Epochs, rung.Rows, task.Seed+1
					var failure error
					result, failure = search.Candidates{Method: now.search, Problem: merged}.Train(ctx, task)
					name := fmt.Sprint("loss-", rung.Epochs)
					scores[name], err = append(scores[name], result.Loss), cmp.Or(err, failure)
				}
				return result, err
			}), nil)
			succeed(b, err)
			final := fmt.Sprint("loss-", now.defaults.FinalEpochs)
			for name, values := range scores {
				if name != final {
					b.ReportMetric(stat.Correlation(ranks(values), ranks(scores[final]), nil), name)
				}
			}
		})
	}
}

// ranks gives equal values the mean of their places.
func ranks(values []float64) []float64 {
	ranked := make([]float64, len(values))
	for i, value := range values {
		for _, other := range values {
			ranked[i] += float64(cmp.Compare(value, other)) / 2
		}
	}
	return ranked
}
