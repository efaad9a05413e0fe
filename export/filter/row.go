package filter

import "sync/atomic"

const (
	rowCells = lineBytes / 8
	rowBits  = 64 * rowCells
	// A key's i-th draw is mix(hash + i·golden), counting from 1. Each names
	// seven of the row's 512 bits, from its low end.
	positionBits  = 9
	drawPositions = 7
)

// row is one cache line of a tuned filter.
type row [rowCells]uint64

// testPortable reports whether all of a key's bits are set. It branches once
// for every seven bits. A stranger nearly always fails the first seven, so the
// branch is predicted and the next lookup can start.
func (r *row) testPortable(hash uint64, probes uint8) bool {
	bit := func(draw uint64) uint64 { return atomic.LoadUint64(&r[draw/64%rowCells]) >> (draw % 64) }
	for ; probes >= drawPositions; probes -= drawPositions {
		hash += golden
		d := mix(hash)
		if bit(d)&bit(d>>9)&bit(d>>18)&bit(d>>27)&bit(d>>36)&bit(d>>45)&bit(d>>54)&1 == 0 {
			return false
		}
	}
	all := uint64(1)
	for draw := mix(hash + golden); probes > 0; probes-- {
		all &= bit(draw)
		draw >>= positionBits
	}
	return all != 0
}

// set sets a key's bits and reports whether any was clear. Looking first keeps
// the line shared between cores when nothing changes.
func (r *row) set(hash uint64, probes uint8) bool {
	if r.test(hash, probes) {
		return false
	}
	var masks row
	for left := int(probes); left > 0; left -= drawPositions {
		hash += golden
		draw := mix(hash)
		for range min(left, drawPositions) {
			masks[draw/64%rowCells] |= 1 << (draw % 64)
			draw >>= positionBits
		}
	}
	for i, mask := range masks {
		atomic.OrUint64(&r[i], mask)
	}
	return true
}
