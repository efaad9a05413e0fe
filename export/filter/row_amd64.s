//go:build !noasm

#include "go_asm.h"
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
DATA words<>+40(SB)/8, $0x9e3779b185ebca87 // XXH3's multiplier of a key's length
DATA words<>+48(SB)/8, $0x165667919e3779f9 // and that of its avalanche
GLOBL words<>(SB), RODATA|NOPTR, $56

// func testAVX512(r *row, hash, lanes uint64) bool
// Registers from Z16 up need no VZEROUPPER.
TEXT ·testAVX512(SB), NOSPLIT, $0-25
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

// Probe i of a draw lies in its bytes i and i+1, from bit i. These are the bytes
// of two draws, the factors 2^(7-i) that move a probe to the top of them, and sevens.
DATA lanes<>+0(SB)/8, $0x0403030202010100
DATA lanes<>+8(SB)/8, $0x8080070606050504
DATA lanes<>+16(SB)/8, $0x0c0b0b0a0a090908
DATA lanes<>+24(SB)/8, $0x80800f0e0e0d0d0c
DATA lanes<>+32(SB)/8, $0x0010002000400080
DATA lanes<>+40(SB)/8, $0x0000000200040008
DATA lanes<>+48(SB)/8, $0x0007000700070007
DATA lanes<>+56(SB)/8, $0x0007000700070007
GLOBL lanes<>(SB), RODATA|NOPTR, $64

// DRAW moves the hash in BX on, and puts its next draw in x, short of mix's last step.
#define DRAW(x) \
	ADDQ steps<>(SB), BX; \
	MOVQ BX, DX; \
	SHRQ $30, DX; \
	XORQ BX, DX; \
	IMULQ words<>+0(SB), DX; \
	MOVQ DX, SI; \
	SHRQ $27, DX; \
	XORQ SI, DX; \
	IMULQ words<>+8(SB), DX; \
	VMOVQ DX, x

// PROBE makes two draws, and sets the carry flag if the row at AX has the bits of
// the probes that used, an entry of stepMasks, marks. A probe has a byte in X2
// for its byte's number, and one in X1 for its bit as a mask. The row is read
// last, since all that follows a read must wait for it. Registers of 128 bits
// need no VZEROUPPER.
#define PROBE(used) \
	DRAW(X0); \
	DRAW(X1); \
	VPUNPCKLQDQ X1, X0, X0; \
	VPSRLQ $31, X0, X1; \
	VPXOR X1, X0, X0; \
	VPSHUFB lanes<>+16(SB), X0, X1; \
	VPSHUFB lanes<>+0(SB), X0, X0; \
	VPMULLW lanes<>+32(SB), X0, X0; \
	VPMULLW lanes<>+32(SB), X1, X1; \
	VPSRLW $10, X0, X2; \
	VPSRLW $10, X1, X3; \
	VPACKUSWB X3, X2, X2; \
	VPSRLW $7, X0, X0; \
	VPSRLW $7, X1, X1; \
	VPAND lanes<>+48(SB), X0, X0; \
	VPAND lanes<>+48(SB), X1, X1; \
	VPACKUSWB X1, X0, X0; \
	VMOVDDUP words<>+32(SB), X1; \
	VPSHUFB X0, X1, X1; \
	VPAND used, X1, X1; \
	VPSLLW $3, X2, X0; \
	VPSLLW $2, X2, X7; \
	VMOVDQU (AX), X3; \
	VMOVDQU 16(AX), X4; \
	VMOVDQU 32(AX), X5; \
	VMOVDQU 48(AX), X6; \
	VPSHUFB X2, X3, X3; \
	VPSHUFB X2, X4, X4; \
	VPSHUFB X2, X5, X5; \
	VPSHUFB X2, X6, X6; \
	VPBLENDVB X0, X4, X3, X3; \
	VPBLENDVB X0, X6, X5, X5; \
	VPBLENDVB X7, X5, X3, X3; \
	VPTEST X1, X3

// func testAVX2(r *row, hash uint64, probes uint8) bool
TEXT ·testAVX2(SB), NOSPLIT, $0-25
	MOVQ r+0(FP), AX
	PREFETCHT0 (AX)
	MOVQ hash+8(FP), BX
	MOVBQZX probes+16(FP), CX
	LEAQ ·stepMasks(SB), DI
	MOVL $1, R8
next:
	MOVL $const_stepProbes, R9
	CMPQ CX, R9
	CMOVQLT CX, R9
	SHLQ $4, R9
	PROBE((DI)(R9*1))
	SETCS DX
	ANDB DX, R8
	SUBQ $const_stepProbes, CX
	JGT next
	MOVB R8, ret+24(FP)
	RET

// FOLD adds to BX the product, folded in half, of the sixteen bytes at low and
// high and the i-th pair of the secret of the table at R8.
#define FOLD(low, high, i) \
	MOVQ low, AX; \
	MOVQ high, DX; \
	XORQ (table_fast+fastPath_secret+16*i)(R8), AX; \
	XORQ (table_fast+fastPath_secret+16*i+8)(R8), DX; \
	MULQ DX; \
	XORQ DX, AX; \
	ADDQ AX, BX

// LOCATE sets BX to the XXH3 of the CX bytes at SI, and AX to its row in the table
// at R8. It jumps to other if the key is not one for the table's fastPath.
#define LOCATE \
	LEAQ -const_shortestFast(CX), AX; \
	CMPQ AX, (table_fast+fastPath_lengths)(R8); \
	JAE other; \
	MOVQ CX, BX; \
	CMPQ CX, $16; \
	JA over16; \
	MOVQ (SI), AX; \
	MOVQ -8(SI)(CX*1), DX; \
	XORQ (table_fast+fastPath_short)(R8), AX; \
	XORQ (table_fast+fastPath_short+8)(R8), DX; \
	MOVQ AX, SI; \
	BSWAPQ SI; \
	ADDQ SI, BX; \
	ADDQ DX, BX; \
	MULQ DX; \
	XORQ DX, AX; \
	ADDQ AX, BX; \
	JMP avalanche; \
over16: \
	IMULQ words<>+40(SB), BX; \
	CMPQ CX, $32; \
	JBE upTo32; \
	CMPQ CX, $64; \
	JBE upTo64; \
	CMPQ CX, $96; \
	JBE upTo96; \
	FOLD(48(SI), 56(SI), 6); \
	FOLD(-64(SI)(CX*1), -56(SI)(CX*1), 7); \
upTo96: \
	FOLD(32(SI), 40(SI), 4); \
	FOLD(-48(SI)(CX*1), -40(SI)(CX*1), 5); \
upTo64: \
	FOLD(16(SI), 24(SI), 2); \
	FOLD(-32(SI)(CX*1), -24(SI)(CX*1), 3); \
upTo32: \
	FOLD((SI), 8(SI), 0); \
	FOLD(-16(SI)(CX*1), -8(SI)(CX*1), 1); \
avalanche: \
	MOVQ BX, AX; \
	SHRQ $37, AX; \
	XORQ AX, BX; \
	IMULQ words<>+48(SB), BX; \
	MOVQ BX, DX; \
	SHRQ $32, DX; \
	XORQ DX, BX; \
	MOVQ (table_header+header_shape+shape_rows)(R8), AX; \
	MULQ BX; \
	MOVBLZX (table_header+header_shape+shape_folds)(R8), AX; \
	SHRXQ AX, DX, AX; \
	SHLQ $6, AX; \
	ADDQ table_cells(R8), AX

// func hasAVX2(t *table, key []byte) bool
TEXT ·hasAVX2(SB), NOSPLIT, $0-33
	MOVQ t+0(FP), R8
	MOVQ key_base+8(FP), SI
	MOVQ key_len+16(FP), CX
	LOCATE
	PREFETCHT0 (AX)
	PROBE((table_fast+fastPath_used)(R8))
	SETCS ret+32(FP)
	RET
other:
	JMP ·hasAnyKey(SB)

// func locateAVX2(t *table, lookups []lookup, keys [][]byte) (done int)
TEXT ·locateAVX2(SB), NOSPLIT, $0-64
	MOVQ t+0(FP), R8
	MOVQ lookups_base+8(FP), R9
	MOVQ lookups_len+16(FP), R10
	MOVQ keys_base+32(FP), R11
	XORQ R12, R12
	JMP more
next:
	MOVQ (R11), SI
	MOVQ 8(R11), CX
	LOCATE
	MOVQ AX, lookup_row(R9)
	MOVQ BX, lookup_hash(R9)
	ADDQ $lookup__size, R9
	ADDQ $24, R11
	INCQ R12
more:
	CMPQ R12, R10
	JLT next
other:
	MOVQ R12, done+56(FP)
	RET

// func testAllAVX2(found *bool, lookups []lookup, probes uint8)
TEXT ·testAllAVX2(SB), NOSPLIT, $0-33
	MOVQ found+0(FP), R8
	MOVQ lookups_base+8(FP), R9
	MOVQ lookups_len+16(FP), R10
	MOVBQZX probes+32(FP), R11
	SHLQ $4, R11
	LEAQ ·stepMasks(SB), DI
next:
	MOVQ lookup_row(R9), AX
	MOVQ lookup_hash(R9), BX
	PROBE((DI)(R11*1))
	SETCS (R8)
	INCQ R8
	ADDQ $lookup__size, R9
	DECQ R10
	JNE next
	RET

// func prefetch(lookups []lookup, keys [][]byte)
TEXT ·prefetch(SB), NOSPLIT, $0-48
	MOVQ lookups_base+0(FP), AX
	MOVQ lookups_len+8(FP), CX
	JMP rows
row:
	MOVQ lookup_row(AX), BX
	PREFETCHT0 (BX)
	ADDQ $lookup__size, AX
rows:
	DECQ CX
	JGE row
	MOVQ keys_base+24(FP), AX
	MOVQ keys_len+32(FP), CX
	JMP keys
key:
	MOVQ (AX), BX
	MOVQ 8(AX), DX
	PREFETCHT0 (BX)
	PREFETCHT0 -1(BX)(DX*1)
	ADDQ $24, AX
keys:
	DECQ CX
	JGE key
	RET
