package metrics

// CategoryReport holds the figures of a model that names each row's category.
type CategoryReport struct {
	Rows int `json:"rows"`
	// Unnamed counts the rows that were left out, since their label is merely "malicious".
	Unnamed  int      `json:"unnamed"`
	Accuracy Rate     `json:"accuracy"`
	Interval Interval `json:"interval"`
	// MacroF1 is the mean F1 of the categories that a label or a prediction names.
	MacroF1 Rate     `json:"macro_f1"`
	Names   []string `json:"names"`
	// Confusion counts the rows by label and then by prediction, in the order of Names.
	Confusion [][]int `json:"confusion"`
	Classes   []Class `json:"classes"`
}

// Class holds one category's figures against all the others.
type Class struct {
	Name      string `json:"name"`
	Rows      int    `json:"rows"`
	Precision Rate   `json:"precision"`
	Recall    Rate   `json:"recall"`
	F1        Rate   `json:"f1"`
}

// Categorised is one row's label and prediction, as indexes of the names.
type Categorised struct {
	Label, Predicted int
	// Group is as in [Sample].
	Group int
}

// MeasureCategories computes the report for rows of the named categories.
func MeasureCategories(names []string, rows []Categorised) CategoryReport {
	r := CategoryReport{Rows: len(rows), Names: names, Confusion: make([][]int, len(names))}
	for label := range names {
		r.Confusion[label] = make([]int, len(names))
	}
	labelled, predicted := make([]int, len(names)), make([]int, len(names))
	// For the interval, a right category is a malicious row that was blocked.
	hits := make([]Sample, len(rows))
	for i, row := range rows {
		r.Confusion[row.Label][row.Predicted]++
		labelled[row.Label]++
		predicted[row.Predicted]++
		if hits[i] = (Sample{Malicious: true, Group: row.Group}); row.Label == row.Predicted {
			hits[i].Score = 1
		}
	}
	whole := Measure(hits, 1)
	r.Accuracy, r.Interval = whole.Accuracy, whole.Intervals.Accuracy

	var sum, present float64
	for i, name := range names {
		right := float64(r.Confusion[i][i])
		class := Class{
			Name: name, Rows: labelled[i], Precision: share(right, float64(predicted[i])),
			Recall: share(right, float64(labelled[i])), F1: share(2*right, float64(labelled[i]+predicted[i])),
		}
		if r.Classes = append(r.Classes, class); class.F1.Known() {
			sum, present = sum+float64(class.F1), present+1
		}
	}
	r.MacroF1 = share(sum, present)
	return r
}
