package filterbench

import (
	"context"
	"errors"
	"fmt"
	"log"
	"math"
	"testing"

	"github.com/deepbf/deepbf/export/filter"
)

func TestGeneratedSets(t *testing.T) {
	const n = 20_001
	table, err := Filters(t.Context(), Options{Keys: n, Rate: 0.02})
	if err != nil || len(table.Rows) != len(filter.Kinds()) {
		t.Fatalf("got %d rows, %v; want one for each kind", len(table.Rows), err)
	}
	for _, row := range table.Rows {
		for i, want := range []int{0, n/2 + 1, n, n} {
			lookup := row.Lookups[i]
			if lookup.Queries != n || lookup.Negatives != want {
				t.Errorf("%s, %s: %d negatives in %d queries, want %d in %d", row.Kind, lookup.Set, lookup.Negatives, lookup.Queries, want, n)
			}
			if want > 0 && row.Kind != filter.MultiLayer && math.Abs(lookup.Rate/row.Theory-1) > 0.25 {
				t.Errorf("%s, %s: a rate of %g, want about %g", row.Kind, lookup.Set, lookup.Rate, row.Theory)
			}
		}
	}
}

func TestModifiedMurmurLeavesNumbersOut(t *testing.T) {
	table, err := Hashes(t.Context(), Options{Keys: 50_000, Rate: 0.001, Sequential: true})
	if err != nil {
		t.Fatal(err)
	}
	fill := map[filter.Hash]float64{}
	for _, row := range table.Rows {
		fill[row.Hash] = row.Fill
	}
	if len(fill) != len(filter.Hashes()) || fill[filter.ModifiedMurmur] > fill[filter.Murmur2]/3 {
		t.Errorf("got fills %v, want every hash, and the modified Murmur far below Murmur2", fill)
	}
}

func TestDeduplicationMatchesTheory(t *testing.T) {
	var stream []string
	for _, key := range URLs(0, 20_000) {
		stream = append(stream, string(key), string(key))
	}
	tables, err := Lists(t.Context(), stream, nil, Options{Rate: 0.1})
	if err != nil || len(tables) != 1 {
		t.Fatalf("got %d tables, %v; want one", len(tables), err)
	}
	for _, row := range tables[0].Rows {
		if got := row.Lookups[0]; got.Negatives != 20_000 || row.Kind != filter.MultiLayer && math.Abs(got.Rate/row.Theory-1) > 0.2 {
			t.Errorf("%s: got %+v, want 20,000 negatives and a rate of about %g", row.Kind, got, row.Theory)
		}
	}
}

func TestErrors(t *testing.T) {
	cancelled, cancel := context.WithCancel(t.Context())
	cancel()
	if _, err := Filters(cancelled, Options{Keys: 10}); !errors.Is(err, context.Canceled) {
		t.Errorf("got %v, want the context's error", err)
	}
	for _, opts := range []Options{{Keys: 0}, {Keys: maxKeys + 1}, {Keys: 10, Rate: 2}} {
		if _, err := Hashes(t.Context(), opts); err == nil {
			t.Errorf("%+v is accepted", opts)
		}
	}
	if _, err := judge("same", 0, []bool{true}, []bool{false}); err == nil {
		t.Error("a false negative goes unnoticed")
	}
}

func ExampleLists() {
	malicious := []string{"a.test/", "b.test/", "a.test/"}
	benign := []string{"example.com/", "b.test/"}
	tables, err := Lists(context.Background(), malicious, benign, Options{})
	if err != nil {
		log.Fatal(err)
	}
	for _, table := range tables {
		lookup := table.Rows[0].Lookups[0]
		fmt.Printf("%s: %d of %d\n", lookup.Set, lookup.FalsePositives, lookup.Negatives)
	}
	// Output:
	// stream: 0 of 2
	// benign: 0 of 1
}
