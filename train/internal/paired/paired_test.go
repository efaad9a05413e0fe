package paired

import (
	"math"
	"math/rand/v2"
	"slices"
	"testing"
)

func TestSingleRowsGiveMcNemarsTest(t *testing.T) {
	// Each value is twice the binomial tail, as scipy.stats.binomtest gives it.
	for _, test := range []struct {
		first, second int
		want, within  float64
	}{{0, 0, 1, 0}, {5, 5, 1, 0}, {6, 0, 0.03125, 0}, {2, 10, 0.03857421875, 1e-12}, {60, 40, 0.0568879, 1e-6}, {10_150, 9850, 0.0345, 1e-3}} {
		differences := slices.Concat(slices.Repeat([]int{1}, test.first), slices.Repeat([]int{-1}, test.second), []int{0, 0})
		if got := SignFlip(differences); math.Abs(got-test.want) > test.within {
			t.Errorf("%d against %d: got %v, want %v", test.first, test.second, got, test.want)
		}
	}
}

func TestGroupsAgreeWithTryingEverySign(t *testing.T) {
	random := rand.New(rand.NewPCG(1, 2))
	for range 200 {
		differences, sum := make([]int, random.IntN(10)), 0
		for i := range differences {
			differences[i] = random.IntN(15) - 5
			sum += differences[i]
		}
		extreme := 0
		for signs := range 1 << len(differences) {
			flipped := 0
			for i, d := range differences {
				flipped += d * (1 - 2*(signs>>i&1))
			}
			if flipped*flipped >= sum*sum {
				extreme++
			}
		}
		if got, want := SignFlip(differences), float64(extreme)/float64(int(1)<<len(differences)); math.Abs(got-want) > 1e-12 {
			t.Fatalf("%v: got %v, want %v", differences, got, want)
		}
	}
}

func TestHolm(t *testing.T) {
	if got, want := Holm([]float64{0.25, 0.125, 0.75, 0.3125}), []float64{0.75, 0.5, 0.75, 0.75}; !slices.Equal(got, want) {
		t.Errorf("got %v, want %v", got, want)
	}
}
