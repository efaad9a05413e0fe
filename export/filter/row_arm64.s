//go:build !noasm

#include "go_asm.h"
#include "textflag.h"

DATA words<>+0(SB)/8, $0x9e3779b97f4a7c15   // golden
DATA words<>+8(SB)/8, $0xbf58476d1ce4e5b9   // mix's first multiplier
DATA words<>+16(SB)/8, $0x94d049bb133111eb  // mix's second multiplier
DATA words<>+24(SB)/8, $0x8040201008040201  // 1<<i
// Probe i of a draw lies in its bytes i and i+1, from bit i. These are the bytes
// of two draws' probes, eight and six, and then minus those bits.
DATA words<>+32(SB)/8, $0x0403030202010100
DATA words<>+40(SB)/8, $0x0908070606050504
DATA words<>+48(SB)/8, $0x0d0c0c0b0b0a0a09
DATA words<>+56(SB)/8, $0x000000000f0e0e0d
DATA words<>+64(SB)/8, $0xfffdfffeffff0000
DATA words<>+72(SB)/8, $0x0000fffafffbfffc
DATA words<>+80(SB)/8, $0xfffcfffdfffeffff
DATA words<>+88(SB)/8, $0x00000000fffafffb
// Fourteen full bytes and then zeros. A window on them marks the probes left.
DATA words<>+96(SB)/8, $0xffffffffffffffff
DATA words<>+104(SB)/8, $0x0000ffffffffffff
GLOBL words<>(SB), RODATA|NOPTR, $128

// DRAW moves the hash in R1 on, and sets r to its next draw.
#define DRAW(r) \
	ADD R4, R1; \
	EOR R1>>30, R1, r; \
	MUL R5, r; \
	EOR r>>27, r; \
	MUL R6, r; \
	EOR r>>31, r

// func testNEON(r *row, hash uint64, probes uint8) bool
TEXT ·testNEON(SB), NOSPLIT, $0-25
	MOVD r+0(FP), R0
	PRFM (R0), PLDL1KEEP
	MOVD hash+8(FP), R1
	MOVBU probes+16(FP), R2
	MOVD $words<>(SB), R3
	LDP.P 16(R3), (R4, R5)
	LDP.P 16(R3), (R6, R7)
	VLD1.P 64(R3), [V16.B16, V17.B16, V18.B16, V19.B16]
	VDUP R7, V20.D2
	VMOVI $15, V21.B16
	VMOVI $63, V22.B16
	MOVD ZR, R9
next:
	DRAW(R7)
	DRAW(R8)
	FMOVD R7, F4
	VMOV R8, V4.D[1]

	// The positions, in the low nine bits of V5's and V6's lanes.
	VTBL V16.B16, [V4.B16], V5.B16
	VTBL V17.B16, [V4.B16], V6.B16
	WORD $0x6e7244a5 // USHL V5.8H, V5.8H, V18.8H
	WORD $0x6e7344c6 // USHL V6.8H, V6.8H, V19.8H

	// Each probe's bit as a mask in V4, and its byte's number in V5.
	VUZP1 V6.B16, V5.B16, V4.B16
	VAND V21.B16, V4.B16, V4.B16
	VTBL V4.B16, [V20.B16], V4.B16
	SUBS $14, R2
	CSNEG GT, ZR, R2, R7
	ADD R3, R7
	FMOVQ (R7), F7
	VAND V7.B16, V4.B16, V4.B16
	VUSHR $3, V5.H8, V5.H8
	VUSHR $3, V6.H8, V6.H8
	VUZP1 V6.B16, V5.B16, V5.B16
	VAND V22.B16, V5.B16, V5.B16

	// R9 gathers the masks whose bit is clear.
	VLD1 (R0), [V0.B16, V1.B16, V2.B16, V3.B16]
	VTBL V5.B16, [V0.B16, V1.B16, V2.B16, V3.B16], V5.B16
	WORD $0x4e651c84 // BIC V4.16B, V4.16B, V5.16B
	FMOVD F4, R7
	VMOV V4.D[1], R8
	ORR R7, R9
	ORR R8, R9
	BGT next
	CMP $0, R9
	CSET EQ, R9
	MOVB R9, ret+24(FP)
	RET

// func prefetch(lookups []lookup, keys [][]byte)
TEXT ·prefetch(SB), NOSPLIT, $0-48
	MOVD lookups_base+0(FP), R0
	MOVD lookups_len+8(FP), R1
	B rows
row:
	MOVD lookup_row(R0), R2
	PRFM (R2), PLDL1KEEP
	ADD $lookup__size, R0
rows:
	SUBS $1, R1
	BGE row
	MOVD keys_base+24(FP), R0
	MOVD keys_len+32(FP), R1
	B keys
key:
	LDP.P 24(R0), (R2, R3)
	PRFM (R2), PLDL1KEEP
	ADD R2, R3
	SUB $1, R3
	PRFM (R3), PLDL1KEEP
keys:
	SUBS $1, R1
	BGE key
	RET
