package split

import (
	"fmt"
	"slices"
	"strings"
	"testing"

	"github.com/deepbf/deepbf/dataset"
)

func TestGivenRowsAreTheirPart(t *testing.T) {
	data := &dataset.Data{Records: slices.Concat(dated("good", false, 100, 100, 100), dated("bad", true, 100, 100, 100))}
	own := &dataset.Data{Records: []dataset.Record{{Key: "new.test/"}, {Key: "new.example/", Malicious: true}}}
	for _, test := range []struct {
		validation, test *dataset.Data
		byDate           bool
		want             [3]int
	}{
		{own, nil, false, [3]int{170, 2, 30}}, {nil, own, false, [3]int{150, 50, 2}}, {own, own, false, [3]int{200, 2, 2}},
		{own, nil, true, [3]int{170, 2, 30}}, {nil, own, true, [3]int{150, 50, 2}},
	} {
		joined, given, err := Join(data, test.validation, test.test)
		d, splitErr := Split(joined, Options{Given: given, ByDate: test.byDate})
		if err != nil || splitErr != nil {
			t.Fatal(err, splitErr)
		}
		if got := [3]int{len(d.Train), len(d.Validation), len(d.Test)}; got != test.want || (d.Test[0].Key == "new.test/") != (test.test != nil) {
			t.Errorf("got %v rows and the test row %v, want %v", got, d.Test[0], test.want)
		}
	}
}

func TestGivenRowsThatTrainingHasAreWarnedOf(t *testing.T) {
	c := &Corpus{
		Given:      Given{Test: 3},
		Train:      []dataset.Record{{Key: "a.test/1"}, {Values: []float32{1, 2}}},
		Validation: []dataset.Record{{Key: "b.test/"}},
		Test:       []dataset.Record{{Key: "a.test/1"}, {Key: "www.a.test/2"}, {Key: "b.test/"}, {Key: "c.test/", Values: []float32{1, 2}}},
	}
	wantText(t, strings.Join(c.Warnings(0), "\n"),
		"2 of 4 test rows are also in the training rows", "2 of 4 test URLs are from 1 sites", "1 of 4 test rows are also in the validation rows")
	if c.Test = []dataset.Record{{Key: "d.test/"}}; len(c.overlaps()) > 0 {
		t.Errorf("new rows get %q", c.overlaps())
	}
}

func TestGivenColumnsAreFoundByNameOrComputed(t *testing.T) {
	columns := []string{"urlLen", "domainlength"}
	turned := &dataset.Data{Columns: []string{"other", "DOMAINLENGTH", "urllen"}, Records: []dataset.Record{{Values: []float32{9, 6, 15}}}}
	for _, data := range []*dataset.Data{turned, {Records: []dataset.Record{{Key: "a.test/x"}}}} {
		if got, err := inColumns(columns, data); err != nil || !slices.Equal(got[0].Values, []float32{15, 6}) {
			t.Errorf("got %v, %v; want 15 and 6", got, err)
		}
	}
	_, err := inColumns([]string{"other", "absent"}, turned)
	wantText(t, fmt.Sprint(err), `lack 1 of the training data's 2 columns, such as ["absent"]`)
	_, err = inColumns(nil, turned)
	wantText(t, fmt.Sprint(err), "only feature values")
}
