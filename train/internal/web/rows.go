package web

import (
	"math"
	"strings"

	"github.com/zeebo/xxh3"

	"github.com/deepbf/deepbf/dataset"
	"github.com/deepbf/deepbf/dataset/canon"
	"github.com/deepbf/deepbf/dataset/feature"
	"github.com/deepbf/deepbf/dataset/trust"
	"github.com/deepbf/deepbf/train/internal/split"
)

// Spec returns the values that the preset's models take.
func Spec([]string) feature.Spec {
	spec := feature.NewSpec(nil)
	spec.StripWWW, spec.NGrams, spec.TextVersion = true, true, feature.TextVersion
	return spec
}

func visible(key string) string { return feature.Spec{StripWWW: true}.Visible(key) }

// row is a labelled URL, whose key has its "www." hidden.
type row struct {
	key       string
	weight    float32
	malicious bool
}

// evidence returns what the table of sites is made from. Benign validation rows
// vouch too, as they are only ever scored without their own publisher's word.
func evidence(c *split.Corpus) trust.Evidence {
	var e trust.Evidence
	sources, publishers := split.NewSources(c.Sources), map[string]int{}
	for part, records := range [][]dataset.Record{c.Train, c.Validation, c.Reference} {
		for _, r := range records {
			if r.Malicious {
				if part == 0 {
					e.Malicious = append(e.Malicious, visible(r.Key))
				}
				continue
			}
			name := sources.Of(r.Source).Publisher
			if _, known := publishers[name]; !known {
				publishers[name], e.Benign = len(e.Benign), append(e.Benign, nil)
			}
			e.Benign[publishers[name]] = append(e.Benign[publishers[name]], visible(r.Key))
		}
	}
	for _, key := range c.Popular {
		e.Popular = append(e.Popular, visible(key))
	}
	return e
}

// divide sets some sites of the training rows aside for the network over the grid,
// which would learn to trust scores too far if they had seen its rows.
func divide(c *split.Corpus, table *trust.Fitted, opts Options) (base, aside []row) {
	share := min(max(60_000/float64(len(c.Train)), 0.03), 0.2)
	base = make([]row, 0, len(c.Train)+len(c.Popular))
	var classes [2][2]int
	for _, r := range c.Train {
		next := row{visible(r.Key), float32(opts.Weight(r)), r.Malicious}
		if float64(xxh3.HashStringSeed(canon.Site(r.Key), opts.Seed+1))/(1<<64) < share {
			// An open host is known by name, as it will be in traffic.
			if setting, _ := table.Rank(next.key, r.Malicious); setting != trust.Open {
				aside = append(aside, next)
				classes[0][class(r.Malicious)]++
				continue
			}
		}
		base = append(base, next)
		classes[1][class(r.Malicious)]++
	}
	if min(classes[0][0], classes[0][1], classes[1][0], classes[1][1]) < 3 {
		base = append(base, aside...)
		aside = base
	}
	for _, key := range c.Popular {
		base = append(base, row{key: visible(canon.Host(key) + "/"), weight: 0.5})
	}
	return base, aside
}

// Measured is a validation row, or the home page of a benign one, which is what a
// proxy sees of it. A site's n malicious rows weigh √n together.
type Measured struct {
	example
	Kind Kind
	// Name is that of the row's kind, whatever its label.
	Name string
	// Site numbers the site, from 1.
	Site int
	// Cut marks a home page that stands for a row. Its Kind is one of its own.
	Cut bool
}

// Bare reports whether the URL has no path.
func (m Measured) Bare() bool { return pathOf(m.key) == "" }

// measured returns the records in their order, and then the cut ones. Every address
// has one score as a bare host, so none is cut.
func measured(records []dataset.Record, list []split.Source) []Measured {
	sources, kinds, sites, sizes := split.NewSources(list), map[string]int{}, map[string]int{}, map[int]float64{}
	kindOf := func(name string, strictness float64) Kind {
		if _, known := kinds[name]; !known {
			kinds[name] = len(kinds)
		}
		return Kind{kinds[name], strictness}
	}
	var rows, cut []Measured
	for _, r := range records {
		source, site, key := sources.Of(r.Source), canon.Site(r.Key), visible(r.Key)
		if sites[site] == 0 {
			sites[site] = len(sites) + 1
		}
		m := Measured{example: example{key, r.Malicious, 1}, Name: source.Kind, Site: sites[site]}
		if r.Malicious {
			m.weight = float32(source.Weight)
			sizes[m.Site]++
		} else if m.Kind = kindOf(source.Kind, source.Strictness); !isAddress(site) {
			cut = append(cut, Measured{example{canon.Host(key) + "/", false, 1}, kindOf("\x00"+source.Kind, source.Strictness), m.Name, m.Site, true})
		}
		rows = append(rows, m)
	}
	for i, m := range rows {
		if m.malicious {
			rows[i].weight /= float32(math.Sqrt(sizes[m.Site]))
		}
	}
	return append(rows, cut...)
}

func isAddress(host string) bool {
	return strings.HasPrefix(host, "[") || strings.Trim(host, "0123456789.") == ""
}
