package export

import (
	"errors"
	"fmt"
	"math"

	"github.com/deepbf/deepbf/dataset/feature"
	"github.com/deepbf/deepbf/export/filter"
	"github.com/deepbf/deepbf/model"
	"github.com/deepbf/deepbf/model/metrics"
)

// Manifest describes a bundle. It holds no clock time and no path.
type Manifest struct {
	FormatVersion int                `json:"format_version"`
	Architecture  model.Architecture `json:"architecture"`
	Parameters    int                `json:"parameters"`
	// Classes names the network's outputs, in order.
	Classes  []string     `json:"classes"`
	Features feature.Spec `json:"features"`
	// Categories holds Benign and then the kinds of attack, if the model names them.
	Categories []string `json:"categories,omitempty"`
	// Text is nil unless the model has a text encoder.
	Text *TextInfo `json:"text,omitempty"`
	Training
	Filters Filters       `json:"filters"`
	Lists   Lists         `json:"lists"`
	Seen    Seen          `json:"seen"`
	Scaler  *model.Scaler `json:"scaler,omitempty"`
}

// Training is what the trainer states about a model.
type Training struct {
	Preset string `json:"preset"`
	Seed   uint64 `json:"seed"`
	// Threshold is the score from which a URL is blocked. It lies above 0; one
	// above 1 blocks nothing.
	Threshold float64    `json:"threshold"`
	Metrics   Metrics    `json:"metrics"`
	Data      []DataFile `json:"data,omitempty"`
	Warnings  []string   `json:"warnings,omitempty"`
	// Curve is the trade between detection and false blocks on validation data.
	Curve []metrics.Point `json:"curve,omitempty"`
	// Kinds is empty unless the curve goes by the worst kind of traffic.
	Kinds []KindRate `json:"kinds,omitempty"`
}

// KindRate is the share of one kind's validation rows that the threshold blocks.
type KindRate struct {
	Name      string  `json:"name"`
	Malicious bool    `json:"malicious"`
	Rows      int     `json:"rows"`
	Blocked   float64 `json:"blocked"`
	// BlockedAsHosts is the share of a benign kind that is blocked where only the
	// host's name is seen.
	BlockedAsHosts float64 `json:"blocked_as_hosts,omitempty"`
}

// Metrics holds the model's own figures on each part of the split.
type Metrics struct {
	Train      metrics.Report `json:"train"`
	Validation metrics.Report `json:"validation"`
	Test       metrics.Report `json:"test"`
}

// DataFile identifies one input of the training run.
type DataFile struct {
	Name   string `json:"name"`
	SHA256 string `json:"sha256"`
	Rows   int    `json:"rows"`
	// Kind is the kind of traffic or of attack that a recipe gave the file.
	Kind string `json:"kind,omitempty"`
}

// Filters describes the pre-trained pair.
type Filters struct {
	Kind filter.Kind `json:"kind"`
	// Rate is the false-hit rate that each filter was sized for.
	Rate float64 `json:"rate"`
	// TrueLabels says that labelled records went in by label, not by verdict.
	TrueLabels bool `json:"true_labels"`
	// Popular counts the sites whose home page is never blocked by the filters
	// or the model.
	Popular   int        `json:"popular"`
	Malicious FilterInfo `json:"malicious"`
	Benign    FilterInfo `json:"benign"`
}

// FilterInfo describes one filter of the pair.
type FilterInfo struct {
	// Keys and Bytes of the benign filter include the popular home pages, two
	// keys to a site.
	Keys  int `json:"keys"`
	Bytes int `json:"bytes"`
	// Fill is the share of bits that are set.
	Fill float64 `json:"fill"`
	// FalseHitRate was measured on Probes keys that are not in the filter.
	FalseHitRate float64 `json:"false_hit_rate"`
	Probes       int     `json:"probes"`
	// ExpectedRate is the false-hit rate worked out from the bits that are set,
	// which is free of the measurement's sampling error.
	ExpectedRate float64 `json:"expected_rate"`
	// From MinThreshold to MaxThreshold, the model would give every verdict in
	// the filter again. Under any other threshold the filter does not answer.
	MinThreshold float64 `json:"min_threshold"`
	MaxThreshold float64 `json:"max_threshold"`
}

func (f *FilterInfo) holdsAt(threshold float64) bool {
	return f.MinThreshold <= threshold && threshold <= f.MaxThreshold
}

// Lists counts the entries of the bundle's lists.
type Lists struct {
	Block int `json:"block"`
	Allow int `json:"allow"`
}

// Seen describes the record of the training and validation data. What was seen
// is always reported so; the error rates give the chance that something unseen
// is reported as seen.
type Seen struct {
	URLs          int     `json:"urls"`
	Sites         int     `json:"sites"`
	URLErrorRate  float64 `json:"url_error_rate"`
	SiteErrorRate float64 `json:"site_error_rate"`
}

// maxThreshold lies above every score, and above the threshold that a curve
// gives for blocking nothing.
const maxThreshold = 2

// ThresholdFor returns the threshold that detected most on the validation data
// while blocking at most the given share of its benign records.
func (t Training) ThresholdFor(maxFalsePositiveRate float64) (float64, error) {
	if !(maxFalsePositiveRate >= 0 && maxFalsePositiveRate <= 1) {
		return 0, fmt.Errorf("a false-positive rate lies between 0 and 1 (0.001 is 0.1%%), and %v does not", maxFalsePositiveRate)
	}
	if len(t.Curve) == 0 {
		return 0, errors.New("the model has no validation curve to choose a threshold from")
	}
	return max(metrics.Within(t.Curve, maxFalsePositiveRate).Threshold, math.SmallestNonzeroFloat64), nil
}

func (t Training) validate() error {
	if !(t.Threshold > 0 && t.Threshold <= maxThreshold) {
		return fmt.Errorf("the threshold %v is not a score above 0", t.Threshold)
	}
	var last metrics.Point
	for i, p := range t.Curve {
		if !(p.Threshold >= 0 && p.Threshold <= maxThreshold && p.FalsePositiveRate >= last.FalsePositiveRate && p.Detection >= last.Detection) {
			return fmt.Errorf("point %d of the validation curve is out of range or out of order", i+1)
		}
		last = p
	}
	return nil
}
