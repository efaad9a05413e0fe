package feature_test

import (
	"fmt"
	"slices"
	"strings"
	"testing"

	"github.com/deepbf/deepbf/dataset/feature"
	"github.com/deepbf/deepbf/dataset/lexical"
)

func ExampleExtractor() {
	extractor, err := feature.NewExtractor(feature.NewSpec([]string{"urlLen", "domainlength"}), nil)
	if err != nil {
		fmt.Println(err)
		return
	}
	values := make([]float32, 2)
	extractor.Extract(values, "example.com/login")
	fmt.Println(values)
	// Output: [24 11]
}

func TestExtractDescribesTheVisibleKey(t *testing.T) {
	for _, c := range []struct {
		strip    bool
		key, url string
	}{
		{false, "www.example.com/a?b=1", "http://www.example.com/a?b=1"},
		{true, "www.example.com/a?b=1", "http://example.com/a?b=1"},
		{true, "www.test/a.html", "http://www.test/a.html"},
	} {
		spec := feature.NewSpec(nil)
		spec.StripWWW = c.strip
		extractor, err := feature.NewExtractor(spec, nil)
		if err != nil {
			t.Fatal(err)
		}
		var want [lexical.Count]float32
		lexical.Extract(&want, c.url)
		got := make([]float32, spec.Width())
		if extractor.Extract(got, c.key); !slices.Equal(got, want[:]) {
			t.Errorf("%s does not give the features of %s", c.key, c.url)
		}
	}
}

func TestSpecsThatCannotJudgeURLs(t *testing.T) {
	for want, spec := range map[string]feature.Spec{
		`"page_rank"`: feature.NewSpec([]string{"urlLen", "page_rank"}),
		"upgrade":     {Columns: []string{"urlLen"}, LexicalVersion: lexical.Version + 1},
		"n-gram":      {Columns: []string{"urlLen"}, NGrams: true},
	} {
		if _, err := feature.NewExtractor(spec, nil); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("got %v, want an error with %s", err, want)
		}
	}
}
