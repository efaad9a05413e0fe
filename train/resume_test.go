package train

import (
	"bytes"
	"context"
	"encoding/json"
	"errors"
	"math"
	"os"
	"path/filepath"
	"testing"

	"github.com/deepbf/deepbf/dataset"
	"github.com/deepbf/deepbf/evolve"
	"github.com/deepbf/deepbf/train/internal/store"
)

// repeated returns what the command that made the version 1 run asks for today.
func repeated(t *testing.T, run *Run) Config {
	cfg := configOf(t, run)
	s := must(Preset("quick"))(t)
	s.Search.Population, s.Search.Generations, s.Search.MaxParameters = 4, 2, 1000
	s.Batch, s.FinalEpochs = 16, 6
	cfg.Settings = s
	return cfg
}

func TestVersion1KeepsItsDefaultsAndSplit(t *testing.T) {
	withRevision(t, "quick", func(p *preset) {
		p.defaults.Finalists, p.defaults.TrainShare, p.defaults.Search.Slack = 3, 0.8, 0.01
		p.search.Recipe.Rate *= 2
	})
	for _, named := range []bool{true, false} {
		before := openVersion1(t)
		cfg, want := repeated(t, before), before.Dir
		intercept(&cfg, func(context.Context, evolve.Task) error { return errors.New("a candidate is trained again") })
		if !named {
			t.Chdir(t.TempDir())
			cfg.Dir, want = "", filepath.Join("runs", "quick-0123abcd")
			must(0, os.CopyFS(want, os.DirFS(before.Dir)))(t)
		}
		after := must(Train(t.Context(), cfg))(t)
		if after.Dir != want || after.Settings != before.Settings || after.start.RecordsSHA256 != before.start.RecordsSHA256 {
			t.Errorf("got %s with %+v, want %s with %+v and its records", after.Dir, after.Settings, want, before.Settings)
		}
		readWhole[startRecord](t, store.Dir(want).Path(store.StartFile)) // at version 1
		wantFigures(t, "test", must(after.Evaluate(t.Context()))(t).Test, after.Result.Test)
	}
}

func TestVersion1RefusesWhatIsNotItsCommand(t *testing.T) {
	withRevision(t, "quick", func(p *preset) { p.defaults.Finalists, p.defaults.TrainShare = 3, 0.8 })
	for reason, change := range map[string]func(*Config){
		"finalists was 2, now 7": func(c *Config) { c.Settings.Finalists = 7 },
		"SHA-256 0123":           func(c *Config) { c.Data.Files = []dataset.File{{Name: "synthetic", SHA256: "0123"}} },
		"with different data":    func(c *Config) { c.URLs = []string{"example.com/other"} },
		"different data": func(c *Config) {
			for i := range c.Data.Records {
				c.Data.Records[i].Malicious = !c.Data.Records[i].Malicious
			}
		},
	} {
		cfg := repeated(t, openVersion1(t))
		change(&cfg)
		_, err := Train(t.Context(), cfg)
		wantError(t, err, reason)
	}
}

func TestAPanicThatVersion1JournalledIsTriedAgain(t *testing.T) {
	run := openVersion1(t)
	id, path := run.Candidates[0].ID, store.Dir(run.Dir).Path(store.JournalFile)
	var journal []byte
	for line := range bytes.Lines(must(os.ReadFile(path))(t)) {
		if bytes.Contains(line, []byte(id)) {
			line = must(store.Seal(1, json.RawMessage(`{"id":"`+id+`","result":{"status":"failed","reason":"internal error: a bug"}}`)))(t)
		}
		journal = append(journal, line...)
	}
	must(0, os.WriteFile(path, journal, 0o600))(t)
	got, want := must(Train(t.Context(), repeated(t, run)))(t).Candidates[0], run.Candidates[0]
	if got.Status != want.Status || math.Abs(got.Loss-want.Loss) > 1e-3 {
		t.Errorf("got %+v, want what the first release scored, %+v", got.Result, want.Result)
	}
}

func TestARunOfALaterRevisionAsksForAnUpgrade(t *testing.T) {
	cfg := tiny(t)
	t.Run("later release", func(t *testing.T) {
		withRevision(t, "quick", func(p *preset) { cfg.Settings.Revision = p.defaults.Revision })
		bundleOf(t, cfg)
	})
	_, err := Open(cfg.Dir)
	wantError(t, err, "upgrade deepbf")
	_, err = Train(t.Context(), cfg)
	wantError(t, err, "upgrade deepbf")
}

func TestVersion1GoesOnWhenItsFilesAreReadOtherwise(t *testing.T) {
	before := openVersion1(t)
	cfg := repeated(t, before)
	cfg.Data.Records[7].Key = "another-spelling.test/"
	intercept(&cfg, func(context.Context, evolve.Task) error { return errors.New("a candidate is trained again") })
	after := must(Train(t.Context(), cfg))(t)
	if must(after.corpus())(t); after.start.RecordsSHA256 != before.start.RecordsSHA256 {
		t.Error("the run has other records")
	}
}

func TestVersion1GetsItsRecordsBack(t *testing.T) {
	withRevision(t, "quick", func(p *preset) { p.defaults.TrainShare = 0.8 })
	before := openVersion1(t)
	cfg := repeated(t, before)
	must(0, os.Remove(store.Dir(cfg.Dir).Path(store.RecordsFile)))(t)
	if c := must(must(Train(t.Context(), cfg))(t).corpus())(t); len(c.Test) != before.Result.Test.Rows {
		t.Errorf("got %d test rows, want %d", len(c.Test), before.Result.Test.Rows)
	}
}
