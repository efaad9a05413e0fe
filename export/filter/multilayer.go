package filter

import "bytes"

// partLayers is the number of layers for parts of a key. The last of them takes
// all that follows the third slash.
const partLayers = 4

// multiLayerFilter is the URL filter of Cen, Xu and Sun (2010). Its columns are
// layers of bits: one for each depth of a URL, and a last one where each probe
// goes to the XOR of the parts' places. Without that layer, parts of different
// URLs would combine into a hit. The XOR is taken before the hashes are scaled
// to the layer, so its size need not be a power of two.
type multiLayerFilter struct {
	*table
	layers [partLayers + 1][]uint64
}

func multiLayerLayout() layout {
	const layers = partLayers + 1
	return layout{
		plan: func(capacity uint64, rate float64) shape {
			s := planClassic(capacity, rate)
			s.columns = layers
			return s
		},
		words: func(s shape) (uint64, bool) { return layers * wordsFor(s.foldedRows()), s.columns == layers },
		open: func(t *table) Filter {
			f := &multiLayerFilter{table: t}
			for i := range f.layers {
				f.layers[i] = t.layer(i, layers)
			}
			return f
		},
		predict: predictClassic,
		unite:   uniteBits,
		fold: func(dst, src *table) {
			for i := range layers {
				foldBits(dst.layer(i, layers), src.layer(i, layers))
			}
		},
	}
}

// split hashes the parts of key and returns how many it has. The depth goes
// into each hash, so that equal or swapped parts do not cancel in the XOR.
func (f *multiLayerFilter) split(parts *[partLayers]doubleHash, key []byte) (depth int) {
	for more := true; more; depth++ {
		part := key
		if more = depth < partLayers-1; more {
			part, key, more = bytes.Cut(key, []byte{'/'})
		}
		parts[depth] = newDoubleHash(probeSeed(f.sum(part), uint8(depth)))
	}
	return depth
}

// visit calls ok on each of key's bits until it returns false.
func (f *multiLayerFilter) visit(key []byte, ok func(layer []uint64, at uint64) bool) bool {
	var parts [partLayers]doubleHash
	depth := f.split(&parts, key)
	for range f.probes {
		var combined uint64
		for i := range depth {
			hash := parts[i].next()
			combined ^= hash
			if !ok(f.layers[i], f.place(hash)) {
				return false
			}
		}
		if !ok(f.layers[partLayers], f.place(combined)) {
			return false
		}
	}
	return true
}

func (f *multiLayerFilter) Add(key []byte) error {
	f.visit(key, func(layer []uint64, at uint64) bool {
		setBit(layer, at)
		return true
	})
	f.keys.Add(1)
	return nil
}

func (f *multiLayerFilter) Has(key []byte) bool { return f.visit(key, hasBit) }

// Info describes the last layer, which alone stops a stranger made of known parts.
func (f *multiLayerFilter) Info() Info {
	return f.describeBloom(countBits(f.layers[partLayers]), f.foldedRows())
}
