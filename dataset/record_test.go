package dataset_test

import (
	"net/netip"
	"reflect"
	"slices"
	"strings"
	"testing"

	"github.com/deepbf/deepbf/dataset"
	"github.com/deepbf/deepbf/dataset/canon"
)

func TestFilterKey(t *testing.T) {
	key := func(values ...float32) string { return dataset.Record{Values: values}.FilterKey() }
	// Bundles hold these keys, so the text must never change.
	if got, want := key(1, 2), "#4533ce61c4655ba3c3e077b25dd1d769"; got != want {
		t.Errorf("got %s, want %s", got, want)
	}
	if key(1, 2) == key(2, 1) || key(1) == key(1, 0) {
		t.Error("different values have one key")
	}
	if _, err := canon.Key(key(1, 2)); err == nil {
		t.Error("a row's key is also a URL")
	}
	if got := (dataset.Record{Key: "a.test/", Values: []float32{1}}).FilterKey(); got != "a.test/" {
		t.Errorf("got %s, want the URL's key", got)
	}
}

func TestSafeCell(t *testing.T) {
	for _, text := range []string{"=1+1", "+1", "-1", "@SUM(1)", "\tx", "\r=1", "  =1", "＝1"} {
		if got := dataset.SafeCell(text); got != "'"+text {
			t.Errorf("SafeCell(%q) = %q, want an apostrophe first", text, got)
		}
	}
	for _, text := range []string{"", " ", "http://a.test/?x=1", "a-b.test"} {
		if got := dataset.SafeCell(text); got != text {
			t.Errorf("SafeCell(%q) = %q, want it unchanged", text, got)
		}
	}
}

func TestSynthetic(t *testing.T) {
	const n = 3000
	data := dataset.Synthetic(n, 7)
	if !reflect.DeepEqual(data, dataset.Synthetic(n, 7)) || reflect.DeepEqual(data.Files, dataset.Synthetic(n, 8).Files) {
		t.Error("the seed does not decide the data")
	}
	keys, sites, malicious := map[string]bool{}, map[string]bool{}, 0
	for _, record := range data.Records {
		if key, err := canon.Key(record.Key); err != nil || key != record.Key {
			t.Fatalf("%s is not a canonical key", record.Key)
		}
		host := canon.Host(record.Key)
		address, _ := netip.ParseAddr(host) // a name gives the zero address
		if !strings.HasSuffix(host, ".test") && !strings.HasSuffix(host, ".example") &&
			!slices.ContainsFunc([]string{"192.0.2.0/24", "198.51.100.0/24", "203.0.113.0/24"}, func(block string) bool {
				return netip.MustParsePrefix(block).Contains(address)
			}) {
			t.Fatalf("%s is not reserved", host)
		}
		keys[record.Key], sites[canon.Site(record.Key)] = true, true
		if record.Malicious {
			malicious++
		}
	}
	if len(keys) != n || malicious != n/2 || len(sites) < n/4 {
		t.Errorf("got %d distinct URLs on %d sites, %d malicious", len(keys), len(sites), malicious)
	}
}
