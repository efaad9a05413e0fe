package filter

import (
	"encoding/binary"
	"hash/crc32"
	"hash/fnv"
	"slices"
	"sync"

	"github.com/cespare/xxhash/v2"
	"github.com/twmb/murmur3"
	"github.com/zeebo/xxh3"
)

// Hash names a hash function. The rate that a filter promises holds for the
// sound ones: XXH3, XXHash, Murmur3, FastHash and Murmur2. The others are here
// to be compared with those.
type Hash string

// The hash functions.
const (
	XXH3    Hash = "xxh3"    // XXH3, 64 bits
	XXHash  Hash = "xxhash"  // XXH64
	Murmur2 Hash = "murmur2" // MurmurHash2, 32 bits
	// ModifiedMurmur is Murmur2 reading four bytes of every seven. Keys that
	// differ only in the other three always collide, so it is for comparison
	// only.
	ModifiedMurmur Hash = "modified-murmur"
	Murmur3        Hash = "murmur3"       // the first half of MurmurHash3 x64 128
	FNV1           Hash = "fnv1"          // FNV-1, 64 bits
	FNV1a          Hash = "fnv1a"         // FNV-1a, 64 bits
	CRC32          Hash = "crc32"         // CRC-32 (IEEE)
	FastHash       Hash = "fasthash"      // Zilong Tan's fasthash64
	SuperFastHash  Hash = "superfasthash" // Paul Hsieh's, 32 bits
	Polynomial     Hash = "polynomial"    // base 31, modulo 10⁹+9
	DJB2           Hash = "djb2"          // Bernstein's h·33 + c, 64 bits
	SDBM           Hash = "sdbm"          // sdbm's h·65599 + c, 64 bits
)

// hashFunction is a seeded hash. With a seed of 0 it gives its author's values.
type hashFunction struct {
	name Hash
	sum  func(key []byte, seed uint64) uint64
	// wide says that sum fills 64 bits rather than at most 32.
	wide bool
}

// hashFunctions lists the hashes by their number in a file, from 1.
var hashFunctions = []hashFunction{
	{XXH3, xxh3.HashSeed, true},
	{XXHash, sumXXHash, true},
	{Murmur2, func(key []byte, seed uint64) uint64 { return sumMurmur2(key, seed, 4) }, false},
	{ModifiedMurmur, func(key []byte, seed uint64) uint64 { return sumMurmur2(key, seed, 7) }, false},
	{Murmur3, func(key []byte, seed uint64) uint64 { return murmur3.SeedSum64(seed, key) }, true},
	{FNV1, sumFNV1, true},
	{FNV1a, sumFNV1a, true},
	{CRC32, sumCRC32, false},
	{FastHash, sumFastHash, true},
	{SuperFastHash, sumSuperFastHash, false},
	{Polynomial, sumPolynomial, false},
	{DJB2, func(key []byte, seed uint64) uint64 { return sumHorner(key, 5381+seed, 33) }, true},
	{SDBM, func(key []byte, seed uint64) uint64 { return sumHorner(key, seed, 65599) }, true},
}

// Hashes returns every hash.
func Hashes() []Hash {
	names := make([]Hash, len(hashFunctions))
	for i, function := range hashFunctions {
		names[i] = function.name
	}
	return names
}

// number returns the hash's number in a file, or 0 for an unknown name.
func (h Hash) number() int {
	return 1 + slices.IndexFunc(hashFunctions, func(f hashFunction) bool { return f.name == h })
}

func (h Hash) function() hashFunction { return hashFunctions[h.number()-1] }

// golden is 2⁶⁴ divided by the golden ratio: the step of SplitMix64.
const golden = 0x9e3779b97f4a7c15

// mix is the output function of SplitMix64, a bijection that spreads every bit.
func mix(x uint64) uint64 {
	x = (x ^ x>>30) * 0xbf58476d1ce4e5b9
	x = (x ^ x>>27) * 0x94d049bb133111eb
	return x ^ x>>31
}

// probeSeed derives the seed of the i-th of several hashes of one key.
func probeSeed(seed uint64, i uint8) uint64 { return mix(seed + (uint64(i)+1)*golden) }

// sum64 returns 64 well-spread bits, from two calls if the hash is narrow.
func (f hashFunction) sum64(key []byte, seed uint64) uint64 {
	h := f.sum(key, probeSeed(seed, 0))
	if !f.wide {
		h = h<<32 | f.sum(key, probeSeed(seed, 1))
	}
	return mix(h)
}

// sum returns the 64 bits from which every kind but Paper places a key.
func (t *table) sum(key []byte) uint64 {
	if t.xxh3 {
		return xxh3.HashSeed(key, t.config.Seed)
	}
	return t.sumCopy(key)
}

var keyCopies = sync.Pool{New: func() any { return new([]byte) }}

// sumCopy hashes a copy. Handing key itself to a function value would move
// every caller's key to the heap, whichever hash its filter has.
func (t *table) sumCopy(key []byte) uint64 {
	buffer := keyCopies.Get().(*[]byte)
	*buffer = append((*buffer)[:0], key...)
	h := t.hash.sum64(*buffer, t.config.Seed)
	keyCopies.Put(buffer)
	return h
}

func sumXXHash(key []byte, seed uint64) uint64 {
	var digest xxhash.Digest
	digest.ResetWithSeed(seed)
	_, _ = digest.Write(key) // never fails
	return digest.Sum64()
}

func sumCRC32(key []byte, seed uint64) uint64 {
	return uint64(crc32.Update(uint32(seed), crc32.IEEETable, key))
}

// seedPrefix returns the bytes that go before a key to seed a hash that has no
// seed of its own.
func seedPrefix(buffer *[8]byte, seed uint64) []byte {
	if seed == 0 {
		return nil
	}
	return binary.LittleEndian.AppendUint64(buffer[:0], seed)
}

// sumFNV1 and sumFNV1a each name their constructor so that the compiler sees
// the digest's type and keeps it on the stack.
func sumFNV1(key []byte, seed uint64) uint64 {
	digest := fnv.New64()
	digest.Write(seedPrefix(new([8]byte), seed))
	digest.Write(key)
	return digest.Sum64()
}

func sumFNV1a(key []byte, seed uint64) uint64 {
	digest := fnv.New64a()
	digest.Write(seedPrefix(new([8]byte), seed))
	digest.Write(key)
	return digest.Sum64()
}
