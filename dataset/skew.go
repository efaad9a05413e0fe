package dataset

import (
	"fmt"
	"math"

	"github.com/deepbf/deepbf/dataset/feature"
)

// skewNotice warns of a table whose lexical values are not those that a model
// computes from the table's URLs. Most often they describe the URL as written,
// with "https://" or a port, while a model takes "http://" and the key.
func (d *Data) skewNotice() []string {
	if d.Columns == nil {
		return nil
	}
	extractor, err := feature.NewExtractor(feature.NewSpec(d.Columns), nil)
	if err != nil {
		return nil // such a model judges no URL
	}
	var urls, skewed int
	var example string
	computed := make([]float32, len(d.Columns))
	for _, record := range d.Records {
		if record.Key == "" {
			continue
		}
		urls++
		extractor.Extract(computed, record.Key)
		if i := firstDifference(record.Values, computed); i >= 0 {
			if skewed++; skewed == 1 {
				example = fmt.Sprintf("%s of %.60q is %v and not %v", d.Columns[i], record.Key, record.Values[i], computed[i])
			}
		}
	}
	if skewed == 0 {
		return nil
	}
	return []string{fmt.Sprintf("warning: in %d of %d rows the table's features differ from those that a model computes from the URL (%s), "+
		"so figures on the table may not hold when URLs are checked; to avoid that, keep only the URL and label columns", skewed, urls, example)}
}

// firstDifference returns the first column in which a table's value is not the
// computed one, or -1. Published tables round to three decimals.
func firstDifference(written, computed []float32) int {
	for i, value := range computed {
		if math.IsNaN(float64(value)) {
			value = 0 // as a missing cell is read
		}
		if math.Abs(float64(written[i]-value)) > 1e-3 {
			return i
		}
	}
	return -1
}
