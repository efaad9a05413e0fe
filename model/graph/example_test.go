package graph_test

import (
	"fmt"
	"log"

	"github.com/deepbf/deepbf/model"
	"github.com/deepbf/deepbf/model/graph"
)

// A network learns to tell diagonals from straight lines on a 2×2 grid.
func Example() {
	inputs := []float32{1, 0, 0, 1, 0, 1, 1, 0, 1, 1, 0, 0, 0, 0, 1, 1}
	targets := []float32{1, 1, 0, 0}

	architecture, err := model.ParseArchitecture("conv(2,8) maxpool(2) dense(16)")
	if err != nil {
		log.Fatal(err)
	}
	trainer, err := graph.New(architecture, 2, graph.Options{Seed: 1})
	if err != nil {
		log.Fatal(err)
	}
	defer trainer.Close()
	for range 200 {
		if _, err := trainer.Step(inputs, targets, nil, 0.01); err != nil {
			log.Fatal(err)
		}
	}
	network, err := trainer.Network()
	if err != nil {
		log.Fatal(err)
	}
	logits := make([]float32, len(targets))
	network.Logits(logits, inputs)
	fmt.Println(logits[0] > 0, logits[1] > 0, logits[2] > 0, logits[3] > 0)
	// Output: true true false false
}
