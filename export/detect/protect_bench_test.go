package detect_test

import (
	"fmt"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"github.com/deepbf/deepbf/dataset"
	"github.com/deepbf/deepbf/dataset/canon"
	"github.com/deepbf/deepbf/export"
	"github.com/deepbf/deepbf/export/builtin"
)

// BenchmarkProtect counts the honest hosts that protecting a name would block. It takes 20 names of each of five lengths
// from a ranking of domains: the best known, and a spread of ordinary ones.
func BenchmarkProtect(b *testing.B) {
	data := os.Getenv("DEEPBF_DATA")
	if data == "" {
		b.Skip("DEEPBF_DATA is not set")
	}
	bundle, err := builtin.Bundle()
	if err != nil {
		b.Fatal(err)
	}
	hosts, ranking := homePages(b, filepath.Join(data, "recent", "benign")), homePages(b, filepath.Join(data, "web", "benign", "tranco-100k.txt"))
	for _, letters := range [][2]int{{3, 4}, {5, 6}, {7, 8}, {9, 11}, {12, 63}} {
		var domains []string
		seen := map[string]bool{}
		for _, key := range ranking {
			name, _, _ := strings.Cut(key, ".")
			if _, err := export.CheckProtected(key); err == nil && key == canon.Site(key)+"/" && len(name) >= letters[0] && len(name) <= letters[1] && !seen[name] {
				seen[name], domains = true, append(domains, canon.Site(key))
			}
		}
		for _, sample := range []struct {
			name   string
			stride int
		}{{"ordinary", len(domains) / 20}, {"best-known", 1}} {
			var protect []string
			for i := range 20 {
				protect = append(protect, domains[(i+1)*sample.stride-1])
			}
			b.Run(fmt.Sprintf("%s/%d-%d", sample.name, letters[0], letters[1]), func(b *testing.B) { countLookalikes(b, bundle, protect, hosts) })
		}
	}
}

func countLookalikes(b *testing.B, bundle *export.Bundle, protect, hosts []string) {
	decider, err := export.NewDecider(bundle, export.Policy{Protect: protect})
	if err != nil {
		b.Fatal(err)
	}
	blocked, total := make([]int, len(protect)), 0
	for b.Loop() {
		clear(blocked)
		total = 0
		for _, key := range hosts {
			if d, _ := decider.Decide(&export.Request{URL: key, Key: key}); d.Source == export.Lookalike {
				blocked[d.Imitation.Index]++
				total++
			}
		}
	}
	b.Logf("most for %s", protect[slices.Index(blocked, slices.Max(blocked))])
	slices.Sort(blocked)
	b.ReportMetric(float64(blocked[9]+blocked[10])/2, "median")
	b.ReportMetric(float64(blocked[19]), "most")
	b.ReportMetric(float64(total), "total")
	b.ReportMetric(float64(len(hosts)), "hosts")
}

// homePages returns the key of each host's home page, in the order of the files.
func homePages(b *testing.B, path string) (keys []string) {
	seen := map[string]bool{}
	_, err := dataset.Scan(b.Context(), path, func(entry dataset.Entry) error {
		if entry.Err == nil {
			if key := canon.Host(entry.Key) + "/"; !seen[key] {
				seen[key], keys = true, append(keys, key)
			}
		}
		return nil
	})
	if err != nil {
		b.Fatal(err)
	}
	return keys
}
