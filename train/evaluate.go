package train

import (
	"cmp"
	"context"
	"errors"
	"slices"

	"github.com/deepbf/deepbf/dataset"
	"github.com/deepbf/deepbf/dataset/canon"
	"github.com/deepbf/deepbf/export"
	"github.com/deepbf/deepbf/model/metrics"
)

// Evaluation is how a bundle does on labelled records.
type Evaluation struct {
	Threshold float64 `json:"threshold"`
	// Test is the model alone, and ROC its curve.
	Test metrics.Report  `json:"test"`
	ROC  []metrics.Point `json:"roc"`
	// WholeBundle is lists, filters and model together, without learning.
	// DecidedBy counts the verdicts that each of them gave.
	WholeBundle metrics.Verdicts      `json:"whole_bundle"`
	DecidedBy   map[export.Source]int `json:"decided_by"`
	// Categories and Sources hold the results per label and per file.
	Categories []Slice `json:"categories"`
	Sources    []Slice `json:"sources"`
	Seen       Seen    `json:"seen"`
	// UnseenSites is the model alone on the URLs whose site it was not trained
	// on. It is nil if that is all of them or none.
	UnseenSites *metrics.Report `json:"unseen_sites,omitempty"`
}

// Seen counts what the evaluated records share with the training and
// validation rows. A table row without a URL counts as a URL without a site.
type Seen struct {
	URLs      int `json:"urls"`
	SeenURLs  int `json:"seen_urls"`
	Sites     int `json:"sites"`
	SeenSites int `json:"seen_sites"`
	// A bundle keeps only hashes of what it was trained on. These are the shares
	// of new URLs and sites that count as seen by chance; for a run they are 0.
	URLErrorRate  float64 `json:"url_error_rate"`
	SiteErrorRate float64 `json:"site_error_rate"`
	// Unknown says that one side has URLs and the other only table rows. The same
	// record cannot be recognised across them, so the counts show nothing.
	Unknown bool `json:"unknown,omitempty"`
}

// Evaluate measures a bundle on all of the data's records.
func Evaluate(ctx context.Context, bundle *export.Bundle, data *dataset.Data) (*Evaluation, error) {
	if data == nil || len(data.Records) == 0 {
		return nil, errors.New("there are no records to evaluate")
	}
	e, err := evaluate(ctx, bundle, data.Columns, data.Records, bundle.SeenURL, bundle.SeenSite)
	if err != nil {
		return nil, err
	}
	seen := bundle.Manifest().Seen
	e.Seen.URLErrorRate, e.Seen.SiteErrorRate = seen.URLErrorRate, seen.SiteErrorRate
	e.Seen.Unknown = seen.URLs > 0 && (seen.Sites == 0) != (e.Seen.Sites == 0)
	return &e, nil
}

// Evaluate loads the run's bundle and measures it on the run's test rows again.
func (r *Run) Evaluate(ctx context.Context) (*Evaluation, error) {
	bundle, err := r.Bundle()
	if err != nil {
		return nil, err
	}
	c, err := r.corpus()
	if err != nil {
		return nil, err
	}
	e, err := evaluateSplit(ctx, bundle, c)
	return &e, err
}

func evaluateSplit(ctx context.Context, bundle *export.Bundle, c *corpus) (Evaluation, error) {
	known, err := project(bundle.Classifier().Spec(), c.columns, slices.Concat(c.train, c.validation))
	if err != nil {
		return Evaluation{}, err
	}
	urls, sites := map[string]bool{}, map[string]bool{}
	for _, r := range known {
		urls[cmp.Or(r.Key, r.FilterKey)] = true
		if r.Key != "" {
			sites[canon.Site(r.Key)] = true
		}
	}
	return evaluate(ctx, bundle, c.columns, c.test, func(key string) bool { return urls[key] }, func(site string) bool { return sites[site] })
}

func evaluate(ctx context.Context, bundle *export.Bundle, columns []string, records []dataset.Record, seenURL, seenSite func(string) bool) (Evaluation, error) {
	e := Evaluation{Threshold: bundle.Manifest().Threshold, DecidedBy: map[export.Source]int{}}
	s, err := scoreRecords(ctx, bundle.Classifier(), columns, records)
	if err != nil {
		return e, err
	}
	judgements, err := bundle.Judge(ctx, s.records)
	if err != nil {
		return e, err
	}
	e.Test, e.ROC = metrics.Measure(s.samples, e.Threshold), metrics.Curve(s.samples)
	var confusion metrics.Confusion
	for i, judgement := range judgements {
		confusion.Add(records[i].Malicious, judgement.Blocked)
		e.DecidedBy[judgement.Source]++
	}
	e.WholeBundle = confusion.Verdicts()
	e.Categories = e.slices(s.samples, judgements, func(i int) string { return records[i].Category })
	e.Sources = e.slices(s.samples, judgements, func(i int) string { return records[i].Source })

	urls, sites := map[string]bool{}, map[string]bool{}
	var unseen []metrics.Sample
	for i, r := range s.records {
		key := cmp.Or(r.Key, r.FilterKey)
		urls[key] = seenURL(key)
		if r.Key != "" {
			site := canon.Site(r.Key)
			if sites[site] = seenSite(site); !sites[site] {
				unseen = append(unseen, s.samples[i])
			}
		}
	}
	e.Seen = Seen{URLs: len(urls), SeenURLs: countTrue(urls), Sites: len(sites), SeenSites: countTrue(sites)}
	if len(unseen) > 0 && len(unseen) < len(records) {
		e.UnseenSites = new(metrics.Measure(unseen, e.Threshold))
	}
	return e, nil
}

func countTrue(set map[string]bool) (count int) {
	for _, member := range set {
		if member {
			count++
		}
	}
	return count
}

// scored is records with the model's score for each.
type scored struct {
	records []export.Record
	samples []metrics.Sample
}

// scoreRecords scores records, and groups the samples by site, or for table
// rows by their values.
func scoreRecords(ctx context.Context, classifier *export.Classifier, columns []string, records []dataset.Record) (scored, error) {
	projected, err := project(classifier.Spec(), columns, records)
	if err != nil {
		return scored{}, err
	}
	scores, err := classifier.ScoreRecords(ctx, projected)
	if err != nil {
		return scored{}, err
	}
	groups := map[string]int{}
	samples := make([]metrics.Sample, len(records))
	for i, r := range projected {
		group := r.FilterKey
		if r.Key != "" {
			group = canon.Site(r.Key)
		}
		if groups[group] == 0 {
			groups[group] = len(groups) + 1
		}
		samples[i] = metrics.Sample{Score: scores[i], Malicious: r.Malicious, Group: groups[group]}
	}
	return scored{projected, samples}, nil
}
