package main

import (
	"cmp"
	"fmt"
	"io"
	"maps"
	"slices"
	"strings"

	"github.com/deepbf/deepbf/dataset/canon"
	"github.com/deepbf/deepbf/dataset/traffic"
	"github.com/deepbf/deepbf/export"
	"github.com/deepbf/deepbf/export/detect"
)

// maxBlockedSites is how many sites a summary counts at once.
const maxBlockedSites = 100_000

// A blockedSite counts the blocks of one site.
type blockedSite struct {
	site   string
	host   string        // empty if several of the site's hosts were blocked
	source export.Source // of the first block
	count  int
}

func blockedSiteOf(result detect.Result) blockedSite {
	key, _ := canon.Key(cmp.Or(result.Target, result.URL)) // what was blocked has a key
	return blockedSite{site: canon.Site(key), host: canon.Host(key), source: result.Source, count: 1}
}

type scanSummary struct {
	files, lines, unread     int
	links, blocked, unjudged int
	sites                    map[string]*blockedSite
	// forgotten is the most blocks that a site's count can lack, after rare sites made room.
	forgotten int
	// lastReading is how the last file was read. A folder of like files is described once.
	lastReading string
}

func (s *scanSummary) addFindings(found scanFindings) {
	s.blocked += len(found.blocks)
	s.unjudged += found.unjudged
	if s.sites == nil {
		s.sites = map[string]*blockedSite{}
	}
	for _, block := range found.blocks {
		if known := s.sites[block.site]; known != nil {
			if known.count++; known.host != block.host {
				known.host = ""
			}
			continue
		}
		if len(s.sites) == maxBlockedSites {
			s.forgetRareSites()
		}
		site := strings.Clone(block.site)
		s.sites[site] = &blockedSite{site, strings.Clone(block.host), block.source, 1}
	}
}

// forgetRareSites drops at least the rarer half, so that memory stays flat.
func (s *scanSummary) forgetRareSites() {
	median := s.mostBlocked()[len(s.sites)/2].count
	maps.DeleteFunc(s.sites, func(_ string, site *blockedSite) bool { return site.count <= median })
	s.forgotten += median
}

func (s *scanSummary) mostBlocked() []*blockedSite {
	return slices.SortedFunc(maps.Values(s.sites), func(a, b *blockedSite) int {
		return cmp.Or(cmp.Compare(b.count, a.count), strings.Compare(a.site, b.site))
	})
}

// addFile counts a file, and returns what there is to say of how it was read.
func (s *scanSummary) addFile(file traffic.File) (note string) {
	if file.Err != nil && file.Lines == 0 {
		return ""
	}
	s.files, s.lines, s.unread, s.links = s.files+1, s.lines+file.Lines, s.unread+file.Unread, s.links+file.Links
	var notes []string
	if len(file.Formats) > 0 {
		notes = append(notes, "read as "+strings.Join(file.Formats, " and "))
	}
	if len(file.Fields) > 0 {
		notes = append(notes, "links taken from "+strings.Trim(fmt.Sprintf("%.60q", file.Fields), "[]"))
	}
	reading := strings.Join(notes, "; ")
	repeated := reading == s.lastReading
	s.lastReading = reading
	described := len(notes)
	if file.Unread > 0 {
		notes = append(notes, fmt.Sprintf("%s not understood, the first being line %d", scanCount(file.Unread, "line"), file.FirstUnread))
	}
	if file.Attachments > 0 {
		notes = append(notes, scanCount(file.Attachments, "attachment")+" not searched")
	}
	if file.Links == 0 && !repeated {
		notes = append(notes, "no URL or host found")
	}
	if repeated && len(notes) == described {
		return ""
	}
	return file.Path + ": " + strings.Join(notes, "; ")
}

func (s *scanSummary) print(w io.Writer, top int) error {
	text := fmt.Appendf(nil, "\n%s read in %s, %d not understood\n", scanCount(s.lines, "line"), scanCount(s.files, "file"), s.unread)
	text = fmt.Appendf(text, "%d of %d URLs and hosts blocked (%.3g%%)", s.blocked, s.links, 100*float64(s.blocked)/float64(max(s.links, 1)))
	if s.unjudged > 0 {
		text = fmt.Appendf(text, "; %d could not be judged, which --all shows", s.unjudged)
	}
	text = append(text, '\n')
	sites := s.mostBlocked()
	if sites = sites[:min(top, len(sites))]; len(sites) > 0 {
		text = append(text, "\nMost-blocked sites"...)
		if s.forgotten > 0 {
			text = fmt.Appendf(text, " (of so many that a count may be %d too low)", s.forgotten)
		}
		text = append(text, ":\n"...)
	}
	for _, site := range sites {
		text = fmt.Appendf(text, "%9d  %-16s  %s", site.count, site.source, site.site)
		if site.host != "" && site.host != site.site {
			text = fmt.Appendf(text, "  (only %s)", site.host)
		}
		text = append(text, '\n')
	}
	_, err := w.Write(text)
	return err
}

func scanCount(n int, noun string) string {
	if n != 1 {
		noun += "s"
	}
	return fmt.Sprint(n, " ", noun)
}
