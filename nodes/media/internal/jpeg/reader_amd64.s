//go:build !purego

#include "go_asm.h"
#include "textflag.h"

// The twin of readBlockPortable. SI points at the reader's next byte, AX holds its bits and R8 their count.
// BX points at the Huffman table, R9 at the order and R10 at the coefficients. R11 is the next coefficient.

#define REFILL \
	MOVQ   (SI), DX;   \
	BSWAPQ DX;         \
	SHRXQ  R8, DX, DX; \
	ORQ    DX, AX;     \
	MOVL   $63, DX;    \
	SUBL   R8, DX;     \
	SHRL   $3, DX;     \
	ADDQ   DX, SI;     \
	ORL    $56, R8

// TOKEN consumes a code and its amplitude, and leaves the run in DI and the value in DX. CX holds the token: the
// length in its lowest byte, then the run, then the mask.
#define TOKEN(long, found) \
	MOVQ    AX, DX;                           \
	SHRQ    $(64-const_lookupBits), DX;       \
	MOVL    huffmanTable_short(BX)(DX*4), CX; \
	TESTB   CL, CL;                           \
	JEQ     long;                             \
found:                                        \
	MOVL    CX, DX;                           \
	NEGL    DX;                               \
	SHRXQ   DX, AX, DX;                       \
	SHLXQ   CX, AX, AX;                       \
	SUBB    CL, R8;                           \
	MOVBLZX CH, DI;                           \
	SHRL    $16, CX;                          \
	ANDL    CX, DX;                           \
	MOVL    DX, R13;                          \
	SUBL    CX, R13;                          \
	SHRL    $1, CX;                           \
	CMPL    DX, CX;                           \
	CMOVLLS R13, DX

// LONG is the rest of TOKEN for a code that the short table lacks. DI is the length, and R13 points at its codes.
#define LONG(long, search, found) \
long:                                                                      \
	MOVL  $const_lookupBits, DI;                                           \
	LEAQ  (huffmanTable_lengths+const_lookupBits*codeRange__size)(BX), R13; \
search:                                                                    \
	INCL  DI;                                                              \
	ADDQ  $codeRange__size, R13;                                           \
	CMPL  DI, $const_maxCodeLength;                                        \
	JGT   invalid;                                                         \
	MOVL  DI, DX;                                                          \
	NEGL  DX;                                                              \
	SHRXQ DX, AX, DX;                                                      \
	SUBQ  codeRange_first(R13), DX;                                        \
	CMPQ  DX, codeRange_count(R13);                                        \
	JCC   search;                                                          \
	ADDQ  codeRange_start(R13), DX;                                        \
	MOVL  huffmanTable_tokens(BX)(DX*4), CX;                               \
	JMP   found

// STORE puts the value after its run, unless that leaves the block, and compares the next coefficient with the end.
#define STORE \
	ADDL    DI, R11;               \
	CMPL    R11, $const_blockArea; \
	JGE     beyond;                \
	MOVBLZX (R9)(R11*1), CX;       \
	MOVW    DX, (R10)(CX*2);       \
	INCL    R11;                   \
	CMPL    R11, $const_blockArea

TEXT ·readBlockBMI2(SB), NOSPLIT, $0-33
	MOVQ r+0(FP), R12
	MOVQ c+8(FP), R14
	MOVQ coefficients+16(FP), R10
	MOVQ order+24(FP), R9
	MOVQ bitReader_at(R12), SI
	MOVQ bitReader_bits(R12), AX
	MOVQ bitReader_count(R12), R8

	// This is the one check of bounds. The reader's room lets it pass.
	LEAQ (const_maxBlockSize+const_wordSize)(SI), DX
	CMPQ DX, (bitReader_buffer+8)(R12)
	JHI  invalid
	ADDQ bitReader_buffer(R12), SI

	MOVQ    component_dc(R14), BX
	REFILL
	TOKEN(longDC, foundDC)
	TESTL   DI, DI
	JNE     invalid
	ADDW    component_prediction(R14), DX
	MOVW    DX, component_prediction(R14)
	MOVBLZX (R9), CX
	MOVW    DX, (R10)(CX*2)
	MOVQ    component_ac(R14), BX
	MOVL    $1, R11

	// A refill is enough for two valid tokens.
two:
	REFILL
	TOKEN(longFirst, foundFirst)
	STORE
	JEQ valid
	TOKEN(longSecond, foundSecond)
	STORE
	JNE two
	JMP valid

beyond:
	CMPL DI, $const_runEndOfBlock
	JNE  invalid

valid:
	SUBQ bitReader_buffer(R12), SI
	MOVQ SI, bitReader_at(R12)
	MOVQ AX, bitReader_bits(R12)
	MOVQ R8, bitReader_count(R12)
	MOVB $1, ret+32(FP)
	RET

invalid:
	MOVB $0, ret+32(FP)
	RET

	LONG(longDC, searchDC, foundDC)
	LONG(longFirst, searchFirst, foundFirst)
	LONG(longSecond, searchSecond, foundSecond)
