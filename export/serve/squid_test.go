package serve

import (
	"bufio"
	"context"
	"errors"
	"io"
	"regexp"
	"strings"
	"testing"
	"testing/iotest"

	"github.com/deepbf/deepbf/export/serve/internal/fixture"
)

func TestSquidReplies(t *testing.T) {
	overlong := strings.Repeat("a", 3*maxLine)
	cases := []struct{ line, want string }{
		{"http://blocked.test/", "OK"},
		{"http://example.com/ -", "ERR"},
		{"0 " + fixture.Suspect + " -", "0 OK"},
		{"007 http://example.com/ http://blocked.test/ more\r", "007 ERR"},
		{"99999999999999999999999 http://blocked.test/", "99999999999999999999999 OK"},
		{"a7 http://blocked.test/", "a7 OK"},
		{"1 http%3A%2F%2Fshared.test%2Fbad", "1 OK"},
		// Decoded twice, "#" would end the path after "bad".
		{"1 http://shared.test/bad%2523x", "1 ERR"},
		{"1 http://blocked.test/100%", "1 OK"},
		{"1 http://blocked.test/%0A2%20ERR", "1 OK"},
		{"2 www.blocked.test:443 -", "2 OK"},
		{"shared.test:443", "ERR"},
		{"intranet:443 -", "ERR"},
		{"2 %5B::1%5D:443 -", "2 ERR"},
		{"", "BH"},
		{"3", "3 BH"},
		{"3 - -", "3 BH"},
		{"nonsense -", "BH"},
		{"\x00\xff\"", "BH"},
		{"4 http://example.com/" + overlong, "4 BH"},
		{"5 http://blocked.test/ " + overlong, "5 OK"},
		{"6 blocked.test:443", "6 OK"}, // the last line has no line feed
	}
	var lines []string
	for _, c := range cases {
		lines = append(lines, c.line)
	}
	var out strings.Builder
	must(t, Squid(t.Context(), fixture.Detector(t), strings.NewReader(strings.Join(lines, "\n")), &out))
	replies := strings.Split(strings.TrimSuffix(out.String(), "\n"), "\n")
	if len(replies) != len(cases) {
		t.Fatalf("%d lines got %d replies:\n%s", len(cases), len(replies), &out)
	}
	for i, c := range cases {
		if got, message, _ := strings.Cut(replies[i], " message="); got != c.want || (message != "") != strings.HasSuffix(got, "BH") {
			t.Errorf("%.80q got %q, want %q", c.line, replies[i], c.want)
		}
	}
}

func TestSquidAnswersBeforeWaitingAndStopsWithItsContext(t *testing.T) {
	detector := fixture.Detector(t)
	in, requests := io.Pipe()
	replies, out := io.Pipe()
	ctx, cancel := context.WithCancel(t.Context())
	done := make(chan error)
	go func() { done <- Squid(ctx, detector, in, out) }()

	_, err := io.WriteString(requests, "0 blocked.test:443\n1 half.a.li")
	must(t, err)
	if reply, err := bufio.NewReader(replies).ReadString('\n'); reply != "0 OK\n" {
		t.Errorf("got %q, %v", reply, err)
	}
	cancel()
	must(t, errors.Join(<-done, requests.Close()))
}

func TestSquidReportsBrokenStreams(t *testing.T) {
	detector, broken := fixture.Detector(t), errors.New("broken")
	if err := Squid(t.Context(), detector, iotest.ErrReader(broken), io.Discard); !errors.Is(err, broken) {
		t.Errorf("a broken input gave %v", err)
	}
	replies, out := io.Pipe()
	replies.CloseWithError(broken)
	if err := Squid(t.Context(), detector, strings.NewReader("a.test\n"), out); !errors.Is(err, broken) {
		t.Errorf("a broken output gave %v", err)
	}
}

func FuzzSquid(f *testing.F) {
	f.Add("0 http://blocked.test/%25 -\nexample.com:443\n\n")
	detector := fixture.Detector(f)
	replies := regexp.MustCompile(`^(([\w-]+ )?(OK|ERR|BH message=[!#-\[\]-~]+)\n)*$`)
	f.Fuzz(func(t *testing.T, in string) {
		in += "\n"
		var out strings.Builder
		must(t, Squid(t.Context(), detector, strings.NewReader(in), &out))
		if !replies.MatchString(out.String()) || strings.Count(out.String(), "\n") != strings.Count(in, "\n") {
			t.Fatalf("%q got %q", in, &out)
		}
	})
}
