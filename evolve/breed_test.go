package evolve

import (
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"github.com/deepbf/deepbf/model"
	"pgregory.net/rapid"
)

var presetNames = []string{"quick", "default", "paper", "web"}

func preset(t rapid.TB, name string) Config {
	t.Helper()
	cfg, err := Preset(name)
	if err != nil {
		t.Fatal(err)
	}
	return cfg
}

func seeded(seed uint64) *rand.Rand { return rand.New(rand.NewPCG(seed, 1)) }

func parse(t *testing.T, text string) layerList {
	t.Helper()
	a, err := model.ParseArchitecture(text)
	if err != nil {
		t.Fatal(err)
	}
	return a.Layers
}

func (g layerList) String() string { return model.Architecture{Layers: g}.String() }

func TestEveryGenomeIsValidForItsGrid(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		space := preset(t, rapid.SampledFrom(presetNames).Draw(t, "preset")).Space
		b := newBreeder(space, rapid.IntRange(1, maxSide).Draw(t, "side"), seeded(rapid.Uint64().Draw(t, "seed")))
		pair := [2]layerList{b.draw(), b.draw()}
		for range 60 {
			checkGenome(t, b, pair[0])
			checkGenome(t, b, pair[1])
			pair = b.mate(b.repair(b.mutate(pair[0])), pair[1])
		}
	})
}

func checkGenome(t *rapid.T, b breeder, g layerList) {
	// The parser refuses layers that are out of order or have stray fields.
	if back, err := model.ParseArchitecture(g.String()); err != nil || !slices.Equal(back.Layers, g) {
		t.Fatalf("%s reads back as %s, %v", g, back, err)
	}
	if g[0].Kind != model.Conv {
		t.Fatalf("%s does not start with a convolution", g)
	}
	side := b.side
	for f := range families {
		if len(g.layers(f)) > maxPerFamily {
			t.Fatalf("%s has too many layers of one type", g)
		}
		for _, layer := range g.layers(f) {
			for _, gene := range b.genes[f] {
				if v, r := gene.get(*layer), gene.values; v < r.Min || v > r.Max || (v-r.Min)%r.Step != 0 {
					t.Fatalf("%s has a gene %d outside %v", g, v, r)
				}
			}
			if f == pools {
				side /= layer.Size
			}
		}
	}
	if side < 1 {
		t.Fatalf("%s pools a side of %d to nothing", g, b.side)
	}
}

func TestFirstGenerationShapes(t *testing.T) {
	b := newBreeder(preset(t, "paper").Space, 28, seeded(1))
	shapes := map[[families]int]int{}
	for range 4000 {
		g := b.draw()
		shapes[[families]int{len(g.layers(convolutions)), len(g.layers(pools)), len(g.layers(denses))}]++
	}
	// Two choices for each of three types: 500 of each shape, with a deviation of 21.
	for shape, n := range shapes {
		if n < 400 || n > 600 || shape[convolutions] > 2 || shape[pools] < 1 || shape[denses] > 1 {
			t.Errorf("shape %v was drawn %d times, want about 500", shape, n)
		}
	}
}

func TestCrossoverKeepsOrderAndLength(t *testing.T) {
	b := newBreeder(preset(t, "default").Space, 9, seeded(1))
	mother, father := parse(t, "conv(1,8) maxpool(2) conv(2,16) dense(32)"), parse(t, "conv(5,48) avgpool(3)")
	changed := 0
	for range 1000 {
		x, y := slices.Clone(mother), slices.Clone(father)
		b.cross(x, y)
		if !slices.Equal(x[2:], mother[2:]) || familyOf(x[1]) != pools || y[0].Kind != model.Conv {
			t.Fatalf("children are %s and %s: unpaired layers or the order changed", x, y)
		}
		if x[0] != mother[0] {
			changed++
		}
	}
	// One of two genes is crossed in 750 cases, and may land on its old value.
	if changed < 400 || changed > 750 {
		t.Errorf("the first layer changed %d times in 1000", changed)
	}
}

func TestMutationChangesLengthBothWays(t *testing.T) {
	b := newBreeder(preset(t, "default").Space, 9, seeded(1))
	lengths := map[int]int{}
	for range 3600 {
		lengths[len(b.mutate(parse(t, "conv(3,16)")))]++
	}
	// The layer is deleted or doubled 1/6 of the time each, and 1/6 add a dense layer.
	for length, want := range []int{500, 2100, 900, 100} {
		if got := lengths[length]; math.Abs(float64(got-want)) > 4*math.Sqrt(float64(want)) {
			t.Errorf("length %d came %d times, want about %d", length, got, want)
		}
	}
}

func TestOperatorsStayInBounds(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		unit := rapid.Float64Range(0.001, 0.999)
		a, b, u := unit.Draw(t, "a"), unit.Draw(t, "b"), unit.Draw(t, "u")
		p, q := simulatedBinary(a, b, u)
		for _, x := range []float64{p, q, polynomial(a, u)} {
			if !(x >= -1e-9 && x <= 1+1e-9) {
				t.Fatalf("position %v is out of bounds", x)
			}
		}
		if (p-q)*(a-b) < 0 {
			t.Fatalf("children %v, %v changed sides", p, q)
		}
	})
}

func TestContest(t *testing.T) {
	candidate := func(id string, status Status, fitness float64, parameters int) Candidate {
		return Candidate{ID: id, Parameters: parameters, Result: Result{Status: status, Fitness: fitness}}
	}
	for name, c := range map[string]struct{ winner, loser Candidate }{
		"clear lead":           {candidate("w", Trained, 0.96, 9000), candidate("l", Trained, 0.90, 10)},
		"smaller within slack": {candidate("w", Trained, 0.92, 899), candidate("l", Trained, 0.96, 1000)},
		"barely smaller":       {candidate("w", Trained, 0.96, 1000), candidate("l", Trained, 0.92, 900)},
		"stopped":              {candidate("w", Trained, 0.90, 1000), candidate("l", Stopped, 0.91, 10)},
		"diverged":             {candidate("w", Trained, 0.01, 1000), candidate("l", Diverged, 0, 10)},
	} {
		if contest(c.winner, c.loser, 0.05).ID != "w" || contest(c.loser, c.winner, 0.05).ID != "w" {
			t.Errorf("%s: the wrong candidate won", name)
		}
	}
}
