package onnx

import (
	"encoding/json"
	"strconv"

	"github.com/deepbf/deepbf/export"
)

// Marshal returns the ONNX file of a classifier that blocks from threshold on.
//
// The input has the columns of the training data. A model of the web preset takes
// its two n-gram scores after them, as host_score and path_score;
// [export.Classifier.Inputs] computes such rows.
func Marshal(classifier *export.Classifier, threshold float64) ([]byte, error) {
	spec := classifier.Spec()
	var g graph
	logit := g.network(g.scale("features", classifier.Scaler()), spec.Width(), classifier.Network())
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
