package main

import (
	"bytes"
	"encoding/csv"
	"encoding/json"
	"math"
	"os"
	"path/filepath"
	"strconv"
	"strings"
	"testing"
)

// The reference vectors hold what the first release gave its models.
func TestFeaturesOfABundleAreItsInputs(t *testing.T) {
	for name, lastColumn := range map[string]string{"table-v1": "Entropy_Afterpath", "web-v1": "path_score"} {
		reference := filepath.Join("..", "..", "export", "testdata", "reference", name)
		text, err := os.ReadFile(reference + ".jsonl")
		if err != nil {
			t.Fatal(err)
		}
		var urls []string
		var inputs [][]float64
		for line := range bytes.Lines(text) {
			var vector struct {
				URL    string
				Inputs []float64
			}
			if err := json.Unmarshal(line, &vector); err != nil {
				t.Fatal(err)
			}
			if vector.Inputs != nil && !strings.Contains(vector.URL, "\t") {
				urls, inputs = append(urls, vector.URL), append(inputs, vector.Inputs)
			}
		}
		list := filepath.Join(t.TempDir(), "urls.txt")
		if err := os.WriteFile(list, []byte(strings.Join(urls, "\n")), 0o600); err != nil {
			t.Fatal(err)
		}
		var out bytes.Buffer
		cmd := newRootCommand()
		cmd.SetOut(&out)
		cmd.SetArgs([]string{"features", "--bundle", reference + ".bundle", list})
		if err := cmd.ExecuteContext(t.Context()); err != nil {
			t.Fatal(err)
		}
		rows, err := csv.NewReader(&out).ReadAll()
		if err != nil || len(rows) != 1+len(urls) || len(rows[0]) != 1+len(inputs[0]) || rows[0][len(inputs[0])] != lastColumn {
			t.Fatalf("%s: got %d rows and %v, want a header that ends in %s and %d rows", name, len(rows), err, lastColumn, len(urls))
		}
		for i, row := range rows[1:] {
			for j, want := range inputs[i] {
				if got, err := strconv.ParseFloat(row[1+j], 64); err != nil || math.Abs(got-want) > 1e-4 {
					t.Errorf("%s: %s of %+q is %s, want %v", name, rows[0][1+j], urls[i], row[1+j], want)
				}
			}
		}
	}
}
