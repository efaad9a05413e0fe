package evolve_test

import (
	"context"
	"fmt"
	"log"

	"github.com/deepbf/deepbf/evolve"
)

// The fitness here rewards depth, up to six layers. A real TrainFunc trains the
// architecture and scores it on validation rows.
func ExampleSearch() {
	cfg, err := evolve.Preset("default")
	if err != nil {
		log.Fatal(err)
	}
	cfg.Generations = 10
	depth := func(_ context.Context, task evolve.Task) (evolve.Result, error) {
		return evolve.Result{Status: evolve.Trained, Fitness: min(float64(len(task.Architecture.Layers))/6, 1)}, nil
	}
	history, err := evolve.Search(context.Background(), cfg, evolve.Local(2, depth), nil)
	if err != nil {
		log.Fatal(err)
	}
	fmt.Println(len(history.Candidates), "candidates; best fitness", history.Top(1)[0].Fitness)
	// Output: 500 candidates; best fitness 1
}
