//go:build linux

package main

import (
	"bufio"
	"compress/gzip"
	"errors"
	"fmt"
	"math/rand/v2"
	"os"
	"os/exec"
	"path/filepath"
	"strings"
	"syscall"
	"testing"
	"time"
)

// writeSquidLog writes a compressed log of a million requests. next numbers the resource of each.
func writeSquidLog(b *testing.B, next func() uint64) string {
	path := filepath.Join(b.TempDir(), "access.log.gz")
	file, err := os.Create(path)
	if err != nil {
		b.Fatal(err)
	}
	packer, _ := gzip.NewWriterLevel(file, gzip.BestSpeed)
	w := bufio.NewWriter(packer)
	words := strings.Fields("news shop garden photo city bank cloud travel music daily maple river open team game home")
	for i := range 1_000_000 {
		n := next()
		host := fmt.Sprintf("www.%s%s%s.test", words[n%16], words[n/16%16], words[n/256%16])
		request := fmt.Sprintf("GET http://%s/%s/%d.html", host, words[n/7%16], n)
		if n%2 == 0 {
			request = fmt.Sprintf("CONNECT s%d.%s:443", n/4096, host[4:])
		}
		_, _ = fmt.Fprintf(w, "%d.%03d %6d 10.0.%d.%d TCP_MISS/200 %d %s - HIER_DIRECT/192.0.2.%d text/html\n",
			1700000000+i/12, i%1000, i*7919%900, i%7, i*31%250, i*104729%90000, request, n%250) // Flush reports it
	}
	if err := errors.Join(w.Flush(), packer.Close(), file.Close()); err != nil {
		b.Fatal(err)
	}
	return path
}

// BenchmarkScan times the command, with the built-in bundle, beside "zcat | wc -l".
func BenchmarkScan(b *testing.B) {
	zipf, count := rand.NewZipf(rand.New(rand.NewPCG(1, 1)), 1.1, 1, 10_000_000), uint64(0)
	for _, c := range []struct {
		name string
		next func() uint64
	}{
		{"1000-URLs", func() uint64 { count++; return count % 1000 }},
		{"Zipf", zipf.Uint64},
		{"all-new", func() uint64 { count++; return count }},
	} {
		b.Run(c.name, func(b *testing.B) {
			path := writeSquidLog(b, c.next)
			var ours, peer time.Duration
			var peak int64
			timed := func(cmd *exec.Cmd) time.Duration {
				start := time.Now()
				if err := cmd.Run(); err != nil && cmd.ProcessState.ExitCode() != exitBlocked {
					b.Fatal(err)
				}
				return time.Since(start)
			}
			for b.Loop() {
				scan := exec.CommandContext(b.Context(), "deepbf", "scan", path)
				ours += timed(scan)
				peak = scan.ProcessState.SysUsage().(*syscall.Rusage).Maxrss
				peer += timed(exec.CommandContext(b.Context(), "sh", "-c", `zcat "$0" | wc -l`, path))
			}
			b.ReportMetric(ours.Seconds()/float64(b.N), "scan-s")
			b.ReportMetric(peer.Seconds()/float64(b.N), "zcat-s")
			b.ReportMetric(float64(ours)/float64(peer), "times-zcat")
			b.ReportMetric(float64(peak)/1024, "peak-MB")
		})
	}
}
