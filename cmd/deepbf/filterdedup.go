package main

import (
	"errors"
	"fmt"

	"github.com/spf13/cobra"

	"github.com/deepbf/deepbf/dataset"
	"github.com/deepbf/deepbf/export/filter"
)

func newFilterDedupCommand() *cobra.Command {
	var cfg filter.Config
	cmd := &cobra.Command{
		Use:   "dedup [LIST...]",
		Short: "Print the first occurrence of each URL in a stream",
		Long: `Dedup prints each URL, as written, the first time that it appears in any
spelling. With no list it reads standard input, and passes lines on as they
arrive. Text that is no URL is passed on too, once.

It never prints a repeat, but it may drop a new URL: at most one in a million
by default, however long the stream is. Memory grows with the number of distinct
URLs; --capacity saves some if you know that number.`,
		Example: `  deepbf filter dedup crawl.txt > frontier.txt
  tail -f urls.log | deepbf filter dedup --fpp 1e-9`,
		RunE: func(cmd *cobra.Command, lists []string) error {
			seen, err := filter.NewDeduplicator(cfg)
			if err != nil {
				return err
			}
			notify(cmd, fmt.Sprintf("a new URL may be dropped as a repeat, at most 1 in %.0f (--fpp)", 1/cfg.Rate))
			out := newFilterLines(cmd.OutOrStdout())
			var key []byte
			var read, printed int
			err = filterScan(cmd, lists, func(entry dataset.Entry) error {
				read++
				if key = append(key[:0], entry.Key...); entry.Err != nil {
					// No URL's key starts with a space.
					key = append(append(key, ' '), entry.Text...)
				}
				if first, err := seen.First(key); !first {
					return err
				}
				printed++
				return out.print(entry.Text)
			})
			if err := errors.Join(err, out.flush()); err != nil {
				return err
			}
			notify(cmd, fmt.Sprintf("%d read, %d printed, %d dropped", read, printed, read-printed))
			return nil
		},
	}
	filterRateFlag(cmd, &cfg.Rate, 1e-6, "highest `RATE` at which a new URL is dropped")
	cmd.Flags().Uint64Var(&cfg.Capacity, "capacity", 1_000_000, "start with room for `N` distinct URLs")
	cmd.Flags().Uint64Var(&cfg.Seed, "seed", 0, "seed `N` of the hash function; another seed drops other URLs")
	return cmd
}
