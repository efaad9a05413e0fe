package dataset_test

import (
	"fmt"
	"os"
	"slices"
	"strings"
	"testing"

	"github.com/xuri/excelize/v2"
	"golang.org/x/text/encoding"
	"golang.org/x/text/encoding/charmap"
	"golang.org/x/text/encoding/unicode"
	"golang.org/x/text/encoding/unicode/utf32"

	"github.com/deepbf/deepbf/dataset"
)

func encoded(t *testing.T, e encoding.Encoding, text string) string {
	t.Helper()
	out, err := e.NewEncoder().String(text)
	check(t, err)
	return out
}

// workbook makes an xlsx file with a sheet for each text of "|"-separated rows.
func workbook(t *testing.T, sheets ...string) string {
	t.Helper()
	book := excelize.NewFile()
	for i, text := range sheets {
		name := fmt.Sprintf("Sheet%d", i+1)
		_, err := book.NewSheet(name)
		check(t, err)
		for r, line := range strings.Split(text, "\n") {
			cells := strings.Split(line, "|")
			check(t, book.SetSheetRow(name, fmt.Sprintf("A%d", r+1), &cells))
		}
	}
	content, err := book.WriteToBuffer()
	check(t, err)
	return content.String()
}

// rows lays out the three rows of cleanURLs; the layout takes the URL, the label
// and the row's number.
func rows(layout string) string {
	var text string
	for i, row := range [][2]string{{"http://a.test/café", "benign"}, {"http://b.test/x,y;z", "phishing"}, {"c.test", "benign"}} {
		text += strings.NewReplacer("URL_", row[0], "LABEL_", row[1], "N_", fmt.Sprint(i)).Replace(layout) + "\n"
	}
	return text
}

var cleanURLs = "url,label\n" + rows(`"URL_",LABEL_`)

func TestURLTableVariants(t *testing.T) {
	bzip2, err := os.ReadFile("testdata/urls.csv.bz2")
	check(t, err)
	objects := rows(`{"id": N_, "url": "URL_", "more": [{"url": "http://other.test/"}], "label": "LABEL_"}`)
	for name, content := range map[string]string{
		"clean":                cleanURLs,
		"byte-order mark":      "\ufeff" + cleanURLs,
		"UTF-16LE":             encoded(t, unicode.UTF16(unicode.LittleEndian, unicode.UseBOM), cleanURLs),
		"UTF-16BE":             encoded(t, unicode.UTF16(unicode.BigEndian, unicode.UseBOM), cleanURLs),
		"UTF-16 without mark":  encoded(t, unicode.UTF16(unicode.LittleEndian, unicode.IgnoreBOM), cleanURLs),
		"UTF-32":               encoded(t, utf32.UTF32(utf32.LittleEndian, utf32.UseBOM), cleanURLs),
		"Windows-1252":         encoded(t, charmap.Windows1252, cleanURLs),
		"CR":                   strings.ReplaceAll(cleanURLs, "\n", "\r"),
		"CRLF":                 strings.ReplaceAll(cleanURLs, "\n", "\r\n"),
		"no last line end":     strings.TrimSpace(cleanURLs),
		"blank rows":           "\n,\n" + strings.ReplaceAll(cleanURLs, "\n", "\n\n,\n"),
		"title":                "Weekly export, 2026\n\n" + cleanURLs,
		"file name as title":   "export.csv\n" + cleanURLs,
		"banner":               "####\n# A feed #\n#\n# url,label\n" + rows(`"URL_","LABEL_"`),
		"unquoted comma":       "url,label\n" + rows("URL_,LABEL_"),
		"semicolons":           "sep=;\nurl;label\n" + rows("URL_;LABEL_"),
		"tabs":                 "url\tlabel\n" + rows("URL_\tLABEL_"),
		"bars":                 "url|label\n" + rows("URL_|LABEL_"),
		"spaces":               "url label\n" + rows("URL_ LABEL_"),
		"padding":              "url , label \n" + rows(` "URL_" , LABEL_ `),
		"order and case":       "Type,URL\n" + strings.ReplaceAll(rows("LABEL_,URL_"), "benign", "BENIGN"),
		"pandas index":         ",url,label\n" + rows("N_,URL_,LABEL_"),
		"R row names":          "url,label\n" + rows(`"N_","URL_","LABEL_"`),
		"trailing delimiter":   "url,label\n" + rows("URL_,LABEL_,"),
		"stray quote":          "url,label\n" + rows(`"URL_,LABEL_`),
		"cell over lines":      "note,url,label\n" + rows("\"one,\ntwo\",URL_,LABEL_"),
		"comma in a note":      "url,label,note\n" + rows(`"URL_",LABEL_,one, two`),
		"unknown column names": "Adresse,Bewertung\n" + rows("URL_,LABEL_"),
		"no header":            rows("URL_,LABEL_"),
		"label first":          rows("LABEL_,URL_"),
		"joined files":         strings.Replace(cleanURLs, "phishing\n", "phishing\n\ufeffurl,label\n", 1),
		"gzip":                 gzipped(t, cleanURLs),
		"bzip2":                string(bzip2),
		"zip":                  tree{"a/urls.csv": cleanURLs, "README.txt": "Notes", "__MACOSX/a/._urls.csv": "\x00"}.zip(t),
		"gzip in zip in zip":   tree{"inner.zip": tree{"urls.csv.gz": gzipped(t, cleanURLs)}.zip(t)}.zip(t),
		"JSON lines":           objects,
		"JSON in Windows-1252": encoded(t, charmap.Windows1252, objects),
		"JSON":                 `{"count": 3, "data": [` + strings.Replace(objects, "\n", ",", 2) + "]}",
		"ARFF":                 "% A note\n@RELATION urls\n@attribute url string\n@attribute 'class' {benign,phishing}\n@data\n" + rows("'URL_',LABEL_"),
		"xlsx":                 workbook(t, "Notes on the data", "A title\n\nurl|label\n"+rows("URL_|LABEL_")),
	} {
		t.Run(name, func(t *testing.T) {
			data, err := load(t, writeFile(t, content), dataset.Options{})
			expect(t, data, err, "a.test/caf%C3%A9=benign b.test/x,y;z=phishing c.test/=benign")
			if file := data.Files[0]; file.Read != 3 || file.Skipped != 0 {
				t.Errorf("got %v, want 3 read and none skipped", file)
			}
		})
	}
}

const cleanTable = "tld,urlLen,Entropy_URL,class\n2,1200,0.75,benign\n3,NaN,-1,spam\n4,Infinity,,spam\n"

func TestNumericTableVariants(t *testing.T) {
	for name, content := range map[string]string{
		"clean":           cleanTable,
		"title":           "Features,2026,,\n" + cleanTable,
		"comment header":  "# " + cleanTable,
		"order and case":  "CLASS,entropy url,TLD,URLLEN\nbenign,0.75,2,1200\nspam,-1,3,?\nspam,n/a,4,inf\n",
		"decimal commas":  "tld;urlLen;Entropy_URL;class\n2;1.200;0,75;benign\n3;NaN;-1,0;spam\n4;Infinity;;spam\n",
		"quoted decimals": "tld,urlLen,Entropy_URL,class\n2,1200,\"0,75\",benign\n3,NaN,\u22121,spam\n4,1e99,,spam\n",
		"thousands":       "tld,urlLen,Entropy_URL,class\n2,\"1,200\",0.75,benign\n3,NaN,(1),spam\n4,∞,,spam\n",
		"pandas index":    ",Unnamed: 0,tld,urlLen,Entropy_URL,class\n0,0,2,1200,0.75,benign\n1,1,3,,-1,spam\n2,2,4,inf,,spam\n",
		"text column":     "tld,note,urlLen,Entropy_URL,class\n2,a,1200,0.75,benign\n3,b,NaN,-1,spam\n4,c,Infinity,,spam\n",
		"ARFF": "@relation t\n@attribute tld numeric\n@attribute urlLen real\n@attribute\tEntropy_URL\treal\n@attribute class{benign,spam}\n" +
			"@DATA\n2,1200,0.75,benign\n%note\n3,?,-1,'spam'\n4,Infinity,?,spam\n",
		"xlsx": workbook(t, "class|tld|urlLen|Entropy_URL\nbenign|2|1200|0.75\nspam|3||-1\nspam|4|Infinity"),
	} {
		t.Run(name, func(t *testing.T) {
			data, err := load(t, writeFile(t, content), dataset.Options{})
			expect(t, data, err, "[2 1200 0.75]=benign [3 0 -1]=spam [4 +Inf 0]=spam")
			if !slices.Equal(data.Columns, []string{"tld", "urlLen", "Entropy_URL"}) || !slices.Equal(data.Missing, []int{0, 1, 1}) {
				t.Errorf("got columns %v with %v missing", data.Columns, data.Missing)
			}
		})
	}
}

func TestTables(t *testing.T) {
	for name, c := range map[string]struct{ content, want string }{
		"no header":             {"1.5,2,0\n3,4,1\n", "[1.5 2]=benign [3 4]=malicious"},
		"unknown names":         {"f10,f2,outcome?\n1,2,good\n3,4,bad\n", "[2 1]=benign [4 3]=malicious"},
		"no known name":         {"Title\nb;a;c\n1,5;2;0\n3;4;1\n", "[2 1.5]=benign [4 3]=malicious"},
		"pandas names":          {"0,1,2,label\n5,6,7,good\n0,1,2,bad\n", "[5 6 7]=benign [0 1 2]=malicious"},
		"label twice":           {"x,label,result\n5,good,0\n6,bad,1\n", "[5]=benign [6]=malicious"},
		"one feature":           {"x,label\n1,good\n2,bad\n", "[1]=benign [2]=malicious"},
		"dots in names":         {"url.length,n.dots,label\n1,2,good\n3,4,bad\n", "[2 1]=benign [4 3]=malicious"},
		"feature named url":     {"url,domain,label\n1,2,good\n3,4,bad\n", "[2 1]=benign [4 3]=malicious"},
		"URL and features":      {"id,url,tld,urlLen,ArgLen,label\n7,a.test/x,y,1,2,3,good\n8,b.test,4,5,6,bad\n", "a.test/x,y[1 2 3]=benign b.test/[4 5 6]=malicious"},
		"URL and other":         {"url,rank,age,views,label\na.test,1,2,3,good\nb.test,4,5,6,bad\n", "a.test/=benign b.test/=malicious"},
		"stray quotes in notes": {"url,label,note\na.test,good,\"5\nb.test,bad,x\nc.test,bad,6\"\n", "a.test/=benign b.test/=malicious c.test/=malicious"},
		"bad rows":              {"a,b,label\n1,2,good\n1,x,bad\n1,2\n1,2,3,bad\n5,6,\n3,4,bad\n7,8,bad\n", "[1 2]=benign [3 4]=malicious [7 8]=malicious"},
		"ambiguous comma":       {"a,b,label\n1,\"1,200\",good\n2,3,bad\n", `error: line 2: "1,200" in column "b" is ambiguous`},
		"column twice":          {"a,A,label\n1,2,good\n", `error: line 1: two columns are named "A"`},
		"only text":             {"a,b,label\nx,y,good\n", "error: no column holds URLs or numbers"},
		"only a header":         {"url,label\n", "error: no usable rows"},
		"empty":                 {"", "error: no usable rows"},
		"prose":                 {"Dear reader\nthis is no list\n", "error: no usable rows: 2 skipped; line 1: not a URL"},
		"one class":             {"url,label\na.test,good\n", "error: only one class"},
		"web page":              {"<!DOCTYPE html>\n<html>", "error: HTML"},
		"binary":                {strings.Repeat("\x01\x02\x03abc", 50), "error: binary data"},
		"xz":                    {"\xfd7zXZ\x00", "error: xz files are not supported"},
		"cut gzip":              {gzipped(t, cleanURLs)[:60], "error: damaged or cut short"},
		"cut zip":               {tree{"a.csv": cleanURLs}.zip(t)[:100], "error: damaged or cut short"},
		"cut JSON":              {"[\n\"a.test\",\n\"b.test\"", "error: line 3: the JSON is cut short"},
		"JSON lists by class":   {`{"benign": ["a.test"], "spam": ["b.test"]}`, "a.test/=benign b.test/=spam"},
		"sparse ARFF":           {"@relation t\n@attribute a real\n@data\n{0 1}\n", "error: sparse ARFF"},
		"two sheets of data":    {workbook(t, "a.test", "b.test"), "error: both hold data"},
	} {
		t.Run(name, func(t *testing.T) {
			data, err := load(t, writeFile(t, c.content), dataset.Options{})
			expect(t, data, err, c.want)
		})
	}
}

func TestLimits(t *testing.T) {
	nested := cleanURLs
	for range 4 {
		nested = gzipped(t, nested)
	}
	megabyte := strings.Repeat(" ", 1<<20-1) + "\n"
	for name, c := range map[string]struct{ content, want string }{
		"long URL":   {"url,label\na.test/" + strings.Repeat("x", 64<<10) + ",bad\nb.test,bad\nc.test,good\n", "b.test/=malicious c.test/=benign"},
		"long line":  {"url,label\na.test/" + strings.Repeat("x", 1<<20) + ",bad\nb.test,bad\nc.test,good\n", "b.test/=malicious c.test/=benign"},
		"columns":    {strings.Repeat("a,", 4096) + "label\n", "error: more columns than the limit of 4096"},
		"no header":  {strings.Repeat(strings.Repeat("1,", 5000)+"1\n", 2), "error: more columns than the limit of 4096"},
		"gzip bomb":  {strings.Repeat(gzipped(t, megabyte), 20), "error: decompressed size is past the limit"},
		"nesting":    {nested, "error: nested more than 3 deep"},
		"JSON depth": {strings.Repeat("[", 100), "error: nested deeper than the limit"},
	} {
		t.Run(name, func(t *testing.T) {
			data, err := load(t, writeFile(t, c.content), dataset.Options{})
			expect(t, data, err, c.want)
			if err == nil && !strings.Contains(data.Files[0].String(), "longer than") {
				t.Errorf("got %v, want the limit as the reason", data.Files[0])
			}
		})
	}
}
