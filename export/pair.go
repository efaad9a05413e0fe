package export

import (
	"context"
	"strings"
	"unsafe"

	"github.com/deepbf/deepbf/export/filter"
	"github.com/deepbf/deepbf/export/internal/list"
	"github.com/deepbf/deepbf/export/internal/sketch"
)

// Source names what decided a verdict.
type Source string

// The sources, in the order in which they are asked.
const (
	AllowList       Source = "allowlist"
	BlockList       Source = "blocklist"
	MaliciousFilter Source = "malicious-filter"
	BenignFilter    Source = "benign-filter"
	Model           Source = "model"
)

// pair is the pre-trained filters. Two small sets belong to the benign one, and
// outrank the malicious one.
type pair struct {
	malicious, benign filter.Filter
	// popular holds hosts, without "www.", whose home page is benign at any threshold.
	popular sketch.Set
	// cleared holds the keys of the benign filter that the malicious one hits.
	cleared sketch.Set
}

func has(f filter.Filter, key string) bool {
	return f.Has(unsafe.Slice(unsafe.StringData(key), len(key))) // Has only reads
}

// homePageOf returns the host, without "www.", whose home page key is.
func homePageOf(key string) (host string, found bool) {
	host, found = strings.CutSuffix(key, "/")
	if !found || strings.Contains(host, "/") {
		return "", false
	}
	return strings.TrimPrefix(host, "www."), true
}

func (p *pair) isPopular(key string) bool {
	host, found := homePageOf(key)
	return found && p.popular.Has(host)
}

// Lookup returns the pre-trained filter that answers for a canonical key,
// MaliciousFilter or BenignFilter, or "" if neither does. A filter answers only
// under thresholds that would give all its verdicts again; see [FilterInfo].
// Lookup does not allocate, and keeps no part of key.
func (b *Bundle) Lookup(key string, threshold float64) Source {
	p, filters := &b.pair, &b.manifest.Filters
	switch {
	case p.isPopular(key):
		return BenignFilter
	case has(p.malicious, key) && !p.cleared.Has(key):
		if filters.Malicious.holdsAt(threshold) {
			return MaliciousFilter
		}
	case filters.Benign.holdsAt(threshold) && has(p.benign, key):
		return BenignFilter
	}
	return ""
}

// Judgement is a bundle's verdict on a record.
type Judgement struct {
	Blocked bool
	Source  Source
}

// Judge returns what the lists, the pair and the model say of each record, at
// the bundle's threshold. It learns nothing, so order does not matter.
func (b *Bundle) Judge(ctx context.Context, records []Record) ([]Judgement, error) {
	var lists list.Table
	block, allow := b.Lists()
	for mark, entries := range map[list.Mark][]Entry{list.Block: block, list.Allow: allow} {
		for _, entry := range entries {
			lists.Add(entry.Key, entry.HostOnly, mark)
		}
	}
	judgements := make([]Judgement, len(records))
	var unanswered []Record
	for i, r := range records {
		var marks list.Mark
		if r.Key != "" {
			_, marks = lists.Match(r.Key, false)
		}
		source := b.Lookup(r.filterKey(), b.manifest.Threshold)
		switch {
		case marks&list.Allow != 0:
			source = AllowList
		case marks != 0:
			source = BlockList
		case source == "":
			source, unanswered = Model, append(unanswered, b.classifier.asDeployed(r))
		}
		judgements[i] = Judgement{Blocked: source == BlockList || source == MaliciousFilter, Source: source}
	}
	scores, err := b.classifier.ScoreRecords(ctx, unanswered)
	if err != nil {
		return nil, err
	}
	for i := range judgements {
		if judgements[i].Source == Model {
			judgements[i].Blocked, scores = scores[0] >= b.manifest.Threshold, scores[1:]
		}
	}
	return judgements, nil
}

// asDeployed drops the values of a record whose URL the model can judge, since
// the runtime sees only the URL, and one key must have one verdict.
func (c *Classifier) asDeployed(r Record) Record {
	if r.Key != "" && c.noURLs == nil {
		r.Values = nil
	}
	return r
}
