package traffic

import (
	"bytes"
	"compress/gzip"
	"context"
	"errors"
	"fmt"
	"math/rand/v2"
	"os"
	"path/filepath"
	"strings"
	"testing"

	"github.com/rogpeppe/go-internal/txtar"
)

// scan returns a line for each link and for each file.
func scan(ctx context.Context, format string, paths ...string) (string, error) {
	var out strings.Builder
	err := Scanner[string]{
		Format: format,
		Judge: func(_ string, links []Link) string {
			var text strings.Builder
			for _, l := range links {
				kind := map[bool]string{true: "host", false: "url"}[l.HostOnly]
				text.WriteString(strings.TrimSpace(fmt.Sprintln(l.Line, kind, l.URL, l.Client, l.Timestamp())) + "\n")
			}
			return text.String()
		},
		Emit: func(text string) error { out.WriteString(text); return nil },
		Done: func(f File) {
			fmt.Fprintf(&out, "%v %q lines=%d unread=%d@%d attachments=%d\n", f.Formats, f.Fields, f.Lines, f.Unread, f.FirstUnread, f.Attachments)
			if f.Err != nil {
				fmt.Fprintln(&out, f.Err)
			}
		},
	}.Scan(ctx, paths)
	return out.String(), err
}

func write(tb testing.TB, content []byte) string {
	tb.Helper()
	path := filepath.Join(tb.TempDir(), "input")
	if err := os.WriteFile(path, content, 0o600); err != nil {
		tb.Fatal(err)
	}
	return path
}

func compress(text []byte) []byte {
	var packed bytes.Buffer
	w := gzip.NewWriter(&packed)
	_, _ = w.Write(text)
	_ = w.Close()
	return packed.Bytes()
}

// samples returns inputs, each followed by what is found in it.
func samples(tb testing.TB) []txtar.File {
	tb.Helper()
	archive, err := txtar.ParseFile("testdata/samples.txtar")
	if err != nil {
		tb.Fatal(err)
	}
	return archive.Files
}

func TestSamples(t *testing.T) {
	files := samples(t)
	for i := 0; i < len(files); i += 2 {
		text, want := files[i].Data, string(files[i+1].Data)
		for form, content := range map[string][]byte{
			"plain":           text,
			"CRLF and a mark": append([]byte("\ufeff"), bytes.ReplaceAll(text, []byte("\n"), []byte("\r\n"))...),
			"no last newline": bytes.TrimSuffix(text, []byte("\n")),
			"gzip":            compress(text),
		} {
			if got, err := scan(t.Context(), "", write(t, content)); err != nil || got != want {
				t.Errorf("%s, %s: got %v\n%s\nwant\n%s", files[i].Name, form, err, got, want)
				break
			}
		}
	}
}

const squidLine = "1700000000.123 45 10.0.0.5 TCP_MISS/200 1234 GET http://example.com/%d - HIER_DIRECT/192.0.2.1 text/html\n"

func TestOrderAndLinesHoldAcrossBatches(t *testing.T) {
	const rows = 5000
	for name, c := range map[string]struct{ header, row, footer string }{
		"squid": {"\n", squidLine, ""},
		"zeek":  {"#fields\thost\turi\n", "example.com\t/%d\n", ""},
		"csv":   {"note,url\n", "\"a, b\",http://example.com/%d\n", ""},
		"json":  {"[\n", `{"url": "http://example.com/%d"},` + "\n", "{}]"},
		"html":  {"<html>\n", `<a href="http://example.com/%d">a</a>` + "\n", ""},
		"mail":  {"From: a@example.test\n", "See http://example.com/%d.\n", ""},
	} {
		text := []byte(c.header)
		for i := range rows {
			text = fmt.Appendf(text, c.row, i)
		}
		got, err := scan(t.Context(), "", write(t, append(text, c.footer...)))
		lines := strings.Split(got, "\n")
		if err != nil || len(lines) != rows+2 {
			t.Fatalf("%s: got %d lines, %v", name, len(lines), err)
		}
		for i, line := range lines[:rows] {
			if want := fmt.Sprintf("%d url http://example.com/%d ", i+2, i); !strings.HasPrefix(line+" ", want) {
				t.Fatalf("%s: got %q, want %q", name, line, want)
			}
		}
	}
}

func TestAnEndlessLineIsReadInPieces(t *testing.T) {
	text := strings.Repeat("word ", maxLine/2) + "http://example.com/a\nhttp://example.com/b"
	got, err := scan(t.Context(), "", write(t, []byte(text)))
	if want := "1 url http://example.com/a\n2 url http://example.com/b\n"; err != nil || !strings.HasPrefix(got, want) {
		t.Errorf("got %q, %v, want %q", got, err, want)
	}
}

func TestARepetitiveLogIsNoBomb(t *testing.T) {
	const line = "Dec 23 04:00:01 dnsmasq[123]: cached example.com is 192.0.2.1\n"
	got, err := scan(t.Context(), "dnsmasq", write(t, compress(bytes.Repeat([]byte(line), 300_000))))
	if want := "[dnsmasq] [] lines=300000 unread=0@0 attachments=0\n"; err != nil || got != want {
		t.Errorf("got %q, %v, want %q", got, err, want)
	}
}

func TestABadFileIsReportedAndTheRestGoOn(t *testing.T) {
	good := fmt.Appendf(nil, squidLine, 1)
	packed := compress(bytes.Repeat(good, 3))
	got, err := scan(t.Context(), "", write(t, packed[:len(packed)-4]), "testdata/missing", write(t, good))
	if err != nil || !strings.Contains(got, "cut short") || !strings.Contains(got, "testdata/missing: ") || strings.Count(got, " url ") != 4 {
		t.Errorf("got %v\n%s", err, got)
	}
	if _, err := scan(t.Context(), "xml", "-"); err == nil || !strings.Contains(err.Error(), "squid, clf") {
		t.Errorf("an unknown format gave %v", err)
	}
}

func TestAPipeIsAnsweredAsItGrows(t *testing.T) {
	for _, lines := range [][]string{
		{fmt.Sprintf(squidLine, 1), fmt.Sprintf(squidLine, 2)},
		{"time,url\n1,http://example.com/1\n", "2,http://example.com/2\n"},
		{`{"url":"http://example.com/1"}` + "\n", `{"url":"http://example.com/2"}` + "\n"},
	} {
		r, w, err := os.Pipe()
		if err != nil {
			t.Fatal(err)
		}
		stdin := os.Stdin
		os.Stdin = r
		ctx, interrupt := context.WithCancel(t.Context())
		var file File
		next := func(int) error {
			if len(lines) == 0 {
				interrupt()
				return nil
			}
			_, err := w.WriteString(lines[0])
			lines = lines[1:]
			return err
		}
		err = errors.Join(next(0), Scanner[int]{
			Judge: func(string, []Link) int { return 0 }, Emit: next, Done: func(f File) { file = f },
		}.Scan(ctx, []string{"-"}))
		if !errors.Is(err, context.Canceled) || file.Links != 2 || file.Err != nil {
			t.Errorf("got %+v, %v, want two links and the interruption", file, err)
		}
		os.Stdin = stdin
		_, _ = w.Close(), r.Close()
	}
}

// FuzzFormats gives the text to the recogniser and to every parser.
func FuzzFormats(f *testing.F) {
	for i, file := range samples(f) {
		if i%2 == 0 {
			f.Add(string(file.Data))
		}
	}
	f.Fuzz(readInEveryFormat)
}

func TestDamagedSamples(t *testing.T) {
	r, files := rand.New(rand.NewPCG(1, 1)), samples(t)
	for range 300 {
		text, other := string(files[r.IntN(len(files)/2)*2].Data), string(files[r.IntN(len(files)/2)*2].Data)
		for range 1 + r.IntN(8) {
			at, from := r.IntN(len(text)+1), r.IntN(len(other))
			splice := []string{"", other[from:min(from+r.IntN(12), len(other))], string([]byte{byte(r.IntN(256))})}[r.IntN(3)]
			text = text[:at] + splice + text[min(at+r.IntN(1<<r.IntN(8)), len(text)):]
		}
		readInEveryFormat(t, text)
	}
}

func readInEveryFormat(t *testing.T, text string) {
	for _, format := range []string{"", "squid", "clf", "dnsmasq", "bind", "zeek", "json", "mail", "html", "csv", "text"} {
		s := &source{text: strings.NewReader(text), submit: func(parse func() *batch) {
			for _, link := range parse().links {
				if link.Timestamp(); link.URL == "" || link.Line < 1 || link.Line > 1+strings.Count(text, "\n")+strings.Count(text, "\r")+strings.Count(text, "&") {
					t.Errorf("as %q: found %+v", format, link)
				}
			}
		}}
		if err := readerFor(format, "", text)(s); err != nil {
			t.Errorf("as %q: %v", format, err)
		}
		s.flush()
	}
}
