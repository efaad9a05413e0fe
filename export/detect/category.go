package detect

import (
	"cmp"

	"github.com/deepbf/deepbf/export"
)

// Category returns the kind of attack behind a block by the model or by the malicious
// filter, which holds the model's verdicts. So a URL keeps its category once it has
// been learned. It is empty for any other result, and for a model without categories.
func (d *Detector) Category(result Result) string {
	bundle := d.setup.Load().bundle
	switch {
	case result.Verdict != Block || len(bundle.Classifier().Categories()) == 0:
		return ""
	case result.Source != export.MaliciousFilter:
		return result.Category
	}
	key, err := bundle.Rules().Key(cmp.Or(result.Target, result.URL))
	if err != nil {
		return ""
	}
	return bundle.Classifier().Category(key)
}

// categoryOf returns the Category of a result that the model has just given for a key.
func (s *setup) categoryOf(verdict Verdict, key string) string {
	classifier := s.bundle.Classifier()
	if verdict == Allow && len(classifier.Categories()) > 0 {
		return export.Benign
	}
	return classifier.Category(key)
}
