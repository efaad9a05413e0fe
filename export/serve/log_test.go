package serve

import (
	"bytes"
	"errors"
	"io"
	"os"
	"path/filepath"
	"regexp"
	"runtime"
	"strings"
	"syscall"
	"testing"

	"github.com/deepbf/deepbf/export/detect"
	"github.com/deepbf/deepbf/export/serve/internal/fixture"
)

var logTime = regexp.MustCompile(`"time":"\d{4}-\d\d-\d\dT\d\d:\d\d:\d\d\.\d{3}Z",`)

// expectLog compares a log's lines, each of which must have a time, without their times.
func expectLog(t *testing.T, path, want string) {
	t.Helper()
	text, err := os.ReadFile(path)
	must(t, err)
	if got := logTime.ReplaceAllString(string(text), ""); got != want || len(logTime.FindAll(text, -1)) != strings.Count(want, "\n") {
		t.Errorf("%s holds\n%swant\n%s", filepath.Base(path), text, want)
	}
}

func openLog(t *testing.T) (log *Log, path string) {
	path = filepath.Join(t.TempDir(), "blocks")
	log, err := OpenLog(path, func(err error) { t.Error(err) })
	must(t, err)
	return log, path
}

func TestDryRunAllowsAndRecordsOnEveryFront(t *testing.T) {
	log, path := openLog(t)
	config := Config{DryRun: true, Log: log}
	const waived = `{"url":"blocked.test","verdict":"allow","source":"blocklist","dry_run":true}`
	play(t, newServer(t, config), "", []exchange{
		{get("ok.blocked.test"), "", 200, `"verdict":"allow","source":"allowlist"}`},
		{get("blocked.test"), "", 200, waived},
		{"POST /v1/check", `{"urls":["blocked.test"]}`, 200, waived},
		{"POST " + lookupPath, `{"threatInfo":{"threatEntries":[{"url":"blocked.test"}]}}`, 200, "{}"},
		{"GET " + searchURLsPath + "?urls=blocked.test", "", 200, `{"cacheDuration"`},
		{"GET " + webRiskPath + "?uri=blocked.test", "", 200, "{}"},
		{"GET /metrics", "", 200, `deepbf_checks_total{source="blocklist",verdict="block"} 5`},
		{"GET /metrics", "", 200, "\ndeepbf_dry_run 1\n"},
	})
	var replies strings.Builder
	must(t, SquidWith(t.Context(), fixture.Detector(t), config, strings.NewReader("0 blocked.test\n1 whois://a.test/\n"), &replies))
	if got, want := replies.String(), "0 ERR\n1 ERR\n"; got != want {
		t.Errorf("Squid got %q, want %q", got, want)
	}
	log.Close()
	expectLog(t, path, strings.Repeat(`{"url":"blocked.test","verdict":"block","source":"blocklist","dry_run":true}`+"\n", 6))
}

func TestLogIsPrivateAndFollowsARotation(t *testing.T) {
	if runtime.GOOS == "windows" {
		t.Skip("an open file cannot be renamed")
	}
	log, path := openLog(t)
	must(t, os.Rename(path, path+".1"))
	log.Reopen()
	play(t, newServer(t, Config{Log: log}), "", []exchange{{get("blocked.test/\n<"), "", 200, `"verdict":"block"`}})
	log.Close()
	expectLog(t, path+".1", "")
	expectLog(t, path, `{"url":"blocked.test/\u000a\u003c","verdict":"block","source":"blocklist"}`+"\n")
	if info, err := os.Stat(path); err != nil || info.Mode().Perm() != 0o600 {
		t.Errorf("got %v, %v, want a file for its owner alone", info, err)
	}
}

// A disk takes each write only when it is told how many bytes there is room for.
type disk struct {
	bytes.Buffer
	room chan int
}

func (d *disk) Write(p []byte) (int, error) {
	if room, limited := <-d.room; limited && room < len(p) {
		d.Buffer.Write(p[:room])
		return room, syscall.ENOSPC
	}
	return d.Buffer.Write(p)
}

func (*disk) Close() error { return nil }

func TestABadDiskCostsLinesButNoVerdict(t *testing.T) {
	d, warnings := &disk{room: make(chan int)}, make(chan error, 10)
	log, err := startLog(func() (io.WriteCloser, error) { return d, nil }, func(err error) { warnings <- err })
	must(t, err)
	config, block := Config{Log: log}, detect.Result{URL: strings.Repeat("a", 60_000), Verdict: detect.Block}
	config.decide(block)
	d.room <- 10
	if err := <-warnings; !errors.Is(err, syscall.ENOSPC) {
		t.Errorf("a full disk gave %v", err)
	}
	// The disk now hangs, while more than two backlogs' worth is decided.
	const blocks = 3 * maxBacklog / 60_000
	for range blocks {
		config.decide(block)
	}
	close(d.room)
	log.Close()
	<-log.done
	torn, whole, _ := strings.Cut(d.String(), "\n")
	if written, dropped := strings.Count(whole, "}\n"), int(log.dropped.Load()); len(torn) != 10 || dropped < 2 || written+dropped != blocks+1 {
		t.Errorf("of %d lines, %d were written and %d dropped, after a torn one of %d bytes", blocks+1, written, dropped, len(torn))
	}
}
