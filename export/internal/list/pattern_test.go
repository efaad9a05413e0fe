package list

import (
	"regexp"
	"strings"
	"testing"

	"pgregory.net/rapid"

	"github.com/deepbf/deepbf/dataset/rule"
)

// asRegexp translates a pattern as Adblock Plus defines it, for "/" + key.
func asRegexp(pattern string, matchCase bool) *regexp.Regexp {
	start, end := "", ""
	if rest, found := strings.CutPrefix(pattern, "||"); found {
		start, pattern = `^/([^/]+\.)?`, rest
	} else if rest, found := strings.CutPrefix(pattern, "|"); found {
		start, pattern = `^/`, rest
	}
	if rest, found := strings.CutSuffix(pattern, "|"); found {
		end, pattern = "$", rest
	}
	if !matchCase {
		start = "(?i)" + start
	}
	return regexp.MustCompile(start + strings.NewReplacer(`\*`, ".*", `\^`, `([^\w.%-]|$)`).Replace(regexp.QuoteMeta(pattern)) + end)
}

func TestPatternsAgreeWithTheirRegularExpressions(t *testing.T) {
	keys := rapid.SliceOfN(rapid.StringMatching(`([ab]\.){0,2}test/(a|B|long1|[/?.]){0,4}`), 20, 20)
	patterns := rapid.StringMatching(`\|{0,2}([ab*]\.){0,2}test(/(a|b|B|long1|[/?*^]){0,3}|\^)?\|?|[/^]?(a|B|long1|test/)(a|long1|[/.*^]){0,2}\|?`)
	rapid.Check(t, func(t *rapid.T) {
		var rules []rule.Rule
		var oracles []*regexp.Regexp
		for _, pattern := range rapid.SliceOfN(patterns, 1, 3).Draw(t, "patterns") {
			r := rule.Rule{Kind: rule.Pattern, Value: pattern, MatchCase: rapid.Bool().Draw(t, "match case")}
			rules, oracles = append(rules, r), append(oracles, asRegexp(pattern, r.MatchCase))
		}
		set := build(t, rules...)
		for _, key := range keys.Draw(t, "keys") {
			want := false
			for _, oracle := range oracles {
				want = want || oracle.MatchString("/"+key)
			}
			if got := set.Match(key, false) == Block; got != want {
				t.Fatalf("%s: got %v, want %v", key, got, want)
			}
		}
	})
}
