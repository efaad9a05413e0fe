//go:build !noasm

package filter

import "golang.org/x/sys/cpu"

// Keys of these lengths, which most URLs have, are hashed in assembly.
const shortestFast, longestFast = 9, 128

// xxh3Secret is the start of XXH3's default secret.
var xxh3Secret = [16]uint64{
	0xbe4ba423396cfeb8, 0x1cad21f72c81017c, 0xdb979083e96dd4de, 0x1f67b3b7a4a44072,
	0x78e5c0cc4ee679cb, 0x2172ffcc7dd05a82, 0x8e2443f7744608b8, 0x4c263a81e69035e0,
	0xcb00c391bb52283c, 0xa32e531b8b65d088, 0x4ef90da297486471, 0xd8acdea946ef1938,
	0x3f349ce33f76faa8, 0x1d4f0bc7c7bbdcf9, 0x3159b4cd4be0518a, 0x647378d9c97e9fc8,
}

// fastPath is what assembly needs to hash a key and test its row in one call.
// That takes fewer instructions than the library's XXH3 and a second call, so
// lookups still overlap when another thread has half of the core.
type fastPath struct {
	// lengths counts the lengths of key, from shortestFast up, that it takes. It
	// is 0 for another hash, more than one step of probes, or an older processor.
	lengths int
	used    [16]byte // the filter's entry of stepMasks
	// XXH3's secret with the seed worked in: for keys of up to 16 bytes, and for
	// longer ones.
	short  [2]uint64
	secret [16]uint64
}

func newFastPath(h header) (p fastPath) {
	if h.config.Hash != XXH3 || h.probes > stepProbes || !cpu.X86.HasAVX2 || !cpu.X86.HasBMI2 {
		return p
	}
	seed := h.config.Seed
	p.lengths, p.used = longestFast-shortestFast+1, stepMasks[h.probes]
	p.short = [2]uint64{(xxh3Secret[3] ^ xxh3Secret[4]) + seed, (xxh3Secret[5] ^ xxh3Secret[6]) - seed}
	for i := 0; i < len(p.secret); i += 2 {
		p.secret[i], p.secret[i+1] = xxh3Secret[i]+seed, xxh3Secret[i+1]-seed
	}
	return p
}
