package cluster

import (
	"strconv"
	"testing"
	"time"

	"github.com/deepbf/deepbf/evolve"
)

func TestFirstResultCounts(t *testing.T) {
	l := ledger{lease: time.Second}
	scores := l.expect([]evolve.Task{{ID: "a"}, {ID: "b"}})
	for i, id := range []string{"a", "a", "stranger"} {
		l.record(report{Task: id, Stage: finished, Result: evolve.Result{Seconds: float64(i + 1)}}, time.Time{})
	}
	if n, first := len(scores), <-scores; n != 1 || first.result.Seconds != 1 {
		t.Errorf("got %d scores, the first %+v", n, first)
	}
	if l.record(report{Task: "a", Stage: training}, time.Time{}).Wanted {
		t.Error("a scored candidate is still wanted")
	}
}

func TestWhatCountsAsADeath(t *testing.T) {
	for name, c := range map[string]struct {
		stage   stage
		silence time.Duration
		outage  bool
		failed  int
	}{
		"silence in training":  {training, 2 * time.Second, false, 1},
		"within the lease":     {training, time.Second, false, 0},
		"before training":      {holding, time.Hour, false, 0},
		"the server's absence": {training, time.Hour, true, 0},
	} {
		l, start := ledger{lease: time.Second}, time.Unix(0, 0)
		l.expect([]evolve.Task{{ID: "a"}})
		for i := range maxLosses {
			l.record(report{Task: "a", Attempt: strconv.Itoa(i), Stage: c.stage}, start)
		}
		if c.outage {
			l.forgive()
		}
		if got := len(l.abandon(start.Add(c.silence))); got != c.failed {
			t.Errorf("%s: gave up on %d candidates, want %d", name, got, c.failed)
		}
	}
}
