// Package paired tests whether two models differ on the same rows by more than chance.
package paired

import (
	"cmp"
	"math"
	"slices"
)

// SignFlip returns the two-sided p-value of the sum of the differences, if each
// were as likely to have had the other sign. A difference is, for one independent
// group of rows, how many more of them the first model got right. Where each group
// is one row, this is McNemar's exact test.
func SignFlip(differences []int) float64 {
	var sizes []int
	var sum, reach int
	var squares float64
	for _, d := range differences {
		if size := max(d, -d); size > 0 {
			sizes, sum, reach, squares = append(sizes, size), sum+d, reach+size, squares+float64(d)*float64(d)
		}
	}
	sum = max(sum, -sum)
	if sum == 0 {
		return 1
	}
	// Past this much work there are so many groups that their sum is about normal.
	const maxSteps = 2e8
	if float64(len(sizes))*float64(reach) > maxSteps {
		return math.Erfc(float64(sum) / math.Sqrt(2*squares))
	}
	// chance[k] is the chance that the groups that came out negative add up to k.
	chance := make([]float64, (reach-sum)/2+1)
	chance[0] = 1
	for _, size := range sizes {
		for k := len(chance) - 1; k >= 0; k-- {
			if k >= size {
				chance[k] += chance[k-size]
			}
			chance[k] /= 2
		}
	}
	var tail float64
	for _, c := range chance {
		tail += c
	}
	return min(2*tail, 1)
}

// Holm returns the p-values adjusted for their number (Holm, 1979).
func Holm(values []float64) []float64 {
	order := make([]int, len(values))
	for i := range order {
		order[i] = i
	}
	slices.SortFunc(order, func(a, b int) int { return cmp.Compare(values[a], values[b]) })
	adjusted, floor := make([]float64, len(values)), 0.0
	for rank, i := range order {
		floor = max(floor, min(values[i]*float64(len(values)-rank), 1))
		adjusted[i] = floor
	}
	return adjusted
}
