//go:build !noasm

package kernel

// Go runs on no arm64 processor that lacks NEON.
func vectorSets() []*Set {
	return []*Set{{Name: "neon", Lanes: 8, Vectors: len(routinesNEON.tiles), asm: &routinesNEON}}
}
