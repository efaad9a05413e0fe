// Package onnx writes a model's scaler and network as one ONNX graph, so that
// other runtimes can score with it.
//
// The graph uses opset 13. Its input "features" is float32, one row of unscaled
// values per record, where NaN counts as 0. Its output "probability" is float32,
// one row per record that holds the probability of the malicious class. The
// metadata names the input's columns ("columns", a JSON list), and gives the
// probability from which the bundle blocks ("threshold").
package onnx
