package main

import (
	"fmt"
	"strconv"

	"github.com/deepbf/deepbf/model/metrics"
	"github.com/deepbf/deepbf/train"
)

// categoriesOutput is what evaluate prints for a model with categories. There
// "categories" is their report, and the list that has that name otherwise is inside it.
type categoriesOutput struct {
	evaluateOutput
	Categories struct {
		*metrics.CategoryReport
		Slices []train.Slice `json:"slices"`
	} `json:"categories"`
}

func newCategoriesOutput(output evaluateOutput) (with categoriesOutput) {
	e := *output.Evaluation
	with.Categories.CategoryReport, with.Categories.Slices = e.Classification, e.Categories
	e.Classification, output.Evaluation = nil, &e
	with.evaluateOutput = output
	return with
}

// categories writes nothing for a model without them.
func (t *tables) categories(r *metrics.CategoryReport) {
	if r == nil {
		return
	}
	t.row()
	t.row(fmt.Sprintf("Categories of %d rows: accuracy %v (%v), macro F1 %v", r.Rows, r.Accuracy, r.Interval, r.MacroF1))
	if r.Unnamed > 0 {
		t.row(fmt.Sprintf("%d rows that are merely malicious are left out.", r.Unnamed))
	}
	header := []string{"Label", "Rows", "Precision", "Recall", "F1"}
	for _, name := range r.Names {
		header = append(header, "as "+name)
	}
	t.row(header...)
	for i, class := range r.Classes {
		cells := []string{class.Name, strconv.Itoa(class.Rows), class.Precision.String(), class.Recall.String(), class.F1.String()}
		for _, count := range r.Confusion[i] {
			cells = append(cells, strconv.Itoa(count))
		}
		t.row(cells...)
	}
}
