package metrics

import (
	"fmt"
	"math"
	"testing"
)

func TestCategoryFigures(t *testing.T) {
	// a: 2 of 3 found, 2 of 3 predictions right. b: 1 of 1, 1 of 2. c: none of 1. d is absent.
	r := MeasureCategories([]string{"a", "b", "c", "d"}, []Categorised{{0, 0, 0}, {0, 0, 0}, {0, 1, 0}, {1, 1, 0}, {2, 0, 0}})
	if want := "[[2 1 0 0] [0 1 0 0] [1 0 0 0] [0 0 0 0]]"; fmt.Sprint(r.Confusion) != want {
		t.Errorf("got %v, want %s", r.Confusion, want)
	}
	if want := "[{a 3 66.67% 66.67% 66.67%} {b 1 50.00% 100.00% 66.67%} {c 1 n/a 0.00% 0.00%} {d 0 n/a n/a n/a}]"; fmt.Sprint(r.Classes) != want {
		t.Errorf("got %v, want %s", r.Classes, want)
	}
	if r.Accuracy != 0.6 || math.Abs(float64(r.MacroF1)-4.0/9) > 1e-12 || !(r.Interval.Low < 0.3 && r.Interval.High > 0.85) {
		t.Errorf("got accuracy %v (%v) and macro F1 %v, want 60%% in a wide interval and 4/9", r.Accuracy, r.Interval, r.MacroF1)
	}
	if none := MeasureCategories([]string{"a"}, nil); none.Accuracy.Known() || none.MacroF1.Known() {
		t.Errorf("no rows give %+v", none)
	}
}
