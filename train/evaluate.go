package train

import (
	"cmp"
	"context"
	"errors"
	"slices"

	"github.com/deepbf/deepbf/dataset"
	"github.com/deepbf/deepbf/export"
	"github.com/deepbf/deepbf/model/metrics"
	"github.com/deepbf/deepbf/train/internal/bundle"
	"github.com/deepbf/deepbf/train/internal/inputs"
	"github.com/deepbf/deepbf/train/internal/split"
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
	// Kinds is per kind of traffic or of attack, as the bundle's recipe named it, and
	// else per file. Months is the dated malicious rows. In both, the shares at 1% and
	// 0.1% are at the thresholds that no benign kind exceeds. Each is empty where
	// there is only one benign kind, or one month.
	Kinds  []Slice `json:"kinds,omitempty"`
	Months []Slice `json:"months,omitempty"`
	Seen   Seen    `json:"seen"`
	// Classification is nil unless the model has categories.
	Classification *metrics.CategoryReport `json:"classification,omitempty"`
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
func Evaluate(ctx context.Context, b *export.Bundle, data *dataset.Data) (*Evaluation, error) {
	return EvaluateUnder(ctx, b, export.Policy{}, data)
}

// EvaluateUnder is [Evaluate] with a deployment's threshold and lists.
func EvaluateUnder(ctx context.Context, b *export.Bundle, policy export.Policy, data *dataset.Data) (*Evaluation, error) {
	if data == nil || len(data.Records) == 0 {
		return nil, errors.New("there are no records to evaluate")
	}
	e, err := evaluate(ctx, b, policy, versionsOf(b).Site, data.Columns, data.Records, b.SeenURL, b.SeenSite)
	if err != nil {
		return nil, err
	}
	seen := b.Manifest().Seen
	e.Seen.URLErrorRate, e.Seen.SiteErrorRate = seen.URLErrorRate, seen.SiteErrorRate
	e.Seen.Unknown = seen.URLs > 0 && (seen.Sites == 0) != (e.Seen.Sites == 0)
	return &e, nil
}

// Evaluate loads the run's bundle and measures it on the run's test rows again.
func (r *Run) Evaluate(ctx context.Context) (*Evaluation, error) {
	return r.EvaluateUnder(ctx, export.Policy{})
}

// EvaluateUnder is [Run.Evaluate] with a deployment's threshold and lists.
func (r *Run) EvaluateUnder(ctx context.Context, policy export.Policy) (*Evaluation, error) {
	b, err := r.Bundle()
	if err != nil {
		return nil, err
	}
	c, err := r.corpus()
	if err != nil {
		return nil, err
	}
	e, err := evaluateSplit(ctx, b, policy, c)
	return &e, err
}

func evaluateSplit(ctx context.Context, b *export.Bundle, policy export.Policy, c *split.Corpus) (Evaluation, error) {
	known, err := inputs.Project(b.Classifier().Spec(), c.Columns, slices.Concat(c.Train, c.Validation))
	if err != nil {
		return Evaluation{}, err
	}
	urls, sites := map[string]bool{}, map[string]bool{}
	for _, r := range known {
		urls[cmp.Or(r.Key, r.FilterKey)] = true
		if r.Key != "" {
			sites[c.Site(r.Key)] = true
		}
	}
	return evaluate(ctx, b, policy, c.Site, c.Columns, c.Test, func(key string) bool { return urls[key] }, func(site string) bool { return sites[site] })
}

func evaluate(ctx context.Context, b *export.Bundle, policy export.Policy, siteOf func(string) string, columns []string, records []dataset.Record, seenURL, seenSite func(string) bool) (Evaluation, error) {
	decider, err := export.NewDecider(b, policy)
	if err != nil {
		return Evaluation{}, err
	}
	e := Evaluation{Threshold: decider.Threshold(), DecidedBy: map[export.Source]int{}}
	s, err := bundle.Score(ctx, b.Classifier(), siteOf, columns, records)
	if err != nil {
		return e, err
	}
	judgements, err := decider.Judge(ctx, s.Records)
	if err != nil {
		return e, err
	}
	e.Test, e.ROC = metrics.Measure(s.Samples, e.Threshold), metrics.Curve(s.Samples)
	if e.Classification, err = measureCategories(ctx, b, records, s, e.Threshold); err != nil {
		return e, err
	}
	var confusion metrics.Confusion
	for i, judgement := range judgements {
		confusion.Add(records[i].Malicious, judgement.Blocked)
		e.DecidedBy[judgement.Source]++
	}
	e.WholeBundle = confusion.Verdicts()
	e.Categories = e.slices(s.Samples, judgements, func(i int) string { return records[i].Category })
	e.Sources = e.slices(s.Samples, judgements, func(i int) string { return records[i].Source })
	e.addKinds(b, records, s.Samples, judgements)

	urls, sites := map[string]bool{}, map[string]bool{}
	var unseen []metrics.Sample
	for i, r := range s.Records {
		key := cmp.Or(r.Key, r.FilterKey)
		urls[key] = seenURL(key)
		if r.Key != "" {
			site := siteOf(r.Key)
			if sites[site] = seenSite(site); !sites[site] {
				unseen = append(unseen, s.Samples[i])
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

func versionsOf(b *export.Bundle) split.Versions {
	spec := b.Classifier().Spec()
	return split.Versions{CanonVersion: spec.CanonVersion, LexicalVersion: spec.LexicalVersion}
}
