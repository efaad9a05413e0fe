package main

import (
	"encoding/csv"
	"errors"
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
	var source detectFlags
	cmd := &cobra.Command{
		Use:   "features [PATH]",
		Short: "Write each URL's 79 ISCX-URL-2016 features, or a model's inputs, as CSV",
		Long: `Write the 79 lexical features of ISCX-URL-2016 as CSV: a url column, then the
published columns in their order and spelling.

PATH is a list of URLs in any format that train reads. Without it, or as "-",
the list is standard input, and each row is written as its line arrives.

Each entry gives one row, in order, that describes the URL as written. An entry
that is no URL keeps its row with empty values and is counted on standard error.

A model describes a URL's key, not the URL as written. With --bundle, the columns
after url are exactly the unscaled values that this model takes, as its ONNX
export does.`,
		Example: `  deepbf features urls.txt > features.csv
  echo 'http://example.com/login.php?id=1' | deepbf features
  deepbf features --bundle runs/web/model.bundle urls.txt > inputs.csv`,
		Args: cobra.MaximumNArgs(1),
		RunE: func(cmd *cobra.Command, args []string) error {
			path := "-"
			if len(args) == 1 {
				path = args[0]
			}
			if !cmd.Flags().Changed("bundle") {
				return featuresRun(cmd, path, lexical.Names(), describeAsWritten)
			}
			if source.bundle == "" {
				return errors.New("--bundle needs the name of a file")
			}
			bundle, err := source.openBundle()
			if err != nil {
				return err
			}
			classifier := bundle.Classifier()
			return featuresRun(cmd, path, classifier.Spec().Names(), func(dst []float32, entry dataset.Entry) error {
				return classifier.Inputs(dst, bundle.Rules().Rekey(entry.Text, entry.Key))
			})
		},
	}
	cmd.Flags().StringVar(&source.bundle, "bundle", "", "write the inputs of the model in this bundle `FILE`")
	return cmd
}

// A describer writes the values of an entry that is a URL.
type describer func(dst []float32, entry dataset.Entry) error

func describeAsWritten(dst []float32, entry dataset.Entry) error {
	lexical.Extract((*[lexical.Count]float32)(dst), entry.Text)
	return nil
}

func featuresRun(cmd *cobra.Command, path string, columns []string, describe describer) error {
	table := featuresTable{
		out: csv.NewWriter(cmd.OutOrStdout()), live: path == "-",
		columns: columns, describe: describe, values: make([]float32, len(columns)),
	}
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
	columns            []string
	describe           describer
	values             []float32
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
	t.cells = append([]string{"url"}, t.columns...)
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
		if err := t.describe(t.values, entry); err != nil {
			return err
		}
		for i, value := range t.values {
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
