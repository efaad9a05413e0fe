package evolve

import (
	"crypto/sha256"
	"encoding/binary"
	"encoding/hex"
	"fmt"

	"github.com/deepbf/deepbf/model"
)

// Genome is all that a candidate inherits: a network, and how to train it.
type Genome struct {
	Architecture model.Architecture
	Training     Training
}

// Training holds the genes that leave no trace in a network's shape. It is zero in
// a space without them.
type Training struct {
	// Rate is the peak learning rate.
	Rate float32 `json:"rate"`
	// Swap is the chance that a cell takes its value from a random row, and Mix the
	// chance that a row moves part of the way to one.
	Swap float32 `json:"swap"`
	Mix  float32 `json:"mix"`
	// Smoothing moves each target this far towards the other class.
	Smoothing float32 `json:"smoothing"`
}

// String lists the genes, or is empty for the zero value.
func (t Training) String() string {
	if t == (Training{}) {
		return ""
	}
	return fmt.Sprintf("rate=%v swap=%v mix=%v smoothing=%v", t.Rate, t.Swap, t.Mix, t.Smoothing)
}

// String returns the architecture's text, and then any training genes.
func (g Genome) String() string {
	if g.Training == (Training{}) {
		return g.Architecture.String()
	}
	return fmt.Sprintf("%s; %s", g.Architecture, g.Training)
}

// identify derives the genome's ID and training seed.
func (g Genome) identify(searchSeed uint64) (id string, seed uint64) {
	sum := sha256.Sum256(fmt.Appendf(nil, "%d %s", searchSeed, g))
	return hex.EncodeToString(sum[:6]), binary.LittleEndian.Uint64(sum[8:])
}
