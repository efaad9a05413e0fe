package filter

import (
	"encoding/binary"
	"testing"
)

// verification computes SMHasher's check value: the hash of the hashes of the
// keys {}, {0}, {0, 1}, ... under seeds from 256 down.
func verification(f hashFunction) uint32 {
	var key, sums []byte
	for i := range 256 {
		sum := f.sum(key, uint64(256-i))
		if f.wide {
			sums = binary.LittleEndian.AppendUint64(sums, sum)
		} else {
			sums = binary.LittleEndian.AppendUint32(sums, uint32(sum))
		}
		key = append(key, byte(i))
	}
	return uint32(f.sum(sums, 0))
}

func TestHashesMatchSMHasher(t *testing.T) {
	// SMHasher's SuperFastHash has no seed and starts from 0, not from the length.
	superFast := hashFunction{SuperFastHash, func(key []byte, _ uint64) uint64 { return sumSuperFastHash(key, uint64(len(key))) }, false}
	for want, f := range map[uint32]hashFunction{
		0x27864c1e: Murmur2.function(),
		0xa16231a7: FastHash.function(),
		0x024b7cf4: XXHash.function(),
		0x980acd1d: superFast,
	} {
		if got := verification(f); got != want {
			t.Errorf("%s: got %#x, want %#x", f.name, got, want)
		}
	}
}

func TestHashValues(t *testing.T) {
	for _, test := range []struct {
		hash Hash
		key  string
		want uint64
	}{
		// The check values of each function's specification.
		{XXH3, "", 0x2d06800538d394c2},
		{Murmur3, "hello", 0xcbd8a7b341bd9b02},
		{FNV1, "a", 0xaf63bd4c8601b7be},
		{FNV1a, "a", 0xaf63dc4c8601ec8c},
		{CRC32, "123456789", 0xcbf43926},
		// Worked from the definitions.
		{Polynomial, "aaaaaaa", 97 * (31*31*31*31*31*31*31 - 1) / 30 % 1_000_000_009},
		{DJB2, "ab", (5381*33+'a')*33 + 'b'},
		{SDBM, "ab", 'a'*65599 + 'b'},
	} {
		if got := test.hash.function().sum([]byte(test.key), 0); got != test.want {
			t.Errorf("%s(%q) = %#x, want %#x", test.hash, test.key, got, test.want)
		}
	}
}

func TestSeedsMatter(t *testing.T) {
	key := []byte("example.com/")
	for _, f := range hashFunctions {
		if f.sum64(key, 1) == f.sum64(key, 2) {
			t.Errorf("%s ignores its seed", f.name)
		}
	}
}

func TestModifiedMurmurSkipsBytes(t *testing.T) {
	for hash, want := range map[Hash]bool{ModifiedMurmur: true, Murmur2: false} {
		f := filled(t, Config{Kind: Paper, Hash: hash, Capacity: 100}, [][]byte{[]byte("goodone.test/")})
		if got := f.Has([]byte("goodBAD.test/")); got != want {
			t.Errorf("%s: a key that differs in bytes 5 to 7 hits: %v, want %v", hash, got, want)
		}
	}
}
