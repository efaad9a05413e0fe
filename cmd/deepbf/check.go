package main

import (
	"context"
	"errors"
	"fmt"
	"io"
	"os"
	"slices"
	"strconv"
	"strings"
	"unicode"
	"unicode/utf8"

	"github.com/spf13/cobra"

	"github.com/deepbf/deepbf/dataset"
	"github.com/deepbf/deepbf/export"
	"github.com/deepbf/deepbf/export/detect"
)

func init() { commands = append(commands, newCheckCommand) }

func newCheckCommand() *cobra.Command {
	var flags detectFlags
	var asJSON bool
	cmd := &cobra.Command{
		Use:   "check [URL...]",
		Short: "Say whether URLs are malicious",
		Long: `Check judges each URL offline, and prints one line for it, in order: the
verdict, what decided it, the model's score if it was asked, and the URL.

With no URL, or with "-", it reads standard input and answers each line as it
arrives; only blank lines and "#" comments get no answer. A table with a header,
JSON, a hosts file or an adblock list gets one answer for each URL in it. Text
that is no URL gets the verdict "error", and the rest go on.

The exit status is 1 if anything was blocked, 2 if the check could not be made,
and otherwise 0.`,
		Example: `  deepbf check example.com 'http://login.example.test/verify?id=7'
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
			detector, err := flags.open(cmd)
			if err != nil {
				return err
			}
			printer := checkPrinter{detector: detector, out: cmd.OutOrStdout(), asJSON: asJSON}
			if len(urls) == 0 || urls[0] == "-" {
				err = printer.stream(cmd)
			} else {
				err = printer.print(detector.CheckBatch(nil, urls))
			}
			if err = errors.Join(err, detector.Close()); err == nil && printer.blocked {
				return errBlocked
			}
			return err
		},
	}
	flags.register(cmd)
	cmd.Flags().BoolVar(&asJSON, "json", false, "print one JSON object a line")
	return cmd
}

type checkPrinter struct {
	detector *detect.Detector
	out      io.Writer
	asJSON   bool
	blocked  bool
	// text is kept from batch to batch for its memory.
	text []byte
}

// stream answers standard input. A batch is whatever has arrived, so a file
// goes fast and a slow pipe never waits for a later line.
func (p *checkPrinter) stream(cmd *cobra.Command) error {
	ctx, cancel := context.WithCancel(cmd.Context())
	defer cancel()
	lines := make(chan dataset.Entry, 512)
	var files []dataset.File
	var readErr error
	go func() {
		defer close(lines)
		defer func() {
			if cause := recover(); cause != nil {
				readErr = fmt.Errorf("internal error: %v", cause)
			}
		}()
		files, readErr = dataset.ScanLines(ctx, "-", func(entry dataset.Entry) error {
			select {
			case lines <- entry:
				return nil
			case <-ctx.Done():
				return ctx.Err()
			}
		})
	}()
	var batch []dataset.Entry
	var urls []string
	var results []detect.Result
	refused := 0
	for {
		select {
		case <-ctx.Done():
			return errors.New("interrupted before the end of the input")
		case line, open := <-lines:
			if !open {
				// Rules that block nothing are skipped too, and got no answer.
				skipped := 0
				for _, file := range files {
					skipped += file.Skipped
				}
				if skipped > refused {
					notifySkipped(cmd, files)
				}
				return readErr
			}
			batch = append(batch[:0], line)
		}
		for range len(lines) {
			batch = append(batch, <-lines)
		}
		urls = urls[:0]
		for _, entry := range batch {
			urls = append(urls, entry.Key) // empty after an error, when Text may be only a line's start
		}
		results = p.detector.CheckBatch(results[:0], urls)
		for i, entry := range batch {
			if results[i].URL = entry.Text; entry.Err != nil {
				results[i].Error = entry.Err.Error()
				refused++
			}
		}
		if err := p.print(results); err != nil {
			return err
		}
	}
}

func (p *checkPrinter) print(results []detect.Result) error {
	p.text = p.text[:0]
	for _, result := range results {
		p.blocked = p.blocked || result.Verdict == detect.Block
		if p.asJSON {
			p.text = result.AppendJSON(p.text)
		} else {
			p.text = checkAppendText(p.text, result)
		}
		p.text = append(p.text, '\n')
	}
	_, err := p.out.Write(p.text)
	return err
}

// checkAppendText appends four aligned columns, and after an error its cause.
func checkAppendText(dst []byte, r detect.Result) []byte {
	source, score := string(r.Source), "-"
	switch r.Source {
	case "":
		source = "-"
	case export.Model:
		score = strconv.FormatFloat(r.Score, 'f', 4, 64)
	}
	dst = fmt.Appendf(dst, "%-5s  %-16s  %-6s  ", r.Verdict, source, score)
	plain := r.URL != "" && r.URL[0] != '"' && utf8.ValidString(r.URL) &&
		!strings.ContainsFunc(r.URL, func(c rune) bool { return c == ' ' || !unicode.IsPrint(c) })
	if plain {
		dst = append(dst, r.URL...)
	} else {
		dst = strconv.AppendQuote(dst, r.URL)
	}
	if r.Error != "" {
		dst = append(append(dst, "  "...), r.Error...)
	}
	return dst
}
