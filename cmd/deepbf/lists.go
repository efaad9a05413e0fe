package main

import (
	"fmt"
	"slices"
	"strings"

	"github.com/spf13/cobra"

	"github.com/deepbf/deepbf/dataset"
)

// readKeys returns the keys of the URLs in lists of any format. It tells of the
// rows that it leaves out, and refuses a list that has nothing but such rows.
func readKeys(cmd *cobra.Command, paths []string) ([]string, error) {
	var keys []string
	for _, path := range paths {
		before := len(keys)
		files, err := dataset.Scanner{Notify: notifier(cmd)}.Entries(cmd.Context(), path, func(entry dataset.Entry) error {
			if entry.Err == nil {
				keys = append(keys, strings.Clone(entry.Key))
			}
			return nil
		})
		if err != nil {
			return nil, err
		}
		if len(keys) == before {
			if at := slices.IndexFunc(files, func(f dataset.File) bool { return f.Skipped > 0 }); at >= 0 {
				return nil, fmt.Errorf("%s lists no host or URL to use: %s", path, files[at])
			}
			notify(cmd, path+": the list is empty")
		}
		notifySkipped(cmd, files)
	}
	return keys, nil
}

// notifier returns notify for a library.
func notifier(cmd *cobra.Command) func(string) { return func(notice string) { notify(cmd, notice) } }

// notifySkipped gives the counts and reasons of each file that has skipped rows.
func notifySkipped(cmd *cobra.Command, files []dataset.File) {
	for _, file := range files {
		if file.Skipped > 0 {
			notify(cmd, file.String())
		}
	}
}
