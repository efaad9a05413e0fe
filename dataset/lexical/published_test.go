package lexical

import (
	"crypto/sha256"
	"encoding/binary"
	"encoding/csv"
	"math"
	"os"
	"path/filepath"
	"slices"
	"strconv"
	"strings"
	"testing"
)

// readData returns a file under $DEEPBF_DATA, and skips the test without that folder.
func readData(tb testing.TB, name string) string {
	tb.Helper()
	folder := os.Getenv("DEEPBF_DATA")
	if folder == "" {
		tb.Skip("DEEPBF_DATA is not set")
	}
	text, err := os.ReadFile(filepath.Join(folder, name))
	if err != nil {
		tb.Fatal(err)
	}
	return string(text)
}

func readTable(tb testing.TB, name string) (header []string, rows [][]string) {
	tb.Helper()
	rows, err := csv.NewReader(strings.NewReader(readData(tb, name))).ReadAll()
	if err != nil {
		tb.Fatal(err)
	}
	return rows[0], rows[1:]
}

// parseCell reads a published value. A missing one is 0, as in Extract.
func parseCell(t *testing.T, cell string) float64 {
	t.Helper()
	if cell == "?" {
		return 0
	}
	value, err := strconv.ParseFloat(cell, 64)
	if err != nil {
		t.Fatal(err)
	}
	return value
}

// setAside selects the third of the pairs from which no rule is derived. Keep it
// so: work on a disagreement only from the other two thirds.
func setAside(url string) bool {
	digest := sha256.Sum256([]byte(url))
	return binary.BigEndian.Uint64(digest[:])%3 == 0
}

func TestAgreementWithPublishedValues(t *testing.T) {
	header, pairs := readTable(t, "url_feature_pairs.csv")
	if !slices.Equal(header[1:1+Count], Names()) {
		t.Fatalf("names = %q, want %q", Names(), header[1:1+Count])
	}
	var rows, wholeRows, cells int
	var right [Count]int
	for _, pair := range pairs {
		if !setAside(pair[0]) {
			continue
		}
		before := cells
		for i, got := range extract(pair[0]) {
			if math.Abs(float64(got)-parseCell(t, pair[1+i])) <= 1e-4 {
				right[i]++
				cells++
			}
		}
		rows++
		if cells-before == Count {
			wholeRows++
		}
	}
	if rows < 1000 {
		t.Fatalf("%d pairs set aside, want about 2,000", rows)
	}
	for i, n := range right {
		t.Logf("%-32s %d of %d", names[i], n, rows)
		if float64(n) < 0.995*float64(rows) {
			t.Errorf("%s agrees on less than 99.5%% of the rows", names[i])
		}
	}
	t.Logf("cells: %d of %d; rows right in every column: %d of %d", cells, rows*Count, wholeRows, rows)
	if float64(wholeRows) < 0.99*float64(rows) {
		t.Error("less than 99% of the rows agree in every column")
	}
}

// The pairs are all benign or phishing. The published column subsets have no
// URLs, but each malware or spam row must come from some URL of its list.
func TestPublishedSubsetsComeFromTheLists(t *testing.T) {
	const tolerance = 5.1e-4 // the subsets have three decimals
	for _, test := range []struct{ table, class, list string }{
		{"Malware_Infogain.csv", "malware", "Malware_dataset.csv"},
		{"All_BestFirst.csv", "malware", "Malware_dataset.csv"},
		{"All_BestFirst.csv", "spam", "spam_dataset.csv"},
		{"Spam_BestFirst.csv", "spam", "spam_dataset.csv"},
	} {
		header, rows := readTable(t, "iscx/subsets/"+test.table)
		width := len(header) - 1
		var ours [][]float64
		lines := strings.FieldsFunc(readData(t, "iscx/URL/"+test.list), func(c rune) bool { return c == '\r' || c == '\n' })
		for _, line := range lines {
			all, values := extract(strings.Trim(line, `" `)), make([]float64, width)
			for i := range values {
				values[i] = float64(all[column(t, header[i])])
			}
			ours = append(ours, values)
		}
		slices.SortFunc(ours, slices.Compare)
		ours = slices.CompactFunc(ours, slices.Equal)

		rows = slices.DeleteFunc(rows, func(row []string) bool { return row[width] != test.class })
		found := 0
		for _, row := range rows {
			want := make([]float64, width)
			for i := range want {
				want[i] = parseCell(t, row[i])
			}
			if slices.ContainsFunc(ours, func(got []float64) bool {
				return slices.EqualFunc(got, want, func(a, b float64) bool { return math.Abs(a-b) <= tolerance })
			}) {
				found++
			}
		}
		t.Logf("%s, %s: %d of %d rows", test.table, test.class, found, len(rows))
		if found == 0 || found < len(rows) {
			t.Errorf("%s: some %s rows come from no listed URL", test.table, test.class)
		}
	}
}
