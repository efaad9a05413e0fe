package dataset_test

import (
	"crypto/sha256"
	"fmt"
	"testing"

	"github.com/deepbf/deepbf/dataset"
	"github.com/deepbf/deepbf/dataset/lexical"
)

// withTenants returns synthetic records, a fifth of them on one platform.
func withTenants() []dataset.Record {
	records := dataset.Synthetic(1000, 1).Records
	for i := 0; i < len(records); i += 5 {
		records[i].Key = fmt.Sprintf("example%d.weebly.com/", i)
	}
	return records
}

func TestURLsWithEqualFeaturesShareAPart(t *testing.T) {
	records := withTenants()
	straddling := func(opts dataset.SplitOptions) (n int) {
		first := map[string]dataset.Part{}
		for i, part := range split(t, records, opts) {
			var values [lexical.Count]float32
			lexical.Extract(&values, "http://"+records[i].Key)
			if row := fmt.Sprint(values); first[row] == dataset.Unused {
				first[row] = part
			} else if first[row] != part {
				n++
			}
		}
		return n
	}
	if with, without := straddling(dataset.SplitOptions{ByFeatures: true}), straddling(dataset.SplitOptions{}); with != 0 || without == 0 {
		t.Errorf("%d rows have a twin in another part, and %d without the option; want none, and some", with, without)
	}
}

func TestTenantsAreSitesToTheSplitAndTheCap(t *testing.T) {
	parts, count := split(t, withTenants(), dataset.SplitOptions{BySite: true, MaxPerSite: 3}), map[dataset.Part]int{}
	for i := 0; i < len(parts); i += 5 {
		count[parts[i]]++
	}
	if len(count) != 3 || count[dataset.Unused] != 0 {
		t.Errorf("got the tenants in %v, want all of them used, in three parts", count)
	}
}

func TestSplitOfVersion1(t *testing.T) {
	const want = "ed41727c6033c0a2" // from the first release
	parts := split(t, withTenants(), dataset.SplitOptions{Seed: 1, BySite: true, MaxPerSite: 3, ByFeatures: true, Version: 1})
	if got := fmt.Sprintf("%.8x", sha256.Sum256(fmt.Append(nil, parts))); got != want {
		t.Errorf("got the digest %s, want %s", got, want)
	}
}
