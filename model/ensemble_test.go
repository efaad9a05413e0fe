package model

import (
	"math"
	"math/rand/v2"
	"reflect"
	"testing"
)

func TestEnsembleAveragesItsMembers(t *testing.T) {
	const text, side, rows = "2* periodic(5,3,scale=0.3) dense(8) | bins(9,2) conv(2,4) crelu | dense(4)", 3, 200
	a, err := ParseArchitecture(text)
	if err != nil || a.String() != text || len(a.Members()) != 4 {
		t.Fatalf("ParseArchitecture(%q) = %q with %d members, %v", text, a, len(a.Members()), err)
	}
	random := rand.New(rand.NewPCG(1, 2))
	draw := func(n int) []float32 {
		values := make([]float32, n)
		for i := range values {
			values[i] = float32(random.NormFloat64() / 2)
		}
		return values
	}
	weights, inputs := draw(a.Parameters(side)), draw(rows*side*side)
	logits := func(a Architecture) []float32 {
		network, err := NewNetwork(a, side, weights[:a.Parameters(side)])
		if err != nil || !reflect.DeepEqual(network.Architecture(), a) {
			t.Fatalf("NewNetwork(%q): %v", a, err)
		}
		dst := make([]float32, rows)
		network.Logits(dst, inputs)
		return dst
	}
	got, want := logits(a), make([]float32, rows)
	for _, member := range a.Members() {
		for row, logit := range logits(member) {
			want[row] += logit / 4
		}
		weights = weights[member.Parameters(side):]
	}
	for row := range want {
		if math.Abs(float64(got[row]-want[row])) > 1e-5 {
			t.Fatalf("row %d: logit = %v, want the members' mean %v", row, got[row], want[row])
		}
	}
	a.Others[0].Others = a.Others[1:]
	if a.Validate(side) == nil {
		t.Error("an ensemble inside an ensemble was accepted")
	}
}
