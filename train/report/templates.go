package report

import (
	"embed"
	"fmt"
	"html/template"
	"strconv"
	"time"

	"github.com/deepbf/deepbf/model/metrics"
)

//go:embed *.html
var templateFiles embed.FS

var templates = template.Must(template.New("").Funcs(template.FuncMap{
	"decimals": decimals, "count": count, "score": score, "inert": inert,
	"area": func(auc metrics.Rate) string {
		if !auc.Known() {
			return auc.String()
		}
		return decimals(float64(auc))
	},
	"percent": func(share float64) metrics.Rate { return metrics.Rate(share) },
	"duration": func(seconds float64) time.Duration {
		return time.Duration(seconds * float64(time.Second)).Round(time.Second)
	},
}).ParseFS(templateFiles, "*.html"))

func decimals(value float64) string { return fmt.Sprintf("%.4f", value) }

// count returns "1 layer" or "2 layers".
func count(n int, noun string) string {
	if n != 1 {
		noun += "s"
	}
	return fmt.Sprint(n, " ", noun)
}

// score keeps confident scores apart.
func score(value float64) string { return fmt.Sprintf("%.6f", value) }

// inert shortens a user's text, and spells out what would not show or would turn
// the text around it.
func inert(text string) string {
	const limit = 200
	if runes := []rune(text); len(runes) > limit {
		text = string(runes[:limit]) + "…"
	}
	for _, r := range text {
		if !strconv.IsGraphic(r) {
			return strconv.QuoteToGraphic(text)
		}
	}
	return text
}
