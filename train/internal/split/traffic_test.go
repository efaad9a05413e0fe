package split

import (
	"fmt"
	"strings"
	"testing"

	"github.com/deepbf/deepbf/dataset"
	"github.com/deepbf/deepbf/dataset/canon"
)

func TestTrafficKeepsFiguresHonest(t *testing.T) {
	data, traffic := &dataset.Data{}, &Traffic{Thin: true, Sources: []Source{
		{File: "large", Kind: "large"}, {File: "small", Kind: "small"}, {File: "ranks", TrainOnly: true}, {File: "new-links", HeldOut: true}, {File: "new-feed", HeldOut: true},
	}}
	add := func(file, format string, n int, malicious bool) {
		for i := range n {
			data.Records = append(data.Records, dataset.Record{Key: fmt.Sprintf(format, i), Source: file, Malicious: malicious})
		}
	}
	add("large", "site%d.test/", 100_000, false)
	add("small", "site%d.test/page", 1000, false)
	add("ranks", "site%d.test/", 3000, false)
	add("feed", "bad%d.test/", 500, true)
	add("new-links", "site%d.test/new", 50, false)
	add("new-feed", "bad%d.test/new", 600, true)
	for i := range 200 {
		traffic.Popular = append(traffic.Popular, fmt.Sprintf("www.site%d.test/", i))
	}
	dealt, err := Split(data, Options{SplitOptions: dataset.SplitOptions{Seed: 1, BySite: true}, Traffic: traffic})
	if err != nil {
		t.Fatal(err)
	}
	trained, counts := map[string]bool{}, map[string]int{}
	for _, r := range dealt.Train {
		trained[canon.Site(r.Key)] = true
		counts["train "+r.Source]++
	}
	for _, r := range dealt.Validation {
		counts[r.Source]++
		if trained[canon.Site(r.Key)] || r.Source == "large" && len(r.Key) < len("site100.test/") {
			t.Errorf("%s of %s is a validation row", r.Key, r.Source)
		}
	}
	for _, r := range dealt.Test {
		counts["test "+r.Source]++
		if !strings.HasPrefix(r.Source, "new-") || r.Malicious && trained[canon.Site(r.Key)] {
			t.Errorf("%s of %s is a test row", r.Key, r.Source)
		}
	}
	if counts["ranks"]+counts["train new-links"]+counts["train new-feed"] > 0 || counts["test new-links"] != 50 || counts["test new-feed"] < 100 ||
		counts["small"] < 200 || counts["large"] < 6500 || counts["large"] > 7500 || len(dealt.Reference) == 0 {
		t.Errorf("the rows went to %v, and %d only vouch", counts, len(dealt.Reference))
	}
}
