// Package sketch holds a fixed set of keys as sorted, shortened hashes.
//
// Stored with a Golomb-Rice code, a set with a false-hit rate of 2^-p takes
// about p+1.6 bits a key, where a Bloom filter takes 1.44p or more.
package sketch

import (
	"encoding/binary"
	"errors"
	"math/bits"
	"slices"
	"sync"

	"github.com/zeebo/xxh3"
)

const (
	headerSize = 9 // precision, keys given, values stored
	// maxPrecision keeps the range of a set of up to 2^32 keys within 64 bits.
	maxPrecision = 32
)

// Set is a set of keys with no false negatives. The zero Set is empty.
type Set struct {
	precision uint8
	// keys is how many keys were given. Hashes are scaled to keys<<precision.
	keys   uint32
	values []uint64
	// later, if not nil, decodes the set in place of these fields.
	later func() *Set
}

// New returns the set of the given keys, with a false-hit rate of at most
// 2^-precision. The precision is at most 32. Order does not matter.
func New(keys []string, precision uint8) Set {
	s := Set{precision: precision, keys: uint32(len(keys)), values: make([]uint64, len(keys))}
	for i, key := range keys {
		s.values[i] = s.value(key)
	}
	slices.Sort(s.values)
	s.values = slices.Compact(s.values)
	return s
}

func (s *Set) span() uint64 { return uint64(s.keys) << s.precision }

// value seeds the hash with the precision, so that sets of different
// precisions err on different keys.
func (s *Set) value(key string) uint64 {
	value, _ := bits.Mul64(xxh3.HashStringSeed(key, uint64(s.precision)), s.span())
	return value
}

// Has reports whether key may be in the set.
func (s *Set) Has(key string) bool {
	if s.later != nil {
		s = s.later()
	}
	if len(s.values) == 0 {
		return false
	}
	_, found := slices.BinarySearch(s.values, s.value(key))
	return found
}

// Rate returns the chance that Has is true of a key that is not in the set.
func (s *Set) Rate() float64 {
	return float64(len(s.values)) / float64(max(s.span(), 1))
}

// Encode returns the stored form: the header, then each value's distance from
// the least it could be, as the quotient in unary and precision low bits.
func (s *Set) Encode() []byte {
	out := binary.LittleEndian.AppendUint32([]byte{s.precision}, s.keys)
	out = binary.LittleEndian.AppendUint32(out, uint32(len(s.values)))
	var pending, least uint64
	var held uint8
	put := func(value uint64, width uint8) {
		pending |= value << held
		for held += width; held >= 8; held -= 8 {
			out = append(out, byte(pending))
			pending >>= 8
		}
	}
	for _, value := range s.values {
		gap := value - least
		for range gap >> s.precision {
			put(1, 1)
		}
		put(gap&(1<<s.precision-1)<<1, s.precision+1)
		least = value + 1
	}
	put(0, 7)
	return out
}

var errMalformed = errors.New("not a well-formed set of hashes")

// Decode reads what Encode wrote. It allocates only for values that the data
// has room for.
func Decode(data []byte) (Set, error) {
	if len(data) < headerSize {
		return Set{}, errMalformed
	}
	s := Set{precision: data[0], keys: binary.LittleEndian.Uint32(data[1:])}
	count := uint64(binary.LittleEndian.Uint32(data[5:]))
	data = data[headerSize:]
	size := 8 * uint64(len(data))
	if s.precision > maxPrecision || count*uint64(s.precision+1) > size {
		return Set{}, errMalformed
	}
	var at, least uint64
	peek := func() uint64 { // at least 57 bits; zeros past the end
		var word [8]byte
		copy(word[:], data[min(at, size)/8:])
		return binary.LittleEndian.Uint64(word[:]) >> (at % 8)
	}
	s.values = make([]uint64, count)
	for i := range s.values {
		var quotient uint64
		for ones := 56; ones == 56; {
			ones = min(bits.TrailingZeros64(^peek()), 56)
			quotient += uint64(ones)
			at += uint64(ones)
		}
		gap := quotient<<s.precision | peek()>>1&(1<<s.precision-1)
		at += uint64(s.precision) + 1
		if at > size || quotient >= uint64(s.keys) || gap >= s.span()-least {
			return Set{}, errMalformed
		}
		s.values[i] = least + gap
		least += gap + 1
	}
	if size-at >= 8 {
		return Set{}, errMalformed
	}
	return s, nil
}

// DecodeLater is Decode for a set that few programs ask. A large one is decoded at
// its first Has, the only method that it offers, and keeps data until then. Should
// it prove malformed, it holds every key, and so still has no false negatives.
func DecodeLater(data []byte) (Set, error) {
	if len(data) < 1<<18 {
		return Decode(data)
	}
	return Set{later: sync.OnceValue(func() *Set {
		s, err := Decode(data)
		if err != nil {
			s = Set{keys: 1, values: []uint64{0}}
		}
		return &s
	})}, nil
}
