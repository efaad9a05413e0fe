package evolve

import (
	"crypto/sha256"
	"fmt"
	"testing"
)

// A stored run continues by searching again over its journal, so the released
// presets must breed the same genomes for ever.
func TestReleasedPresetsBreedAsTheyDid(t *testing.T) {
	for name, want := range map[string]string{"default": "221a3e7cc5c67c91", "paper": "379e97f8ce502fdf", "web": "6aefcf7c27ba6fe9"} {
		digest := sha256.New()
		for _, c := range run(t, small(t, name), 1, landscape).Candidates {
			digest.Write(fmt.Appendln(nil, c.ID, c.Architecture, c.Status))
		}
		if got := fmt.Sprintf("%.8x", digest.Sum(nil)); got != want {
			t.Errorf("%s: the candidates' digest is %s, want %s", name, got, want)
		}
	}
}
