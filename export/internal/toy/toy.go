// Package toy makes bundles for tests, around a model whose verdicts can be
// worked out by eye: its logit is the number of digits in the URL, less 5.5.
package toy

import (
	"testing"

	"github.com/deepbf/deepbf/dataset/feature"
	"github.com/deepbf/deepbf/export"
	"github.com/deepbf/deepbf/model"
	"github.com/deepbf/deepbf/model/metrics"
)

// Classifier returns the model, with its one input under the given column name.
func Classifier(tb testing.TB, column string) *export.Classifier {
	tb.Helper()
	identity := []float32{0, 32}
	architecture := model.Architecture{Layers: []model.Layer{{Kind: model.Dense, Units: 1}}}
	// The hidden unit copies the input, and the malicious output subtracts 5.5.
	network, err := model.NewNetwork(architecture, 1, []float32{1, 0, 0, 1, 0, -5.5})
	if err != nil {
		tb.Fatal(err)
	}
	scaler := &model.Scaler{Columns: []model.ColumnScale{{Values: identity, Scaled: identity}}}
	classifier, err := export.NewClassifier(feature.NewSpec([]string{column}), scaler, network, nil)
	if err != nil {
		tb.Fatal(err)
	}
	return classifier
}

// Thresholds at which the model blocks URLs with at least so many digits.
const (
	From3Digits = 0.05
	From6Digits = 0.5
	From9Digits = 0.95
)

// Recipe returns a recipe that blocks from six digits, with empty filters and a
// made-up curve.
func Recipe(tb testing.TB) export.Recipe {
	tb.Helper()
	return export.Recipe{
		Classifier: Classifier(tb, "URL_DigitCount"),
		Training: export.Training{Preset: "toy", Seed: 1, Threshold: From6Digits, Curve: []metrics.Point{
			{Threshold: From9Digits, FalsePositiveRate: 0, Detection: 0.5},
			{Threshold: From6Digits, FalsePositiveRate: 0.001, Detection: 0.7},
			{Threshold: From3Digits, FalsePositiveRate: 0.01, Detection: 0.9},
		}},
	}
}

// Bundle builds a recipe.
func Bundle(tb testing.TB, recipe export.Recipe) *export.Bundle {
	tb.Helper()
	bundle, err := export.Build(tb.Context(), recipe)
	if err != nil {
		tb.Fatal(err)
	}
	return bundle
}

// Key returns the n-th of a series of distinct keys that have so many digits.
func Key(n, digits int) string {
	var buffer [64]byte
	key := append(buffer[:0], "shop.example.com/"...)
	for n++; n > 0; n /= 26 {
		key = append(key, byte('a'+n%26))
	}
	return string(append(append(key, "/item"...), "0123456789012345"[:digits]...))
}
