package onnx

import (
	"encoding/json"
	"strconv"

	"github.com/deepbf/deepbf/export"
)

// Marshal returns the ONNX file of a classifier that blocks from threshold on.
//
// The input has the values that the classifier's spec names: the columns of the
// training data and, in a model of the web preset, its n-gram scores and codes.
// [export.Classifier.Inputs] computes such rows.
func Marshal(classifier *export.Classifier, threshold float64) ([]byte, error) {
	spec, text := classifier.Spec(), classifier.Text()
	cells := "features"
	var g graph
	if text.Encoder != nil {
		first := len(spec.Columns) + 1
		cells = g.op("Concat", []string{g.columns(cells, 0, first), g.encoder(cells, first, text.Encoder)}, intAttribute("axis", 1))
	}
	scaled := g.scale(cells, classifier.Scaler())
	logit := g.network(scaled, spec.Cells(), classifier.Network())
	if text.Encoder != nil {
		bare := g.call("Equal", g.columns("features", len(spec.Columns)+1+text.Encoder.Input().Host, 1), g.floats([]float32{0}))
		logit = g.call("Where", bare, g.call("Add", logit, g.floats([]float32{text.BareHostOffset})), logit)
	}
	g.nodes = append(g.nodes, nodeProto("Sigmoid", "probability", []string{logit}, nil))

	names, err := json.Marshal(spec.Names())
	if err != nil {
		return nil, err
	}
	outputs := []message{rowsInfo("probability", 1)}
	metadata := [][2]string{
		{"architecture", classifier.Network().Architecture().String()},
		{"columns", string(names)},
		{"threshold", strconv.FormatFloat(threshold, 'g', -1, 64)},
	}
	if categories := classifier.Categories(); len(categories) > 0 {
		outputs = append(outputs, g.categories(scaled, spec.Cells(), logit, threshold, categories)...)
		if names, err = json.Marshal(classifier.CategoryNames()); err != nil {
			return nil, err
		}
		metadata = append(metadata, [2]string{"categories", string(names)})
	}
	return modelProto(graphProto(g.nodes, g.constants, rowsInfo("features", len(spec.Names())), outputs), metadata), nil
}
