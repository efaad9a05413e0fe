package serve

import (
	"bufio"
	"context"
	"encoding/json"
	"errors"
	"fmt"
	"io"
	"maps"
	"net"
	"net/http"
	"net/url"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/deepbf/deepbf/dataset/canon"
	"github.com/deepbf/deepbf/export/serve/internal/fixture"
)

func must(t testing.TB, err error) {
	t.Helper()
	if err != nil {
		t.Fatal(err)
	}
}

func newServer(t testing.TB, config Config) *Server {
	t.Helper()
	server, err := NewServer(fixture.Detector(t), config)
	must(t, err)
	return server
}

// listen runs server on loopback until stop is called or the test ends.
func listen(t testing.TB, server *Server) (address string, stop func()) {
	t.Helper()
	listener, err := net.Listen("tcp", "127.0.0.1:0")
	must(t, err)
	ctx, stop := context.WithCancel(t.Context())
	done := make(chan error)
	go func() { done <- server.Serve(ctx, listener) }()
	t.Cleanup(func() { must(t, <-done) })
	return listener.Addr().String(), stop
}

// dial opens a connection and sends text, which may be part of a request.
func dial(t testing.TB, address, text string) (net.Conn, *bufio.Reader) {
	t.Helper()
	conn, err := net.Dial("tcp", address)
	must(t, err)
	t.Cleanup(func() { _ = conn.Close() })
	must(t, conn.SetDeadline(time.Now().Add(time.Minute)))
	_, err = io.WriteString(conn, text)
	must(t, err)
	return conn, bufio.NewReader(conn)
}

func expectResponse(t testing.TB, r *bufio.Reader, status int, part string) {
	t.Helper()
	response, err := http.ReadResponse(r, nil)
	must(t, err)
	body, err := io.ReadAll(response.Body)
	must(t, err)
	if response.StatusCode != status || !strings.Contains(string(body), part) {
		t.Fatalf("got %d %.200s, want %d with %q", response.StatusCode, body, status, part)
	}
}

const batchBody = `{"urls":["blocked.test"]}`

// startBatch returns once the handler is waiting for batchBody.
func startBatch(t *testing.T, address string) (net.Conn, *bufio.Reader) {
	conn, r := dial(t, address, fmt.Sprintf(
		"POST /v1/check HTTP/1.1\r\nHost: a\r\nExpect: 100-continue\r\nContent-Length: %d\r\n\r\n", len(batchBody)))
	expectResponse(t, r, http.StatusContinue, "")
	return conn, r
}

func TestShutdownFinishesRequestsUnderWay(t *testing.T) {
	address, stop := listen(t, newServer(t, Config{}))
	busy, busyReader := startBatch(t, address)
	_, idleReader := dial(t, address, "GET /healthz HTTP/1.1\r\nHost: a\r\n\r\n")
	expectResponse(t, idleReader, http.StatusOK, `"status":"ok"`)

	stop()
	if _, err := idleReader.ReadByte(); !errors.Is(err, io.EOF) {
		t.Fatalf("an idle connection got %v, want it closed", err)
	}
	_, err := io.WriteString(busy, batchBody)
	must(t, err)
	expectResponse(t, busyReader, http.StatusOK, `"block"`)
}

func TestShutdownGivesUpOnAStalledClient(t *testing.T) {
	server := newServer(t, Config{})
	server.timeouts.shutdown = time.Millisecond
	address, stop := listen(t, server)
	_, r := startBatch(t, address)
	stop()
	if _, err := r.ReadByte(); !errors.Is(err, io.EOF) {
		t.Fatalf("got %v, want the connection closed", err)
	}
}

func TestSlowHeaderIsCutOff(t *testing.T) {
	server := newServer(t, Config{})
	server.timeouts.header, server.timeouts.request = 50*time.Millisecond, time.Hour
	address, _ := listen(t, server)
	_, r := dial(t, address, "GET /healthz HTTP/1.1\r\nHost: a\r\n")
	if _, err := io.ReadAll(r); err != nil {
		t.Fatalf("got %v, want the connection closed", err)
	}
}

func TestSlowBodyIsCutOff(t *testing.T) {
	server := newServer(t, Config{})
	server.timeouts.request = 50 * time.Millisecond
	address, _ := listen(t, server)
	_, r := startBatch(t, address)
	expectResponse(t, r, http.StatusRequestTimeout, "too long")
}

func TestHeaderHoldsTheLongestURLAndNoMore(t *testing.T) {
	address, _ := listen(t, newServer(t, Config{}))
	request := func(length int) *bufio.Reader {
		text := url.QueryEscape("blocked.test/" + strings.Repeat("&", length-len("blocked.test/")))
		_, r := dial(t, address, "GET /v1/check?url="+text+" HTTP/1.1\r\nHost: a\r\n\r\n")
		return r
	}
	expectResponse(t, request(canon.MaxLength), http.StatusOK, `"verdict":"block"`)
	expectResponse(t, request(canon.MaxLength+1), http.StatusOK, "64 KiB")
	expectResponse(t, request(maxLine/3+2000), http.StatusRequestHeaderFieldsTooLarge, "")
}

func TestOpenAPIListsExactlyTheRoutes(t *testing.T) {
	var document struct {
		Paths map[string]map[string]json.RawMessage
	}
	must(t, json.Unmarshal(openAPI, &document))
	operations := map[string]int{}
	for path, methods := range document.Paths {
		for method := range methods {
			operations[strings.ToUpper(method)+" "+path]++
		}
	}
	var served []string
	for path, route := range newServer(t, Config{}).routes {
		for method := range route.methods {
			served = append(served, method+" "+path)
		}
	}
	slices.Sort(served)
	if described := slices.Sorted(maps.Keys(operations)); !slices.Equal(described, served) {
		t.Errorf("described %q\nserved %q", described, served)
	}
}
