package train

import (
	"context"
	"fmt"
	"os"
	"slices"
	"testing"

	"github.com/deepbf/deepbf/evolve"
	"github.com/deepbf/deepbf/train/internal/search"
	"github.com/deepbf/deepbf/train/internal/store"
)

// openVersion2 opens a copy of a finished run of the default preset's revision 1,
// with rungs, training genes and an ensemble. It is never made again.
func openVersion2(t *testing.T) *Run {
	dir := t.TempDir()
	must(0, os.CopyFS(dir, os.DirFS("testdata/run-v2")))(t)
	return must(Open(dir))(t)
}

func TestVersion2OpensEvaluatesAndExports(t *testing.T) {
	run := openVersion2(t)
	readWhole[search.Record](t, store.Dir(run.Dir).Path(store.HistoryFile))
	readWhole[resultRecord](t, store.Dir(run.Dir).Path(store.ResultFile))
	r := run.Result
	if !run.Finished || len(r.Winner.Architecture.Others) != 2 || !r.Winner.Architecture.Others[1].Layers[0].Embeds() {
		t.Fatalf("got finished %v with the winner %s, want an ensemble with an embedding", run.Finished, r.Winner.Architecture)
	}
	wantFigures(t, "test", must(run.Evaluate(t.Context()))(t).Test, r.Test)
	wantFigures(t, "validation", must(run.Export(t.Context(), ExportOptions{FilterRate: 0.01}))(t).Manifest().Metrics.Validation, r.Validation)
}

// Continuing breeds the stored generations again, so this also pins the revision's search.
func TestVersion2Continues(t *testing.T) {
	before := openVersion2(t)
	cfg := Config{Settings: before.Settings, Data: table(300, "a", "b", "c"), Dir: before.Dir, Workers: 1}
	cfg.Settings.Search.Generations++
	intercept(&cfg, func(_ context.Context, task evolve.Task) error {
		if slices.ContainsFunc(before.Candidates, func(c evolve.Candidate) bool { return c.ID == task.ID[:len(c.ID)] }) {
			return fmt.Errorf("candidate %s is trained again", task.ID)
		}
		return nil
	})
	after := must(Train(t.Context(), cfg))(t)
	if len(after.Generations) != 3 || !slices.Equal(after.Generations[:2], before.Generations) {
		t.Errorf("got the generations %+v after %+v", after.Generations, before.Generations)
	}
}
