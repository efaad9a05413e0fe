package main

import (
	"errors"
	"fmt"
	"io"
	"os"
	"slices"

	"github.com/spf13/cobra"

	"github.com/deepbf/deepbf/dataset"
	"github.com/deepbf/deepbf/export/detect"
	"github.com/deepbf/deepbf/export/lists"
)

func init() { commands = append(commands, newCheckCommand) }

func newCheckCommand() *cobra.Command {
	var flags detectFlags
	var format verdictFormat
	var strict bool
	cmd := &cobra.Command{
		Use:   "check [URL...]",
		Short: "Say whether URLs are malicious",
		Long: `Check judges each URL offline, and prints one line for it, in order: the
verdict, what decided it, the model's score if it was asked, and the URL.

With no URL, or with "-", it reads standard input and answers each line as it
arrives; only blank lines and "#" comments get no answer. A table, JSON, or a
list in any format that --block reads gets one answer for each URL in it. Text
that is no URL gets the verdict "error", and the rest go on.

The exit status is 1 if anything was blocked, 2 if the check could not be made
or --strict met an "error", and otherwise 0.`,
		Example: `  deepbf check example.com 'http://login.example.test/verify?id=7'
  deepbf check --explain --protect example.com examp1e.com
  deepbf check --bundle runs/mine/model.bundle --json < urls.txt
  tail -f urls.log | deepbf check --block phishing.txt --state state`,
		RunE: func(cmd *cobra.Command, urls []string) error {
			if len(urls) > 1 && slices.Contains(urls, "-") {
				return errors.New(`"-" reads standard input, and cannot stand beside URLs`)
			}
			if len(urls) == 1 {
				if info, err := os.Stat(urls[0]); err == nil && info.Mode().IsRegular() {
					notify(cmd, fmt.Sprintf("%q is judged as a URL; to check the lines of that file, give it as standard input", urls[0]))
				}
			}
			// With standard input, --column is about that and not about the lists.
			streaming, column := len(urls) == 0 || urls[0] == "-", ""
			if streaming {
				column, flags.lists.Column = flags.lists.Column, ""
			}
			detector, err := flags.open(cmd)
			if err != nil {
				return err
			}
			printer := checkPrinter{detector: detector, out: cmd.OutOrStdout(), format: format}
			if streaming {
				err = printer.stream(cmd, column)
			} else {
				err = printer.print(detector.CheckBatch(nil, urls))
			}
			if printer.unjudged > 0 {
				count := fmt.Sprintf("%d of %d lines could not be judged", printer.unjudged, printer.answered)
				if strict {
					err = errors.Join(err, errors.New(count))
				} else {
					notify(cmd, count)
				}
			}
			if err = errors.Join(err, detector.Close()); err == nil && printer.blocked {
				return errBlocked
			}
			return err
		},
	}
	flags.register(cmd)
	format.register(cmd)
	cmd.Flags().BoolVar(&strict, "strict", false, "exit with status 2 if any line could not be judged")
	return cmd
}

type checkPrinter struct {
	detector *detect.Detector
	out      io.Writer
	format   verdictFormat
	blocked  bool
	// unjudged counts those of the answered that got the verdict "error".
	answered, unjudged int
	// text is kept from batch to batch for its memory.
	text []byte
}

// stream answers standard input.
func (p *checkPrinter) stream(cmd *cobra.Command, column string) error {
	scanner := dataset.Scanner{Column: column, Notify: notifier(cmd)}
	files, err := lists.Check(cmd.Context(), p.detector, scanner, "-", p.print)
	// Rules that name no one URL are skipped too, and got no answer.
	skipped := 0
	for _, file := range files {
		skipped += file.Skipped
	}
	if skipped > p.unjudged {
		notifySkipped(cmd, files)
	}
	return withFlag(err)
}

func (p *checkPrinter) print(results []detect.Result) error {
	p.text = p.text[:0]
	for _, result := range results {
		p.blocked = p.blocked || result.Verdict == detect.Block
		if p.answered++; result.Verdict == detect.Error {
			p.unjudged++
		}
		if e := p.format.explained(p.detector, result, false); p.format.asJSON {
			p.text = append(e.AppendJSON(p.text), '\n')
		} else {
			p.text = appendReasons(append(appendVerdict(p.text, e), '\n'), e)
		}
	}
	_, err := p.out.Write(p.text)
	return err
}
