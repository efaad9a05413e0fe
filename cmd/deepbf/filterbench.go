package main

import (
	"context"
	"errors"
	"fmt"
	"slices"

	"github.com/spf13/cobra"

	"github.com/deepbf/deepbf/export/filterbench"
)

// filterBench holds the flags of "filter bench".
type filterBench struct {
	options           filterbench.Options
	malicious, benign []string
	asJSON            bool
}

func newFilterBenchCommand() *cobra.Command {
	var bench filterBench
	cmd := &cobra.Command{
		Use:   "bench [hashes|filters|lists]...",
		Short: "Repeat the paper's comparisons of hashes and filters",
		Long: `Bench prints speed, memory and false positives beside theory, for:

  hashes   every hash in the paper's layout
  filters  every kind of filter
  lists    every kind on your lists: deduplicating the malicious URLs, and
           looking up the benign ones among them

The first two insert generated keys and look up the same, a mixed, a disjoint
and a random set. At the default size they take minutes and 3 GB of memory.
False positives are counted against an exact set, over true negatives only.

With no argument it runs lists if --malicious is given, and otherwise the other two.`,
		Example: `  deepbf filter bench --keys 1000000
  deepbf filter bench hashes --sequential --json
  deepbf filter bench --malicious phishing.txt --benign good.txt`,
		ValidArgs: []string{"hashes", "filters", "lists"},
		Args:      cobra.OnlyValidArgs,
		RunE:      bench.run,
	}
	filterRateFlag(cmd, &bench.options.Rate, 0.001, "false-positive `RATE` to size every filter for")
	flags := cmd.Flags()
	flags.IntVar(&bench.options.Keys, "keys", 10_000_000, "`N` keys in each generated set")
	flags.BoolVar(&bench.options.Sequential, "sequential", false, "generate consecutive numbers instead of URL-like keys")
	flags.Uint64Var(&bench.options.Seed, "seed", 0, "seed `N` of the hashes and the random set")
	flags.StringArrayVar(&bench.malicious, "malicious", nil, "list of malicious URLs at `PATH` (repeatable)")
	flags.StringArrayVar(&bench.benign, "benign", nil, "list of benign URLs at `PATH` (repeatable)")
	flags.BoolVar(&bench.asJSON, "json", false, "print JSON")
	return cmd
}

func (b *filterBench) run(cmd *cobra.Command, names []string) error {
	haveLists := len(b.malicious)+len(b.benign) > 0
	if len(names) == 0 && !haveLists {
		names = []string{"hashes", "filters"}
	}
	var tables []filterbench.Table
	if haveLists || slices.Contains(names, "lists") {
		var err error
		if tables, err = b.lists(cmd); err != nil {
			return err
		}
	}
	generated := map[string]func(context.Context, filterbench.Options) (filterbench.Table, error){
		"hashes": filterbench.Hashes, "filters": filterbench.Filters,
	}
	for _, name := range names {
		if experiment := generated[name]; experiment != nil {
			notify(cmd, fmt.Sprintf("comparing %s on %d keys", name, b.options.Keys))
			table, err := experiment(cmd.Context(), b.options)
			if err != nil {
				return err
			}
			tables = append(tables, table)
		}
	}
	if b.asJSON {
		return printJSON(cmd.OutOrStdout(), map[string][]filterbench.Table{"tables": tables})
	}
	for i, table := range tables {
		if i > 0 {
			fmt.Fprintln(cmd.OutOrStdout())
		}
		if err := table.WriteText(cmd.OutOrStdout()); err != nil {
			return err
		}
	}
	return nil
}

func (b *filterBench) lists(cmd *cobra.Command) ([]filterbench.Table, error) {
	if len(b.malicious) == 0 {
		return nil, errors.New("the lists experiment needs --malicious")
	}
	malicious, err := filterKeys(cmd, b.malicious)
	var benign []string
	if err == nil && len(b.benign) > 0 {
		benign, err = filterKeys(cmd, b.benign)
	}
	if err != nil {
		return nil, err
	}
	return filterbench.Lists(cmd.Context(), malicious, benign, b.options)
}
