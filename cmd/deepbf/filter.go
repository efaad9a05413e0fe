package main

import (
	"bufio"
	"bytes"
	"errors"
	"fmt"
	"io"
	"os"
	"strings"

	"github.com/spf13/cobra"

	"github.com/deepbf/deepbf/dataset"
	"github.com/deepbf/deepbf/dataset/outfile"
	"github.com/deepbf/deepbf/export/filter"
)

func init() { commands = append(commands, newFilterCommand) }

func newFilterCommand() *cobra.Command {
	cmd := &cobra.Command{
		Use:   "filter",
		Short: "Build, query and compare Bloom filters of URLs",
		Long: `A filter is a small file that answers "is this URL on the list?". It never
misses a listed URL, and claims an unlisted one at a rate that you choose.

Lists may have any format that train reads, and "-" is standard input. URLs are
compared by their canonical key, so scheme, port, fragment and the host's letter
case do not matter. A host name stands for its home page only.`,
		Example: `  deepbf filter build phishing.txt -o phishing.filter --fpp 0.001
  deepbf filter test phishing.filter visited.txt
  deepbf filter dedup < crawl.txt`,
		Args: cobra.NoArgs,
		RunE: func(cmd *cobra.Command, _ []string) error { return cmd.Help() },
	}
	cmd.AddCommand(newFilterBuildCommand(), newFilterTestCommand(), newFilterMergeCommand(), newFilterFoldCommand(),
		newFilterInfoCommand(), newFilterDedupCommand(), newFilterBenchCommand())
	return cmd
}

// filterRateFlag adds --fpp. It refuses 0, which to the library means the default.
func filterRateFlag(cmd *cobra.Command, rate *float64, fallback float64, usage string) {
	cmd.Flags().Float64Var(rate, "fpp", fallback, usage)
	cmd.PreRunE = func(*cobra.Command, []string) error {
		if !(*rate > 0 && *rate < 1) {
			return fmt.Errorf("--fpp %g is out of range: give a share above 0 and below 1, such as 0.001 for 0.1%%", *rate)
		}
		return nil
	}
}

// filterScan reads lists, or standard input if there are none, and reports the
// lines that are no URLs.
func filterScan(cmd *cobra.Command, paths []string, each func(dataset.Entry) error) error {
	if len(paths) == 0 {
		paths = []string{"-"}
	}
	for _, path := range paths {
		files, err := dataset.Scan(cmd.Context(), path, each)
		if err != nil {
			return err
		}
		notifySkipped(cmd, files)
	}
	return nil
}

// filterKeys returns the keys of lists in order, repeats included. Lists with
// lines but no URL are an error, since they are not what the user took them for.
func filterKeys(cmd *cobra.Command, paths []string) (keys []string, err error) {
	skipped := false
	err = filterScan(cmd, paths, func(entry dataset.Entry) error {
		if entry.Err == nil {
			keys = append(keys, strings.Clone(entry.Key))
		}
		skipped = skipped || entry.Err != nil
		return nil
	})
	if err == nil && skipped && len(keys) == 0 {
		err = errors.New("no line of the input is a URL")
	}
	return keys, err
}

func filterOpen(path string) (filter.Filter, error) {
	file, err := os.Open(path)
	if err != nil {
		return nil, err
	}
	defer func() { _ = file.Close() }()
	reader := bufio.NewReader(file)
	f, err := filter.Read(reader)
	if err != nil {
		return nil, fmt.Errorf("%s: %w", path, err)
	}
	if _, err := reader.ReadByte(); !errors.Is(err, io.EOF) {
		return nil, fmt.Errorf(`%s: other data follows the filter; join filters with "deepbf filter merge"`, path)
	}
	return f, nil
}

// filterOutput is where a command puts the filter that it makes.
type filterOutput struct {
	path   string
	asJSON bool
}

func (o *filterOutput) register(cmd *cobra.Command) {
	cmd.Flags().StringVarP(&o.path, "output", "o", "", "write the filter to `FILE`")
	cmd.Flags().BoolVar(&o.asJSON, "json", false, "describe the filter in JSON")
	cobra.CheckErr(cmd.MarkFlagRequired("output"))
}

// save writes f and describes it. shared is nil unless f is a union.
func (o *filterOutput) save(cmd *cobra.Command, f filter.Filter, shared *uint64) error {
	if o.path == "-" {
		return errors.New("a filter cannot go to standard output: give -o a file name")
	}
	var file bytes.Buffer
	if _, err := f.WriteTo(&file); err != nil {
		return err
	}
	if err := outfile.Write(o.path, file.Bytes()); err != nil {
		return err
	}
	report := filterReport{Info: f.Info(), Bytes: int64(file.Len()), Shared: shared}
	// Other kinds than the tuned one land either side of their target by chance.
	const slack = 1.1
	switch info := report.Info; {
	case info.Hash == filter.ModifiedMurmur:
		notify(cmd, "warning: this hash skips three bytes in seven, so unlisted URLs can hit far more often than estimated")
	case info.Rate > slack*info.TargetRate:
		notify(cmd, fmt.Sprintf("warning: the false-positive rate is about %.3g, above the %g asked for", info.Rate, info.TargetRate))
	}
	return report.print(cmd, o.asJSON)
}
