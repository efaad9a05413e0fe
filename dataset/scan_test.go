package dataset_test

import (
	"context"
	"errors"
	"fmt"
	"os"
	"path/filepath"
	"strings"
	"testing"
	"time"

	"github.com/deepbf/deepbf/dataset"
)

// showEntry marks a host with "*" and a bad line with "!".
func showEntry(e dataset.Entry) string {
	switch {
	case e.Err != nil:
		return fmt.Sprintf("%d:!%s", e.Line, e.Text)
	case e.HostOnly:
		return fmt.Sprintf("%d:*%s", e.Line, e.Text)
	}
	return fmt.Sprintf("%d:%s", e.Line, e.Text)
}

func TestScan(t *testing.T) {
	for name, c := range map[string]struct {
		lines, want string
		skipped     int
	}{
		"plain": {
			"# note\nhttp://a.test\nb.test # why\nc.test/\n\nno url\n*.d.test\n\"http://e.test/a,\"\"b\"\"\"\n[::1]:80\nf.test?q\nhttp://g.test/##top",
			`2:http://a.test 3:*b.test 4:c.test/ 6:!no url 7:*d.test 8:http://e.test/a,"b" 9:*[::1]:80 10:f.test?q 11:http://g.test/##top`, 1,
		},
		"hosts": {
			"127.0.0.1 localhost localhost.localdomain\n127.0.1.1 laptop\n255.255.255.255 broadcasthost\n::1 ip6-localhost\nfe80::1%lo0 localhost\n" +
				"ff02::1 ip6-allnodes\n0.0.0.0 0.0.0.0\n192.0.2.7 printer.test\n0.0.0.0\ta.test b.test # why\n127.0.0.1 c.test",
			"9:*a.test 9:*b.test 10:*c.test", 9,
		},
		"adblock": {
			"[Adblock Plus 2.0]\n! Title\n||a.test^\n||b.test/x?y=1^$all\n|http://c.test/z|\nd.test\n||e.test/\n||_f.test^$third-party\n" +
				"@@||no.test^\nno.test##.ad\nno.test,other.test#@#.ad\n##.ad\nno.test#?#div\n/banner/*\n/ads[0-9]/\n-ad-300.\n||no.test^$domain=x.test\n" +
				"||no.test^$badfilter\n||no.test^$csp=x\n||no.test/*/ad\n||ads.",
			"3:*a.test 4:b.test/x?y=1 5:http://c.test/z 6:*d.test 7:*e.test 8:*_f.test", 13,
		},
		"rules in a plain list": {"a.test\nno.test##.ad\nno.test#$#x", "1:*a.test", 2},
		"garbled lines":         {"!!!\n@@@@\n||x\na.test/$x\nno url", "4:a.test/$x 5:!no url", 3},
		"ranked":                {"1,a.test\n2,b.test", "1:*a.test 2:*b.test", 0},
		"one ranked":            {"1,a.test", "1:*a.test", 0},
		"ranked with header":    {"Rank ,Domain ,TLD ,IDN_Domain\n1 ,a.test ,test ,x.test", "2:*a.test", 0},
		"header of one column":  {"URL\na.test/x,y", "2:a.test/x,y", 0},
		"indicators":            {"a.test,domain\nb.test,domain", "1:*a.test 2:*b.test", 0},
		"names inside URLs":     {"a.test/x,url,y\nb.test/", "1:a.test/x,url,y 2:b.test/", 0},
		"one URL ending in 1":   {"http://a.test/?p=0,1", "1:http://a.test/?p=0,1", 0},
		"numbers":               {"1 2 3", "1:!1 2 3", 1},
		"bad labels and cells":  {"url,tld,urlLen,ArgLen,label\na.test/,1,2,3,?\nb.test/,x,2,3,what\n,1,2,3,bad\nc.test/,1,2,3,0", "2:a.test/ 3:b.test/ 4:! 5:c.test/", 1},
		"formula guard":         {"url,n\n'-a.test/,1", "2:-a.test/", 0},
		"JSON":                  {"[\"a.test\",\n\"b.test/\", 7]", "1:*a.test 2:b.test/ 2:!7", 1},
		"JSON without URLs":     {"{\"url\":\"a.test\",\"hosts\":[{}]}\n{\"u\":\"x.test\"}\n{\"urls\":[]}\n{\"meta\":{},\"data\":[{\"u\":1}]}", "1:*a.test 2:! 4:!", 2},
		"empty":                 {"# nothing yet", "", 0},
	} {
		t.Run(name, func(t *testing.T) {
			var got []string
			files, err := dataset.Scan(t.Context(), writeFile(t, c.lines), func(e dataset.Entry) error {
				if (e.Key == "") != (e.Err != nil) || e.File != "input" {
					t.Errorf("entry %+v needs its file, and either a key or an error", e)
				}
				got = append(got, showEntry(e))
				return nil
			})
			check(t, err)
			if got := strings.Join(got, " "); got != c.want || files[0].Skipped != c.skipped {
				t.Errorf("got  %s with %v\nwant %s with %d skipped", got, files[0], c.want, c.skipped)
			}
		})
	}
}

func TestScanErrors(t *testing.T) {
	stop := errors.New("stop")
	each := func(dataset.Entry) error { return stop }
	if _, err := dataset.Scan(t.Context(), writeFile(t, "a.test\nb.test"), each); err == nil || err.Error() != "stop" {
		t.Errorf("got %v, want the callback's error as it is", err)
	}
	_, err := dataset.Scan(t.Context(), writeFile(t, cleanTable), each)
	expect(t, nil, err, "error: the table has no URLs")
}

// pipeToStdin replaces standard input until the test ends.
func pipeToStdin(t *testing.T) *os.File {
	r, w, err := os.Pipe()
	check(t, err)
	stdin := os.Stdin
	os.Stdin = r
	t.Cleanup(func() {
		os.Stdin = stdin
		_, _ = w.Close(), r.Close() // one may be closed already
	})
	return w
}

func TestScanDeliversLiveLines(t *testing.T) {
	for name, steps := range map[string][][2]string{
		"plain": {{"B\n", "1:!B"}, {"a.test/\r", "2:a.test/"}, {"\n# note\nb.test\nc.te", "4:*b.test"}, {"st\n", "5:*c.test"}},
		"table": {{"# note\n", ""}, {"id,url\n", ""}, {"1,a.test/\n", "3:a.test/"}, {"2,b.test/\n", "4:b.test/"}},
		"JSON":  {{`{"url": "a.test/"}` + "\n", "1:a.test/"}, {`{"url": "b.test/"}` + "\n", "2:b.test/"}},
	} {
		t.Run(name, func(t *testing.T) {
			w := pipeToStdin(t)
			ctx, cancel := context.WithCancel(t.Context())
			defer cancel()
			entries, done := make(chan dataset.Entry, len(steps)), make(chan error, 1)
			go func() {
				_, err := dataset.Scan(ctx, "-", func(e dataset.Entry) error { entries <- e; return nil })
				done <- err
			}()
			for _, step := range steps {
				_, err := w.WriteString(step[0])
				check(t, err)
				if step[1] == "" {
					continue
				}
				select {
				case entry := <-entries:
					if got := showEntry(entry); got != step[1] {
						t.Errorf("got %s, want %s", got, step[1])
					}
				case <-time.After(time.Minute):
					t.Fatalf("no entry after %q", step[0])
				}
			}
			cancel()
			if err := <-done; !errors.Is(err, context.Canceled) || !strings.Contains(err.Error(), "interrupted") {
				t.Errorf("got %v, want context.Canceled while the pipe is still open", err)
			}
		})
	}
}

func TestLoadZipFromPipe(t *testing.T) {
	w := pipeToStdin(t)
	_, err := w.WriteString(tree{"benign/1": "a.test", "malicious/2": "b.test"}.zip(t))
	check(t, errors.Join(err, w.Close()))
	data, err := load(t, "-", dataset.Options{})
	expect(t, data, err, "a.test/=benign b.test/=malicious")
}

func TestScanClassLeavesOutTheOtherClass(t *testing.T) {
	for content, want := range map[string][2]string{ // as a block list, and as an allow list
		"url,label\na.test,Phishing\nb.test,good\nc.test,\n": {"a.test c.test", "b.test c.test"},
		`{"malware": ["a.test"], "benign": ["b.test"]}`:      {"a.test", "b.test"},
		"url,is_legit\na.test,0\nb.test,TRUE\n":              {"a.test", "b.test"},
		"url,label\na.test,1\nb.test,1\n":                    {"a.test b.test", "a.test b.test"},
		"url,status\na.test,online\nb.test,offline\n":        {"a.test b.test", "a.test b.test"},
		"url,label\na.test,1\nb.test,0\n":                    {"a.test error", "a.test error"},
		"DEEPBFBN\na.test\n":                                 {"error", "error"},
	} {
		path := filepath.Join(t.TempDir(), "list")
		if err := os.WriteFile(path, []byte(content), 0o600); err != nil {
			t.Fatal(err)
		}
		for i, class := range []dataset.Label{dataset.Malicious, dataset.Benign} {
			var kept []string
			if _, err := dataset.ScanClass(t.Context(), path, class, func(e dataset.Entry) error {
				if e.Err == nil {
					kept = append(kept, e.Text)
				}
				return nil
			}); err != nil {
				kept = append(kept, "error")
			}
			if got := strings.Join(kept, " "); got != want[i] {
				t.Errorf("%q as class %d: got %q, want %q", content, class, got, want[i])
			}
		}
	}
}
