package main

import (
	"os"
	"path/filepath"
	"slices"
	"testing"

	"github.com/spf13/cobra"

	"github.com/deepbf/deepbf/train"
)

func TestARecipeKeepsItsFilesCategories(t *testing.T) {
	dir := t.TempDir()
	table := "url,label\nhttp://a.test/,0\nhttp://b.test/,1\nhttp://c.test/,2\n"
	if err := os.WriteFile(filepath.Join(dir, "urls.csv"), []byte(table), 0o600); err != nil {
		t.Fatal(err)
	}
	cmd, cfg := new(cobra.Command), train.Config{Settings: train.Settings{Categories: true}}
	cmd.SetContext(t.Context())
	cmd.SetErr(t.Output())
	f := recipeFlags{root: dir, recipe: &recipe{Sources: []recipeSource{{Path: "urls.csv"}}}}
	if err := f.load(cmd, &cfg); err != nil {
		t.Fatal(err)
	}
	if got := cfg.Data.Records[2].Category; got != "2" {
		t.Errorf("the category is %q, want 2", got)
	}
}

func TestTheSearchForAnEncoderUsesItsFlags(t *testing.T) {
	flags := newTrainCommand().Flags()
	if err := flags.Parse([]string{"--architecture=dense(4)", "--generations=2", "--plateau=3"}); err != nil {
		t.Fatal(err)
	}
	for encoder, want := range map[string][]string{"": {"--plateau"}, "fixed": {"--generations", "--plateau"}} {
		if got := unusedSearchFlags(flags, train.Settings{Preset: "web", Encoder: encoder}); !slices.Equal(got, want) {
			t.Errorf("with the encoder %q, %v are unused, want %v", encoder, got, want)
		}
	}
}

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
