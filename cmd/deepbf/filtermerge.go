package main

import (
	"fmt"

	"github.com/spf13/cobra"

	"github.com/deepbf/deepbf/export/filter"
)

func newFilterMergeCommand() *cobra.Command {
	var output filterOutput
	cmd := &cobra.Command{
		Use:   "merge FILE FILE... -o FILE",
		Short: "Unite filters",
		Long: `Merge writes a filter with the URLs of all the given ones, and describes it. Of
two filters it also estimates how many URLs they share.

They must have been built with the same --capacity, --fpp, --kind, --hash and
--seed. The result is as large as one of them.`,
		Example: `  deepbf filter build monday.txt -o monday.filter --capacity 1000000
  deepbf filter build tuesday.txt -o tuesday.filter --capacity 1000000
  deepbf filter merge monday.filter tuesday.filter -o week.filter`,
		Args: cobra.MinimumNArgs(2),
		RunE: func(cmd *cobra.Command, paths []string) error {
			union, err := filterOpen(paths[0])
			if err != nil {
				return err
			}
			var shared *uint64
			for _, path := range paths[1:] {
				next, err := filterOpen(path)
				if err != nil {
					return err
				}
				if len(paths) == 2 {
					// Some kinds have no such estimate; Union reports any other trouble.
					if n, err := filter.Shared(union, next); err == nil {
						shared = &n
					}
				}
				if union, err = filter.Union(union, next); err != nil {
					return fmt.Errorf("cannot merge %s and %s: %w", paths[0], path, err)
				}
			}
			return output.save(cmd, union, shared)
		},
	}
	output.register(cmd)
	return cmd
}
