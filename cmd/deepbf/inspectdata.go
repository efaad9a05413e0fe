package main

import (
	"errors"
	"fmt"
	"io"
	"os"
	"path/filepath"
	"slices"
	"strconv"

	"github.com/spf13/cobra"

	"github.com/deepbf/deepbf/dataset"
	"github.com/deepbf/deepbf/dataset/summary"
	"github.com/deepbf/deepbf/export/lists"
)

// dataOutput is a summary of data, a description of a list, or both.
type dataOutput struct {
	*summary.Summary
	List *lists.Description `json:"list,omitempty"`
}

// ruleFormats are those of lists that nobody trains on as they are.
var ruleFormats = []string{"hosts", "adblock", "dnsmasq", "unbound", "rpz", "misp", "stix"}

// showData summarises data. One path whose URLs are not of both classes is a list
// too, and is first described as --block would read it.
func (in *inspectCommand) showData(cmd *cobra.Command, args []string) error {
	if err := in.refuseRunFlags(); err != nil {
		return err
	}
	var output dataOutput
	var listErr error
	if len(in.data.sources(args)) == 1 && len(args) == 1 && !in.csv && in.data.refuseUnused() == nil {
		path, remove, err := readableTwice(cmd, args[0])
		if err != nil {
			return err
		}
		defer remove()
		args = []string{path}
		output.List, listErr = describeList(cmd, path)
		if listErr == nil && !in.json && isRules(output.List) {
			return in.printData(cmd, output)
		}
	}
	in.data.allowUnlabelled = true
	data, err := in.data.load(cmd, args, true)
	if err == nil {
		output.Summary, err = summary.Of(data)
	}
	switch {
	case err == nil && (output.List == nil || data.Columns != nil || output.Benign > 0 && output.Malicious > 0 && listErr != nil):
		output.List, listErr = nil, nil
	case err != nil && (output.List == nil || len(output.List.Kinds) == 0):
		if listErr != nil && len(output.List.Files) > 0 && output.List.Files[0].Read+output.List.Files[0].Skipped == 0 && !isOptionError(err) {
			return withFlag(listErr)
		}
		return err
	case err != nil && listErr != nil && isOptionError(err):
		return err
	case err != nil && listErr == nil && !isRules(output.List):
		notify(cmd, "this is a list, but no data to train on: "+err.Error())
	}
	return errors.Join(in.printData(cmd, output), withFlag(listErr))
}

func isOptionError(err error) bool {
	_, is := errors.AsType[*dataset.OptionError](err)
	return is
}

func isRules(list *lists.Description) bool {
	return len(list.Files) > 0 && !slices.ContainsFunc(list.Files, func(f dataset.File) bool { return !slices.Contains(ruleFormats, f.Format) })
}

// describeList reads a block list or, if that has no entries for its labels, an allow list.
func describeList(cmd *cobra.Command, path string) (*lists.Description, error) {
	list, err := lists.Describe(cmd.Context(), path, dataset.Malicious, columnFlag(cmd))
	if err == nil && len(list.Kinds) == 0 {
		if allowed, err := lists.Describe(cmd.Context(), path, dataset.Benign, columnFlag(cmd)); err == nil && len(allowed.Kinds) > 0 {
			return allowed, nil
		}
	}
	return list, err
}

// readableTwice returns a path, or a temporary copy of what it gives only once.
func readableTwice(cmd *cobra.Command, path string) (readable string, remove func(), err error) {
	source, name := cmd.InOrStdin(), "stdin"
	if path != "-" {
		if info, err := os.Stat(path); err != nil || info.IsDir() || info.Mode().IsRegular() {
			return path, func() {}, err
		}
		pipe, err := os.Open(path)
		if err != nil {
			return "", nil, err
		}
		defer pipe.Close() //nolint:errcheck // only read
		source, name = pipe, filepath.Base(path)
	}
	dir, err := os.MkdirTemp("", "deepbf-")
	if err != nil {
		return "", nil, err
	}
	remove = func() { _ = os.RemoveAll(dir) } // the system clears what is left
	copied := make(chan error, 1)
	go func() { copied <- copyToFile(filepath.Join(dir, name), source) }()
	select {
	case err = <-copied:
	case <-cmd.Context().Done():
		err = errors.New("interrupted before the end of the input")
	}
	if err != nil {
		remove()
	}
	return filepath.Join(dir, name), remove, err
}

func copyToFile(path string, source io.Reader) error {
	file, err := os.Create(path)
	if err != nil {
		return err
	}
	_, err = io.Copy(file, source)
	return errors.Join(err, file.Close())
}

func (in *inspectCommand) printData(cmd *cobra.Command, output dataOutput) error {
	w := cmd.OutOrStdout()
	switch {
	case in.json:
		return printJSON(w, output)
	case in.csv:
		return output.WriteCSV(w)
	case output.List == nil:
		return output.WriteText(w)
	}
	if err := printTables(w, func(t *tables) { t.list(output.List) }); err != nil || output.Summary == nil {
		return err
	}
	fmt.Fprintln(w, "\nAs data to train on:")
	return output.WriteText(w)
}

func (t *tables) list(d *lists.Description) {
	t.row("list", "format", "entries", "skipped")
	var skipped [][]string
	for _, file := range d.Files {
		t.row(file.Name, file.Format, strconv.Itoa(file.Read), strconv.Itoa(file.Skipped))
		for _, reason := range file.Reasons {
			skipped = append(skipped, []string{reason.Cause, strconv.Itoa(reason.Rows), fmt.Sprintf("%s:%d", file.Name, reason.Line)})
		}
	}
	if len(d.Kinds) > 0 {
		t.row()
		t.row("kind", "entries", "examples")
	}
	for _, kind := range d.Kinds {
		name, count := kind.Kind, strconv.Itoa(kind.Entries)
		if kind.Effect != "entry" {
			name += ", " + kind.Effect
		}
		for _, example := range kind.Examples {
			t.row(name, count, fmt.Sprintf("%.100s", example))
			name, count = "", ""
		}
	}
	if skipped != nil {
		t.row()
		t.row("skipped", "lines", "first")
	}
	for _, cells := range skipped {
		t.row(cells...)
	}
	for i, notice := range d.Notices {
		if i == 0 {
			t.row()
		}
		t.row(notice)
	}
}
