package onnx_test

import (
	"fmt"
	"log"
	"regexp"

	"github.com/deepbf/deepbf/dataset/feature"
	"github.com/deepbf/deepbf/export"
	"github.com/deepbf/deepbf/export/onnx"
	"github.com/deepbf/deepbf/model"
)

// A trained classifier comes from [export.Bundle.Classifier]. This one is made
// by hand: it has one input, and blocks URLs of 100 characters or more.
func ExampleMarshal() {
	network, err := model.NewNetwork(model.Architecture{}, 1, []float32{0, 1, 0, 0})
	if err != nil {
		log.Fatal(err)
	}
	scaler := &model.Scaler{Columns: []model.ColumnScale{{Values: []float32{0, 200}, Scaled: []float32{-4, 4}}}}
	classifier, err := export.NewClassifier(feature.NewSpec([]string{"urlLen"}), scaler, network, nil)
	if err != nil {
		log.Fatal(err)
	}

	file, err := onnx.Marshal(classifier, 0.5)
	if err != nil {
		log.Fatal(err)
	}
	// Saved as model.onnx, the file tells a runtime which columns to feed it.
	fmt.Printf("%s\n", regexp.MustCompile(`\["\w+"\]`).Find(file))
	// Output: ["urlLen"]
}
