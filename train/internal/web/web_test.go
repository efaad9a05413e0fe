package web

import (
	"fmt"
	"math"
	"math/rand/v2"
	"slices"
	"strings"
	"testing"

	"github.com/deepbf/deepbf/dataset/canon"
	"github.com/deepbf/deepbf/dataset/lookalike"
	"github.com/deepbf/deepbf/dataset/trust"
	"github.com/deepbf/deepbf/model/metrics"
)

func testExpander() expander {
	return expander{rand.New(rand.NewPCG(1, 2)), func() string { return "name" }}
}

func TestEveryTemplateExpands(t *testing.T) {
	e := testExpander()
	for name, templates := range phrases {
		for _, template := range templates {
			for range 30 {
				text := e.expand(template)
				if strings.ContainsAny(text, "{}|$ ") {
					t.Fatalf("%s gave %q", template, text)
				}
				if key, err := canon.Key(text); name == "service" && (err != nil || canon.Host(key) != canon.Host(text)) {
					t.Fatalf("%s gave %q, whose key is %q (%v)", template, text, key, err)
				}
			}
		}
	}
}

func TestImitationsAreLookalikes(t *testing.T) {
	e, set := testExpander(), lookalike.New([]string{"example.com"})
	for range 300 {
		host := imitate(e, "example.com", "test")
		if set.Find(host, canon.Site(host)).Kind == lookalike.None {
			t.Errorf("%s is no look-alike", host)
		}
	}
}

func TestTheStreamKeepsEachHostsLabel(t *testing.T) {
	var rows []row
	var e trust.Evidence
	e.Benign = make([][]string, 1)
	for i := range 300 {
		good, bad := fmt.Sprintf("good%d.test/news/%d", i, i), fmt.Sprintf("bad%d.test/", i)
		rows = append(rows, row{good, 1, false}, row{bad, 1, true}, row{fmt.Sprintf("hacked%d.test/kit.php", i), 1, true})
		e.Benign[0], e.Malicious = append(e.Benign[0], good), append(e.Malicious, bad)
	}
	s, seen := newPool(trust.Fit(e), rows).stream(1), map[string]bool{}
	for range 5000 {
		x := s.next()
		switch site := canon.Site(x.key); {
		case !strings.HasSuffix(site, ".test"):
		case strings.HasPrefix(site, "good") == x.malicious:
			t.Fatalf("%s was drawn with malicious = %v", x.key, x.malicious)
		case strings.HasPrefix(site, "hacked") && pathOf(x.key) != "kit.php":
			t.Fatalf("%s was drawn, though only a page of its site is known to be malicious", x.key)
		default:
			seen[fmt.Sprint(site[:3], pathOf(x.key) == "")] = true
		}
	}
	if len(seen) != 5 {
		t.Errorf("both classes should come with and without a path: %v", seen)
	}
}

func TestBracesInAHostStayText(t *testing.T) {
	sites := []string{"open{brace.test", "{user:5}.test", "{$domain}.test"}
	rows, e := []row{{"bad.test/kit.php", 1, true}}, trust.Evidence{}
	for _, site := range sites {
		rows, e.Popular = append(rows, row{site + "/page", 1, false}), append(e.Popular, site+"/")
	}
	s, subdomains := newPool(trust.Fit(e), rows).stream(1), map[string]bool{}
	for range 5000 {
		if x := s.next(); !x.malicious && strings.HasSuffix(canon.Host(x.key), "."+canon.Site(x.key)) {
			subdomains[canon.Site(x.key)] = true
		}
	}
	for _, site := range sites {
		if !subdomains[site] {
			t.Errorf("%s got no subdomain", site)
		}
	}
}

func TestPackedRowsComeBack(t *testing.T) {
	random := rand.New(rand.NewPCG(3, 4))
	var b Batch
	for range 5000 {
		for range Input.Width() {
			b.Codes = append(b.Codes, float32(random.IntN(3000)*(random.IntN(9)/8)))
		}
		b.Targets, b.Weights = append(b.Targets, float32(random.IntN(2))), append(b.Weights, float32(random.IntN(200))/16)
	}
	var packed packedRows
	packed.add(b)
	var got Batch
	err := packed.each(func(part Batch) error {
		got = Batch{append(got.Codes, part.Codes...), append(got.Targets, part.Targets...), append(got.Weights, part.Weights...)}
		return nil
	})
	if err != nil || !slices.Equal(got.Codes, b.Codes) || !slices.Equal(got.Targets, b.Targets) || !slices.Equal(got.Weights, b.Weights) {
		t.Errorf("the rows changed (%v)", err)
	}
	packed.Data = packed.Data[:len(packed.Data)-1]
	if packed.each(func(Batch) error { return nil }) == nil {
		t.Error("truncated rows were read")
	}
}

func TestTheWorstKindSetsTheRate(t *testing.T) {
	// At 0.5, 4 of a small kind's 1,000 rows are blocked, and none of 9,000 others.
	rate := func(strictness float64, site func(i int) int) float64 {
		samples, kinds := []metrics.Sample{{Score: 0.5, Malicious: true}}, []Kind{{}}
		for i := range 10_000 {
			s, kind := metrics.Sample{Score: 0.1, Group: site(i)}, Kind{1, 1}
			if i < 1000 {
				kind = Kind{0, strictness}
			}
			if i < 4 {
				s.Score = 0.9
			}
			samples, kinds = append(samples, s), append(kinds, kind)
		}
		points := curve(samples, kinds)
		return points[len(points)-1].FalsePositiveRate
	}
	apart, together := func(i int) int { return i + 1 }, func(i int) int { return i/4 + 1 }
	for _, c := range []struct{ got, want float64 }{
		{rate(1, apart), (4 + 1.645*2) / 1000}, {rate(1, together), (4 + 1.645*4) / 1000}, {rate(3, apart), 3 * (4 + 1.645*2) / 1000},
	} {
		if math.Abs(c.got-c.want) > 1e-9 {
			t.Errorf("the rate is %v, want %v", c.got, c.want)
		}
	}
}

func TestBareHostsAreMovedToTheLinksRate(t *testing.T) {
	var rows []Measured
	var samples []metrics.Sample
	for i := range 2000 {
		odds := -float64(i) / 200
		rows = append(rows, Measured{example: example{key: "a.test/page"}, Kind: Kind{0, 1}}, Measured{example: example{key: "a.test/"}, Kind: Kind{1, 1}, Cut: true})
		samples = append(samples, metrics.Sample{Score: 1 / (1 + math.Exp(-odds))}, metrics.Sample{Score: 1 / (1 + math.Exp(-odds-1.5))})
	}
	if got := bareHostOffset(rows, samples); got != -1.5 {
		t.Errorf("the offset is %v, want -1.5", got)
	}
	if got := bareHostOffset(rows[:200], samples[:200]); got != 0 {
		t.Errorf("100 rows gave the offset %v, want none", got)
	}
}

func TestAPanicOnAnotherGoroutineIsAnError(t *testing.T) {
	err := inParallel(t.Context(), 1, 2, func(int, int) { panic("a bug") })
	if err == nil || !strings.Contains(err.Error(), "a bug") || !strings.Contains(err.Error(), "web_test.go") {
		t.Errorf("got %v, want the panic with its stack", err)
	}
}
