//go:build !noasm

package kernel

import "golang.org/x/sys/cpu"

func vectorSets() []*Set {
	if !cpu.X86.HasAVX2 || !cpu.X86.HasFMA {
		return nil
	}
	avx2 := &Set{Name: "avx2", Lanes: 8, Vectors: len(routinesAVX2.tiles), asm: &routinesAVX2}
	if !cpu.X86.HasAVX512F || !cpu.X86.HasAVX512DQ {
		return []*Set{avx2}
	}
	return []*Set{{Name: "avx512", Lanes: 16, Vectors: len(routinesAVX512.tiles), asm: &routinesAVX512}, avx2}
}
