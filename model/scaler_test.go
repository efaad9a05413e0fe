package model

import (
	"math"
	"math/rand/v2"
	"slices"
	"testing"
)

func TestScalerIsFiniteAndRisingOnAnyColumn(t *testing.T) {
	inf, nan := float32(math.Inf(1)), float32(math.NaN())
	probes := []float32{-inf, -math.MaxFloat32, -1, -1e-40, 0, 1e-40, 0.5, 1, 1.0000001, 7, 1e20, math.MaxFloat32, inf}
	pool := append([]float32{nan}, probes...)
	random := rand.New(rand.NewPCG(3, 3))
	for range 2000 {
		rows := make([][]float32, 1+random.IntN(6))
		for i := range rows {
			rows[i] = []float32{pool[random.IntN(len(pool))]}
		}
		scaler := FitScaler(rows)
		if err := scaler.Validate(); err != nil {
			t.Fatalf("rows %v: %v", rows, err)
		}
		previous := -inf
		for _, probe := range probes {
			got := []float32{9, 9}
			scaler.Apply(got, []float32{probe})
			if !(got[0] >= previous-1e-6 && math.Abs(float64(got[0])) <= 8) || got[1] != 0 {
				t.Fatalf("rows %v: %v scales to %v after %v", rows, probe, got, previous)
			}
			previous = got[0]
		}
	}
}

func TestScalerStandardisesTrainingRows(t *testing.T) {
	random := rand.New(rand.NewPCG(4, 4))
	rows := make([][]float32, 5000)
	for i := range rows {
		rows[i] = []float32{float32(math.Exp(3 * random.NormFloat64()))}
	}
	scaler := FitScaler(rows)
	var sum, squares float64
	got := make([]float32, 1)
	for _, row := range rows {
		scaler.Apply(got, row)
		sum += float64(got[0])
		squares += float64(got[0] * got[0])
	}
	if mean, power := sum/5000, squares/5000; math.Abs(mean) > 0.01 || math.Abs(power-1) > 0.1 {
		t.Errorf("mean %v and mean square %v, want about 0 and 1", mean, power)
	}
	zero := make([]float32, 1)
	scaler.Apply(zero, []float32{0})
	if scaler.Apply(got, []float32{float32(math.NaN())}); !slices.Equal(got, zero) {
		t.Errorf("NaN scales to %v and 0 to %v", got, zero)
	}
}
