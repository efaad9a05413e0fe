package main

import (
	"fmt"
	"io"
	"maps"
	"slices"
	"strconv"
	"strings"
	"text/tabwriter"
	"unicode"

	"github.com/deepbf/deepbf/export"
	"github.com/deepbf/deepbf/model"
	"github.com/deepbf/deepbf/model/metrics"
	"github.com/deepbf/deepbf/train"
)

// tables writes results as aligned text for a terminal.
type tables struct{ w *tabwriter.Writer }

func printTables(w io.Writer, write func(*tables)) error {
	t := &tables{tabwriter.NewWriter(w, 0, 0, 2, ' ', 0)}
	write(t)
	return t.w.Flush()
}

// row writes a line of cells, and no cells end a table. A control character in
// a user's text is spelled out.
func (t *tables) row(cells ...string) {
	for i, cell := range cells {
		if strings.ContainsFunc(cell, func(r rune) bool { return !unicode.IsGraphic(r) || r == unicode.ReplacementChar }) {
			cells[i] = strconv.QuoteToGraphic(cell)
		}
	}
	fmt.Fprintln(t.w, strings.Join(cells, "\t"))
}

func decimals(value float64) string { return strconv.FormatFloat(value, 'f', 4, 64) }

// architecture gives each member of an ensemble a row.
func (t *tables) architecture(a model.Architecture) {
	if len(a.Others) == 0 {
		t.row("Architecture", a.String())
		return
	}
	t.row("Architecture", fmt.Sprintf("the mean of %d networks:", len(a.Others)+1))
	for _, member := range a.Members() {
		t.row("", member.String())
	}
}

// briefly cuts an ensemble's text short after its first member.
func briefly(architecture string) string {
	if first, _, more := strings.Cut(architecture, " | "); more {
		return first + " | …"
	}
	return architecture
}

func (t *tables) result(run *train.Run) {
	r := run.Result
	t.architecture(r.Winner.Architecture)
	if r.Winner.ID != "" {
		t.row("Candidate", r.Winner.ID)
	}
	t.row("Parameters", strconv.Itoa(r.Winner.Parameters))
	t.row("Threshold", fmt.Sprintf("%.6g", r.Threshold))
	t.row("Bundle", run.BundlePath())
	t.row()
	t.splits(export.Metrics{Train: r.Train, Validation: r.Validation, Test: r.Test})
	t.row()
	t.confusion("Test rows", r.Test.Confusion)
	t.categories(r.Classification)
	t.row()
	t.filters(r.Filters)
}

func (t *tables) splits(m export.Metrics) {
	t.row("Split", "Rows", "Accuracy", "Loss", "Precision", "Recall", "F1", "AUC", "False positives")
	for i, r := range []metrics.Report{m.Train, m.Validation, m.Test} {
		t.row([]string{"train", "validation", "test"}[i], strconv.Itoa(r.Rows), r.Accuracy.String(), decimals(r.Loss),
			r.Precision.String(), r.Recall.String(), r.F1.String(), area(r.AUC), r.FalsePositiveRate.String())
	}
}

func area(auc metrics.Rate) string {
	if !auc.Known() {
		return auc.String()
	}
	return decimals(float64(auc))
}

func (t *tables) confusion(title string, c metrics.Confusion) {
	t.row(title, "Blocked", "Allowed")
	t.row("malicious", strconv.Itoa(c.TruePositives), strconv.Itoa(c.FalseNegatives))
	t.row("benign", strconv.Itoa(c.FalsePositives), strconv.Itoa(c.TrueNegatives))
}

func (t *tables) filters(f export.Filters) {
	t.row("Filter", "Keys", "Bytes", "Fill", "Measured false hits")
	for i, info := range []export.FilterInfo{f.Malicious, f.Benign} {
		t.row([]string{"malicious", "benign"}[i], fmt.Sprint(info.Keys), fmt.Sprint(info.Bytes),
			metrics.Rate(info.Fill).String(), fmt.Sprintf("%.2g", info.FalseHitRate))
	}
}

func (t *tables) sets(sets []train.SetResult) {
	t.row("Set", "Train", "Validation", "Test", "Train accuracy", "Train loss", "Test accuracy", "Test loss", "Architecture")
	for _, s := range sets {
		t.row(s.Set, strconv.Itoa(s.Train.Rows), strconv.Itoa(s.Validation.Rows), strconv.Itoa(s.Test.Rows),
			s.Train.Accuracy.String(), decimals(s.Train.Loss), s.Test.Accuracy.String(), decimals(s.Test.Loss), briefly(s.Winner.Architecture.String()))
	}
}

func (t *tables) evaluation(e *train.Evaluation) {
	m, in, b := e.Test, e.Test.Intervals, e.WholeBundle
	t.row(fmt.Sprintf("%d rows, threshold %.6g", m.Rows, e.Threshold), "Model alone", "95% interval", "Whole bundle")
	t.row("accuracy", m.Accuracy.String(), in.Accuracy.String(), b.Accuracy.String())
	t.row("precision", m.Precision.String(), in.Precision.String(), b.Precision.String())
	t.row("recall", m.Recall.String(), in.Recall.String(), b.Recall.String())
	t.row("F1", m.F1.String(), "", b.F1.String())
	t.row("false positives", m.FalsePositiveRate.String(), in.FalsePositiveRate.String(), b.FalsePositiveRate.String())
	t.row("detection at 1% false blocks", m.DetectionAt1Percent.String(), in.DetectionAt1Percent.String())
	t.row("detection at 0.1% false blocks", m.DetectionAt1PerMille.String(), in.DetectionAt1PerMille.String())
	auc := area(in.AUC.Low)
	if in.AUC.Low.Known() {
		auc += " to " + area(in.AUC.High)
	}
	t.row("AUC", area(m.AUC), auc)
	t.row("loss", decimals(m.Loss))
	t.row()
	t.confusion("Model alone", m.Confusion)
	t.categories(e.Classification)
	t.row()
	t.row("Bundle's verdict from", "Rows")
	for _, source := range slices.Sorted(maps.Keys(e.DecidedBy)) {
		t.row(string(source), strconv.Itoa(e.DecidedBy[source]))
	}
	t.slices("Category", e.Categories)
	if slices.ContainsFunc(e.Sources, func(s train.Slice) bool { return s.Name != e.Sources[0].Name }) {
		t.slices("Source", e.Sources)
	}
	for i, all := range [][]train.Slice{e.Kinds, e.Months} {
		if len(all) > 0 {
			t.slicesAt([]string{"Kind", "Month"}[i], "Worst kind at 1%", all)
		}
	}
	t.row()
	t.seen(e)
}

func (t *tables) slices(title string, all []train.Slice) {
	t.slicesAt(title, "At 1% false blocks", all)
}

func (t *tables) slicesAt(title, rate string, all []train.Slice) {
	t.row()
	t.row(title, "Class", "Rows", "Blocked", "95% interval", "By bundle", rate, "At 0.1%")
	for _, s := range all {
		class := "benign"
		if s.Malicious {
			class = "malicious"
		}
		t.row(s.Name, class, strconv.Itoa(s.Rows), s.Blocked.String(), s.Interval.String(), s.BlockedByBundle.String(),
			s.BlockedAt1Percent.String(), s.BlockedAt1PerMille.String())
	}
}

func (t *tables) seen(e *train.Evaluation) {
	count := func(seen, all int, what string, errorRate float64) string {
		text := fmt.Sprintf("%d of %d distinct %s", seen, all, what)
		if errorRate > 0 {
			text += fmt.Sprintf(" (%.2g of new ones count by chance)", errorRate)
		}
		return text
	}
	s := e.Seen
	if s.Unknown {
		t.row("In the training data:", "unknown, since table rows without URLs cannot be matched with URLs")
		return
	}
	if s.Sites == 0 {
		t.row("In the training data:", count(s.SeenURLs, s.URLs, "rows", s.URLErrorRate))
		return
	}
	t.row("In the training data:", count(s.SeenURLs, s.URLs, "URLs", s.URLErrorRate))
	t.row("", count(s.SeenSites, s.Sites, "sites", s.SiteErrorRate))
	if u := e.UnseenSites; u != nil {
		t.row("On unseen sites only:", fmt.Sprintf("%d rows, recall %v, false positives %v, detection %v at 1%% and %v at 0.1%%",
			u.Rows, u.Recall, u.FalsePositiveRate, u.DetectionAt1Percent, u.DetectionAt1PerMille))
	}
}

func (t *tables) warnings(warnings []string) {
	for _, warning := range warnings {
		t.row()
		t.row("Warning: " + warning)
	}
}
