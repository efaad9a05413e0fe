package split

import (
	"slices"
	"strings"

	"github.com/deepbf/deepbf/dataset"
)

// CameFrom reports whether another release could have made the corpus from the
// same input as now. Its readers and keys may differ for a few odd rows, so share
// says how many must be found again, with the same label. With sampled, the
// corpus may lack rows that the data has.
func (c *Corpus) CameFrom(data *dataset.Data, urls, popular []string, share float64, sampled bool) bool {
	then, now := labelledKeys(c.Train, c.Validation, c.Test, c.Extra), labelledKeys(data.Records, data.Extra)
	return slices.Equal(c.Columns, data.Columns) &&
		found(then, now, share) && (sampled || found(now, then, share)) &&
		len(c.URLs) == len(urls) && found(c.URLs, urls, share) &&
		len(c.Popular) == len(popular) && found(c.Popular, popular, share)
}

type labelledKey struct {
	key       string
	malicious bool
}

func labelledKeys(lists ...[]dataset.Record) (keys []labelledKey) {
	for _, list := range lists {
		for _, r := range list {
			// The first release read PhishTank's "&amp;" as part of the URL.
			key, _, _ := strings.Cut(r.FilterKey(), "&")
			keys = append(keys, labelledKey{key, r.Malicious})
		}
	}
	return keys
}

// found reports whether at least a share of the items are among the others.
func found[T comparable](items, others []T, share float64) bool {
	present := make(map[T]bool, len(others))
	for _, item := range others {
		present[item] = true
	}
	count := 0
	for _, item := range items {
		if present[item] {
			count++
		}
	}
	return float64(count) >= share*float64(len(items))
}
