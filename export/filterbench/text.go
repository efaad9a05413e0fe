package filterbench

import (
	"fmt"
	"io"
	"text/tabwriter"
)

// WriteText prints the table in aligned columns, a filter to a line.
func (t Table) WriteText(w io.Writer) error {
	columns := tabwriter.NewWriter(w, 0, 0, 2, ' ', tabwriter.AlignRight)
	fmt.Fprintf(columns, "%s\n", t.Title)
	for i, row := range t.Rows {
		head := "kind\thash\tKiB\tbits/key\tfill\tinsert ns\t"
		line := fmt.Sprintf("%s\t%s\t%.1f\t%.1f\t%.3f\t%.0f\t", row.Kind, row.Hash,
			float64(row.Bytes)/1024, float64(8*row.Bytes)/float64(row.Keys), row.Fill, row.InsertNanoseconds)
		for _, lookup := range row.Lookups {
			head += lookup.Set + " ns\t"
			line += fmt.Sprintf("%.0f\t", lookup.Nanoseconds)
		}
		for _, lookup := range row.Lookups {
			if lookup.Negatives > 0 {
				head += lookup.Set + " FP rate (count)\t"
				line += fmt.Sprintf("%.6f (%d)\t", lookup.Rate, lookup.FalsePositives)
			}
		}
		if i == 0 {
			fmt.Fprintf(columns, "%stheory\t\n", head)
		}
		fmt.Fprintf(columns, "%s%.3g\t\n", line, row.Theory)
	}
	return columns.Flush()
}
