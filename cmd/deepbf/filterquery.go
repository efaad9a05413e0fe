package main

import (
	"errors"
	"fmt"

	"github.com/spf13/cobra"

	"github.com/deepbf/deepbf/dataset"
)

func newFilterTestCommand() *cobra.Command {
	var countOnly bool
	cmd := &cobra.Command{
		Use:   "test FILE [LIST...]",
		Short: "Print the URLs of lists that a filter has",
		Long: `Test prints, as written and in order, each URL of the lists that hits the
filter. With no list it reads standard input, and answers lines as they arrive.
The exit status is 0 whether or not anything hits.`,
		Example: `  deepbf filter test phishing.filter visited.txt
  deepbf filter test phishing.filter benign.txt --count`,
		Args: cobra.MinimumNArgs(1),
		RunE: func(cmd *cobra.Command, args []string) error {
			f, err := filterOpen(args[0])
			if err != nil {
				return err
			}
			out := newFilterLines(cmd.OutOrStdout())
			var key []byte
			hits := 0
			err = filterScan(cmd, args[1:], func(entry dataset.Entry) error {
				if key = append(key[:0], entry.Key...); entry.Err != nil || !f.Has(key) {
					return nil
				}
				if hits++; countOnly {
					return nil
				}
				return out.print(entry.Text)
			})
			if err == nil && countOnly {
				err = out.print(fmt.Sprint(hits))
			}
			return errors.Join(err, out.flush())
		},
	}
	cmd.Flags().BoolVar(&countOnly, "count", false, "print only how many lines hit")
	return cmd
}
