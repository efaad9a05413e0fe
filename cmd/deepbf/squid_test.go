//go:build linux

package main

import (
	"bufio"
	"context"
	"errors"
	"fmt"
	"io"
	"net"
	"net/http"
	"net/http/httptest"
	"os"
	"os/exec"
	"path/filepath"
	"regexp"
	"strings"
	"syscall"
	"testing"
	"time"
)

// squidConfig keeps Squid on loopback. It serves only the names in its hosts
// file, so it never asks a name server, and it starts no pinger.
const squidConfig = `
http_port ADDRESS
visible_hostname proxy.test
hosts_file DIR/hosts
dns_nameservers 127.0.0.1
udp_incoming_address 127.0.0.1
pinger_enable off
netdb_filename none
pid_filename none
cache deny all
cache_mem 0
access_log none
cache_log DIR/cache.log
coredump_dir DIR
shutdown_lifetime 0 seconds
acl mapped dstdomain -n HOSTS
http_access deny !mapped !manager
DOCUMENTED
http_access allow localhost manager
http_access deny manager
http_access allow all
`

// squidSetUp writes a configuration with an example's lines, into a folder
// that Squid can use when it is not root. The helpers start once the file "go" is there.
func squidSetUp(t *testing.T, address, example string) (dir string) {
	dir, err := os.MkdirTemp("", "deepbf-squid")
	residentMust(t, err)
	// Helpers outlive Squid while they save their state. Each holds this pipe open.
	residentMust(t, syscall.Mkfifo(filepath.Join(dir, "alive"), 0o600))
	alive, err := os.OpenFile(filepath.Join(dir, "alive"), os.O_RDONLY|syscall.O_NONBLOCK, 0)
	residentMust(t, err)
	t.Cleanup(func() {
		squidRelease(t, dir)
		deadlineErr := alive.SetDeadline(time.Now().Add(time.Minute))
		_, err := io.ReadAll(alive)
		residentMust(t, errors.Join(deadlineErr, err, alive.Close(), os.RemoveAll(dir)))
	})
	residentFiles(t, dir, "bundle.test", "blocked.test\nhttp://shared.test/bad%20page?a=%23")

	documented := strings.NewReplacer("/usr/bin/deepbf", dir+"/helper", "/etc/deepbf", dir, "/var/lib", dir).Replace(example)
	self, err := os.Executable()
	residentMust(t, err)
	program, err := os.ReadFile(self)
	residentMust(t, err)

	const hosts = "good.test blocked.test www.blocked.test shared.test"
	for name, content := range map[string]string{
		"squid.conf": strings.NewReplacer("ADDRESS", address, "DIR", dir, "HOSTS", hosts, "DOCUMENTED", documented).Replace(squidConfig),
		"hosts":      "127.0.0.1 " + hosts + "\n",
		"deepbf":     string(program),
		// Squid renames its helpers, and the test binary is deepbf only by that name.
		"helper": fmt.Sprintf("#!/bin/sh\nuntil [ -e '%[1]s/go' ]; do sleep 0.1; done\nexec '%[1]s/deepbf' \"$@\" --bundle '%[1]s/model.bundle' 3<>'%[1]s/alive'\n", dir),
	} {
		residentMust(t, os.WriteFile(filepath.Join(dir, name), []byte(content), 0o755))
	}
	return dir
}

func squidRelease(t *testing.T, dir string) {
	residentMust(t, os.WriteFile(filepath.Join(dir, "go"), nil, 0o644))
}

// startSquid runs Squid until the test ends, and returns its address and folder.
func startSquid(t *testing.T, example string) (address, dir string) {
	program, err := exec.LookPath("squid")
	if err != nil {
		if program, err = exec.LookPath("/usr/sbin/squid"); err != nil {
			t.Skip("squid is not installed (on Debian: apt-get install squid)")
		}
	}
	free, err := net.Listen("tcp", "127.0.0.1:0")
	residentMust(t, err)
	address = free.Addr().String()
	dir = squidSetUp(t, address, example)

	ctx, cancel := context.WithTimeout(t.Context(), 2*time.Minute)
	// The service name keeps its shared memory apart from another Squid's.
	cmd := exec.CommandContext(ctx, program, "-N", "-d", "1", "-n", fmt.Sprint("deepbf", os.Getpid()), "-f", filepath.Join(dir, "squid.conf"))
	cmd.Dir, cmd.WaitDelay = dir, 20*time.Second
	cmd.Cancel = func() error { return cmd.Process.Signal(syscall.SIGTERM) }
	if os.Geteuid() == 0 {
		const nobody = 65534
		cmd.SysProcAttr = &syscall.SysProcAttr{Credential: &syscall.Credential{Uid: nobody, Gid: nobody}}
		residentMust(t, filepath.WalkDir(dir, func(path string, _ os.DirEntry, err error) error {
			return errors.Join(err, os.Chown(path, nobody, nobody))
		}))
	}
	stderr, err := cmd.StderrPipe()
	residentMust(t, errors.Join(err, free.Close(), cmd.Start()))
	lines := bufio.NewScanner(stderr)
	t.Cleanup(func() {
		cancel()
		for lines.Scan() {
			t.Log(lines.Text())
		}
		_ = cmd.Wait() // it reports the cancellation
	})
	for lines.Scan() {
		if t.Log(lines.Text()); strings.Contains(lines.Text(), "Accepting HTTP") {
			return address, dir
		}
	}
	t.Fatal("squid ended without listening")
	return "", ""
}

// squidRequest returns the status and body of a request through the proxy. After
// a successful CONNECT, they are those of a GET through the tunnel.
func squidRequest(t *testing.T, proxy, method, target string) (int, string) {
	conn, err := net.Dial("tcp", proxy)
	// Squid logs that it is accepting just before it is.
	for tries := 0; err != nil && tries < 100; tries++ {
		time.Sleep(100 * time.Millisecond)
		conn, err = net.Dial("tcp", proxy)
	}
	residentMust(t, err)
	defer func() { residentMust(t, conn.Close()) }()
	residentMust(t, conn.SetDeadline(time.Now().Add(time.Minute)))
	reader := bufio.NewReader(conn)
	for {
		_, err := fmt.Fprintf(conn, "%s %s HTTP/1.0\r\n\r\n", method, target)
		residentMust(t, err)
		response, err := http.ReadResponse(reader, nil)
		residentMust(t, err)
		if method != http.MethodConnect || response.StatusCode != http.StatusOK {
			body, err := io.ReadAll(response.Body)
			residentMust(t, err)
			return response.StatusCode, string(body)
		}
		method, target = http.MethodGet, "/"
	}
}

const squidPage = "the origin's page"

// squidOrigin serves squidPage until the test ends, and returns its ":port".
func squidOrigin(t *testing.T) string {
	origin := httptest.NewServer(http.HandlerFunc(func(w http.ResponseWriter, _ *http.Request) { fmt.Fprint(w, squidPage) }))
	t.Cleanup(origin.Close)
	return origin.URL[strings.LastIndex(origin.URL, ":"):]
}

func TestBlockAndPassThroughSquid(t *testing.T) {
	port := squidOrigin(t)
	proxy, dir := startSquid(t, squidExample)
	squidRelease(t, dir)
	for _, target := range []string{"cache_object://" + proxy + "/info", "http://proxy.test" + proxy[strings.LastIndex(proxy, ":"):] + "/squid-internal-mgr/info"} {
		// Squid 6 has dropped the first form.
		if status, _ := squidRequest(t, proxy, "GET", target); status == http.StatusForbidden {
			t.Errorf("the cache manager at %s is denied", target)
		}
	}

	for _, c := range []struct {
		method, target string
		want           int
	}{
		{"GET", "http://good.test:PORT/", http.StatusOK},
		{"GET", "http://blocked.test:PORT/", http.StatusForbidden},
		{"GET", "http://shared.test:PORT/", http.StatusOK},
		{"GET", "http://shared.test:PORT/bad%20page?a=%23", http.StatusForbidden},
		{"GET", "http://shared.test:PORT/bad%20page?a=", http.StatusOK},
		{"GET", "whois://good.test:PORT/", http.StatusForbidden}, // BH
		{"GET", "http://good.test:PORT/x", http.StatusOK},
		{"CONNECT", "good.test:PORT", http.StatusOK},
		{"CONNECT", "www.blocked.test:PORT", http.StatusForbidden},
		{"CONNECT", "shared.test:PORT", http.StatusOK},
	} {
		status, body := squidRequest(t, proxy, c.method, strings.Replace(c.target, ":PORT", port, 1))
		if status != c.want || (body == squidPage) != (c.want == http.StatusOK) {
			t.Errorf("%s %s: got %d %.100q, want %d", c.method, c.target, status, body, c.want)
		}
	}
}

// squidBurst returns how many of 500 honest requests fail if they come before any helper has started.
func squidBurst(t *testing.T, example string) (failed int) {
	port := squidOrigin(t)
	proxy, dir := startSquid(t, example)
	// This host is denied without a helper, so its answer shows that Squid has read what came before.
	settle := func() { squidRequest(t, proxy, "GET", "http://unmapped.test/") }
	settle()
	var conns []net.Conn
	for i := range 500 {
		conn, err := net.Dial("tcp", proxy)
		residentMust(t, err)
		t.Cleanup(func() { _ = conn.Close() })
		_, err = fmt.Fprintf(conn, "GET http://good.test%s/%c%c HTTP/1.0\r\n\r\n", port, 'a'+i/26, 'a'+i%26)
		residentMust(t, errors.Join(err, conn.SetDeadline(time.Now().Add(time.Minute))))
		conns = append(conns, conn)
	}
	settle()
	squidRelease(t, dir)
	for _, conn := range conns {
		response, err := http.ReadResponse(bufio.NewReader(conn), nil)
		residentMust(t, err)
		if residentMust(t, response.Body.Close()); response.StatusCode != http.StatusOK {
			failed++
		}
	}
	return failed
}

func TestBurstAtStartThroughSquid(t *testing.T) {
	t.Run("as shipped", func(t *testing.T) {
		if failed := squidBurst(t, squidExample); failed > 0 {
			t.Errorf("%d of 500 honest requests failed", failed)
		}
	})
	t.Run("without queue-size", func(t *testing.T) {
		failed := squidBurst(t, regexp.MustCompile(`queue-size=\d+`).ReplaceAllString(squidExample, ""))
		if t.Logf("%d of 500 failed", failed); failed == 0 {
			t.Error("the burst is too small to show what queue-size is for")
		}
	})
}

func TestDryRunThroughSquid(t *testing.T) {
	port := squidOrigin(t)
	proxy, dir := startSquid(t, strings.Replace(squidExample, " --state", " --dry-run --log /var/lib/blocks.jsonl --state", 1))
	squidRelease(t, dir)
	if status, body := squidRequest(t, proxy, "CONNECT", "blocked.test"+port); status != http.StatusOK || body != squidPage {
		t.Errorf("got %d %.100q, want the page", status, body)
	}
	var text []byte
	for deadline := time.Now().Add(time.Minute); len(text) == 0 && time.Now().Before(deadline); time.Sleep(10 * time.Millisecond) {
		text, _ = os.ReadFile(filepath.Join(dir, "blocks.jsonl"))
	}
	if want := `"url":"blocked.test` + port + `","verdict":"block","source":"blocklist","dry_run":true}`; !strings.Contains(string(text), want) {
		t.Errorf("the log holds %q, want %s", text, want)
	}
}
