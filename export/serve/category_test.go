package serve

import (
	"testing"

	"github.com/deepbf/deepbf/dataset/feature"
	"github.com/deepbf/deepbf/export"
	"github.com/deepbf/deepbf/export/detect"
	"github.com/deepbf/deepbf/model"
)

// byLength returns a bundle that blocks everything: as malware from about 30 bytes, else as phishing.
func byLength(t *testing.T) *export.Bundle {
	network := func(weights ...float32) *model.Network {
		n, err := model.NewNetwork(model.Architecture{}, 1, weights)
		must(t, err)
		return n
	}
	classifier, err := export.NewClassifier(feature.NewSpec([]string{"urlLen"}), model.FitScaler([][]float32{{20}, {40}}), network(0, 0, 0, 9), nil)
	must(t, err)
	classifier, err = classifier.WithCategories([]export.Category{{Name: "malware", Network: network(0, 1, 0, 0), Scale: 1}, {Name: "phishing"}})
	must(t, err)
	bundle, err := export.Build(t.Context(), export.Recipe{Classifier: classifier, Training: export.Training{Threshold: 0.5}})
	must(t, err)
	return bundle
}

func TestTheCategoryGivesTheThreatTypeEvenFromTheFilter(t *testing.T) {
	detector, err := detect.New(byLength(t), detect.Config{})
	must(t, err)
	defer func() { must(t, detector.Close()) }()
	server := &Server{detector: detector}
	const short, long = "http://a.test/", "http://a.test/a/long/way/to/the/file.exe"
	for _, source := range []export.Source{export.Model, export.MaliciousFilter} {
		for url, want := range map[string]enum{short: "SOCIAL_ENGINEERING", long: "MALWARE"} {
			result := detector.Check(url)
			if got := server.threatTypeOf(result, threatTypes[1:]); got != want || result.Source != source {
				t.Errorf("%+v: got %s, want %s from %s", result, got, want, source)
			}
			if got := server.threatTypeOf(result, []enum{"UNWANTED_SOFTWARE"}); got != "UNWANTED_SOFTWARE" {
				t.Errorf("%+v: got %s, which was not asked for", result, got)
			}
		}
	}
}
