package onnx

import (
	"bytes"
	"encoding/binary"
	"encoding/json"
	"fmt"
	"math"
	"math/rand/v2"
	"os"
	"os/exec"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"github.com/deepbf/deepbf/dataset/feature"
	"github.com/deepbf/deepbf/dataset/lexical"
	"github.com/deepbf/deepbf/export"
	"github.com/deepbf/deepbf/model"
)

func randomArchitecture(random *rand.Rand) model.Architecture {
	a := model.Architecture{CReLU: random.IntN(3) == 0, BatchNorm: random.IntN(3) == 0}
	if random.IntN(2) == 0 {
		a.Layers = []model.Layer{{Kind: model.Periodic + model.Kind(random.IntN(2)), Size: 1 + random.IntN(20), Units: 1 + random.IntN(10)}}
	}
	for range random.IntN(5) {
		layer := model.Layer{Kind: model.Kind(max(random.IntN(4)-1, 0)), Size: 1 + random.IntN(4)}
		if layer.Kind == model.Conv {
			layer.Size, layer.Units = 1+random.IntN(12), 1+random.IntN(10)
		}
		a.Layers = append(a.Layers, layer)
	}
	for range random.IntN(3) {
		a.Layers = append(a.Layers, model.Layer{Kind: model.Dense, Units: 4 + random.IntN(30)})
	}
	return a
}

func randomRows(random *rand.Rand, count, width int) [][]float32 {
	rows := make([][]float32, count)
	for i := range rows {
		for c := range width {
			value := []float64{random.NormFloat64(), float64(random.IntN(4) - 1), math.Exp(4 * random.NormFloat64()), 7}[c%4]
			rows[i] = append(rows[i], float32(value))
		}
	}
	return rows
}

// randomWeights have a deviation of 1/sqrt(inputs), which keeps the probabilities
// away from 0 and 1.
func randomWeights(random *rand.Rand, a model.Architecture, side int) (weights []float32) {
	shapes := a.Shapes(side)
	for i, layer := range append(slices.Clone(a.Layers), model.Layer{Kind: model.Dense, Units: 2}) {
		reach := layer.Size
		if layer.Kind == model.Dense {
			reach = shapes[i].Side
		}
		count, deviation := (reach*reach*shapes[i].Channels+1)*layer.Units, 1/float64(min(reach, shapes[i].Side))/math.Sqrt(float64(shapes[i].Channels))
		if layer.Embeds() {
			count, deviation = side*side*layer.Size*(layer.Units+2), 1/math.Sqrt(float64(layer.Size))
		}
		for range count {
			weights = append(weights, float32(random.NormFloat64()*deviation))
		}
	}
	return weights
}

// randomModel writes a random model with rows for it, and returns our scores.
func randomModel(t *testing.T, random *rand.Rand, path string) []float64 {
	names := lexical.Names()[:[]int{79, 79, 1, 6, 14, 25}[random.IntN(6)]]
	spec := feature.NewSpec(names)
	fitted := randomRows(random, 200, len(names))
	rows := randomRows(random, 20, len(names))
	for i, odd := range []float64{math.NaN(), math.Inf(1), math.Inf(-1), math.MaxFloat32} {
		rows[i][random.IntN(len(names))] = float32(odd)
	}

	a, side := randomArchitecture(random), model.Side(spec.Width())
	for range max(random.IntN(5)-2, 0) {
		a.Others = append(a.Others, randomArchitecture(random))
	}
	var weights []float32
	for _, member := range a.Members() {
		weights = append(weights, randomWeights(random, member, side)...)
	}
	network, err := model.NewNetwork(a, side, weights)
	check(t, err)
	classifier, err := export.NewClassifier(spec, model.FitScaler(fitted), network, nil)
	check(t, err)
	return write(t, classifier, rows, path)
}

// textModel is a trained model with a text encoder, given an offset for bare hosts.
func textModel(t *testing.T, path string) []float64 {
	bundle, err := export.Open("../testdata/reference/web-v2.bundle")
	check(t, err)
	c := bundle.Classifier()
	c, err = export.NewTextClassifier(c.Spec(), c.Scaler(), c.Network(), c.NGrams(), export.Text{Encoder: c.Text().Encoder, BareHostOffset: -0.75})
	check(t, err)
	var rows [][]float32
	for i := range 20 {
		rows = append(rows, make([]float32, c.Spec().Width()))
		key := strings.Repeat("login", 1+i%12) + ".test/" + strings.Repeat("a1/", 2*i*(i%3))
		check(t, c.Inputs(rows[i], []string{key, "203.0.113.9/x"}[i/19]))
	}
	return write(t, c, rows, path)
}

func write(t *testing.T, classifier *export.Classifier, rows [][]float32, path string) []float64 {
	var records []export.Record
	for _, row := range rows {
		records = append(records, export.Record{Values: row})
	}
	file, err := Marshal(classifier, 0.5)
	check(t, err)
	raw, err := binary.Append(nil, binary.LittleEndian, slices.Concat(rows...))
	check(t, err)
	check(t, os.WriteFile(path, file, 0o600))
	check(t, os.WriteFile(path+".rows", raw, 0o600))
	scores, err := classifier.ScoreRecords(t.Context(), records)
	check(t, err)
	return scores
}

func randomModels(t *testing.T) (paths []string, scores [][]float64) {
	random, dir := rand.New(rand.NewPCG(8, 8)), t.TempDir()
	for i := range 60 {
		paths = append(paths, filepath.Join(dir, fmt.Sprint(i, ".onnx")))
		scores = append(scores, randomModel(t, random, paths[i]))
	}
	paths = append(paths, filepath.Join(dir, "text.onnx"))
	return paths, append(scores, textModel(t, paths[len(paths)-1]))
}

func check(t *testing.T, err error) {
	t.Helper()
	if err != nil {
		t.Fatal(err)
	}
}

func output(t *testing.T, name string, args ...string) []byte {
	t.Helper()
	var stderr bytes.Buffer
	cmd := exec.Command(name, args...)
	cmd.Stderr = &stderr
	text, err := cmd.Output()
	if err != nil {
		t.Fatalf("%s: %v\n%s", name, err, stderr.Bytes())
	}
	return text
}

const checkerScript = "import onnx, sys\nfor path in sys.argv[1:]: onnx.checker.check_model(onnx.load(path), full_check=True)"

func TestPassesTheONNXChecker(t *testing.T) {
	python := os.Getenv("DEEPBF_PYTHON")
	if python == "" {
		t.Skip("DEEPBF_PYTHON does not name a Python that has the onnx package")
	}
	paths, _ := randomModels(t)
	output(t, python, append([]string{"-c", checkerScript}, paths...)...)
}

func TestAgreesWithONNXRuntime(t *testing.T) {
	modules := os.Getenv("DEEPBF_NODE_MODULES")
	if modules == "" {
		t.Skip("DEEPBF_NODE_MODULES does not name a node_modules folder that has onnxruntime-web")
	}
	t.Setenv("NODE_PATH", modules)
	paths, want := randomModels(t)
	var got [][]float64
	check(t, json.Unmarshal(output(t, "node", append([]string{"testdata/score.cjs"}, paths...)...), &got))
	var worst float64
	telling := 0
	for m := range want {
		for row, score := range want[m] {
			if !(math.Abs(got[m][row]-score) <= 1e-4) {
				t.Fatalf("model %d, row %d: got %v, want %v", m, row, got[m][row], score)
			}
			worst = max(worst, math.Abs(got[m][row]-score))
		}
		if slices.Max(want[m])-slices.Min(want[m]) > 0.01 {
			telling++
		}
	}
	if telling < len(want)/2 {
		t.Errorf("only %d of %d models tell their rows apart", telling, len(want))
	}
	t.Logf("largest difference: %.1e", worst)
}
