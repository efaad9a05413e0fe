package train

import (
	"bytes"
	"context"
	"errors"
	"fmt"
	"math"
	"math/rand/v2"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/deepbf/deepbf/dataset"
	"github.com/deepbf/deepbf/evolve"
	"github.com/deepbf/deepbf/export"
	"github.com/deepbf/deepbf/train/internal/split"
	"github.com/deepbf/deepbf/train/internal/store"
)

func must[T any](value T, err error) func(*testing.T) T {
	return func(t *testing.T) T {
		t.Helper()
		if err != nil {
			t.Fatal(err)
		}
		return value
	}
}

func wantError(t *testing.T, err error, parts ...string) {
	t.Helper()
	for _, part := range parts {
		if err == nil || !strings.Contains(err.Error(), part) {
			t.Errorf("got error %v, want one with %q", err, part)
		}
	}
}

// tiny returns a run of a fraction of a second, in a new directory.
func tiny(t *testing.T) Config {
	s := must(Preset("quick"))(t)
	s.Search.Population, s.Search.Generations, s.Search.Epochs, s.FinalEpochs, s.Batch = 4, 3, 2, 4, 32
	return Config{Settings: s, Data: dataset.Synthetic(400, 1), Dir: filepath.Join(t.TempDir(), "run"), Workers: 2}
}

// table returns rows whose class is the sign of the first two columns' sum.
func table(rows int, columns ...string) *dataset.Data {
	random := rand.New(rand.NewPCG(3, 4))
	data := &dataset.Data{Columns: columns}
	for range rows {
		r := dataset.Record{Category: "benign"}
		for range columns {
			r.Values = append(r.Values, float32(random.NormFloat64()))
		}
		if r.Malicious = r.Values[0]+r.Values[1] > 0; r.Malicious {
			r.Category = "malicious"
		}
		data.Records = append(data.Records, r)
	}
	return data
}

func bundleOf(t *testing.T, cfg Config) []byte {
	t.Helper()
	return must(os.ReadFile(must(Train(t.Context(), cfg))(t).BundlePath()))(t)
}

// intercept runs a function before each candidate's training.
func intercept(cfg *Config, before func(context.Context, evolve.Task) error) {
	cfg.Evaluator = func(_ context.Context, payload []byte, _ evolve.TrainFunc) (evolve.Evaluator, func() error, error) {
		train, err := NewTrainFunc(payload)
		return evolve.Local(1, func(ctx context.Context, task evolve.Task) (evolve.Result, error) {
			if err := before(ctx, task); err != nil {
				return evolve.Result{}, err
			}
			return train(ctx, task)
		}), func() error { return nil }, err
	}
}

func TestASeedFixesTheBundle(t *testing.T) {
	one, other := tiny(t), tiny(t)
	one.Workers = 1
	other.Settings.Search.Seed++
	want := bundleOf(t, tiny(t))
	if !bytes.Equal(bundleOf(t, one), want) {
		t.Error("one worker and two give different bundles")
	}
	if bytes.Equal(bundleOf(t, other), want) {
		t.Error("another seed gives the same bundle")
	}
}

func TestAnInterruptedRunEndsTheSame(t *testing.T) {
	want := bundleOf(t, tiny(t))
	cfg, trained := tiny(t), map[string]int{}
	for attempt := 0; ; attempt++ {
		ctx, cancel := context.WithCancel(t.Context())
		budget := 3
		intercept(&cfg, func(ctx context.Context, task evolve.Task) error {
			if budget--; budget < 0 {
				cancel()
				return ctx.Err()
			}
			trained[task.ID]++
			return nil
		})
		_, err := Train(ctx, cfg)
		cancel()
		if err == nil {
			if attempt < 2 {
				t.Fatalf("the run took only %d interruptions", attempt)
			}
			break
		}
		wantError(t, err, "the same command continues")
		if run := must(Open(cfg.Dir))(t); run.Finished || attempt > 20 {
			t.Fatalf("after %d interruptions the run is finished: %v", attempt+1, run.Finished)
		}
		// A crash or a full disk leaves half a line.
		journal := store.Dir(cfg.Dir).Path(store.JournalFile)
		must(0, os.WriteFile(journal, append(must(os.ReadFile(journal))(t), `{"format_version":1,"cr`...), 0o600))(t)
	}
	if !bytes.Equal(bundleOf(t, cfg), want) {
		t.Error("the bundle differs from an unbroken run's")
	}
	for id, count := range trained {
		if count != 1 {
			t.Errorf("candidate %s was trained %d times", id, count)
		}
	}
}

func TestGenerationsCanBeAdded(t *testing.T) {
	cfg := tiny(t)
	cfg.Settings.Search.Generations = 1
	bundleOf(t, cfg)
	cfg.Settings.Search.Generations = 3
	if !bytes.Equal(bundleOf(t, cfg), bundleOf(t, tiny(t))) {
		t.Error("1 + 2 generations differ from 3")
	}
	cfg.Settings.Search.Generations = 2
	_, err := Train(t.Context(), cfg)
	wantError(t, err, "has finished 3 generations")
}

func TestAnotherRunIsRefusedAndNothingChanges(t *testing.T) {
	cfg := tiny(t)
	want := bundleOf(t, cfg)
	for reason, change := range map[string]func(*Config){
		"seed was 1, now 2":   func(c *Config) { c.Settings.Search.Seed = 2 },
		"batch was 32, now 8": func(c *Config) { c.Settings.Batch = 8 },
		"different data":      func(c *Config) { c.Data = dataset.Synthetic(401, 1) },
		"with different data": func(c *Config) { c.URLs = []string{"example.com/"} },
	} {
		changed := cfg
		change(&changed)
		_, err := Train(t.Context(), changed)
		wantError(t, err, cfg.Dir, reason)
	}
	unlock := must(store.Dir(cfg.Dir).Lock())(t)
	_, err := Train(t.Context(), cfg)
	wantError(t, err, "another process")
	must(0, unlock())(t)
	if !bytes.Equal(bundleOf(t, cfg), want) {
		t.Error("the refused runs changed the bundle")
	}

	for _, name := range []string{store.SplitFile, store.ReportFile, store.PlotsFolder} {
		cfg.Dir = t.TempDir()
		must(0, os.WriteFile(filepath.Join(cfg.Dir, name), []byte("mine"), 0o600))(t)
		_, err = Train(t.Context(), cfg)
		wantError(t, err, name+" would be overwritten")
		if entries := must(os.ReadDir(cfg.Dir))(t); len(entries) != 1 {
			t.Errorf("the folder with %s now has %v", name, entries)
		}
	}
}

func TestDamagedFilesAreNamedAndWrittenAgain(t *testing.T) {
	cfg := tiny(t)
	want := bundleOf(t, cfg)
	for _, name := range []string{store.RecordsFile, store.HistoryFile, store.ResultFile, store.BundleFile} {
		path := store.Dir(cfg.Dir).Path(name)
		text := must(os.ReadFile(path))(t)
		text[len(text)/2] ^= 1
		must(0, os.WriteFile(path, text, 0o600))(t)
		run, err := Open(cfg.Dir)
		if err == nil {
			_, err = run.Evaluate(t.Context())
		}
		wantError(t, err, name, "writes it again")
		if !bytes.Equal(bundleOf(t, cfg), want) {
			t.Errorf("the bundle differs after damage to %s", name)
		}
	}
}

func TestTheTimeLimitEndsTheSearchOnly(t *testing.T) {
	cfg := tiny(t)
	cfg.TimeLimit = time.Nanosecond
	first := true
	intercept(&cfg, func(ctx context.Context, _ evolve.Task) error {
		if !first {
			<-ctx.Done()
		}
		first = false
		return ctx.Err()
	})
	run := must(Train(t.Context(), cfg))(t)
	if !run.Result.TimedOut || len(run.Generations) != 0 || len(run.Candidates) != 1 {
		t.Errorf("timed out: %v, with %d generations and %d candidates", run.Result.TimedOut, len(run.Generations), len(run.Candidates))
	}
	cfg.TimeLimit = 0
	intercept(&cfg, func(context.Context, evolve.Task) error { return errors.New("killed") })
	_, err := Train(t.Context(), cfg)
	wantError(t, err, "killed")
	if again := must(Open(cfg.Dir))(t); !run.Finished || again.Finished || again.Result == nil {
		t.Errorf("finished is %v at the limit and %v after going on, with result %v", run.Finished, again.Finished, again.Result != nil)
	}
	cfg.Evaluator = nil
	if !bytes.Equal(bundleOf(t, cfg), bundleOf(t, tiny(t))) {
		t.Error("going on without the limit differs from an unbroken run")
	}
}

// Test rows can change without the weights, the scaler or the threshold changing.
func TestTestRowsDecideNothing(t *testing.T) {
	for _, preset := range []string{"quick", "web"} {
		cfg := tiny(t)
		if preset == "web" {
			small := cfg.Settings.Search
			cfg.Settings, cfg.Data = must(Preset(preset))(t), dataset.Synthetic(1000, 1)
			cfg.Settings.Search, cfg.Settings.FinalEpochs = small, 2
		}
		p := &pipeline{Config: cfg}
		must(0, p.check())(t)
		c := must(p.split(p.Settings, split.Latest()))(t)
		p.corpus = c.Corpus
		var manifests []export.Manifest
		var weights [][]float32
		for range 2 {
			p.Dir = t.TempDir()
			must(0, c.save(p.dir()))(t)
			must(0, p.finish(t.Context()))(t)
			bundle := must(export.Open(p.dir().Path(store.BundleFile)))(t)
			manifests, weights = append(manifests, bundle.Manifest()), append(weights, bundle.Classifier().Network().Weights())
			for i := range c.Test {
				c.Test[i].Key, c.Test[i].Malicious = fmt.Sprintf("other%d.test/", i), !c.Test[i].Malicious
			}
		}
		a, b := manifests[0], manifests[1]
		if !slices.Equal(weights[0], weights[1]) || a.Threshold != b.Threshold || a.Filters != b.Filters || a.Metrics.Validation.Loss != b.Metrics.Validation.Loss {
			t.Errorf("%s: the test rows changed the model or its filters", preset)
		}
		if a.Metrics.Test.Loss == b.Metrics.Test.Loss {
			t.Errorf("%s: the test rows did not change the test loss", preset)
		}
	}
}

func TestAFixedArchitectureLearnsATableOfAnyWidth(t *testing.T) {
	cfg := tiny(t)
	cfg.Data = table(1000, "a", "b", "c", "d", "e")
	cfg.Data.Records[0].Values[2], cfg.Data.Records[1].Values[3] = float32(math.Inf(1)), float32(math.NaN())
	cfg.Settings.Architecture, cfg.Settings.Search.Epochs = "conv(2,8) dense(16)", 13
	run := must(Train(t.Context(), cfg))(t)
	if r := run.Result; len(r.Winner.Epochs) != 13 || r.Winner.KeptEpoch != 13 || r.Test.Accuracy < 0.85 || run.Settings.Search.Side != 3 {
		t.Errorf("got %d epochs, kept %d, accuracy %v, side %d", len(r.Winner.Epochs), r.Winner.KeptEpoch, r.Test.Accuracy, run.Settings.Search.Side)
	}
	if f := run.Result.Filters; f.Malicious.Keys+f.Benign.Keys != 850 {
		t.Errorf("the pair holds %d + %d keys, want the 850 training and validation rows", f.Malicious.Keys, f.Benign.Keys)
	}
	cfg.Dir, cfg.URLs = t.TempDir(), []string{"example.com/"}
	_, err := Train(t.Context(), cfg)
	wantError(t, err, "cannot label URLs")
}

func TestWhatCannotWorkIsRefusedBeforeAnythingIsWritten(t *testing.T) {
	for reason, change := range map[string]func(*Config){
		"batch is 0":          func(c *Config) { c.Settings.Batch = 0 },
		"population":          func(c *Config) { c.Settings.Search.Population = -1 },
		`split by "host"`:     func(c *Config) { c.Settings.SplitBy = "host" },
		"false-hit rate":      func(c *Config) { c.Settings.FilterRate = math.NaN() },
		"lstm":                func(c *Config) { c.Settings.Architecture = "lstm(3)" },
		"needs raw URLs":      func(c *Config) { c.Settings.Preset, c.Data = "web", table(100, "a", "b") },
		"only the web preset": func(c *Config) { c.Settings.SourceWeights = "synthetic=2" },
		"there is no data":    func(c *Config) { c.Data = nil },
	} {
		cfg := tiny(t)
		change(&cfg)
		_, err := Train(t.Context(), cfg)
		wantError(t, err, reason)
		if _, err := os.Stat(cfg.Dir); !errors.Is(err, os.ErrNotExist) {
			t.Errorf("%s: the run directory was made", reason)
		}
	}
}

func TestALimitThatNothingFitsIsExplained(t *testing.T) {
	cfg := tiny(t)
	cfg.Settings.Search.MaxParameters = 3
	_, err := Train(t.Context(), cfg)
	wantError(t, err, "no candidate could be trained", "too-large")
}

func FuzzRunFiles(f *testing.F) {
	for _, name := range []string{store.StartFile, store.ResultFile, store.JournalFile} {
		if text, err := os.ReadFile(filepath.Join("testdata", "run-v1", name)); err == nil {
			f.Add(text)
		}
	}
	f.Fuzz(func(t *testing.T, text []byte) {
		var start startRecord
		if store.Unseal(text, startVersion, &start) == nil {
			var again startRecord
			if err := store.Unseal(must(store.Seal(startVersion, start))(t), startVersion, &again); err != nil || again.RecordsSHA256 != start.RecordsSHA256 {
				t.Errorf("what was read does not survive saving: %v", err)
			}
		}
	})
}
