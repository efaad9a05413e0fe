package dataset_test

import (
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"github.com/deepbf/deepbf/dataset"
)

func scannedLines(t *testing.T, content string) (texts []string) {
	t.Helper()
	path := filepath.Join(t.TempDir(), "lines")
	if err := os.WriteFile(path, []byte(content), 0o600); err != nil {
		t.Fatal(err)
	}
	if _, err := dataset.ScanLines(t.Context(), path, func(e dataset.Entry) error {
		texts = append(texts, e.Text)
		return nil
	}); err != nil {
		t.Errorf("%q: %v", content, err)
	}
	return texts
}

func TestScanLinesAnswersEveryLine(t *testing.T) {
	for _, odd := range []string{
		"@@@@", "|||", "!!!", "%%%", ",,,", "// x", "<html>", "@relation x", "a.test##ad", "a.test/x # note", "a,b,c",
		"2,b.test", "a.test,phishing", `"open`, "<script>", "sep=;", "*.a.test", "10.0.0.1 router.test",
		`127.0.0.1 - - [10/Oct] "GET /a"`, "127.0.0.1 http://a.test/",
	} {
		want := []string{odd, "a.test/path", odd, "||b.test^", "url,label", "0.0.0.0 c.test d.test", "e.test"}
		if got := scannedLines(t, "# comment\n\n"+strings.Join(want, "\r\n")); !slices.Equal(got, want) {
			t.Errorf("got %q, want %q", got, want)
		}
	}
}

func TestScanLinesReadsFormatsThatAnnounceThemselves(t *testing.T) {
	for _, content := range []string{
		"\"a.test\"\rb.test\r", "URL\na.test\nb.test\n", "My report,\n\nid,url\n1,a.test\n2,b.test\n", "# id,url\n\"1\",\"a.test\"\n\"2\",\"b.test\"\n",
		`["a.test", "b.test"]`, "# hosts\n127.0.0.1 localhost\n0.0.0.0 a.test b.test\n", "! Title: x\n||a.test^\n||b.test^\n", "1,a.test\n2,b.test\n",
	} {
		if got := scannedLines(t, content); !slices.Equal(got, []string{"a.test", "b.test"}) {
			t.Errorf("%q: got %q", content, got)
		}
	}
}
