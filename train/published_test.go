package train

import (
	"encoding/csv"
	"os"
	"path/filepath"
	"strconv"
	"strings"
	"testing"

	"github.com/deepbf/deepbf/dataset"
	"github.com/deepbf/deepbf/dataset/canon"
	"github.com/deepbf/deepbf/dataset/lexical"
	"github.com/deepbf/deepbf/export"
	"github.com/deepbf/deepbf/train/internal/fit"
)

func TestAModelOfThePublishedTableJudgesURLsAlike(t *testing.T) {
	folder := os.Getenv("DEEPBF_DATA")
	if folder == "" {
		t.Skip("DEEPBF_DATA is not set")
	}
	cfg := tiny(t)
	cfg.Settings.Architecture, cfg.Settings.Search.Epochs, cfg.Settings.Batch = "conv(3,16) conv(3,32) maxpool(2) dense(128)", 10, 100
	cfg.Data = must(dataset.Load(t.Context(), []dataset.Source{{Path: filepath.Join(folder, "phishing_79.csv")}}, dataset.Options{}))(t)
	classifier := must(must(Train(t.Context(), cfg))(t).Bundle())(t).Classifier()

	text := must(os.ReadFile(filepath.Join(folder, "url_feature_pairs.csv")))(t)
	var published, asWritten, byKey []export.Record
	for _, pair := range must(csv.NewReader(strings.NewReader(string(text))).ReadAll())(t)[1:] {
		var theirs, ours [lexical.Count]float32
		for i := range theirs {
			theirs[i] = float32(must(strconv.ParseFloat(pair[1+i], 32))(t))
		}
		lexical.Extract(&ours, pair[0])
		published, asWritten = append(published, export.Record{Values: theirs[:]}), append(asWritten, export.Record{Values: ours[:]})
		byKey = append(byKey, export.Record{Key: must(canon.Key(pair[0]))(t)})
	}
	want := must(classifier.ScoreRecords(t.Context(), published))(t)
	for name, records := range map[string][]export.Record{"the URL as written": asWritten, "the URL's key": byKey} {
		same := 0
		for i, score := range must(classifier.ScoreRecords(t.Context(), records))(t) {
			if (score >= fit.EvenThreshold) == (want[i] >= fit.EvenThreshold) {
				same++
			}
		}
		t.Logf("from %s: %d of %d verdicts are the same", name, same, len(want))
		if 100*same < 99*len(want) {
			t.Errorf("from %s: want at least 99%%", name)
		}
	}
}
