//go:build !noasm

#include "textflag.h"

// 1 to 8 times golden.
DATA steps<>+0(SB)/8, $0x9e3779b97f4a7c15
DATA steps<>+8(SB)/8, $0x3c6ef372fe94f82a
DATA steps<>+16(SB)/8, $0xdaa66d2c7ddf743f
DATA steps<>+24(SB)/8, $0x78dde6e5fd29f054
DATA steps<>+32(SB)/8, $0x1715609f7c746c69
DATA steps<>+40(SB)/8, $0xb54cda58fbbee87e
DATA steps<>+48(SB)/8, $0x538454127b096493
DATA steps<>+56(SB)/8, $0xf1bbcdcbfa53e0a8
GLOBL steps<>(SB), RODATA|NOPTR, $64

DATA words<>+0(SB)/8, $0xbf58476d1ce4e5b9  // mix's first multiplier
DATA words<>+8(SB)/8, $0x94d049bb133111eb  // mix's second multiplier
DATA words<>+16(SB)/8, $0x003930271e150c03 // where a draw's byte numbers start: 9i+3
DATA words<>+24(SB)/8, $0x00362d241b120900 // where its bit numbers start: 9i
DATA words<>+32(SB)/8, $0x8040201008040201 // 1<<i
GLOBL words<>(SB), RODATA|NOPTR, $40

// func testVector(r *row, hash, lanes uint64) bool
// Registers from Z16 up need no VZEROUPPER.
TEXT ·testVector(SB), NOSPLIT, $0-25
	MOVQ r+0(FP), AX
	VMOVDQU64 (AX), Z20

	// Eight draws.
	VPBROADCASTQ hash+8(FP), Z16
	VPADDQ steps<>(SB), Z16, Z16
	VPSRLQ $30, Z16, Z17
	VPXORQ Z17, Z16, Z16
	VPMULLQ.BCST words<>+0(SB), Z16, Z16
	VPSRLQ $27, Z16, Z17
	VPXORQ Z17, Z16, Z16
	VPMULLQ.BCST words<>+8(SB), Z16, Z16
	VPSRLQ $31, Z16, Z17
	VPXORQ Z17, Z16, Z16

	// Each probe's byte number in Z17, and its bit as a mask in Z18. VPERMB
	// reads the low six bits of an index, and Z19 repeats every eight bytes.
	VPBROADCASTQ words<>+16(SB), Z17
	VPBROADCASTQ words<>+24(SB), Z18
	VPBROADCASTQ words<>+32(SB), Z19
	VPMULTISHIFTQB Z16, Z17, Z17
	VPMULTISHIFTQB Z16, Z18, Z18
	VPERMB Z19, Z18, Z18

	// K2 marks the probes whose bit is clear.
	KMOVQ lanes+16(FP), K1
	VPERMB Z20, Z17, Z17
	VPTESTNMB Z18, Z17, K1, K2
	KORTESTQ K2, K2
	SETEQ ret+24(FP)
	RET
