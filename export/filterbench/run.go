package filterbench

import (
	"context"
	"fmt"
	"math/rand/v2"
	"unsafe"

	"github.com/deepbf/deepbf/export/filter"
)

// maxKeys bounds an experiment, which holds about 300 bytes for each key.
const maxKeys = 50_000_000

// Row is one filter's results.
type Row struct {
	Kind  filter.Kind `json:"kind"`
	Hash  filter.Hash `json:"hash"`
	Bytes uint64      `json:"bytes"`
	// Keys is the number of distinct keys that the filter was offered.
	Keys int     `json:"keys"`
	Fill float64 `json:"fill"`
	// Theory is the false-positive rate expected of a random hash.
	Theory float64 `json:"theory"`
	// InsertNanoseconds is the time for each key added. In deduplication it is
	// the time for each key of the stream, and includes the lookup.
	InsertNanoseconds float64  `json:"insert_ns"`
	Lookups           []Lookup `json:"lookups"`
}

// Lookup is the result of one set of queries.
type Lookup struct {
	Set         string  `json:"set"`
	Queries     int     `json:"queries"`
	Nanoseconds float64 `json:"ns"`
	// Negatives counts the queries that are not in the exact set.
	Negatives      int `json:"negatives"`
	FalsePositives int `json:"false_positives"`
	// Rate is FalsePositives over Negatives, or 0 without negatives.
	Rate float64 `json:"false_positive_rate"`
}

// Table is one experiment's results.
type Table struct {
	Title string `json:"title"`
	Rows  []Row  `json:"rows"`
}

// Options hold what the experiments share.
type Options struct {
	// Keys is the size of each generated set. Lists ignores it.
	Keys int
	// Sequential makes the generated keys decimal numbers instead of URLs.
	Sequential bool
	// Rate is the false-positive rate asked of every filter. Zero means
	// filter.DefaultRate.
	Rate float64
	Seed uint64
}

// Hashes runs the paper's layout with every hash on the generated sets.
func Hashes(ctx context.Context, opts Options) (Table, error) {
	var configs []filter.Config
	for _, hash := range filter.Hashes() {
		configs = append(configs, filter.Config{Kind: filter.Paper, Hash: hash, Rate: opts.Rate, Seed: opts.Seed})
	}
	return runGenerated(ctx, "Hashes in the paper's layout", configs, opts)
}

// Filters runs every kind of filter, with its default hash, on the generated sets.
func Filters(ctx context.Context, opts Options) (Table, error) {
	return runGenerated(ctx, "Filters", everyKind(opts), opts)
}

func everyKind(opts Options) (configs []filter.Config) {
	for _, kind := range filter.Kinds() {
		configs = append(configs, filter.Config{Kind: kind, Rate: opts.Rate, Seed: opts.Seed})
	}
	return configs
}

// querySet makes its keys when they are needed, so that only one set is in
// memory at a time.
type querySet struct {
	name string
	keys func() [][]byte
}

func runGenerated(ctx context.Context, title string, configs []filter.Config, opts Options) (Table, error) {
	n := opts.Keys
	if n < 1 || n > maxKeys {
		return Table{}, fmt.Errorf("%d keys is out of range: use 1 to %d", n, maxKeys)
	}
	series, sort := URLs, "URL-like keys"
	if opts.Sequential {
		series, sort = numbers, "sequential numbers"
	}
	keys := series(0, n)
	rows, err := compare(ctx, configs, keys, []querySet{
		{"same", func() [][]byte { return keys }},
		{"mixed", func() [][]byte { return interleave(keys[:n/2], series(n, 2*n-n/2), opts.Seed) }},
		{"disjoint", func() [][]byte { return series(2*n, 3*n) }},
		{"random", func() [][]byte { return randomKeys(n, opts.Seed) }},
	})
	return Table{fmt.Sprintf("%s: %d %s", title, n, sort), rows}, err
}

// interleave takes keys from a and b at random, so that the processor cannot
// learn the answers, but keeps the order of each, so that they stay cheap to read.
func interleave(a, b [][]byte, seed uint64) [][]byte {
	random := rand.New(rand.NewPCG(seed, 2))
	mixed := make([][]byte, 0, len(a)+len(b))
	for len(a)+len(b) > 0 {
		if random.IntN(len(a)+len(b)) < len(a) {
			mixed, a = append(mixed, a[0]), a[1:]
		} else {
			mixed, b = append(mixed, b[0]), b[1:]
		}
	}
	return mixed
}

// exactSet is the truth that the filters are judged by. It shares its keys' bytes.
type exactSet map[string]struct{}

func (s exactSet) has(key []byte) bool {
	_, ok := s[string(key)]
	return ok
}

// add reports whether key was in the set already.
func (s exactSet) add(key []byte) bool {
	before := len(s)
	s[unsafe.String(unsafe.SliceData(key), len(key))] = struct{}{}
	return len(s) == before
}

// distinctKeys returns the keys that seen does not have yet, and adds them to it.
func distinctKeys(keys [][]byte, seen exactSet) [][]byte {
	distinct := make([][]byte, 0, len(keys))
	for _, key := range keys {
		if !seen.add(key) {
			distinct = append(distinct, key)
		}
	}
	return distinct
}

// compare fills a filter of each Config with the distinct keys and queries it.
func compare(ctx context.Context, configs []filter.Config, keys [][]byte, sets []querySet) ([]Row, error) {
	truth := make(exactSet, len(keys))
	keys = distinctKeys(keys, truth)
	filters, rows := make([]filter.Filter, len(configs)), make([]Row, len(configs))
	for i, cfg := range configs {
		var err error
		filters[i], rows[i], err = fill(ctx, cfg, len(keys), keys, func(f filter.Filter, _ int, key []byte) error { return f.Add(key) })
		if err != nil {
			return nil, err
		}
	}
	for _, set := range sets {
		queries := set.keys()
		member, found := make([]bool, len(queries)), make([]bool, len(queries))
		for q, key := range queries {
			member[q] = truth.has(key)
		}
		for i, f := range filters {
			nanoseconds, err := timeEach(ctx, queries, func(at int, stretch [][]byte) error {
				for q, key := range stretch {
					found[at+q] = f.Has(key)
				}
				return nil
			})
			if err != nil {
				return nil, err
			}
			lookup, err := judge(set.name, nanoseconds, member, found)
			if err != nil {
				return nil, err
			}
			rows[i].Lookups = append(rows[i].Lookups, lookup)
		}
	}
	return rows, nil
}

// fill makes a filter for so many distinct keys, and times insert on each key.
func fill(ctx context.Context, cfg filter.Config, distinct int, keys [][]byte, insert func(f filter.Filter, i int, key []byte) error) (filter.Filter, Row, error) {
	cfg.Capacity = uint64(distinct)
	f, err := filter.New(cfg)
	if err != nil {
		return nil, Row{}, err
	}
	nanoseconds, err := timeEach(ctx, keys, func(at int, stretch [][]byte) error {
		for i, key := range stretch {
			if err := insert(f, at+i, key); err != nil {
				return err
			}
		}
		return nil
	})
	if err != nil {
		return nil, Row{}, err
	}
	info := f.Info()
	row := Row{Kind: info.Kind, Hash: info.Hash, Bytes: info.Bits / 8, Keys: distinct, Fill: info.Fill, InsertNanoseconds: nanoseconds}
	row.Theory, err = filter.PredictRate(f, cfg.Capacity)
	return f, row, err
}

// judge compares a filter's answers with the truth.
func judge(set string, nanoseconds float64, member, found []bool) (Lookup, error) {
	lookup := Lookup{Set: set, Queries: len(member), Nanoseconds: nanoseconds}
	for q := range member {
		if member[q] && !found[q] {
			return lookup, fmt.Errorf("a filter lost key %d of the %s set", q+1, set)
		}
		if !member[q] {
			lookup.Negatives++
			if found[q] {
				lookup.FalsePositives++
			}
		}
	}
	lookup.Rate = float64(lookup.FalsePositives) / float64(max(1, lookup.Negatives))
	return lookup, nil
}
