package dataset_test

import (
	"fmt"
	"strings"
	"testing"

	"github.com/deepbf/deepbf/dataset"
)

var anyLabels = dataset.Options{AllowOneClass: true, AllowUnlabelled: true}

func TestDates(t *testing.T) {
	for content, want := range map[string]string{
		"phish_id,url,submission_time,verification_time\n1,a.test,2020-05-09T22:01:43+00:00,2021-01-01T00:00:00+00:00": "2020-05-09",
		`[{"phish_id": 1, "url": "a.test", "submission_time": "2014-10-28T15:00:44+00:00"}]`:                           "2014-10-28",
		"# id,dateadded,url,last_online,urlhaus_link\n\"1\",\"2025-04-21 12:35:06\",\"a.test\",\"2025-05-01\",\"\"":    "2025-04-21",
		"date,URL,description\n2019/01/04 10:12:00,a.test,Bank":                                                        "2019-01-04",
		"url\tdate\na.test\t2024-02-29\nb.test\t\nc.test\t2023-02-29\nd.test\t3 Mar 2026":                              "2024-02-29   2026-03-03",
		"a.test\t2026-01-01\nb.test\t2026-01-02":                                                                       "2026-01-01 2026-01-02",
		"type,value,to_ids,date\ndomain,a.test,1,1700000000":                                                           "2023-11-14",
		"url,date\na.test,01/02/2026":                                                                                  "",
	} {
		data, err := load(t, writeFile(t, content), anyLabels)
		check(t, err)
		var got []string
		for _, record := range data.Records {
			got = append(got, record.Date.String())
		}
		if got := strings.Join(got, " "); got != want {
			t.Errorf("%q: got %q, want %q", content, got, want)
		}
		if want == "" {
			expectNotice(t, data, `date cannot be read have none, first "01/02/2026" on line 2`)
		}
	}
}

func TestInvertedLabels(t *testing.T) {
	var rows string
	for n := range 40 {
		rows += fmt.Sprintf("http://x%d.test/signin.php,50,0\nhttps://www.garden%d.example,100,1\n", n, n)
	}
	for _, c := range []struct {
		header, benignLabel string
		firstIsBenign       bool
	}{{"url,rank,label", "", true}, {"url,rank,label", "1", false}, {"URL,URLSimilarityIndex,label", "", false}, {"URL,URLSimilarityIndex,label", "0", true}} {
		data, err := load(t, writeFile(t, c.header+"\n"+rows), dataset.Options{BenignLabel: c.benignLabel})
		check(t, err)
		if warned := strings.Contains(strings.Join(data.Notices, "\n"), "look inverted"); data.Records[0].Malicious == c.firstIsBenign || warned != c.firstIsBenign {
			t.Errorf("%+v: got %+v and notices %q", c, data.Records[0], data.Notices)
		}
	}
}
