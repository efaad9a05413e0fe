package onnx

import (
	"cmp"
	"encoding/json"
	"slices"
	"strconv"

	"github.com/deepbf/deepbf/dataset/feature"
	"github.com/deepbf/deepbf/dataset/lexical"
	"github.com/deepbf/deepbf/export"
)

// Marshal returns the ONNX file of a classifier that blocks from threshold on.
//
// The input has the columns of the training data, those that the model leaves
// out included. A model of the web preset takes its two n-gram scores after
// them, as host_score and path_score; [feature.Extractor] computes such rows.
func Marshal(classifier *export.Classifier, threshold float64) ([]byte, error) {
	spec := classifier.Spec()
	columns := inputColumns(spec)
	var g graph
	x := "features"
	if len(spec.Omitted) > 0 {
		var used []int
		for i, name := range columns {
			if !slices.Contains(spec.Omitted, name) {
				used = append(used, i)
			}
		}
		x = g.op("Gather", []string{x, g.ints(used...)}, intAttribute("axis", 1))
	}
	logit := g.network(g.scale(x, classifier.Scaler()), spec.Width(), classifier.Network())
	g.nodes = append(g.nodes, nodeProto("Sigmoid", "probability", []string{logit}, nil))

	names, err := json.Marshal(columns)
	if err != nil {
		return nil, err
	}
	return modelProto(graphProto(g.nodes, g.constants, rowsInfo("features", len(columns)), rowsInfo("probability", 1)), [][2]string{
		{"architecture", classifier.Network().Architecture().String()},
		{"columns", string(names)},
		{"threshold", strconv.FormatFloat(threshold, 'g', -1, 64)},
	}), nil
}

// inputColumns returns the spec's columns with each omitted one at its published place.
func inputColumns(spec feature.Spec) []string {
	place := func(name string) int { index, _ := lexical.Index(name); return index }
	columns := slices.Clone(spec.Columns)
	for _, name := range spec.Omitted {
		at, _ := slices.BinarySearchFunc(columns, name, func(a, b string) int { return cmp.Compare(place(a), place(b)) })
		columns = slices.Insert(columns, at, name)
	}
	if spec.NGrams {
		columns = append(columns, "host_score", "path_score")
	}
	return columns
}
