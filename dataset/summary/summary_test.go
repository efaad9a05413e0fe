package summary_test

import (
	"encoding/json"
	"log"
	"math"
	"os"
	"slices"
	"strings"
	"testing"

	"github.com/deepbf/deepbf/dataset"
	"github.com/deepbf/deepbf/dataset/lexical"
	"github.com/deepbf/deepbf/dataset/summary"
)

var infinity = float32(math.Inf(1))

func table() *dataset.Data {
	return &dataset.Data{
		Columns: []string{"=length", "ratio"},
		Missing: []int{0, 1},
		Records: []dataset.Record{
			{Values: []float32{1, 0}, Category: "benign"},
			{Values: []float32{2, 3}, Category: "benign"},
			{Values: []float32{2, 3}, Category: "spam", Malicious: true},
			{Values: []float32{7, infinity}, Category: "spam", Malicious: true},
			{Values: []float32{8, infinity}, Category: "spam", Malicious: true},
		},
	}
}

func Example() {
	s, err := summary.Of(table())
	if err != nil {
		log.Fatal(err)
	}
	if err := s.WriteText(os.Stdout); err != nil {
		log.Fatal(err)
	}
	// Output:
	// rows             5 (2 benign, 3 malicious)
	// duplicates       1
	// in both classes  1
	// columns          2
	// missing cells    1
	// infinite cells   2
	//
	// class   rows  share  distinct  sites
	// spam    3     60.0%  3         -
	// benign  2     40.0%  2         -
	//
	// column   missing  infinite  mean  deviation  min  median  max
	// =length  0        0         4     3.2404     1    2       8
	// ratio    1        2         2     1.7321     0    3       3
}

func TestCSVHoldsNoFormula(t *testing.T) {
	s, err := summary.Of(table())
	if err != nil {
		t.Fatal(err)
	}
	var got strings.Builder
	if err := s.WriteCSV(&got); err != nil {
		t.Fatal(err)
	}
	want := "column,missing,infinite,mean,deviation,min,median,max\n'=length,0,0,4,3.2403703,1,2,8\nratio,1,2,2,1.7320508,0,3,3\n"
	if got.String() != want {
		t.Errorf("got\n%swant\n%s", got.String(), want)
	}
}

func TestURLList(t *testing.T) {
	s, err := summary.Of(&dataset.Data{Records: []dataset.Record{
		{Key: "a.example.com/", Category: "unlabelled"},
		{Key: "b.example.com/xy", Category: "benign"},
		{Key: "bad.test/", Category: "phishing", Malicious: true},
		{Key: "bad.test/", Category: "phishing", Malicious: true},
	}})
	if err != nil {
		t.Fatal(err)
	}
	got := []int{s.Rows, s.Benign, s.Malicious, s.Duplicates, s.InBothClasses, s.Sites, len(s.Columns)}
	if want := []int{4, 1, 2, 1, 0, 2, lexical.Count}; !slices.Equal(got, want) {
		t.Errorf("counts: got %v, want %v", got, want)
	}
	index, _ := lexical.Index("urlLen")
	if c := s.Columns[index]; c.Min != 16 || c.Median != 18.5 || c.Max != 23 {
		t.Errorf("urlLen: got %+v, want 16, 18.5 and 23", c)
	}
}

func TestOneRowIsValidJSON(t *testing.T) {
	data := table()
	data.Records = data.Records[4:]
	s, err := summary.Of(data)
	if err != nil {
		t.Fatal(err)
	}
	if _, err := json.Marshal(s); err != nil {
		t.Error(err)
	}
	if _, err := summary.Of(&dataset.Data{}); err == nil {
		t.Error("no error for no records")
	}
}
