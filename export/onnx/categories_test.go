package onnx

import (
	"encoding/binary"
	"encoding/json"
	"errors"
	"fmt"
	"math"
	"math/rand/v2"
	"os"
	"path/filepath"
	"slices"
	"testing"

	"github.com/deepbf/deepbf/dataset/feature"
	"github.com/deepbf/deepbf/dataset/lexical"
	"github.com/deepbf/deepbf/export"
	"github.com/deepbf/deepbf/model"
)

// categoryModel writes a random model with so many kinds of attack and rows for it, and
// returns the index of each row's category. Half of the rows are blocked.
func categoryModel(t *testing.T, random *rand.Rand, path string, kinds int) (want []int) {
	spec, rows := feature.NewSpec(lexical.Names()[:14]), randomRows(random, 40, 14)
	network := func() *model.Network {
		a := model.Architecture{Layers: []model.Layer{{Kind: model.Dense, Units: 16}}}
		n, err := model.NewNetwork(a, 4, randomWeights(random, a, 4))
		check(t, err)
		return n
	}
	categories := make([]export.Category, kinds)
	for i := range categories {
		if categories[i] = (export.Category{Name: fmt.Sprint("kind ", i), Scale: 1 + random.Float32(), Offset: random.Float32() / 4}); i > 0 {
			categories[i].Network = network()
		}
	}
	classifier, err := export.NewClassifier(spec, model.FitScaler(rows), network(), nil)
	check(t, err)
	classifier, err = classifier.WithCategories(categories)
	check(t, err)
	var records []export.Record
	for _, row := range rows {
		records = append(records, export.Record{Values: row})
	}
	scores, err := classifier.ScoreRecords(t.Context(), records)
	check(t, err)
	names, err := classifier.Categorise(t.Context(), records)
	check(t, err)
	sorted := slices.Sorted(slices.Values(scores))
	threshold := (sorted[19] + sorted[20]) / 2
	for i, score := range scores {
		if want = append(want, 0); score >= threshold {
			want[i] = slices.Index(classifier.CategoryNames(), names[i])
		}
	}
	file, err := Marshal(classifier, threshold)
	check(t, err)
	raw, err := binary.Append(nil, binary.LittleEndian, slices.Concat(rows...))
	check(t, errors.Join(err, os.WriteFile(path, file, 0o600), os.WriteFile(path+".rows", raw, 0o600)))
	return want
}

func TestCategoriesAgreeWithONNXRuntime(t *testing.T) {
	modules := os.Getenv("DEEPBF_NODE_MODULES")
	if modules == "" {
		t.Skip("DEEPBF_NODE_MODULES does not name a node_modules folder that has onnxruntime-web")
	}
	t.Setenv("NODE_PATH", modules)
	random, dir := rand.New(rand.NewPCG(5, 5)), t.TempDir()
	var paths []string
	var want [][]int
	for i, kinds := range []int{1, 2, 4, 6} {
		paths = append(paths, filepath.Join(dir, fmt.Sprint(i, ".onnx")))
		want = append(want, categoryModel(t, random, paths[i], kinds))
	}
	if python := os.Getenv("DEEPBF_PYTHON"); python != "" {
		output(t, python, append([]string{"-c", checkerScript}, paths...)...)
	}
	var categories [][]int
	var chances [][]float64
	check(t, json.Unmarshal(output(t, "node", append([]string{"testdata/score.cjs", "--output=category"}, paths...)...), &categories))
	check(t, json.Unmarshal(output(t, "node", append([]string{"testdata/score.cjs", "--output=category_probabilities"}, paths...)...), &chances))
	for m := range want {
		if !slices.Equal(categories[m], want[m]) {
			t.Errorf("model %d: got %v, want %v", m, categories[m], want[m])
		}
		for row, own := range slices.Collect(slices.Chunk(chances[m], len(chances[m])/len(want[m]))) {
			var sum float64
			for _, chance := range own {
				sum += chance
			}
			if best := want[m][row]; math.Abs(sum-1) > 1e-5 || best > 0 && own[best] != slices.Max(own[1:]) {
				t.Errorf("model %d, row %d: got %v, want a sum of 1 with category %d ahead", m, row, own, best)
			}
		}
	}
	if distinct := slices.Compact(slices.Sorted(slices.Values(slices.Concat(want...)))); len(distinct) < 4 {
		t.Errorf("the rows have only the categories %v", distinct)
	}
}
