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
	logit := g.network(g.scale(cells, classifier.Scaler()), spec.Cells(), classifier.Network())
	if text.Encoder != nil {
		bare := g.call("Equal", g.columns("features", len(spec.Columns)+1+text.Encoder.Input().Host, 1), g.floats([]float32{0}))
		logit = g.call("Where", bare, g.call("Add", logit, g.floats([]float32{text.BareHostOffset})), logit)
	}
	g.nodes = append(g.nodes, nodeProto("Sigmoid", "probability", []string{logit}, nil))

	names, err := json.Marshal(spec.Names())
	if err != nil {
		return nil, err
	}
	return modelProto(graphProto(g.nodes, g.constants, rowsInfo("features", len(spec.Names())), rowsInfo("probability", 1)), [][2]string{
		{"architecture", classifier.Network().Architecture().String()},
		{"columns", string(names)},
		{"threshold", strconv.FormatFloat(threshold, 'g', -1, 64)},
	}), nil
}
