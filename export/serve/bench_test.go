package serve

import (
	"bufio"
	"bytes"
	"errors"
	"fmt"
	"io"
	"net/http"
	"net/http/httptest"
	"net/url"
	"slices"
	"strconv"
	"strings"
	"sync"
	"testing"
	"time"

	"github.com/deepbf/deepbf/export/serve/internal/fixture"
)

const (
	benchConnections = 16
	benchRound       = 200 // requests on each connection before the other server's turn
)

func benchURL(n int) string {
	return fmt.Sprintf("https://www.example.com/articles/2024/a-page-title.html?id=%d&ref=home", n)
}

// A load sends requests to one server over kept-alive connections. It writes
// prepared bytes and barely parses the answers, so that its own cost does not
// hide the difference between servers.
type load struct {
	clients   []func() []time.Duration
	latencies []time.Duration
	elapsed   time.Duration
}

func newLoad(b *testing.B, address string) *load {
	l := new(load)
	for c := range benchConnections {
		conn, r := dial(b, address, "")
		requests := make([][]byte, benchRound)
		for i := range requests {
			requests[i] = []byte("GET /v1/check?url=" + url.QueryEscape(benchURL(c*benchRound+i)) + " HTTP/1.1\r\nHost: a\r\n\r\n")
		}
		latencies := make([]time.Duration, benchRound)
		l.clients = append(l.clients, func() []time.Duration {
			for i, request := range requests {
				start := time.Now()
				_, err := conn.Write(request)
				if err = errors.Join(err, skipResponse(r)); err != nil {
					b.Error(err)
					return nil
				}
				latencies[i] = time.Since(start)
			}
			return latencies
		})
	}
	l.round() // the detector learns the URLs
	l.latencies, l.elapsed = nil, 0
	return l
}

func skipResponse(r *bufio.Reader) error {
	line, err := r.ReadSlice('\n')
	if err != nil || !bytes.HasPrefix(line, []byte("HTTP/1.1 200")) {
		return errors.Join(fmt.Errorf("the status line is %q", line), err)
	}
	length := 0
	for len(line) > len("\r\n") && err == nil {
		line, err = r.ReadSlice('\n')
		if value, found := bytes.CutPrefix(line, []byte("Content-Length:")); found {
			length, err = strconv.Atoi(string(bytes.TrimSpace(value)))
		}
	}
	if err == nil {
		_, err = r.Discard(length)
	}
	return err
}

func (l *load) round() {
	var group sync.WaitGroup
	results := make([][]time.Duration, len(l.clients))
	start := time.Now()
	for i, client := range l.clients {
		group.Go(func() { results[i] = client() })
	}
	group.Wait()
	l.elapsed += time.Since(start)
	l.latencies = append(l.latencies, slices.Concat(results...)...)
}

func (l *load) report(b *testing.B, name string) (perSecond float64) {
	slices.Sort(l.latencies)
	perSecond = float64(len(l.latencies)) / l.elapsed.Seconds()
	b.ReportMetric(perSecond, name+"-req/s")
	b.ReportMetric(float64(l.latencies[len(l.latencies)*99/100].Microseconds()), name+"-p99-µs")
	return perSecond
}

// BenchmarkHTTP compares GET /v1/check on filter hits with an empty handler on a
// default http.Server. The two take turns, so they meet the same noise.
func BenchmarkHTTP(b *testing.B) {
	emptyServer := httptest.NewServer(http.HandlerFunc(func(http.ResponseWriter, *http.Request) {}))
	b.Cleanup(emptyServer.Close)
	address, _ := listen(b, newServer(b, Config{}))
	empty, deepbf := newLoad(b, emptyServer.Listener.Addr().String()), newLoad(b, address)
	for b.Loop() {
		empty.round()
		deepbf.round()
	}
	b.ReportMetric(0, "ns/op")
	b.ReportMetric(deepbf.report(b, "deepbf")/empty.report(b, "empty"), "ratio")
}

// BenchmarkSquid measures the helper's time for a line that hits a filter.
func BenchmarkSquid(b *testing.B) {
	detector := fixture.Detector(b)
	const lines = 10_000
	var in strings.Builder
	for i := range lines {
		fmt.Fprintln(&in, i%100, benchURL(i), "-")
		detector.Check(benchURL(i))
	}
	for b.Loop() {
		must(b, Squid(b.Context(), detector, strings.NewReader(in.String()), io.Discard))
	}
	b.ReportMetric(float64(b.Elapsed().Nanoseconds())/float64(b.N*lines), "ns/line")
}
