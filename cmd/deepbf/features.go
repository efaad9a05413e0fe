package main

import (
	"encoding/csv"
	"fmt"
	"net/url"
	"strconv"
	"strings"
	"unicode"

	"github.com/spf13/cobra"

	"github.com/deepbf/deepbf/dataset"
	"github.com/deepbf/deepbf/dataset/lexical"
)

func init() { commands = append(commands, newFeaturesCommand) }

func newFeaturesCommand() *cobra.Command {
	return &cobra.Command{
		Use:   "features [PATH]",
		Short: "Write the 79 ISCX-URL-2016 features of each URL as CSV",
		Long: `Write the 79 lexical features of ISCX-URL-2016 as CSV: a url column, then the
published columns in their order and spelling.

PATH is a list of URLs in any format that train reads. Without it, or as "-",
the list is standard input, and each row is written as its line arrives.

Each entry gives one row, in order, that describes the URL as written. An entry
that is no URL keeps its row with empty values and is counted on standard error.`,
		Example: `  deepbf features urls.txt > features.csv
  echo 'http://example.com/login.php?id=1' | deepbf features`,
		Args: cobra.MaximumNArgs(1),
		RunE: func(cmd *cobra.Command, args []string) error {
			path := "-"
			if len(args) == 1 {
				path = args[0]
			}
			return featuresRun(cmd, path)
		},
	}
}

func featuresRun(cmd *cobra.Command, path string) error {
	table := featuresTable{out: csv.NewWriter(cmd.OutOrStdout()), live: path == "-"}
	files, err := dataset.Scan(cmd.Context(), path, table.add)
	if err == nil {
		err = table.start()
	}
	table.out.Flush()
	notifySkipped(cmd, files)
	if err != nil {
		return err
	}
	if table.described == 0 && table.refused > 0 {
		return fmt.Errorf("%s: no entry is a URL", files[0].Name)
	}
	return table.out.Error()
}

// featuresTable writes one CSV row for each entry.
type featuresTable struct {
	out                *csv.Writer
	live               bool     // flush after each row
	cells              []string // nil until the header is written
	described, refused int
}

// start writes the header once. It waits for the first row, so that input that
// cannot be read leaves standard output empty.
func (t *featuresTable) start() error {
	if t.cells != nil {
		return nil
	}
	t.cells = append([]string{"url"}, lexical.Names()...)
	return t.out.Write(t.cells)
}

func (t *featuresTable) add(entry dataset.Entry) error {
	if err := t.start(); err != nil {
		return err
	}
	t.cells[0] = dataset.SafeCell(featuresPrintable(entry.Text))
	if entry.Err != nil {
		t.refused++
		clear(t.cells[1:])
	} else {
		t.described++
		var values [lexical.Count]float32
		lexical.Extract(&values, entry.Text)
		for i, value := range &values {
			t.cells[1+i] = featuresCell(value)
		}
	}
	if err := t.out.Write(t.cells); err != nil || !t.live {
		return err
	}
	t.out.Flush()
	return t.out.Error()
}

// featuresCell returns the shortest decimal that reads back as value.
func featuresCell(value float32) string {
	if whole := int(value); float32(whole) == value {
		return strconv.Itoa(whole) // most columns are counts, and this is much faster
	}
	return strconv.FormatFloat(float64(value), 'f', -1, 32)
}

// featuresPrintable percent-encodes control characters, which a terminal would obey.
func featuresPrintable(text string) string {
	if !strings.ContainsFunc(text, unicode.IsControl) {
		return text
	}
	var printable strings.Builder
	for _, c := range text {
		if unicode.IsControl(c) {
			printable.WriteString(url.PathEscape(string(c)))
		} else {
			printable.WriteRune(c)
		}
	}
	return printable.String()
}
