//go:build unix

package main

import (
	"bufio"
	"context"
	"crypto/sha256"
	"errors"
	"fmt"
	"io"
	"net/http"
	"os"
	"os/exec"
	"path/filepath"
	"strings"
	"sync"
	"syscall"
	"testing"
	"time"

	"github.com/deepbf/deepbf/export"
)

func residentMust(t *testing.T, err error) {
	t.Helper()
	if err != nil {
		t.Fatal(err)
	}
}

// residentFiles writes model.bundle and block.txt into dir. The bundle
// lists the host inBundle, and block.txt the entries in block.
func residentFiles(t *testing.T, dir, inBundle, block string) {
	t.Helper()
	fixture, err := export.Open("../../export/testdata/v1.bundle")
	residentMust(t, err)
	bundle, err := export.Build(t.Context(), export.Recipe{
		Classifier: fixture.Classifier(),
		Training:   export.Training{Threshold: 1}, // only lists block
		Block:      []export.Entry{{Key: inBundle + "/", HostOnly: true}},
	})
	residentMust(t, err)
	residentMust(t, bundle.Save(filepath.Join(dir, "model.bundle")))
	residentMust(t, os.WriteFile(filepath.Join(dir, "block.txt"), []byte(block+"\n"), 0o644))
}

// A residentProcess is deepbf serve or deepbf squid, running on residentFiles.
type residentProcess struct {
	t        *testing.T
	cmd      *exec.Cmd
	in       io.WriteCloser
	out, log *bufio.Scanner
	url      string
}

func startResident(t *testing.T, dir string, args ...string) *residentProcess {
	t.Helper()
	ctx, cancel := context.WithTimeout(t.Context(), 2*time.Minute)
	cmd := exec.CommandContext(ctx, "deepbf", append(args, "--bundle", "model.bundle", "--block", "block.txt", "--state", "state", "--capacity", "1000")...)
	cmd.Dir, cmd.Env = dir, append(os.Environ(), serveTokenVariable+"=secret")
	in, inErr := cmd.StdinPipe()
	out, outErr := cmd.StdoutPipe()
	log, logErr := cmd.StderrPipe()
	residentMust(t, errors.Join(inErr, outErr, logErr, cmd.Start()))
	t.Cleanup(func() { cancel(); _ = cmd.Wait() }) // a test may have waited already
	return &residentProcess{t: t, cmd: cmd, in: in, out: bufio.NewScanner(out), log: bufio.NewScanner(log)}
}

func startServe(t *testing.T, dir string) *residentProcess {
	t.Helper()
	p := startResident(t, dir, "serve", "--listen", "127.0.0.1:0")
	p.url = p.expectLog("listening on ")
	return p
}

// expectLog returns the rest of the next line of standard error.
func (p *residentProcess) expectLog(prefix string) string {
	p.t.Helper()
	p.log.Scan()
	rest, found := strings.CutPrefix(p.log.Text(), "deepbf: "+prefix)
	if !found {
		p.t.Fatalf("standard error has %q, want %q", p.log.Text(), prefix)
	}
	return rest
}

func (p *residentProcess) hangUp(wantLog string) {
	p.t.Helper()
	residentMust(p.t, p.cmd.Process.Signal(syscall.SIGHUP))
	p.expectLog(wantLog)
}

func (p *residentProcess) terminate() {
	p.t.Helper()
	residentMust(p.t, errors.Join(p.cmd.Process.Signal(syscall.SIGTERM), p.cmd.Wait()))
}

// request returns an error unless the answer has status 200 and holds want.
func (p *residentProcess) request(method, path, body, want string) error {
	request, err := http.NewRequest(method, p.url+path, strings.NewReader(body))
	if err != nil {
		return err
	}
	request.Header.Set("Authorization", "Bearer secret")
	// A new connection each time, or the client would hide a drop by retrying.
	request.Close = true
	response, err := http.DefaultClient.Do(request)
	if err != nil {
		return err
	}
	answer, err := io.ReadAll(response.Body)
	if response.StatusCode != http.StatusOK || !strings.Contains(string(answer), want) {
		err = fmt.Errorf("%s %s: got %d %.300s, want %s", method, path, response.StatusCode, answer, want)
	}
	return errors.Join(err, response.Body.Close())
}

func (p *residentProcess) expectCheck(url, want string) {
	p.t.Helper()
	residentMust(p.t, p.request(http.MethodGet, "/v1/check?url="+url, "", want))
}

func (p *residentProcess) expectReply(line, want string) {
	p.t.Helper()
	_, err := fmt.Fprintln(p.in, line)
	residentMust(p.t, err)
	if p.out.Scan(); p.out.Text() != want {
		p.t.Fatalf("%q got %q, want %q", line, p.out.Text(), want)
	}
}

func TestServeReloadsWithoutDroppingARequest(t *testing.T) {
	dir := t.TempDir()
	residentFiles(t, dir, "bundle0.test", "always.test\nlist0.test")
	server := startServe(t, dir)
	residentMust(t, server.request(http.MethodPost, "/v1/corrections", `{"url":"corrected.test","verdict":"block"}`, ""))

	traffic, stop := context.WithCancel(t.Context())
	var clients sync.WaitGroup
	defer clients.Wait()
	defer stop()
	for _, host := range []string{"always.test", "corrected.test"} {
		clients.Go(func() {
			for n := 0; traffic.Err() == nil; n++ {
				batch := fmt.Sprintf(`{"urls":["example.com/%d",%q]}`, n, host)
				if err := server.request(http.MethodPost, "/v1/check", batch, `"blocklist"`); err != nil {
					t.Error(err)
					return
				}
			}
		})
	}
	for n := 1; n <= 5; n++ {
		residentFiles(t, dir, fmt.Sprintf("bundle%d.test", n), fmt.Sprintf("always.test\nlist%d.test", n))
		server.hangUp("reloaded")
		for _, format := range []string{"bundle%d.test", "list%d.test"} {
			server.expectCheck(fmt.Sprintf(format, n), `"block"`)
			server.expectCheck(fmt.Sprintf(format, n-1), `"allow"`)
		}
	}

	// A bad bundle keeps out a good list, and a missing list a good bundle.
	residentFiles(t, dir, "new.test", "new.test")
	residentMust(t, os.Truncate(filepath.Join(dir, "model.bundle"), 100))
	server.hangUp("reload failed")
	residentFiles(t, dir, "new.test", "new.test")
	residentMust(t, os.Remove(filepath.Join(dir, "block.txt")))
	server.hangUp("reload failed")
	server.expectCheck("new.test", `"allow"`)
	server.expectCheck("bundle5.test", `"block"`)
	residentMust(t, server.request(http.MethodGet, "/metrics", "", `deepbf_reloads_total{result="failed"} 2`))
}

func TestServeKeepsItsState(t *testing.T) {
	dir := t.TempDir()
	residentFiles(t, dir, "bundle.test", "list.test")
	server := startServe(t, dir)
	server.expectCheck("example.com/a", `"model"`)
	server.terminate()

	server = startServe(t, dir)
	server.expectCheck("example.com/a", `"benign-filter"`)
	residentMust(t, server.request(http.MethodPost, "/v1/corrections", `{"url":"example.com/a","verdict":"block"}`, ""))
	residentMust(t, server.cmd.Process.Kill())

	startServe(t, dir).expectCheck("example.com/a", `"blocklist"`)
}

func TestSquidHelpersWorkSideBySide(t *testing.T) {
	dir := t.TempDir()
	residentFiles(t, dir, "bundle.test", "old.test")
	helpers := []*residentProcess{startResident(t, dir, "squid"), startResident(t, dir, "squid"), startResident(t, dir, "squid")}
	for n, helper := range helpers {
		helper.expectReply(fmt.Sprintf("1 http://example.com/%d -", n), "1 ERR")
		helper.expectReply("2 old.test:443 -", "2 OK")
	}
	residentFiles(t, dir, "bundle.test", "new.test")
	helpers[0].hangUp("reloaded")
	helpers[0].expectReply("3 new.test:443 -", "3 OK")

	// However a helper ends, what it learned is kept.
	helpers[0].terminate()
	for _, helper := range helpers[1:] {
		residentMust(t, errors.Join(helper.in.Close(), helper.cmd.Wait()))
	}
	server := startServe(t, dir)
	for n := range helpers {
		server.expectCheck(fmt.Sprintf("example.com/%d", n), `"benign-filter"`)
	}
}

func TestServeReportsItsListsAndReopensItsLog(t *testing.T) {
	dir := t.TempDir()
	residentFiles(t, dir, "bundle.test", "a.test\nb.test")
	hourAgo := time.Now().Add(-time.Hour)
	residentMust(t, os.Chtimes(filepath.Join(dir, "block.txt"), hourAgo, hourAgo))
	p := startResident(t, dir, "serve", "--listen", "127.0.0.1:0", "--log", "blocks.jsonl", "--protect", "example.com")
	p.url = p.expectLog("listening on ")
	digest := fmt.Sprintf("%x", sha256.Sum256([]byte("a.test\nb.test\n")))
	expectList := func() {
		t.Helper()
		residentMust(t, errors.Join(
			p.request("GET", "/healthz", "", `"lists":[{"name":"block.txt","allow":false,"entries":2,"digest":"`+digest),
			p.request("GET", "/healthz", "", `"age_seconds":3`),
			p.request("GET", "/metrics", "", `deepbf_list_entries{kind="block",list="block.txt"} 2`),
			p.request("GET", "/metrics", "", `deepbf_list_age_seconds{kind="block",list="block.txt"} 3`),
			p.request("GET", "/metrics", "", `deepbf_list_info{kind="block",list="block.txt",sha256="`+digest),
		))
	}
	expectList()

	log := filepath.Join(dir, "blocks.jsonl")
	residentMust(t, errors.Join(os.Rename(log, log+".1"), os.WriteFile(filepath.Join(dir, "block.txt"), nil, 0o644), p.cmd.Process.Signal(syscall.SIGHUP)))
	for p.log.Scan() && !strings.Contains(p.log.Text(), "reload failed") {
		t.Log(p.log.Text())
	}
	expectList()
	residentMust(t, errors.Join(
		p.request("GET", "/v1/check?url=examp1e.com", "", `"lookalike"`),
		p.request("GET", "/metrics", "", `deepbf_checks_total{source="lookalike",verdict="block"} 1`),
		p.request("GET", "/metrics", "", "deepbf_last_reload_successful 0"),
	))
	p.terminate()
	if text, err := os.ReadFile(log); err != nil || !strings.HasSuffix(string(text), `"url":"examp1e.com","verdict":"block","source":"lookalike"}`+"\n") {
		t.Errorf("the new log holds %q, %v", text, err)
	}
}
