package dataset_test

import (
	"fmt"
	"strings"
	"testing"

	"github.com/deepbf/deepbf/dataset"
	"github.com/deepbf/deepbf/dataset/lexical"
)

func TestTableThatDescribesURLsAsWrittenGetsAWarning(t *testing.T) {
	for last, want := range map[string]string{
		"https://c.test/": `warning: in 1 of 3 rows the table's features differ from those that a model computes from the URL (urlLen of "c.test/" is 15 and not 14)`,
		"http://c.test/":  "",
	} {
		table := "url," + strings.Join(lexical.Names(), ",") + ",label\n"
		for i, url := range []string{"http://a.test/", "http://b.test/x.php?id=1", last} {
			var values [lexical.Count]float32
			lexical.Extract(&values, url)
			table += url
			for _, value := range values {
				table += fmt.Sprintf(",%.3f", value)
			}
			table += []string{",benign\n", ",phishing\n"}[i%2]
		}
		data, err := load(t, writeFile(t, table), dataset.Options{})
		check(t, err)
		if got := strings.Join(data.Notices, "\n"); !strings.HasPrefix(got, want) || want == "" && got != "" {
			t.Errorf("with %s: got the notices %q, want %q", last, got, want)
		}
	}
}
