package main

import (
	"fmt"
	"os"

	"github.com/spf13/cobra"

	"github.com/deepbf/deepbf/export/filter"
)

func newFilterBuildCommand() *cobra.Command {
	var cfg filter.Config
	var output filterOutput
	cmd := &cobra.Command{
		Use:   "build LIST... -o FILE",
		Short: "Make a filter of the URLs in lists",
		Long: `Build writes a filter of the distinct URLs in the lists, and describes it.
The same URLs in any order give the same file.

The filter is just large enough for them. Filters that you mean to merge need
the same --capacity, large enough for all of them together.`,
		Example: `  deepbf filter build phishing.txt -o phishing.filter --fpp 0.001
  deepbf filter build monday.txt -o monday.filter --capacity 1000000
  deepbf filter build phishing.txt -o paper.filter --kind paper --hash murmur2`,
		Args: cobra.MinimumNArgs(1),
		RunE: func(cmd *cobra.Command, lists []string) error {
			if err := cfg.Validate(); err != nil {
				return err
			}
			if err := filterKeepLists(lists, output.path); err != nil {
				return err
			}
			keys, err := filterKeys(cmd, lists)
			if err != nil {
				return err
			}
			if len(keys) == 0 {
				notify(cmd, "warning: there are no URLs, so the filter is empty")
			}
			f, err := filter.Build(cfg, keys)
			if err != nil {
				return err
			}
			return output.save(cmd, f, nil)
		},
	}
	output.register(cmd)
	filterRateFlag(cmd, &cfg.Rate, filter.DefaultRate, "false-positive `RATE` to size the filter for")
	flags := cmd.Flags()
	flags.StringVar((*string)(&cfg.Kind), "kind", string(filter.Tuned), fmt.Sprintf("`KIND` of filter: one of %v", filter.Kinds()))
	flags.StringVar((*string)(&cfg.Hash), "hash", "", fmt.Sprintf("`HASH` function: one of %v (default xxh3, and murmur2 for paper)", filter.Hashes()))
	flags.Uint64Var(&cfg.Capacity, "capacity", 0, "size the filter for `N` URLs (default: as many as the lists have)")
	flags.Uint64Var(&cfg.Seed, "seed", 0, "seed `N` of the hash function")
	return cmd
}

// filterKeepLists refuses to write over a list, which a filter cannot give back.
func filterKeepLists(lists []string, output string) error {
	target, _ := os.Stat(output) // nil, and so unlike any list, if it is new
	for _, list := range lists {
		source, err := os.Stat(list)
		if list == "-" {
			source, err = os.Stdin.Stat()
		}
		if err == nil && os.SameFile(source, target) {
			return fmt.Errorf("%s is one of the lists: write the filter to another file", output)
		}
	}
	return nil
}
