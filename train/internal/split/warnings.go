package split

import (
	"fmt"
	"slices"

	"github.com/deepbf/deepbf/dataset"
)

const (
	// fewSites is the number of benign sites below which a model tends to learn
	// the sites. ISCX-URL-2016 has about 300, and blocks most of the rest of the web.
	fewSites = 1000
	// shortURL is a length, with "http://", that most home pages stay within.
	shortURL = 40
	// fewShort is the share of short benign URLs below which length is a shortcut.
	fewShort = 0.01
)

// Warnings says why figures from the corpus may not carry over to other URLs. Of
// the test rows it reads the sites alone.
func (c *Corpus) Warnings(maxFalsePositiveRate float64) []string {
	known := slices.Concat(c.Train, c.Validation)
	var found []string
	for _, warning := range []string{
		warnOfFewSites(c, known), warnOfLongURLs(known, c.Columns), warnOfSharedSites(c), warnOfCoarseThreshold(c, maxFalsePositiveRate),
	} {
		if warning != "" {
			found = append(found, warning)
		}
	}
	return append(found, c.overlaps()...)
}

func warnOfFewSites(c *Corpus, records []dataset.Record) string {
	sites, urls := map[string]bool{}, 0
	for _, r := range records {
		if r.Key != "" && !r.Malicious {
			sites[c.Site(r.Key)] = true
			urls++
		}
	}
	if urls == 0 || len(sites) >= fewSites {
		return ""
	}
	return fmt.Sprintf("few benign sites: the %d benign training and validation URLs come from %d sites, "+
		"so the model may block sites that are merely unfamiliar; add benign URLs from thousands of sites", urls, len(sites))
}

func warnOfLongURLs(records []dataset.Record, columns []string) string {
	lengthColumn := slices.Index(columns, "urlLen")
	var lengths []float32
	short := 0
	for _, r := range records {
		switch {
		case r.Malicious:
			continue
		case r.Key != "":
			lengths = append(lengths, float32(len("http://")+len(r.Key)))
		case lengthColumn >= 0:
			lengths = append(lengths, r.Values[lengthColumn])
		default:
			continue
		}
		if lengths[len(lengths)-1] <= shortURL {
			short++
		}
	}
	if float64(short) >= fewShort*float64(len(lengths)) {
		return ""
	}
	return fmt.Sprintf("too few short benign URLs: %d of %d have at most %d bytes (the shortest has %v), "+
		"so the model is likely to block home pages; add some, or use the web preset on wider data",
		short, len(lengths), shortURL, slices.Min(lengths))
}

func warnOfSharedSites(c *Corpus) string {
	if c.Given.has(dataset.Test) {
		return "" // overlaps does
	}
	if slices.ContainsFunc(c.Sources, func(s Source) bool { return s.HeldOut }) || len(c.Test) > 0 && c.Test[0].Date != 0 {
		return "" // honest traffic is meant to come to known sites, as it does in use
	}
	// The web preset trains on all malicious pages of popular sites.
	popular := map[string]bool{}
	for _, key := range c.Popular {
		popular[c.Site(key)] = !c.FirstRelease()
	}
	trained := map[string]bool{}
	for _, r := range c.Train {
		if r.Key != "" && (!r.Malicious || !popular[c.Site(r.Key)]) {
			trained[c.Site(r.Key)] = true
		}
	}
	shared, rows := map[string]bool{}, 0
	for _, r := range c.Test {
		if r.Key == "" {
			continue
		}
		if site := c.Site(r.Key); trained[site] {
			shared[site] = true
			rows++
		}
	}
	if rows == 0 {
		return ""
	}
	return fmt.Sprintf("sites on both sides of the split: %d of %d test URLs (%.1f%%) are from %d sites that are also in the training rows, "+
		"so the test figures overstate what new sites will get; --split-by site measures that",
		rows, len(c.Test), 100*float64(rows)/float64(len(c.Test)), len(shared))
}

func warnOfCoarseThreshold(c *Corpus, rate float64) string {
	benign := 0
	for _, r := range c.Validation {
		if !r.Malicious {
			benign++
		}
	}
	// By the rule of three, no error in n rows shows a rate under 3/n.
	if rate == 0 || float64(benign)*rate >= 3 {
		return ""
	}
	return fmt.Sprintf("a coarse threshold: %d benign validation rows are too few to show a false-positive rate of %v, which takes %.0f",
		benign, rate, 3/rate)
}
