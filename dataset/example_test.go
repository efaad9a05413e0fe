package dataset_test

import (
	"context"
	"fmt"
	"log"

	"github.com/deepbf/deepbf/dataset"
)

func ExampleLoad() {
	data, err := dataset.Load(context.Background(), []dataset.Source{{Path: "testdata/urls.csv.bz2"}}, dataset.Options{})
	if err != nil {
		log.Fatal(err)
	}
	fmt.Println(data.Files[0])
	for _, record := range data.Records {
		fmt.Println(record.Key, record.Category)
	}
	// Output:
	// urls.csv.bz2 (csv): 3 read, 0 skipped
	// a.test/caf%C3%A9 benign
	// b.test/x,y;z phishing
	// c.test/ benign
}

func ExampleSplit() {
	parts, err := dataset.Split(dataset.Synthetic(600, 1).Records, dataset.SplitOptions{Seed: 1})
	if err != nil {
		log.Fatal(err)
	}
	sizes := map[dataset.Part]int{}
	for _, part := range parts {
		sizes[part]++
	}
	fmt.Println(sizes)
	// Output: map[train:360 validation:150 test:90]
}
