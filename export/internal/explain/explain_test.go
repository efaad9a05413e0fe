package explain

import (
	"fmt"
	"math/rand/v2"
	"strings"
	"testing"

	"github.com/deepbf/deepbf/dataset/canon"
	"github.com/deepbf/deepbf/export/builtin"
)

// planted is a model whose reasons are known.
func planted(scores []float64, keys []string) {
	for i, key := range keys {
		scores[i] = 0.2
		for text, weight := range map[string]float64{"verify": 0.4, ".test/": 0.2, "token=": 0.1, "192.0.": 0.5, "docs": -0.125} {
			if strings.Contains(key, text) {
				scores[i] += weight
			}
		}
	}
}

func TestReasonsNameWhatTheModelReactsTo(t *testing.T) {
	for key, want := range map[string]string{
		"www.shop.test/a/please-verify.php?id=1&token=2": `"verify" in the path: without it the score is 0.5000 (0.40); ` +
			`the ending ".test": under .com the score is 0.7000 (0.20); the parameter "token=2": without it the score is 0.8000 (0.10); `,
		"verify.example.com/":   `the subdomain "verify": without it the score is 0.2000 (0.40); `,
		"verifyme.com/":         `the name "verifyme": with an ordinary name the score is 0.2000 (0.40); `,
		"bank-verify.com/":      `"verify" in the domain's name: without it the score is 0.2000 (0.40); `,
		"a.com/verify/verify":   `the path "/verify/verify": without it the score is 0.2000 (0.40); `,
		"192.0.2.1/":            `the host "192.0.2.1": under an ordinary domain the score is 0.2000 (0.50); `,
		"example.com/docs/page": `"docs" in the path: without it the score is 0.2000 (0.12); `,
		"example.com/":          `the URL as a whole: no one part moves the score that way (0.00); `,
	} {
		_, reasons := Reasons(planted, key, canon.Site(key), 0.5)
		got := ""
		for _, reason := range reasons {
			got += fmt.Sprintf("%s (%.2f); ", reason.Text, reason.Weight-1e-9*reason.Weight)
		}
		if got != want {
			t.Errorf("%s:\ngot  %s\nwant %s", key, got, want)
		}
	}
}

// The test cuts the URLs itself, at every separator, and scores them again.
func TestTheTopReasonOutweighsARandomPart(t *testing.T) {
	bundle, err := builtin.Bundle()
	if err != nil {
		t.Fatal(err)
	}
	model := func(scores []float64, keys []string) { _ = bundle.Classifier().ScoreKeys(scores, keys) }
	r := rand.New(rand.NewPCG(1, 1))
	words := strings.Fields("login secure account verify update wallet news blog garden photos recipes team 2024 x7k2q9 wp-admin signin")
	word := func() string { return words[r.IntN(len(words))] }
	const urls = 200
	wins, top, random := 0, 0.0, 0.0
	for range urls {
		pieces := []string{word() + ".", word() + "-", word() + ".test/", word() + "/", word() + "/", word() + ".php", "?" + word() + "=1"}
		key := strings.Join(pieces, "")
		_, chosen := weigh(model, key, canon.Site(key), 0) // at this threshold every reason is one that raises the score
		pieces[[]int{0, 1, 3, 4, 5, 6}[r.IntN(6)]] = ""
		keys := []string{key, key, strings.Join(pieces, "")}
		if len(chosen) > 0 {
			keys[1] = chosen[0].without[0]
		}
		var scores [3]float64
		model(scores[:], keys)
		if top, random = top+scores[0]-scores[1], random+scores[0]-scores[2]; scores[1] < scores[2] {
			wins++
		}
	}
	t.Logf("the score falls by %.3f without the top reason and by %.3f without a random part; further in %d of %d", top/urls, random/urls, wins, urls)
	if top <= 0 || top < 2*random || wins < urls*6/10 {
		t.Error("want at least twice as far, and further in most")
	}
}

func FuzzParts(f *testing.F) {
	f.Add("http://a-.b--c.example.co.uk/-a/./b_c.d/?&x=1&&y")
	f.Fuzz(func(t *testing.T, url string) {
		key, err := canon.Key(url)
		if err != nil {
			return
		}
		for _, p := range partsOf(key, canon.Site(key)) {
			if !strings.Contains(p.without[0], "/") {
				t.Errorf("%s without %s is no key: %s", key, p.name, p.without[0])
			}
		}
		Reasons(planted, key, canon.Site(key), 0.5)
	})
}
