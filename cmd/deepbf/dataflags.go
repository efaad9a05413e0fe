package main

import (
	"errors"
	"fmt"

	"github.com/spf13/cobra"

	"github.com/deepbf/deepbf/dataset"
)

// dataFlags are the flags of every command that reads labelled data.
type dataFlags struct {
	malicious, benign []string
	set, benignLabel  string
	// allowUnlabelled is set by a command that only describes the data.
	allowUnlabelled bool
	// keepLabels is set for a model with categories.
	keepLabels bool
}

func (f *dataFlags) register(cmd *cobra.Command) {
	flags := cmd.Flags()
	flags.StringArrayVar(&f.malicious, "malicious", nil, "file, folder or archive of malicious URLs at `PATH` (repeatable)")
	flags.StringArrayVar(&f.benign, "benign", nil, "file, folder or archive of benign URLs at `PATH` (repeatable)")
	flags.StringVar(&f.set, "set", "", "`SET` of ISCX-URL-2016: all (the default), spam, defacement, malware or phishing; train also takes each")
	flags.StringVar(&f.benignLabel, "benign-label", "", "the label `VALUE` that means benign, where labels are numbers (default 0) or unknown words")
}

// registerColumn adds --column to a command that does not have it for its lists.
func registerColumn(cmd *cobra.Command) {
	cmd.Flags().String("column", "", "take the URLs of a table or of JSON objects from the column with this `NAME` (default: the likeliest)")
}

// columnFlag returns the value of --column, if the command has that flag.
func columnFlag(cmd *cobra.Command) string {
	column, _ := cmd.Flags().GetString("column")
	return column
}

// sources lists the inputs in record order: arguments, --malicious, --benign.
func (f *dataFlags) sources(args []string) []dataset.Source {
	var sources []dataset.Source
	add := func(paths []string, label dataset.Label) {
		for _, path := range paths {
			sources = append(sources, dataset.Source{Path: path, Label: label})
		}
	}
	add(args, dataset.Unlabelled)
	add(f.malicious, dataset.Malicious)
	add(f.benign, dataset.Benign)
	return sources
}

// refuseUnused is for a command that was given no data to read.
func (f *dataFlags) refuseUnused() error {
	if f.set != "" || f.benignLabel != "" {
		return errors.New("--set and --benign-label say how to read data, and none was given")
	}
	return nil
}

// dataFilesShown is the most files that each get a line when nothing was skipped.
const dataFilesShown = 12

// load reads the data and tells the user on standard error what it found.
func (f *dataFlags) load(cmd *cobra.Command, args []string, allowOneClass bool) (*dataset.Data, error) {
	options := dataset.Options{Set: f.set, BenignLabel: f.benignLabel, Column: columnFlag(cmd), AllowOneClass: allowOneClass, AllowUnlabelled: f.allowUnlabelled}
	options.KeepLabels = f.keepLabels
	data, err := dataset.Load(cmd.Context(), f.sources(args), options)
	if err != nil {
		return nil, withFlag(err)
	}
	describeData(cmd, data)
	return data, nil
}

func describeData(cmd *cobra.Command, data *dataset.Data) {
	var read, skipped, duplicates int
	for _, file := range data.Files {
		read, skipped, duplicates = read+file.Read, skipped+file.Skipped, duplicates+file.Duplicates
		if len(data.Files) <= dataFilesShown || file.Skipped > 0 {
			notify(cmd, file.String())
		}
	}
	if len(data.Files) > 1 {
		notify(cmd, fmt.Sprintf("%d files: %d read, %d skipped, %d duplicated", len(data.Files), read, skipped, duplicates))
	}
	for _, notice := range data.Notices {
		notify(cmd, notice)
	}
}
