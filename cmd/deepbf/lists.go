package main

import (
	"fmt"
	"slices"
	"strings"

	"github.com/spf13/cobra"

	"github.com/deepbf/deepbf/dataset"
	"github.com/deepbf/deepbf/export"
)

// readListEntries reads lists of any format: block lists, whose class is
// Malicious, allow lists, or Unlabelled ones. It tells of the rows that it leaves
// out, and refuses a list that has nothing but such rows.
func readListEntries(cmd *cobra.Command, paths []string, class dataset.Label) ([]export.Entry, error) {
	var entries []export.Entry
	for _, path := range paths {
		before, patterns, delimited := len(entries), 0, 0
		var firstPattern string
		files, err := dataset.ScanClass(cmd.Context(), path, class, func(entry dataset.Entry) error {
			if entry.Err != nil {
				return nil
			}
			entries = append(entries, export.Entry{Key: strings.Clone(entry.Key), HostOnly: entry.HostOnly})
			if strings.ContainsAny(entry.Text, ",; \t") {
				delimited++
			}
			// Feeds do have URLs that end in "/*", so what looks like a pattern stays.
			if class != dataset.Unlabelled && !entry.HostOnly {
				if _, err := export.ParseEntry(entry.Text); err != nil {
					if patterns++; patterns == 1 {
						firstPattern = fmt.Sprintf("%s, line %d: %v", entry.File, entry.Line, err)
					}
				}
			}
			return nil
		})
		if err != nil {
			return nil, err
		}
		if len(entries) == before {
			if at := slices.IndexFunc(files, func(f dataset.File) bool { return f.Skipped > 0 }); at >= 0 {
				return nil, fmt.Errorf("%s lists no host or URL to use: %s", path, files[at])
			}
			notify(cmd, path+": the list is empty")
		}
		notifySkipped(cmd, files)
		if delimited > 2 && delimited == len(entries)-before {
			notify(cmd, path+`: the delimiter on each line is read as part of the URL; if this is a table, save it as CSV with a column "url"`)
		}
		if patterns > 0 {
			notify(cmd, fmt.Sprintf("%s: entries that look like patterns match only their own text (%d); the first is %s", path, patterns, firstPattern))
		}
	}
	return entries, nil
}

// notifySkipped gives the counts and reasons of each file that has skipped rows.
func notifySkipped(cmd *cobra.Command, files []dataset.File) {
	for _, file := range files {
		if file.Skipped > 0 {
			notify(cmd, file.String())
		}
	}
}
