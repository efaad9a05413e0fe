package main

import (
	"fmt"
	"io"
	"text/tabwriter"

	"github.com/spf13/cobra"

	"github.com/deepbf/deepbf/export/filter"
)

func newFilterInfoCommand() *cobra.Command {
	var asJSON bool
	cmd := &cobra.Command{
		Use:   "info FILE",
		Short: "Describe a filter",
		Long: `Info checks a filter's file and prints its kind, size and fill. The number of
distinct URLs and the false-positive rate are estimated from its contents, so
they hold after merging, folding or filling past capacity.`,
		Example: `  deepbf filter info phishing.filter --json`,
		Args:    cobra.ExactArgs(1),
		RunE: func(cmd *cobra.Command, args []string) error {
			f, err := filterOpen(args[0])
			if err != nil {
				return err
			}
			size, err := f.WriteTo(io.Discard)
			if err != nil {
				return err
			}
			return filterReport{Info: f.Info(), Bytes: size}.print(cmd, asJSON)
		},
	}
	cmd.Flags().BoolVar(&asJSON, "json", false, "print JSON")
	return cmd
}

// filterReport describes a filter's file.
type filterReport struct {
	filter.Info
	Bytes  int64   `json:"bytes"`
	Shared *uint64 `json:"estimated_shared_keys,omitempty"`
}

func (r filterReport) print(cmd *cobra.Command, asJSON bool) error {
	if asJSON {
		return printJSON(cmd.OutOrStdout(), r)
	}
	w := tabwriter.NewWriter(cmd.OutOrStdout(), 0, 0, 2, ' ', 0)
	fmt.Fprintf(w, "kind\t%s, %d probes\n", r.Kind, r.Probes)
	fmt.Fprintf(w, "hash\t%s, seed %d\n", r.Hash, r.Seed)
	fmt.Fprintf(w, "keys\t%d added, about %d distinct, sized for %d\n", r.Keys, r.Distinct, r.Capacity)
	if r.Shared != nil {
		fmt.Fprintf(w, "shared\tabout %d keys are in both filters\n", *r.Shared)
	}
	fmt.Fprintf(w, "size\t%d bytes, %.1f%% in use\n", r.Bytes, 100*r.Fill)
	fmt.Fprintf(w, "false positives\tabout %.3g, asked for %g\n", r.Rate, r.TargetRate)
	return w.Flush()
}
