package dataset_test

import (
	"math"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"github.com/deepbf/deepbf/dataset"
)

func FuzzRead(f *testing.F) {
	for _, seed := range []string{
		cleanURLs, cleanTable, gzipped(f, cleanURLs), tree{"bad/a": "a.test"}.zip(f),
		"1,a.test\n2,b.test\n", "a;b;c\n1,5;\"x\ny\";0\n2;3;1\n", "\xff\xfea\x00.\x00b\x00",
		"# id,url\n\"1\",\"a.test\"\n", "0.0.0.0 a.test b.test\n", "!\n||a.test^$all\n@@||b.test\nc.test##d\n",
		`{"data": [{"url": "a.test", "label": 1}, "b.test"]}`,
		"@relation r\n@attribute 'a b' real\n@attribute class {0,1}\n@data\n?,0\n2,1\n",
	} {
		f.Add([]byte(seed))
	}
	path := filepath.Join(f.TempDir(), "input")
	f.Fuzz(func(t *testing.T, content []byte) {
		check(t, os.WriteFile(path, content, 0o644))
		_, _ = dataset.Scan(t.Context(), path, func(e dataset.Entry) error { // most inputs are errors
			if (e.Key == "") != (e.Err != nil) || e.Line < 1 {
				t.Errorf("entry %+v needs a line, and either a key or an error", e)
			}
			return nil
		})
		data, err := load(t, path, dataset.Options{AllowOneClass: true, AllowUnlabelled: true})
		if err != nil {
			if strings.ContainsAny(err.Error(), "\x1b\r\n") {
				t.Errorf("the message %q could steer a terminal", err)
			}
			return
		}
		read := 0
		for _, file := range data.Files {
			read += file.Read
		}
		if read != len(data.Records)+len(data.Extra) {
			t.Errorf("files count %d rows, and there are %d records", read, len(data.Records))
		}
		for _, r := range data.Records {
			hasNaN := slices.ContainsFunc(r.Values, func(v float32) bool { return math.IsNaN(float64(v)) })
			if hasNaN || len(r.Values) != len(data.Columns) || r.Key == "" && r.Values == nil || r.Category == "" {
				t.Errorf("record %+v is unfit for columns %q", r, data.Columns)
			}
		}
	})
}
