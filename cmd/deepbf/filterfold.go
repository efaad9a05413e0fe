package main

import (
	"fmt"

	"github.com/spf13/cobra"

	"github.com/deepbf/deepbf/export/filter"
)

func newFilterFoldCommand() *cobra.Command {
	var output filterOutput
	cmd := &cobra.Command{
		Use:   "fold FILE -o FILE",
		Short: "Halve a filter's size",
		Long: `Fold writes a filter of half the size with all the same URLs, and describes it.
It has half the capacity, so it keeps its false-positive rate only if it was
half empty. Paper and cuckoo filters do not fold.`,
		Example: `  deepbf filter fold week.filter -o small.filter`,
		Args:    cobra.ExactArgs(1),
		RunE: func(cmd *cobra.Command, args []string) error {
			f, err := filterOpen(args[0])
			if err != nil {
				return err
			}
			if f, err = filter.Fold(f); err != nil {
				return fmt.Errorf("%s: %w", args[0], err)
			}
			return output.save(cmd, f, nil)
		},
	}
	output.register(cmd)
	return cmd
}
