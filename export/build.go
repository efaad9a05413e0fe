package export

import (
	"bytes"
	"cmp"
	"context"
	"encoding/json"
	"errors"
	"fmt"
	"maps"
	"math"
	"slices"
	"strconv"
	"strings"

	"github.com/deepbf/deepbf/dataset/canon"
	"github.com/deepbf/deepbf/export/filter"
	"github.com/deepbf/deepbf/export/internal/sketch"
)

// defaultFilterRate is low because a false hit is a wrong verdict.
const defaultFilterRate = 1e-4

// Recipe is what a bundle is made from. Only Classifier and the threshold are
// required.
type Recipe struct {
	Classifier *Classifier
	Training
	// Records is the training and validation data. It fills the pair, and the
	// bundle remembers its URLs and sites.
	Records []Record
	// Remembered holds the distinct keys of training and validation data that would make the
	// pair too large. The bundle only remembers them, and their sites.
	Remembered []string
	// Extra holds labelled records that only fill the pair.
	Extra []Record
	// URLs holds canonical keys without labels. They get the model's verdict.
	URLs []string
	// Popular holds canonical keys. Their hosts' home pages, with and without
	// "www.", are benign at any threshold.
	Popular []string
	// TrueLabels fills the pair with the records' labels in place of the model's
	// verdicts. A key with both labels counts as malicious.
	TrueLabels bool
	// FilterKind is filter.Tuned or filter.Paper. Zero means filter.Tuned.
	FilterKind filter.Kind
	// FilterRate is each filter's false-hit rate. Zero means 0.0001.
	FilterRate   float64
	Block, Allow []Entry
	RuleLists    []RuleList
}

// Build has the model label the recipe's records, fills the pair and returns
// the bundle. On one type of CPU, the same recipe gives the same bytes.
func Build(ctx context.Context, r Recipe) (*Bundle, error) {
	c := r.Classifier
	if c == nil {
		return nil, errors.New("a bundle needs a classifier")
	}
	if err := r.validate(); err != nil {
		return nil, err
	}
	added, version, err := r.encodeAdded()
	if err != nil {
		return nil, err
	}
	network := c.network
	m := Manifest{
		FormatVersion: int(version), Architecture: network.Architecture(), Parameters: len(network.Weights()),
		Classes: []string{"benign", "malicious"}, Features: c.spec, Text: c.text.info(), Scaler: c.scaler, Training: r.Training,
		Categories: c.CategoryNames(),
	}
	sections, err := r.pretrain(ctx, &m)
	if err != nil {
		return nil, err
	}
	var block, allow, grams []byte
	if block, m.Lists.Block, err = encodeEntries(r.Block); err != nil {
		return nil, fmt.Errorf("block %w", err)
	}
	if allow, m.Lists.Allow, err = encodeEntries(r.Allow); err != nil {
		return nil, fmt.Errorf("allow %w", err)
	}
	m.Lists.count(r.RuleLists)
	if c.grams != nil {
		if grams, err = c.grams.MarshalBinary(); err != nil {
			return nil, err
		}
	}
	manifest, err := json.Marshal(m)
	if err != nil {
		return nil, fmt.Errorf("writing the manifest: %w", err)
	}
	// What Build returns has been through the loader, like any other bundle.
	return Decode(encodeContainer(version, slices.Concat([]section{
		{sectionManifest, manifest}, {sectionWeights, encodeWeights(network.Weights())}, {sectionNGrams, grams},
		{sectionBlock, block}, {sectionAllow, allow},
	}, sections, added)))
}

// pretrain makes the pair and the record of the data, and describes them in m.
func (r *Recipe) pretrain(ctx context.Context, m *Manifest) ([]section, error) {
	f := &m.Filters
	f.Kind, f.Rate, f.TrueLabels = cmp.Or(r.FilterKind, filter.Tuned), cmp.Or(r.FilterRate, defaultFilterRate), r.TrueLabels
	if f.Kind != filter.Tuned && f.Kind != filter.Paper {
		return nil, fmt.Errorf("a bundle's filters are %s or %s, not %s", filter.Tuned, filter.Paper, f.Kind)
	}
	hosts := map[string]bool{}
	for _, key := range r.Popular {
		hosts[strings.TrimPrefix(canon.Host(key), "www.")] = true
	}
	p := pair{popular: sketch.New(slices.Collect(maps.Keys(hosts)), popularPrecision)}
	v, err := r.label(ctx, &p)
	if err != nil {
		return nil, err
	}
	var malicious, benign []byte
	// Different seeds keep one filter's false hits apart from the other's.
	if p.malicious, malicious, err = fill(filter.Config{Kind: f.Kind, Rate: f.Rate, Seed: 2 * r.Seed}, v.malicious, &f.Malicious); err != nil {
		return nil, err
	}
	if p.benign, benign, err = fill(filter.Config{Kind: f.Kind, Rate: f.Rate, Seed: 2*r.Seed + 1}, v.benign, &f.Benign); err != nil {
		return nil, err
	}
	p.cleared = sketch.New(slices.DeleteFunc(slices.Clone(v.benign), func(key string) bool { return !has(p.malicious, key) }), clearedPrecision)
	popular, cleared := p.popular.Encode(), p.cleared.Encode()
	f.Popular = len(hosts)
	f.Benign.Keys += 2 * len(hosts)
	f.Benign.Bytes += len(popular) + len(cleared)
	f.Malicious.MinThreshold, f.Malicious.MaxThreshold = 0, v.lowestBlocked
	f.Benign.MinThreshold, f.Benign.MaxThreshold = v.aboveAllowed, maxThreshold

	var seen seenRecord
	seen, m.Seen = recordSeen(r.Records, r.Remembered, r.Classifier.spec.Rules(), &p, v)
	m.Seen.URLErrorRate = f.Malicious.ExpectedRate + f.Benign.ExpectedRate
	if len(r.Remembered) > 0 {
		m.Seen.URLErrorRate += 1.0 / (1 << rememberedPrecision)
	}
	return []section{
		{sectionMalicious, malicious}, {sectionBenign, benign}, {sectionPopular, popular}, {sectionCleared, cleared},
		{sectionSites, seen.sites.Encode()}, {sectionUnseen, seen.unseen.Encode()}, {sectionSeen, seen.seen.Encode()},
	}, ctx.Err()
}

// verdicts holds the distinct keys for each filter.
type verdicts struct {
	malicious, benign []string
	// The model gives the same verdicts at thresholds from aboveAllowed to
	// lowestBlocked. True labels depend on no threshold.
	aboveAllowed, lowestBlocked float64
}

// label sorts the recipe's keys into the two classes, leaving out the popular.
func (r *Recipe) label(ctx context.Context, p *pair) (*verdicts, error) {
	malicious := make(map[string]bool, len(r.Records)+len(r.Extra)+len(r.URLs))
	var unlabelled []Record
	add := func(record Record, labelled bool) {
		key := record.filterKey()
		was, known := malicious[key]
		if p.isPopular(key) {
			return
		}
		malicious[key] = was || labelled && record.Malicious
		if !known && !labelled {
			unlabelled = append(unlabelled, r.Classifier.asDeployed(record))
		}
	}
	for _, records := range [][]Record{r.Records, r.Extra} {
		for i, record := range records {
			if record.filterKey() == "" {
				return nil, fmt.Errorf("record %d has neither a key nor a filter key", i+1)
			}
			add(record, r.TrueLabels)
		}
	}
	for _, key := range r.URLs {
		add(Record{Key: key}, false)
	}
	scores, err := r.Classifier.ScoreRecords(ctx, unlabelled)
	if err != nil {
		return nil, err
	}
	v := &verdicts{lowestBlocked: maxThreshold}
	for i, score := range scores {
		if score >= r.Threshold {
			malicious[unlabelled[i].filterKey()] = true
			v.lowestBlocked = min(v.lowestBlocked, score)
		} else {
			v.aboveAllowed = max(v.aboveAllowed, math.Nextafter(score, maxThreshold))
		}
	}
	for key, blocked := range malicious {
		if blocked {
			v.malicious = append(v.malicious, key)
		} else {
			v.benign = append(v.benign, key)
		}
	}
	return v, nil
}

// fill returns a filter of the keys and its stored form, and describes it in info.
func fill(cfg filter.Config, keys []string, info *FilterInfo) (filter.Filter, []byte, error) {
	cfg.Capacity = uint64(max(len(keys), 1))
	f, err := filter.New(cfg)
	if err != nil {
		return nil, nil, err
	}
	var key []byte
	for _, text := range keys {
		key = append(key[:0], text...)
		if err := f.Add(key); err != nil {
			return nil, nil, err
		}
	}
	var stored bytes.Buffer
	if _, err := f.WriteTo(&stored); err != nil {
		return nil, nil, err
	}
	// A thousand hits measure the rate to within about 6%. A small filter is not
	// worth the wait for so many.
	hits, probes := 0, 0
	for limit := min(max(200*len(keys), 1e5), 1e7); hits < 1000 && probes < limit; probes++ {
		i := uint64(probes)
		// The space keeps a probe from being any URL's key.
		key = strconv.AppendUint(key[:0], i*0x9e3779b97f4a7c15, 36)
		key = strconv.AppendUint(append(key, ".invalid/probe "...), i, 10)
		if f.Has(key) {
			hits++
		}
	}
	state := f.Info()
	*info = FilterInfo{
		Keys: len(keys), Bytes: stored.Len(), Fill: state.Fill,
		FalseHitRate: float64(hits) / float64(probes), Probes: probes, ExpectedRate: state.Rate,
	}
	return f, stored.Bytes(), nil
}
