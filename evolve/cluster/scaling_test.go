package cluster

import (
	"bytes"
	"cmp"
	"encoding/json"
	"fmt"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"github.com/deepbf/deepbf/evolve"
)

// makespan returns how long workers take for jobs that they pull in order.
func makespan(seconds []float64, workers int) float64 {
	busy := make([]float64, workers)
	for _, s := range seconds {
		busy[slices.Index(busy, slices.Min(busy))] += s
	}
	return slices.Max(busy)
}

func TestMakespan(t *testing.T) {
	for workers, want := range map[int]float64{1: 10, 2: 5, 3: 4, 50: 4} {
		if got := makespan([]float64{4, 3, 2, 1}, workers); got != want {
			t.Errorf("%d workers take %v, want %v", workers, got, want)
		}
	}
}

// BenchmarkScaling replays the candidate times of the run in $DEEPBF_RUN, whose
// grid must be 9×9, on simulated workers. Candidates start in the queue's order,
// and a round waits for the last of the one before.
func BenchmarkScaling(b *testing.B) {
	dir := os.Getenv("DEEPBF_RUN")
	if dir == "" {
		b.Skip("set DEEPBF_RUN to a run directory")
	}
	var file struct {
		Content struct{ History evolve.History }
	}
	text, err := os.ReadFile(filepath.Join(dir, "history.json"))
	if err == nil {
		err = json.Unmarshal(text, &file)
	}
	if err != nil {
		b.Fatal(err)
	}
	rounds := recordedRounds(b, dir, file.Content.History)
	search := func(workers int) (seconds float64) {
		for _, g := range rounds {
			seconds += makespan(g, workers)
		}
		return seconds
	}
	for _, workers := range []int{1, 2, 8, 16, 32, 128} {
		b.Run(fmt.Sprint(workers, "-workers"), func(b *testing.B) {
			b.ReportMetric(0, "ns/op")
			b.ReportMetric(search(workers), "search-s")
			b.ReportMetric(search(1)/search(workers), "speed-up")
		})
	}
}

// round is the trainings of one generation on one rung, or in full.
type round struct {
	generation int
	rung       string
}

// recordedRounds returns the times in a run's journal, the costliest candidate first.
func recordedRounds(b *testing.B, dir string, history evolve.History) map[round][]float64 {
	journal, err := os.ReadFile(filepath.Join(dir, "candidates.jsonl"))
	if err != nil {
		b.Fatal(err)
	}
	times := map[string]map[string]float64{} // by candidate and rung
	for line := range bytes.Lines(journal) {
		var entry struct {
			Content struct {
				ID     string
				Result evolve.Result
			}
		}
		if err := json.Unmarshal(line, &entry); err != nil {
			b.Fatal(err)
		}
		id, rung, _ := strings.Cut(entry.Content.ID, "-")
		if times[id] == nil {
			times[id] = map[string]float64{}
		}
		times[id][rung] = entry.Content.Result.Seconds
	}
	slices.SortStableFunc(history.Candidates, func(x, y evolve.Candidate) int {
		return cmp.Compare(y.Architecture.FLOPs(9), x.Architecture.FLOPs(9))
	})
	rounds := map[round][]float64{}
	for _, c := range history.Candidates {
		for rung, seconds := range times[c.ID] {
			rounds[round{c.Generation, rung}] = append(rounds[round{c.Generation, rung}], seconds)
		}
	}
	return rounds
}

// BenchmarkOverhead is the time that the queue adds to a candidate.
func BenchmarkOverhead(b *testing.B) {
	run, err := Open(b.Context(), Config{Listen: anyPort}, payload, nil)
	if err != nil {
		b.Fatal(err)
	}
	go func() { _ = Work(b.Context(), Config{URL: run.URL(), Workers: 1}, load) }()
	tasks, count := make([]evolve.Task, 50), 0
	generation := func() {
		for i := range tasks {
			count++
			tasks[i].ID = fmt.Sprint(count)
		}
		if err := run.Evaluate(b.Context(), tasks, func(evolve.Task, evolve.Result) error { return nil }); err != nil {
			b.Fatal(err)
		}
	}
	generation() // in which the worker joins
	for b.Loop() {
		generation()
	}
	b.ReportMetric(b.Elapsed().Seconds()*1000/float64(b.N*len(tasks)), "ms/candidate")
	if err := run.Close(); err != nil {
		b.Fatal(err)
	}
}
