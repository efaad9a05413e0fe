package dataset_test

import (
	"context"
	"crypto/sha256"
	"errors"
	"fmt"
	"maps"
	"os"
	"path/filepath"
	"reflect"
	"strings"
	"testing"

	"github.com/deepbf/deepbf/dataset"
)

func TestLabels(t *testing.T) {
	for _, c := range []struct {
		column, labels, benignLabel string
		given                       dataset.Label
		want, notice                string
	}{
		{column: "status", labels: "Legitimate PHISHING good Bad Defacement not_spam", want: "benign phishing benign malicious defacement benign"},
		{column: "label", labels: "0 1 2 1.00", want: "benign malicious malicious malicious", notice: "taking 0 as benign"},
		{column: "label", labels: "0.0 1.0", benignLabel: "1", want: "malicious benign"},
		{column: "label", labels: "1 -1", benignLabel: "-1", want: "malicious benign"},
		{column: "label", labels: "False TRUE", want: "benign malicious", notice: "taking 0 as benign"},
		{column: "is_phishing", labels: "no yes", want: "benign phishing"},
		{column: "is_legit", labels: "0 1", want: "malicious benign", notice: "taking 1 as benign"},
		{column: "label", labels: "OK botnet spam", benignLabel: "ok", want: "benign malicious spam"},
		{column: "label", labels: "1 -1", want: "error: ambiguous"},
		{column: "label", labels: "1 2", want: "error: ambiguous"},
		{column: "label", labels: "0 0.7", want: "error: ambiguous"},
		{column: "label", labels: "benign 1", want: "error: mixes words and numbers"},
		{column: "label", labels: "benign bening spam", want: `error: line 3: unknown label "bening"`},
		{column: "label", labels: "0 1", benignLabel: "2", want: `error: no row has the benign label "2"`},
		{column: "label", labels: "spam good", benignLabel: "spam", want: "error: cannot be the benign label"},
		{column: "label", labels: "spam bad", given: dataset.Malicious, want: "spam malicious"},
		{column: "label", labels: "1 1", given: dataset.Benign, want: "benign benign", notice: "every row is taken as benign"},
		{column: "status", labels: "online offline", given: dataset.Malicious, want: "malicious malicious"},
		{column: "label", labels: "spam good", given: dataset.Malicious, want: `error: line 3: the label "good" means benign`},
		{column: "label", labels: "0 1", given: dataset.Benign, want: `error: line 3: the label "1" means malicious`},
	} {
		t.Run(c.labels, func(t *testing.T) {
			content := "url," + c.column + "\n"
			for label := range strings.FieldsSeq(c.labels) {
				content += "a.test," + label + "\n"
			}
			if !strings.HasPrefix(c.want, "error") {
				c.want = "a.test/=" + strings.ReplaceAll(c.want, " ", " a.test/=")
			}
			sources := []dataset.Source{{Path: writeFile(t, content), Label: c.given}}
			data, err := dataset.Load(t.Context(), sources, dataset.Options{BenignLabel: c.benignLabel, AllowOneClass: true})
			expect(t, data, err, c.want)
			if err == nil {
				expectNotice(t, data, c.notice)
			}
		})
	}
}

func TestFolders(t *testing.T) {
	const features = "url,tld,urlLen,ArgLen,label\nf.test,1,2,3,good\n"
	for name, c := range map[string]struct {
		files        tree
		path         string
		want, notice string
	}{
		"class folders": {
			files: tree{"benign/1": "a.test", "malicious/2": "b.test", "malicious/spam/3": "c.test", "mixed/4": "d.test,good", "README.md": "Notes", ".DS_Store": "\x00"},
			want:  "a.test/=benign b.test/=malicious c.test/=spam d.test/=benign",
		},
		"file in a class folder": {files: tree{"benign/1": "a.test", "malicious/2": "b.test"}, path: "malicious/2", want: "b.test/=malicious"},
		"project folder":         {files: tree{"phishing/list": "a.test"}, path: "phishing/list", want: "error: has no labels"},
		"names":                  {files: tree{"phishing/benign.txt": "a.test", "Spam-2026.txt": "b.test"}, want: "b.test/=spam a.test/=benign", notice: "from its name"},
		"folder over name":       {files: tree{"benign/phishing-news.txt": "a.test"}, want: "a.test/=benign", notice: "despite its name"},
		"vague name":             {files: tree{"urls_clean.txt": "a.test"}, want: "error: has no labels"},
		"feeds": {
			files: tree{
				"1": "phish_id,url,phish_detail_url,verified,target\n1,http://a.test/,http://feed.test/1,yes,Other\n",
				"2": "#####\n# id,url,threat,urlhaus_link\n\"1\",\"http://b.test/\",\"malware_download\",\"http://feed.test/1\"\n",
				"3": "date,URL,description\n2026/01/04 10:12:00,http://c.test/,Bank, Inc.\n",
				"4": `[{"phish_id": 1, "url": "http:\/\/d.test\/", "details": [{"ip_address": "192.0.2.1"}]}]`,
			},
			want: "a.test/=phishing b.test/=malware c.test/=phishing d.test/=phishing", notice: "data/1 and 2 more: taken as phishing, from its format",
		},
		"both classes":       {files: tree{"bad/1": "http://a.test/x", "good/2": "https://A.test/x"}, want: "a.test/x=malicious a.test/x=benign", notice: `both classes: 1, such as "a.test/x"`},
		"commas":             {files: tree{"bad/1": "a.test/x,y\nb.test/x,y\nc.test/x,z"}, want: "a.test/x,y=malicious b.test/x,y=malicious c.test/x,z=malicious", notice: "part of the URL"},
		"tables, reordered":  {files: tree{"1": "a,b,label\n1,2,good", "2": "label,B,A\nbad,4,3"}, want: "[1 2]=benign [3 4]=malicious"},
		"tables by folder":   {files: tree{"bad/1": "a,b\n1,2\n3,4", "good/1": "a,b\n5,6\n7,8"}, want: "[1 2]=malicious [3 4]=malicious [5 6]=benign [7 8]=benign"},
		"a column less":      {files: tree{"1": "a,b,label\n1,2,good", "2": "a,label\n1,bad"}, want: `error: 1 has "b" and`},
		"a column more":      {files: tree{"1": "a,label\n1,bad", "2": "a,b,label\n1,2,good"}, want: `error: 2 has "b" and`},
		"table and list":     {files: tree{"1": "a,b,label\n1,2,good", "bad/2": "a.test"}, want: "error: is a table of features without URLs"},
		"URL table and list": {files: tree{"1": features, "bad/2": "a.test"}, want: "f.test/=benign a.test/=malicious", notice: "only its URLs are used"},
		"nothing":            {files: tree{"README.md": "Notes"}, want: "error: holds no data files"},
	} {
		t.Run(name, func(t *testing.T) {
			data, err := load(t, filepath.Join(c.files.write(t), c.path), dataset.Options{AllowOneClass: true})
			expect(t, data, err, c.want)
			if err == nil {
				expectNotice(t, data, c.notice)
			}
		})
	}
}

func TestISCX(t *testing.T) {
	lists := tree{
		"FinalDataset/URL/Benign_list_big_final.csv":      "http://b.test/\r\n",
		"FinalDataset/URL/spam_dataset.csv":               "http://s.test/\r",
		"FinalDataset/URL/DefacementSitesURLFiltered.csv": "http://d.test/\n",
		"FinalDataset/URL/Malware_dataset.csv":            "m.test/\n",
		"FinalDataset/URL/phishing_dataset.csv":           "\"http://p.test/a,b\"\n",
		"FinalDataset/Spam_BestFirst.csv":                 "tld,class\n1,benign\n2,spam\n",
	}
	const header = "tld,urlLen,URL_Type_obf_Type\n1,NaN,benign\n"
	whole := tree{
		"FinalDataset/All.csv":        header + "2,2,spam\n3,Infinity,Defacement\n",
		"FinalDataset/All.csv.arff":   "@relation all\n",
		"FinalDataset/Defacement.csv": header + "3,3,Defacement\n",
	}
	maps.Copy(whole, lists)
	const allURLs = "b.test/=benign s.test/=spam d.test/=defacement m.test/=malware p.test/a,b=phishing"
	for _, c := range []struct {
		files                    tree
		set, want, extra, notice string
	}{
		{whole, "", "[1 0]=benign [2 2]=spam [3 +Inf]=defacement", allURLs, "using the published table All.csv"},
		{whole, "Defacement", "[1 0]=benign [3 3]=defacement", "b.test/=benign d.test/=defacement", "published table Defacement.csv"},
		{whole, "malware", "b.test/=benign m.test/=malware", "", "built from the URL lists"},
		{lists, "all", allURLs, "", "built from the URL lists"},
		{lists, "spam", "b.test/=benign s.test/=spam", "", "Spam.csv is not here"},
		{lists, "worms", `error: unknown set "worms"`, "", ""},
		{tree{"All.csv": whole["FinalDataset/All.csv"]}, "spam", "[1 0]=benign [2 2]=spam", "", "left out of set spam"},
		{tree{"All.csv": whole["FinalDataset/All.csv"]}, "malware", "error: no malware records", "", ""},
		{tree{"URL/Benign_list_big_final.csv": "b.test", "URL/spam_dataset.csv": "s.test"}, "malware", "error: the malware list is missing", "", ""},
	} {
		for form, path := range map[string]string{"folder": c.files.write(t), "zip": writeFile(t, c.files.zip(t))} {
			t.Run(form+" "+c.set, func(t *testing.T) {
				data, err := load(t, path, dataset.Options{Set: c.set})
				expect(t, data, err, c.want)
				if err != nil {
					return
				}
				expectNotice(t, data, c.notice)
				if got := show(data.Extra); got != c.extra {
					t.Errorf("got extra %q, want %q", got, c.extra)
				}
			})
		}
	}
}

func TestFileAccount(t *testing.T) {
	content := gzipped(t, "url,label\r\na.test,good\r\n\r\nb.test,\r\nhttps://A.test/,good\r\nc.test,bad\r\nd.test,?\r\n")
	data, err := load(t, tree{"sub/urls.gz": content}.write(t), dataset.Options{})
	check(t, err)
	want := []dataset.File{{
		Name: "data/sub/urls.gz", Format: "csv", SHA256: fmt.Sprintf("%x", sha256.Sum256([]byte(content))),
		Read: 3, Skipped: 2, Duplicates: 1, Reasons: []dataset.Reason{{Cause: "no label", Rows: 2, Line: 4}},
	}}
	if !reflect.DeepEqual(data.Files, want) || data.Records[0].Source != want[0].Name {
		t.Errorf("got %+v and source %q, want %+v", data.Files, data.Records[0].Source, want)
	}
}

func TestUnlabelled(t *testing.T) {
	data, err := load(t, tree{"list": "a.test", "bad/1": "a.test"}.write(t), dataset.Options{AllowUnlabelled: true, AllowOneClass: true})
	check(t, err)
	if r := data.Records[1]; r.Category != "unlabelled" || r.Malicious || data.Notices != nil {
		t.Errorf("got %+v with notices %q, want an unlabelled record and no conflict", r, data.Notices)
	}
}

func TestLoadStops(t *testing.T) {
	ctx, cancel := context.WithCancel(t.Context())
	cancel()
	if _, err := dataset.Load(ctx, []dataset.Source{{Path: writeFile(t, cleanURLs)}}, dataset.Options{}); !errors.Is(err, context.Canceled) {
		t.Errorf("got %v, want context.Canceled", err)
	}
	if _, err := load(t, filepath.Join(t.TempDir(), "absent"), dataset.Options{}); !errors.Is(err, os.ErrNotExist) {
		t.Errorf("got %v, want os.ErrNotExist", err)
	}
}

// The counts are the publishers' or, for the feeds, the files' own line counts.
func TestRealData(t *testing.T) {
	root := os.Getenv("DEEPBF_DATA")
	if root == "" {
		t.Skip("DEEPBF_DATA is not set")
	}
	for path, want := range map[string]string{
		"phishing_79.csv":                     "79 map[benign:6860 phishing:6071]",
		"url_feature_pairs.csv":               "79 map[benign:1845 phishing:4155]",
		"iscx":                                "0 map[benign:35378 defacement:10001 malware:11566 phishing:9965 spam:12000]",
		"iscx/subsets/Spam_BestFirst.csv":     "6 map[benign:7781 spam:6698]",
		"web/benign/majestic-10k-2022.csv":    "0 map[benign:9999]",
		"web/benign/pdd-legitimate.json":      "0 map[benign:36400]",
		"web/mixed":                           "0 map[benign:5715 phishing:5715]",
		"web/malicious/jpcert/201901.csv":     "0 map[phishing:315]",
		"web/malicious/phishtank-2026.csv.gz": "0 map[phishing:57480]",
		"web/malicious/urlhaus-2025.csv":      "0 map[malware:11125]",
		// One of its 54,820 lines is an e-mail address.
		"web/malicious/phishingdb-domains.adblock":      "0 map[malicious:54819]",
		"web/malicious/urlhaus-filter-2025.adblock.txt": "0 map[malicious:31822]",
		"web/malicious/urlhaus-filter-2025.hosts.txt":   "0 map[malicious:2689]",
	} {
		data, err := load(t, filepath.Join(root, path), dataset.Options{AllowOneClass: true})
		check(t, err)
		counts := map[string]int{}
		for _, record := range data.Records {
			counts[record.Category]++
		}
		if got := fmt.Sprint(len(data.Columns), counts); got != want {
			t.Errorf("%s: got %s, want %s", path, got, want)
		}
	}
}
