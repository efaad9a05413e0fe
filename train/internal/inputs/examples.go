package inputs

import (
	"math/rand/v2"
	"slices"

	"github.com/zeebo/xxh3"

	"github.com/deepbf/deepbf/train/internal/store"
	"github.com/deepbf/deepbf/train/internal/web"
)

// Examples is rows as a network takes them: scaled and padded.
type Examples struct {
	Inputs  store.Floats `json:"inputs"`  // one grid a row
	Targets store.Floats `json:"targets"` // 1 for malicious, 0 for benign
	Weights store.Floats `json:"weights"` // empty if all rows count alike
	// Kinds is empty unless the fitness goes by the kind of traffic.
	Kinds []web.Kind `json:"kinds,omitempty"`
}

// Rows returns the number of rows.
func (e Examples) Rows() int { return len(e.Targets) }

// Gather copies the given rows to dst, reusing its memory.
func (e Examples) Gather(dst *Examples, rows []int) {
	cells := len(e.Inputs) / e.Rows()
	dst.Inputs, dst.Targets, dst.Weights = dst.Inputs[:0], dst.Targets[:0], dst.Weights[:0]
	dst.Kinds = dst.Kinds[:0]
	for _, row := range rows {
		if len(e.Kinds) > 0 {
			dst.Kinds = append(dst.Kinds, e.Kinds[row])
		}
		dst.Inputs = append(dst.Inputs, e.Inputs[row*cells:(row+1)*cells]...)
		dst.Targets = append(dst.Targets, e.Targets[row])
		if len(e.Weights) > 0 {
			dst.Weights = append(dst.Weights, e.Weights[row])
		}
	}
}

// Subsample returns about limit rows with the classes in their shares and
// neither left out, or all rows if limit is zero.
func (e Examples) Subsample(limit int, random *rand.Rand) Examples {
	if limit == 0 || limit >= e.Rows() {
		return e
	}
	var classes [2][]int
	for _, row := range random.Perm(e.Rows()) {
		class := int(e.Targets[row])
		classes[class] = append(classes[class], row)
	}
	var rows []int
	for _, class := range classes {
		rows = append(rows, class[:(len(class)*limit+e.Rows()-1)/e.Rows()]...)
	}
	slices.Sort(rows)
	var sample Examples
	e.Gather(&sample, rows)
	return sample
}

// Digest returns a hash of everything that the rows hold.
func (e Examples) Digest() uint64 {
	hash := xxh3.New()
	var buffer []byte
	for _, values := range []store.Floats{e.Inputs, e.Targets, e.Weights} {
		for chunk := range slices.Chunk(values, 1<<12) {
			buffer = store.AppendFloats(buffer[:0], chunk)
			_, _ = hash.Write(buffer) // a hash takes all
		}
	}
	for _, kind := range e.Kinds {
		_, _ = hash.Write(store.AppendFloats(buffer[:0], []float32{float32(kind.Number), float32(kind.Strictness)}))
	}
	return hash.Sum64()
}
