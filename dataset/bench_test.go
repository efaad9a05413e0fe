//go:build unix

package dataset_test

import (
	"encoding/csv"
	"fmt"
	"os"
	"runtime"
	"strings"
	"syscall"
	"testing"

	"github.com/deepbf/deepbf/dataset"
)

func liveHeap() float64 {
	runtime.GC()
	var stats runtime.MemStats
	runtime.ReadMemStats(&stats)
	return float64(stats.HeapAlloc)
}

// cpuTime is the process's user time in nanoseconds, which other work on the
// machine disturbs less than it does the clock.
func cpuTime(b *testing.B) float64 {
	var usage syscall.Rusage
	check(b, syscall.Getrusage(syscall.RUSAGE_SELF, &usage))
	return float64(usage.Utime.Nano())
}

// BenchmarkGrowth shows the cost per URL at two sizes, beside that of only
// cutting the same file into cells with encoding/csv.
func BenchmarkGrowth(b *testing.B) {
	for _, n := range []int{70_000, 700_000} {
		var content strings.Builder
		content.WriteString("url,label\n")
		records := dataset.Synthetic(n, 1).Records
		for _, record := range records {
			fmt.Fprintf(&content, "http://%s,%s\n", record.Key, record.Category)
		}
		path := writeFile(b, content.String())
		measure := func(name string, work func(b *testing.B) (keep func())) {
			b.Run(fmt.Sprintf("%s/%d", name, n), func(b *testing.B) {
				before, start := liveHeap(), cpuTime(b)
				var keep func()
				for b.Loop() {
					keep = work(b)
				}
				b.ReportMetric((cpuTime(b)-start)/float64(b.N*n), "cpu-ns/URL")
				b.ReportMetric(max(0, liveHeap()-before)/float64(n), "kept-B/URL")
				keep()
			})
		}
		measure("csv", func(b *testing.B) func() {
			file, err := os.Open(path)
			check(b, err)
			cells, err := csv.NewReader(file).ReadAll()
			check(b, err)
			check(b, file.Close())
			return func() { runtime.KeepAlive(cells) }
		})
		measure("Scan", func(b *testing.B) func() {
			_, err := dataset.Scan(b.Context(), path, func(dataset.Entry) error { return nil })
			check(b, err)
			return func() {}
		})
		measure("Load", func(b *testing.B) func() {
			data, err := load(b, path, dataset.Options{})
			check(b, err)
			return func() { runtime.KeepAlive(data) }
		})
		measure("Split", func(b *testing.B) func() {
			parts := split(b, records, dataset.SplitOptions{})
			return func() { runtime.KeepAlive(parts) }
		})
	}
}
