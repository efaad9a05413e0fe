package main

import (
	"os"
	"testing"
)

func FuzzParseRecipe(f *testing.F) {
	builtIn, err := os.ReadFile("../../export/builtin/recipe.json")
	if _, parseErr := parseRecipe(builtIn); err != nil || parseErr != nil {
		f.Fatalf("the built-in bundle's recipe: %v, %v", err, parseErr)
	}
	f.Add([]byte(`{"sources": [{"path": "a", "kind": "k"}], "kinds": {"k": {"strictness": 2}}, "flags": {"seed": 1}}`))
	f.Add([]byte("{\n\"source\": 1} x"))
	f.Fuzz(func(t *testing.T, text []byte) {
		if r, err := parseRecipe(text); err == nil && (len(r.Sources) == 0 || r.Sources[0].Path == "") {
			t.Errorf("a recipe without a source was accepted: %q", text)
		}
	})
}
