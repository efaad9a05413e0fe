package train_test

import (
	"context"
	"fmt"
	"log"
	"os"

	"github.com/deepbf/deepbf/dataset"
	"github.com/deepbf/deepbf/train"
)

func ExampleTrain() {
	settings, err := train.Preset("quick")
	if err != nil {
		log.Fatal(err)
	}
	settings.Search.Population, settings.Search.Generations, settings.FinalEpochs = 4, 2, 3
	dir, err := os.MkdirTemp("", "run")
	if err != nil {
		log.Fatal(err)
	}
	defer func() { _ = os.RemoveAll(dir) }()

	run, err := train.Train(context.Background(), train.Config{Settings: settings, Data: dataset.Synthetic(400, 1), Dir: dir})
	if err != nil {
		log.Fatal(err)
	}
	fmt.Println(len(run.Generations), "generations,", run.Result.Test.Rows, "test rows")
	// Output: 2 generations, 60 test rows
}
