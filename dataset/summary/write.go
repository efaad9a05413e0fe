package summary

import (
	"bufio"
	"fmt"
	"io"
	"strconv"
	"strings"
	"text/tabwriter"

	"github.com/go-gota/gota/dataframe"

	"github.com/deepbf/deepbf/dataset"
	"github.com/deepbf/deepbf/dataset/internal/input"
)

// WriteText writes the summary for a terminal.
func (s *Summary) WriteText(w io.Writer) error {
	buffered := bufio.NewWriter(w)
	out := tabwriter.NewWriter(buffered, 0, 0, 2, ' ', 0)
	fmt.Fprintf(out, "rows\t%d (%d benign, %d malicious)\n", s.Rows, s.Benign, s.Malicious)
	fmt.Fprintf(out, "duplicates\t%d\nin both classes\t%d\n", s.Duplicates, s.InBothClasses)
	if s.Sites > 0 {
		fmt.Fprintf(out, "sites\t%d\n", s.Sites)
	}
	fmt.Fprintf(out, "columns\t%d\nmissing cells\t%d\ninfinite cells\t%d\n", len(s.Columns), s.MissingCells, s.InfiniteCells)
	if s.ExtraURLs > 0 {
		fmt.Fprintf(out, "URLs for the filters\t%d\n", s.ExtraURLs)
	}

	fmt.Fprintln(out, "\nclass\trows\tshare\tdistinct\tsites")
	for _, class := range s.Classes {
		sites := "-"
		if class.Sites > 0 {
			sites = strconv.Itoa(class.Sites)
		}
		fmt.Fprintf(out, "%s\t%d\t%.1f%%\t%d\t%s\n", class.Category, class.Rows, 100*float64(class.Rows)/float64(s.Rows), class.Distinct, sites)
	}

	fmt.Fprintln(out)
	if s.SampledRows < s.Rows {
		fmt.Fprintf(out, "Statistics of %d evenly spaced rows:\n", s.SampledRows)
	}
	for _, row := range s.columnTable(input.Printable, 5) {
		fmt.Fprintln(out, strings.Join(row, "\t"))
	}
	if err := out.Flush(); err != nil {
		return err
	}
	return buffered.Flush()
}

// WriteCSV writes a header and one row of statistics for each column.
func (s *Summary) WriteCSV(w io.Writer) error {
	frame := dataframe.LoadRecords(s.columnTable(dataset.SafeCell, -1), dataframe.DetectTypes(false), dataframe.NaNValues(nil))
	return frame.WriteCSV(w)
}

func (s *Summary) columnTable(escape func(string) string, digits int) [][]string {
	number := func(value float32) string { return strconv.FormatFloat(float64(value), 'g', digits, 32) }
	table := [][]string{{"column", "missing", "infinite", "mean", "deviation", "min", "median", "max"}}
	for _, c := range s.Columns {
		table = append(table, []string{
			escape(c.Name), strconv.Itoa(c.Missing), strconv.Itoa(c.Infinite),
			number(c.Mean), number(float32(c.Deviation)), number(c.Min), number(c.Median), number(c.Max),
		})
	}
	return table
}
