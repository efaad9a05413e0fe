package lists_test

import (
	"fmt"
	"os"
	"path/filepath"
	"strings"
	"testing"

	"github.com/deepbf/deepbf/export"
	"github.com/deepbf/deepbf/export/detect"
	"github.com/deepbf/deepbf/export/internal/toy"
	"github.com/deepbf/deepbf/export/lists"
)

func must(tb testing.TB, err error) {
	tb.Helper()
	if err != nil {
		tb.Fatal(err)
	}
}

// write makes a file of each text, named list1, list2 and so on.
func write(tb testing.TB, texts ...string) (paths []string) {
	tb.Helper()
	dir := tb.TempDir()
	for i, text := range texts {
		paths = append(paths, filepath.Join(dir, fmt.Sprint("list", i+1)))
		must(tb, os.WriteFile(paths[i], []byte(text), 0o600))
	}
	return paths
}

func open(tb testing.TB, bundle *export.Bundle, set *export.ListSet) *detect.Detector {
	tb.Helper()
	d, err := detect.New(bundle, detect.Config{Lists: set, Capacity: 100})
	must(tb, err)
	return d
}

// listCase gives lists, and URLs with white space between them. One that ends in
// ":443" is checked as a tunnel.
type listCase struct {
	block, allow               []string
	blocked, allowed, unlisted string
	// notice is a part of what is told, and err of the error.
	notice, err string
}

func one(text string) []string { return []string{text} }

// runCases checks each case with its lists given at run time, and stored in a bundle.
func runCases(t *testing.T, cases map[string]listCase) {
	plain := toy.Bundle(t, toy.Recipe(t))
	for name, c := range cases {
		t.Run(name, func(t *testing.T) {
			var notices []string
			cfg := lists.Config{Block: write(t, c.block...), Allow: write(t, c.allow...), Notify: func(n string) { notices = append(notices, n) }}
			set, err := lists.Load(t.Context(), cfg)
			if c.err != "" {
				if err == nil || !strings.Contains(err.Error(), c.err) {
					t.Fatalf("got error %v, want one with %q", err, c.err)
				}
				return
			}
			must(t, err)
			if told := strings.Join(notices, "\n"); !strings.Contains(told, c.notice) {
				t.Errorf("got notices %q, want one with %q", told, c.notice)
			}
			c.check(t, "given", open(t, plain, set))

			stored, err := lists.ForBundle(t.Context(), cfg)
			must(t, err)
			recipe := toy.Recipe(t)
			recipe.Block, recipe.Allow, recipe.RuleLists = stored.Block, stored.Allow, stored.RuleLists
			c.check(t, "stored", open(t, toy.Bundle(t, recipe), nil))
		})
	}
}

func (c listCase) check(t *testing.T, how string, d *detect.Detector) {
	t.Helper()
	for want, urls := range map[export.Source]string{export.BlockList: c.blocked, export.AllowList: c.allowed, "": c.unlisted} {
		for url := range strings.FieldsSeq(urls) {
			r := d.Trace(url, strings.HasSuffix(url, ":443"))
			if listed := r.Rule != nil; r.Verdict == detect.Error || listed != (want != "") || listed && r.Source != want {
				t.Errorf("%s: got %s, want source %q", how, r.AppendJSON(nil), want)
			}
		}
	}
}
