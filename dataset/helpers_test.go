package dataset_test

import (
	"archive/zip"
	"bytes"
	"compress/gzip"
	"fmt"
	"maps"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"github.com/deepbf/deepbf/dataset"
)

// tree maps file names to their contents.
type tree map[string]string

func check(t testing.TB, err error) {
	t.Helper()
	if err != nil {
		t.Fatal(err)
	}
}

// write puts the files in a new folder and returns its path.
func (files tree) write(t testing.TB) string {
	t.Helper()
	root := filepath.Join(t.TempDir(), "data")
	for name, content := range files {
		path := filepath.Join(root, name)
		check(t, os.MkdirAll(filepath.Dir(path), 0o755))
		check(t, os.WriteFile(path, []byte(content), 0o644))
	}
	return root
}

func (files tree) zip(t testing.TB) string {
	t.Helper()
	var packed bytes.Buffer
	archive := zip.NewWriter(&packed)
	for _, name := range slices.Sorted(maps.Keys(files)) {
		w, err := archive.Create(name)
		check(t, err)
		_, err = w.Write([]byte(files[name]))
		check(t, err)
	}
	check(t, archive.Close())
	return packed.String()
}

func gzipped(t testing.TB, content string) string {
	t.Helper()
	var packed bytes.Buffer
	w := gzip.NewWriter(&packed)
	_, err := w.Write([]byte(content))
	check(t, err)
	check(t, w.Close())
	return packed.String()
}

func writeFile(t testing.TB, content string) string {
	t.Helper()
	return filepath.Join(tree{"input": content}.write(t), "input")
}

func load(t testing.TB, path string, opts dataset.Options) (*dataset.Data, error) {
	return dataset.Load(t.Context(), []dataset.Source{{Path: path}}, opts)
}

// show writes records as "key[values]=category", with spaces between.
func show(records []dataset.Record) string {
	var texts []string
	for _, record := range records {
		text := record.Key
		if record.Values != nil {
			text += fmt.Sprint(record.Values)
		}
		if record.Malicious != (record.Category != "benign") {
			text += "(wrong class)"
		}
		texts = append(texts, text+"="+record.Category)
	}
	return strings.Join(texts, " ")
}

// expect checks a load against want: the records as show gives them or, after
// "error: ", a part of the message.
func expect(t *testing.T, data *dataset.Data, err error, want string) {
	t.Helper()
	if cause, failing := strings.CutPrefix(want, "error: "); failing {
		if err == nil || !strings.Contains(err.Error(), cause) {
			t.Errorf("got error %v, want one with %q", err, cause)
		}
		return
	}
	check(t, err)
	if got := show(data.Records); got != want {
		t.Errorf("got  %s\nwant %s", got, want)
	}
}

func expectNotice(t *testing.T, data *dataset.Data, want string) {
	t.Helper()
	if got := strings.Join(data.Notices, "\n"); !strings.Contains(got, want) {
		t.Errorf("got notices %q, want one with %q", got, want)
	}
}
