package web

import (
	"math"
	"math/rand/v2"
	"strings"

	"github.com/zeebo/xxh3"

	"github.com/deepbf/deepbf/dataset/canon"
	"github.com/deepbf/deepbf/dataset/trust"
)

const (
	// maliciousShare is that of the real rows in the stream.
	maliciousShare = 0.45
	// benignCost is the loss of a benign example beside a malicious one's. It moves
	// the effort towards the low false-block rates that are deployed.
	benignCost = 2
)

// tenantWeight is by class, benign first. Much of today's phishing is on free hosting,
// where only the name tells it from an honest page.
var tenantWeight = [2]float32{2, 1.7}

// example is one draw of the stream.
type example struct {
	key       string
	malicious bool
	weight    float32
}

// member is a row with what the stream needs to know of it.
type member struct {
	key string
	// share is how often a pass over the pool draws it, on average.
	share     float32
	malicious bool
	setting   trust.Setting
	standing  trust.Standing
	// twinned marks a page on an open host that has nothing but the host's usual
	// words and identifiers. An honest page there looks just the same.
	twinned bool
}

// pool is the rows that a stream draws from.
type pool struct {
	table   *trust.Fitted
	members []member
	// By class, benign first: the keys with a path, and the tenants. named holds
	// benign keys of little-known sites, and personal those of tenants whose names
	// are letters, as a person's is.
	deep, tenants   [2][]int32
	named, personal []int32
	brands          []string
}

func class(malicious bool) int {
	if malicious {
		return 1
	}
	return 0
}

// newPool weighs the rows. A site's n rows of a class weigh √n together, times
// their sources' weights, and those of well-established sites, which are easy, less.
func newPool(table *trust.Fitted, rows []row) *pool {
	p := &pool{table: table, members: make([]member, len(rows))}
	names := table.Names()
	p.brands = names[:min(len(names), 1200)]
	sites, sizes, usual := make([]uint64, len(rows)), map[uint64]float32{}, map[uint64]int{}
	for i, row := range rows {
		setting, standing := table.Rank(row.key, row.malicious)
		p.members[i] = member{key: row.key, malicious: row.malicious, setting: setting, standing: standing}
		site := canon.Site(row.key)
		if setting == trust.Open {
			site = canon.Host(row.key)
			for _, segment := range segments(row.key) {
				usual[xxh3.HashString(site+"/"+segment)]++
			}
		}
		sites[i] = xxh3.HashStringSeed(site, uint64(class(row.malicious)))
		sizes[sites[i]]++
	}
	var totals [2]float64
	for i := range p.members {
		m := &p.members[i]
		m.share = rows[i].weight / float32(math.Sqrt(float64(sizes[sites[i]])))
		if m.standing >= 2 && !m.malicious && pathOf(m.key) == "" {
			m.share /= 2
		} else if m.standing >= 3 && m.malicious {
			m.share = 0 // a stray report about a script that half the web loads
		} else if m.setting == trust.Tenant {
			m.share *= tenantWeight[class(m.malicious)]
		}
		totals[class(m.malicious)] += float64(m.share)
		m.twinned = m.malicious && m.setting == trust.Open && onlyIdentifies(m.key, usual)
	}
	for i := range p.members {
		m := &p.members[i]
		c := class(m.malicious)
		m.share *= float32([2]float64{1 - maliciousShare, maliciousShare}[c] / max(totals[c], 1e-9) * float64(len(rows)))
		p.index(int32(i), m)
	}
	return p
}

func onlyIdentifies(key string, usual map[uint64]int) (identifies bool) {
	for _, segment := range segments(key) {
		if isIdentifier(segment) {
			identifies = true
		} else if usual[xxh3.HashString(canon.Host(key)+"/"+segment)] < 5 {
			return false
		}
	}
	return identifies
}

// index adds a member to the lists that lend parts to others, about as often as it is drawn.
func (p *pool) index(i int32, m *member) {
	c := class(m.malicious)
	for range int(min(2*m.share, 8) + float32(xxh3.HashString(m.key)%256)/256) {
		if pathOf(m.key) != "" && m.setting != trust.Open && m.setting != trust.Address {
			p.deep[c] = append(p.deep[c], i)
		}
		if m.setting == trust.Tenant {
			p.tenants[c] = append(p.tenants[c], i)
		}
		if !m.malicious && m.standing == 0 && m.setting <= trust.Tenant {
			p.named = append(p.named, i)
			if name := nameOf(m.key); m.setting == trust.Tenant && len(name) >= 7 && len(name) <= 20 && !strings.ContainsAny(name, "0123456789") {
				p.personal = append(p.personal, i)
			}
		}
	}
}

// stream draws examples from a pool without end.
type stream struct {
	*pool
	expander
	// order holds the members that the current pass has yet to draw.
	order []int32
}

func (p *pool) stream(seed uint64) *stream {
	s := &stream{pool: p}
	s.expander = expander{rand.New(rand.NewPCG(seed, 1)), s.benignName}
	return s
}

// mostDraws limits how often a pass draws one row. Beyond it, the row weighs more.
const mostDraws = 2

func (s *stream) nextMember() *member {
	for len(s.order) == 0 {
		for i, m := range s.members {
			for range int(min(m.share, mostDraws) + s.random.Float32()) {
				s.order = append(s.order, int32(i))
			}
		}
		s.random.Shuffle(len(s.order), func(i, j int) { s.order[i], s.order[j] = s.order[j], s.order[i] })
	}
	last := len(s.order) - 1
	m := &s.members[s.order[last]]
	s.order = s.order[:last]
	return m
}

func (s *stream) next() example {
	var e example
	switch draw := odds(s.random.Float64()); {
	case draw.take(0.015):
		e = example{key: s.expand("{$service}"), weight: 1}
	case len(s.brands) > 0 && draw.take(0.015):
		e = example{key: s.lookalike(), malicious: true, weight: 1}
	case draw.take(0.0007):
		e = example{key: "203.0.113.1/" + s.expand("{$request}"), weight: 1}
	case len(s.tenants[1]) > 0 && len(s.personal) > 0 && draw.take(0.002):
		// Even a platform that only block lists know has honest tenants.
		e = example{key: nameOf(s.lend(s.personal)) + "." + suffixOf(s.lend(s.tenants[1])) + "/", weight: 1}
	case len(s.tenants[1]) > 0 && draw.take(0.006):
		// What a tenant chose as its name, it might have chosen in a path.
		names := expander{s.random, func() string { return nameOf(s.lend(s.tenants[1])) }}
		e = example{key: names.expand("{$named-in-path}"), malicious: true, weight: 1}
	default:
		m := s.nextMember()
		e = example{key: m.key, malicious: m.malicious, weight: min(max(m.share/mostDraws, 1), 4)}
		switch {
		case m.twinned && s.random.IntN(2) == 0:
			e.key, e.malicious = redraw(s.random, m.key), false
		case m.setting == trust.Open || m.setting == trust.Address:
		case m.malicious:
			e.key = s.varyMalicious(m)
		default:
			e.key = s.varyBenign(m)
		}
	}
	if !e.malicious {
		e.weight *= benignCost
	}
	return e
}

// lend returns the key of a random member of a list, which may be empty.
func (s *stream) lend(list []int32) string {
	if len(list) == 0 {
		return "example.com/"
	}
	return s.members[pick(s.random, list)].key
}

func suffixOf(key string) string {
	_, suffix, _ := strings.Cut(canon.Site(key), ".")
	return suffix
}

func nameOf(key string) string {
	name, _, _ := strings.Cut(canon.Site(key), ".")
	return name
}

func (s *stream) benignName() string { return nameOf(s.lend(s.named)) }

func (s *stream) lookalike() string {
	// The most imitated and the best known come more often.
	brand := s.brands[s.random.IntN(1+s.random.IntN(len(s.brands)))]
	model := s.lend(s.deep[1])
	host := imitate(s.expander, brand, suffixOf(model))
	if host == brand {
		return model
	}
	if s.random.IntN(3) == 0 {
		return host + "/" + pathOf(model)
	}
	return host + "/"
}

// odds draws among alternatives by their chances, and says for each in turn
// whether it was drawn.
type odds float64

func (o *odds) take(chance float64) bool {
	was := *o
	*o -= odds(chance)
	return was >= 0 && *o < 0
}

// varyMalicious gives a bare host a path. A malicious host is so whatever its path
// is, while a malicious page may be on a hacked site, whose home page is not.
func (s *stream) varyMalicious(m *member) string {
	home, draw := canon.Host(m.key)+"/", odds(s.random.Float64())
	switch bare := home == m.key; {
	case m.standing > 0:
	case m.setting == trust.Tenant && !bare && draw.take(0.2):
		return home
	case !bare:
	case m.setting == trust.Tenant && draw.take(0.1):
		return nameOf(m.key) + "." + suffixOf(s.lend(s.tenants[1])) + "/"
	case draw.take(0.2):
		return home + pathOf(s.lend(s.deep[1]))
	case draw.take(0.06):
		return home + pathOf(s.lend(s.deep[0]))
	case draw.take(0.03):
		return home + s.expand("{$sign-in}")
	case draw.take(0.015):
		return home + s.expand("{$request}")
	}
	return m.key
}

// varyBenign turns a link into its site's home page, or into another of its URLs.
func (s *stream) varyBenign(m *member) string {
	home, draw := canon.Host(m.key)+"/", odds(s.random.Float64())
	// Where a site is unknown, sign-in pages and tokens are still some evidence.
	trusted := [...]float64{0.15, 0.7, 1.2, 1.5, 2}[m.standing]
	site := canon.Site(m.key) + "/"
	switch bare := home == m.key; {
	case !bare && draw.take(0.15):
		return home
	case bare && draw.take(0.15):
		return home + pathOf(s.lend(s.deep[0]))
	case draw.take(0.1 * trusted):
		return home + s.expand("{$request}")
	case draw.take(0.05 * trusted):
		return home + s.expand("{$sign-in}")
	case m.setting == trust.Tenant:
	case draw.take(0.03 * trusted):
		return s.expand("{$sign-in-host}.") + site + s.expand("{|{$sign-in}|{$sign-in}}")
	case draw.take(0.05 * trusted):
		return s.expand("{$machine-host}.") + site + s.expand("{|{$request}}")
	case m.standing >= 2 && draw.take(0.02):
		return home + s.expand("{$update}")
	}
	return m.key
}
