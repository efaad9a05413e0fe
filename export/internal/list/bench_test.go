package list

import (
	"fmt"
	"hash/maphash"
	"strconv"
	"strings"
	"testing"

	"github.com/deepbf/deepbf/dataset/canon"
	"github.com/deepbf/deepbf/dataset/rule"
)

// mapTable is the peer: hosts and pages alone, as digests in two Go maps. It is
// how the first release held its lists.
type mapTable struct {
	hosts, pages                map[uint64]uint8
	longestHost, mostParameters int
}

func (t *mapTable) add(r rule.Rule) {
	if r.Kind == rule.Host {
		t.hosts[maphash.String(pageSeed, r.Value)], t.longestHost = 1, max(t.longestHost, len(r.Value))
		return
	}
	page, query := split(r.Value)
	digest := maphash.String(pageSeed, page)
	if query != "" {
		digest += maphash.String(querySeed, query)
		t.mostParameters = max(t.mostParameters, strings.Count(query, "&")+1)
	}
	t.pages[digest] = 1
}

func (t *mapTable) match(key string) (found uint8) {
	host := canon.Host(key)
	for at := len(host) - 1; at >= max(len(host)-t.longestHost, 0); at-- {
		if at == 0 || host[at-1] == '.' {
			found |= t.hosts[maphash.String(pageSeed, host[at:])]
		}
	}
	page, query := split(key)
	digest := maphash.String(pageSeed, page)
	found |= t.pages[digest]
	for end, parameters := 0, 0; end < len(query) && parameters < t.mostParameters; parameters++ {
		if next := strings.IndexByte(query[end+1:], '&'); next >= 0 {
			end += 1 + next
		} else {
			end = len(query)
		}
		found |= t.pages[digest+maphash.String(querySeed, query[:end])]
	}
	return found
}

func word(n int) string { return strconv.FormatUint(uint64(n+1)*0x9e3779b97f4a7c15>>24, 36) }

func plainRule(n int) rule.Rule {
	if n%2 == 0 {
		return Plain("login."+word(n)+".example.test/", true)
	}
	return Plain(word(n)+".test/account/verify?id=1", false)
}

// mixedRule makes a list of which a fifth is adblock paths, a tenth ranges, and a
// tenth exact hosts, wildcards and exceptions. It has 2,000 patterns with
// wildcards, half of them on any host, and 50 regular expressions.
func mixedRule(n int) rule.Rule {
	r := rule.Rule{Kind: rule.Pattern, Syntax: rule.Adblock}
	switch w := word(n); {
	case n < 50:
		r.Kind, r.Value = rule.Regexp, `/`+w+`/[0-9]+\.php`
	case n < 1050:
		r.Value = "/" + w + "/*.php"
	case n < 2050:
		r.Value = "||" + w + ".test/*/login"
	case n%10 == 0:
		r.Value = "||" + w + ".test/" + strings.Repeat("a", n/10%40)
	case n%10 == 1:
		r.Value = "||files.example.org/" + w + "/" + strings.Repeat("a", n/10%80) + ".exe^"
	case n%10 == 2:
		r.Kind, r.Value = rule.Range, fmt.Sprintf("10.%d.%d.0/%d", n>>8&255, n&255, 16+n/10%9)
	case n%10 == 3:
		r.Kind, r.Value, r.Exception = []rule.Kind{rule.ExactHost, rule.Subdomains, rule.Host}[n%3], w+".test", n%3 == 2
	default:
		return plainRule(n)
	}
	return r
}

// BenchmarkMatch looks up 65,536 unlisted keys of about 60 bytes. The last case is
// the worst: every key is on the one host that a tenth of the rules have paths on.
func BenchmarkMatch(b *testing.B) {
	var spread, crowded []string
	for n := range 1 << 16 {
		path := "/articles/" + word(-2-n) + "/index.html?id=" + strconv.Itoa(n)
		spread, crowded = append(spread, "www."+word(-2-n)+".example.com"+path), append(crowded, "files.example.org"+path)
	}
	for _, size := range []int{100_000, 10_000_000} {
		b.Run(fmt.Sprint("entries=", size), func(b *testing.B) {
			run := func(name string, keys []string, isListed func(key string) bool) {
				b.Run(name, func(b *testing.B) {
					for n := 0; b.Loop(); n++ {
						if isListed(keys[n%len(keys)]) {
							b.Fatal("the key is listed")
						}
					}
				})
			}
			fill := func(ruleOf func(int) rule.Rule) func(string) bool {
				var builder Builder
				builder.File("list", Block)
				for n := range size {
					if err := builder.Add(ruleOf(n)); err != nil {
						b.Fatal(err)
					}
				}
				set := builder.Set()
				return func(key string) bool { return set.Match(key, false) != 0 }
			}
			peer := mapTable{hosts: map[uint64]uint8{}, pages: map[uint64]uint8{}}
			for n := range size {
				peer.add(plainRule(n))
			}
			run("go-maps", spread, func(key string) bool { return peer.match(key) != 0 })
			run("hosts-and-pages", spread, fill(plainRule))
			mixed := fill(mixedRule)
			run("every-kind", spread, mixed)
			run("every-kind-crowded-host", crowded, mixed)
		})
	}
}
