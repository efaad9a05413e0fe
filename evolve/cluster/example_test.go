package cluster_test

import (
	"context"
	"fmt"
	"log"

	"github.com/deepbf/deepbf/evolve"
	"github.com/deepbf/deepbf/evolve/cluster"
)

func Example() {
	ctx, stop := context.WithCancel(context.Background())
	defer stop()
	run, err := cluster.Open(ctx, cluster.Config{Listen: "127.0.0.1:0"}, []byte("training rows"), nil)
	if err != nil {
		log.Fatal(err)
	}

	// This part runs on the other machines.
	go func() {
		err := cluster.Work(ctx, cluster.Config{URL: run.URL(), Workers: 4}, func(rows []byte) (evolve.TrainFunc, error) {
			return func(context.Context, evolve.Task) (evolve.Result, error) {
				return evolve.Result{Status: evolve.Trained, Fitness: 0.5}, nil
			}, nil
		})
		if err != nil {
			log.Print(err)
		}
	}()

	cfg, err := evolve.Preset("quick")
	if err != nil {
		log.Fatal(err)
	}
	history, err := evolve.Search(ctx, cfg, run, nil)
	fmt.Println(len(history.Candidates), "candidates;", err, run.Close())
	// Output: 60 candidates; <nil> <nil>
}
