package export_test

import (
	"context"
	"fmt"
	"log"

	"github.com/deepbf/deepbf/export"
)

// A bundle's model can be packed again, here with other lists and a stricter
// point of its curve.
func ExampleBuild() {
	old, err := export.Open("testdata/v1.bundle")
	if err != nil {
		log.Fatal(err)
	}
	recipe := export.Recipe{
		Classifier: old.Classifier(),
		Training:   old.Manifest().Training,
		URLs:       []string{"example.com/about"},
		Block:      []export.Entry{{Key: "phish.test/", HostOnly: true}},
	}
	if recipe.Threshold, err = recipe.ThresholdFor(0.0001); err != nil {
		log.Fatal(err)
	}
	bundle, err := export.Build(context.Background(), recipe)
	if err != nil {
		log.Fatal(err)
	}
	fmt.Println(bundle.Judge(context.Background(), []export.Record{{Key: "example.com/about"}, {Key: "login.phish.test/"}}))
	// Output: [{false benign-filter} {true blocklist}] <nil>
}
