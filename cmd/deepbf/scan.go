package main

import (
	"context"
	"encoding/json"
	"errors"
	"fmt"
	"strings"

	"github.com/spf13/cobra"

	"github.com/deepbf/deepbf/dataset/traffic"
	"github.com/deepbf/deepbf/export/detect"
)

func init() { commands = append(commands, newScanCommand) }

func newScanCommand() *cobra.Command {
	var flags detectFlags
	var s scanner
	cmd := &cobra.Command{
		Use:   "scan [PATH...]",
		Short: "Find the URLs in logs, exports, e-mail and text, and judge them",
		Long: `Scan finds the URLs and hosts in files, folders, gzip or zip files and pipes,
and prints each that would be blocked, with its file and line, and the client
and time where the log has them. With no PATH, or with "-", it reads standard
input as it arrives.

It recognises Squid's access log, the common and combined log formats, Zeek,
Suricata's EVE, the query logs of dnsmasq, Pi-hole and BIND, HAR, CSV and JSON
exports, e-mail, HTML, and free text with defanged links.

It ends with a summary: the lines read and not understood, the share blocked,
and the most-blocked sites. Under --json the summary goes to standard error.

The exit status is 2 if a file could not be read, else 1 if anything was
blocked, and otherwise 0.`,
		Example: `  deepbf scan /var/log/squid/access.log*
  deepbf scan --explain suspicious.eml
  tail -F /var/log/pihole/pihole.log | deepbf scan --json --block feed.txt`,
		RunE: func(cmd *cobra.Command, paths []string) (err error) {
			if s.top < 0 {
				return fmt.Errorf("--top is at least 0, not %d", s.top)
			}
			if len(paths) == 0 {
				paths = []string{"-"}
			}
			// --column is about what is scanned, and not about the lists.
			s.column, flags.lists.Column = flags.lists.Column, ""
			if s.detector, err = flags.open(cmd); err != nil {
				return err
			}
			if err = errors.Join(s.run(cmd, paths), s.detector.Close()); err == nil && s.summary.blocked > 0 {
				return errBlocked
			}
			return err
		},
	}
	flags.register(cmd)
	s.register(cmd)
	cmd.Flags().BoolVar(&s.all, "all", false, "print every URL, not only the blocked ones")
	cmd.Flags().StringVar(&s.format, "format", "", "read every file as `NAME`: "+strings.Join(traffic.Formats(), ", "))
	cmd.Flags().IntVar(&s.top, "top", 20, "name the `N` most-blocked sites in the summary")
	return cmd
}

type scanner struct {
	detector *detect.Detector
	verdictFormat
	all            bool
	format, column string
	top            int
	summary        scanSummary
}

// scanFindings is what a batch of links adds to the output and to the summary.
type scanFindings struct {
	text     []byte
	blocks   []blockedSite
	unjudged int
}

func (s *scanner) run(cmd *cobra.Command, paths []string) error {
	failed := 0
	err := traffic.Scanner[scanFindings]{
		Format: strings.ToLower(s.format),
		Column: s.column,
		Judge:  s.judge,
		Emit: func(found scanFindings) error {
			s.summary.addFindings(found)
			if len(found.text) == 0 {
				return nil
			}
			_, err := cmd.OutOrStdout().Write(found.text)
			return err
		},
		Done: func(file traffic.File) {
			if file.Err != nil {
				failed++
				notify(cmd, file.Err.Error())
			}
			if note := s.summary.addFile(file); note != "" {
				notify(cmd, note)
			}
		},
	}.Scan(cmd.Context(), paths)
	switch {
	case errors.Is(err, context.Canceled):
		err = errors.New("interrupted before the end of the input")
	case err != nil:
		return err
	case failed > 0:
		err = fmt.Errorf("%s could not be read to the end", scanCount(failed, "file"))
	}
	if s.summary.files == 0 {
		return err
	}
	out := cmd.OutOrStdout()
	if s.asJSON {
		out = cmd.ErrOrStderr()
	}
	return errors.Join(s.summary.print(out, s.top), err)
}

func (s *scanner) judge(path string, links []traffic.Link) (found scanFindings) {
	urls := make([]string, 0, len(links))
	for _, link := range links {
		if !link.HostOnly {
			urls = append(urls, link.URL)
		}
	}
	results := s.detector.CheckBatch(nil, urls)
	for _, link := range links {
		var result detect.Result
		if link.HostOnly {
			result = s.detector.CheckHost(link.URL)
		} else {
			result, results = results[0], results[1:]
		}
		switch result.Verdict {
		case detect.Block:
			found.blocks = append(found.blocks, blockedSiteOf(result))
		case detect.Error:
			found.unjudged++
		}
		if s.all || result.Verdict == detect.Block {
			found.text = s.appendFinding(found.text, path, link, s.explained(s.detector, result, link.HostOnly))
		}
	}
	return found
}

func (s *scanner) appendFinding(dst []byte, path string, link traffic.Link, e detect.Explanation) []byte {
	client, when := quoteUnprintable(link.Client), quoteUnprintable(link.Timestamp())
	if s.asJSON {
		place, _ := json.Marshal(struct { // always encodes
			File   string `json:"file"`
			Line   int    `json:"line"`
			Client string `json:"client,omitempty"`
			Time   string `json:"time,omitempty"`
		}{path, link.Line, client, when})
		dst = e.AppendJSON(dst)
		dst[len(dst)-1] = ','
		return append(append(dst, place[1:]...), '\n')
	}
	dst = appendVerdict(fmt.Appendf(dst, "%s:%d: ", path, link.Line), e)
	if client != "" {
		dst = append(append(dst, "  from "...), client...)
	}
	if when != "" {
		dst = append(append(dst, "  at "...), when...)
	}
	return appendReasons(append(dst, '\n'), e)
}
