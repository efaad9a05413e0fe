package main

import (
	"cmp"
	"errors"
	"fmt"
	"io"
	"slices"
	"time"

	"github.com/spf13/cobra"

	"github.com/deepbf/deepbf/export"
	"github.com/deepbf/deepbf/export/detect"
)

func init() { commands = append(commands, newCorrectCommand) }

const correctRemove = "remove"

func newCorrectCommand() *cobra.Command {
	var state, note string
	var asJSON bool
	cmd := &cobra.Command{
		Use:   "correct --state DIR (allow|block|remove) ENTRY... | list",
		Short: "Overrule the verdict on a host or a URL",
		Long: `Correct records your own verdict in a state directory. It beats the lists, the
filters and the model in every check, serve and squid that runs with the same
--state, without a restart, and it outlasts a change of bundle.

An entry such as example.com is a host, with its subdomains and paths. An entry
with a scheme or a slash is one page. Where several corrections cover a URL, the
narrowest decides. "remove" withdraws a correction, and "list" prints them all.`,
		Example: `  deepbf correct --state state allow intranet.example.com --note "our wiki"
  deepbf correct --state state block https://forms.example.test/d/1abc
  deepbf correct --state state remove intranet.example.com
  deepbf correct --state state list`,
		RunE: func(cmd *cobra.Command, args []string) error {
			if state == "" {
				return errors.New("name the state directory with --state")
			}
			var corrections []detect.Correction
			var err error
			if slices.Equal(args, []string{"list"}) {
				corrections, err = detect.Corrections(state)
			} else if corrections, err = correctParse(args); err == nil {
				err = detect.CorrectWithNote(state, note, corrections...)
			}
			if err != nil {
				return err
			}
			notes, err := detect.Notes(state)
			if err != nil {
				return err
			}
			return correctPrint(cmd.OutOrStdout(), corrections, notes, asJSON)
		},
	}
	cmd.Flags().StringVar(&state, "state", "", "the state directory `DIR`")
	cmd.Flags().StringVar(&note, "note", "", "say why, in a `TEXT` that \"list\" and --explain show")
	cmd.Flags().BoolVar(&asJSON, "json", false, "print JSON")
	return cmd
}

func correctParse(args []string) ([]detect.Correction, error) {
	if len(args) < 2 || !slices.Contains([]string{"allow", "block", correctRemove}, args[0]) {
		return nil, errors.New("say allow, block or remove and then hosts or URLs, or say list")
	}
	verdict := detect.Verdict(args[0])
	if verdict == correctRemove {
		verdict = ""
	}
	var corrections []detect.Correction
	for _, text := range args[1:] {
		entry, err := export.ParseEntry(text)
		if err != nil {
			return nil, fmt.Errorf("%.80q: %w", text, err)
		}
		corrections = append(corrections, detect.Correction{Entry: entry, Verdict: verdict})
	}
	return corrections, nil
}

// correctPrint shows each entry's canonical form, and whether it is a host or a page.
func correctPrint(w io.Writer, corrections []detect.Correction, notes map[detect.Correction]detect.Note, asJSON bool) error {
	type row struct {
		Verdict detect.Verdict `json:"verdict"`
		Scope   string         `json:"scope"`
		Entry   string         `json:"entry"`
		Note    string         `json:"note,omitempty"`
		Date    string         `json:"date,omitempty"`
	}
	rows := []row{}
	var text []byte
	for _, c := range corrections {
		r := row{Verdict: cmp.Or(c.Verdict, correctRemove), Scope: "url", Entry: c.Entry.String()}
		if c.Entry.HostOnly {
			r.Scope = "host"
		}
		text = fmt.Appendf(text, "%-6s %-4s %s", r.Verdict, r.Scope, r.Entry)
		if note := notes[c]; note.Text != "" {
			r.Note, r.Date = note.Text, note.Date.Format(time.RFC3339)
			text = fmt.Appendf(text, "  %s  %s", note.Date.Format(time.DateOnly), quoteUnprintable(note.Text))
		}
		rows, text = append(rows, r), append(text, '\n')
	}
	if asJSON {
		return printJSON(w, map[string][]row{"corrections": rows})
	}
	_, err := w.Write(text)
	return err
}
