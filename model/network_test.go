package model

import (
	"errors"
	"math"
	"math/rand/v2"
	"slices"
	"sync"
	"testing"
)

// Package graph compares networks of every form with their definition. This
// case, worked by hand, pins the weight order that bundles store.
func TestWeightOrder(t *testing.T) {
	network, err := NewNetwork(mustParse(t, "conv(2,2) maxpool(2) crelu"), 2, []float32{
		1, 0, 10, 0, 100, 0, 1000, -1, // the taps, row by row, of two maps
		0, 1, // biases
		0, 1, 0, 1e4, 5, 5, 1, 0, // benign and malicious weights of four channels
		0.25, 0.75,
	})
	if err != nil {
		t.Fatal(err)
	}
	// The first map peaks at 4321. The second holds -3 and three 1s, so the
	// channels are 4321, 1, 0 and 3.
	const want = 4321 + 1e4 + 0.75 - (3 + 0.25)
	var got [1]float32
	if network.Logits(got[:], []float32{1, 2, 3, 4}); got[0] != want {
		t.Errorf("logit = %v, want %v", got[0], want)
	}
}

func TestNewNetworkRefusesBadWeights(t *testing.T) {
	if _, err := NewNetwork(Architecture{}, 1, make([]float32, 5)); err == nil {
		t.Error("5 weights were taken for 4")
	}
	for _, bad := range []float64{math.NaN(), math.Inf(-1)} {
		if _, err := NewNetwork(Architecture{}, 1, []float32{0, 0, 0, float32(bad)}); !errors.Is(err, ErrNotFinite) {
			t.Errorf("a weight of %v: error = %v, want ErrNotFinite", bad, err)
		}
	}
}

func randomValues(n int) []float32 {
	r, values := rand.New(rand.NewPCG(uint64(n), 0)), make([]float32, n)
	for i := range values {
		values[i] = r.Float32() - 0.5
	}
	return values
}

func randomNetwork(t *testing.T) *Network {
	a := mustParse(t, "conv(3,8) conv(4,20) maxpool(2) dense(32)")
	network, err := NewNetwork(a, 9, randomValues(a.Parameters(9)))
	if err != nil {
		t.Fatal(err)
	}
	return network
}

func TestLogitsFromManyGoroutines(t *testing.T) {
	const rows = 50
	network, inputs, want := randomNetwork(t), randomValues(rows*81), make([]float32, rows)
	network.Logits(want, inputs)
	var group sync.WaitGroup
	for _, size := range []int{1, 1, 2, 5, 25} {
		group.Go(func() {
			got := make([]float32, rows)
			for row := 0; row < rows; row += size {
				network.Logits(got[row:row+size], inputs[row*81:])
			}
			if !slices.Equal(got, want) {
				t.Errorf("in batches of %d: %v, want %v", size, got, want)
			}
		})
	}
	group.Wait()
}

func TestLogitsDoesNotAllocate(t *testing.T) {
	network, inputs := randomNetwork(t), randomValues(30*81)
	for _, rows := range []int{0, 1, 30} {
		allocations := testing.AllocsPerRun(200, func() {
			var dst [30]float32
			network.Logits(dst[:rows], inputs)
		})
		if allocations != 0 {
			t.Errorf("%d rows: %v allocations, want 0", rows, allocations)
		}
	}
}

func TestNetworkSharesNoMemory(t *testing.T) {
	a, weights := mustParse(t, "dense(1)"), []float32{1, 2, 3, 4, 5, 6}
	network, err := NewNetwork(a, 1, weights)
	if err != nil {
		t.Fatal(err)
	}
	a.Layers[0].Units, network.Architecture().Layers[0].Units, weights[0], network.Weights()[0] = 9, 9, 9, 9
	if a, weight := network.Architecture().String(), network.Weights()[0]; a != "dense(1)" || weight != 1 {
		t.Errorf("the network became %s with a first weight of %v", a, weight)
	}
}
