package filter

import "encoding/binary"

// The hashes in this file are short, and neither the standard library nor a
// widely used module has them with a seed.

// sumMurmur2 is Austin Appleby's MurmurHash2 if stride is 4. A longer stride
// skips bytes after each four that it reads.
func sumMurmur2(key []byte, seed uint64, stride int) uint64 {
	const m = 0x5bd1e995
	h := uint32(seed) ^ uint32(len(key))
	for len(key) >= 4 {
		k := binary.LittleEndian.Uint32(key) * m
		h = h*m ^ (k^k>>24)*m
		key = key[min(stride, len(key)):]
	}
	if len(key) > 0 {
		h = (h ^ uint32(littleEndianTail(key))) * m
	}
	h = (h ^ h>>13) * m
	return uint64(h ^ h>>15)
}

// littleEndianTail reads fewer than eight bytes as a number.
func littleEndianTail(tail []byte) (value uint64) {
	for i, c := range tail {
		value |= uint64(c) << (8 * i)
	}
	return value
}

// sumFastHash is Zilong Tan's fasthash64.
func sumFastHash(key []byte, seed uint64) uint64 {
	const m = 0x880355f21e6d1965
	stir := func(v uint64) uint64 {
		v = (v ^ v>>23) * 0x2127599bf4325c37
		return v ^ v>>47
	}
	h := seed ^ uint64(len(key))*m
	for ; len(key) >= 8; key = key[8:] {
		h = (h ^ stir(binary.LittleEndian.Uint64(key))) * m
	}
	if len(key) > 0 {
		h = (h ^ stir(littleEndianTail(key))) * m
	}
	return stir(h)
}

// sumSuperFastHash is Paul Hsieh's hash, with the seed in its starting value.
func sumSuperFastHash(key []byte, seed uint64) uint64 {
	pair := func(at int) uint32 { return uint32(binary.LittleEndian.Uint16(key[at:])) }
	h := uint32(seed) ^ uint32(len(key))
	for ; len(key) >= 4; key = key[4:] {
		h += pair(0)
		h ^= h<<16 ^ pair(2)<<11
		h += h >> 11
	}
	switch len(key) {
	case 3:
		h += pair(0)
		h ^= h<<16 ^ uint32(int8(key[2]))<<18
		h += h >> 11
	case 2:
		h += pair(0)
		h ^= h << 11
		h += h >> 17
	case 1:
		h += uint32(int8(key[0]))
		h ^= h << 10
		h += h >> 1
	}
	h ^= h << 3
	h += h >> 5
	h ^= h << 4
	h += h >> 17
	h ^= h << 25
	h += h >> 6
	return uint64(h)
}

// sumPolynomial reads the key as a number in base 31, after the seed.
func sumPolynomial(key []byte, seed uint64) uint64 {
	const modulus = 1_000_000_009
	h := seed % modulus
	for _, c := range key {
		h = (h*31 + uint64(c)) % modulus
	}
	return h
}

// sumHorner reads the key as a number in the given base, after start.
func sumHorner(key []byte, start, base uint64) uint64 {
	for _, c := range key {
		start = start*base + uint64(c)
	}
	return start
}
