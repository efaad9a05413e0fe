package report_test

import (
	"context"
	"fmt"
	"log"
	"os"
	"path/filepath"

	"github.com/deepbf/deepbf/dataset"
	"github.com/deepbf/deepbf/train"
	"github.com/deepbf/deepbf/train/report"
)

func ExampleSave() {
	settings, err := train.Preset("quick")
	if err != nil {
		log.Fatal(err)
	}
	settings.Architecture = "conv(3,8) maxpool(2)"
	dir, err := os.MkdirTemp("", "run")
	if err != nil {
		log.Fatal(err)
	}
	defer func() { _ = os.RemoveAll(dir) }()
	run, err := train.Train(context.Background(), train.Config{Settings: settings, Data: dataset.Synthetic(400, 1), Dir: dir})
	if err != nil {
		log.Fatal(err)
	}

	page, err := report.Save(run)
	if err != nil {
		log.Fatal(err)
	}
	fmt.Println(filepath.Base(page))
	// Output: report.html
}
