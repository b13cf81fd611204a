//go:build !purego

#include "go_asm.h"
#include "textflag.h"

// The twins of the kernels in transform.go. A register holds a line of the left block in its lower half and the same
// line of the right block in its upper half, so a pass across registers transforms sixteen lines at once.
// In both, SI and DI point at the left and the right block, DX is the stride, BX points at the pair and CX at the
// weights. The pair also holds the lines between the passes.

#define SPLAT(value, x, y) \
	MOVL         value, AX; \
	VMOVD        AX, x;     \
	VPBROADCASTD x, y

// WEAVE interleaves two registers in units of one size.
#define WEAVE(lowOp, highOp, a, b, low, high) \
	lowOp  b, a, low; \
	highOp b, a, high

#define WEAVE16(a, b, low, high) WEAVE(VPUNPCKLWD, VPUNPCKHWD, a, b, low, high)
#define WEAVE32(a, b, low, high) WEAVE(VPUNPCKLDQ, VPUNPCKHDQ, a, b, low, high)
#define WEAVE64(a, b, low, high) WEAVE(VPUNPCKLQDQ, VPUNPCKHQDQ, a, b, low, high)

// TRANSPOSE loads both blocks of the pair, transposed, into Y0 to Y7.
#define TRANSPOSE \
	VMOVDQU (BX), Y8;              \
	VMOVDQU 64(BX), Y9;            \
	VMOVDQU 128(BX), Y10;          \
	VMOVDQU 192(BX), Y11;          \
	WEAVE16(Y8, 32(BX), Y0, Y1);   \
	WEAVE16(Y9, 96(BX), Y2, Y3);   \
	WEAVE16(Y10, 160(BX), Y4, Y5); \
	WEAVE16(Y11, 224(BX), Y6, Y7); \
	WEAVE32(Y0, Y2, Y8, Y9);       \
	WEAVE32(Y1, Y3, Y10, Y11);     \
	WEAVE32(Y4, Y6, Y12, Y13);     \
	WEAVE32(Y5, Y7, Y14, Y15);     \
	WEAVE64(Y8, Y12, Y0, Y1);      \
	WEAVE64(Y9, Y13, Y2, Y3);      \
	WEAVE64(Y10, Y14, Y4, Y5);     \
	WEAVE64(Y11, Y15, Y6, Y7)

// DOT sums four lines, woven into a and b, with the weights in Y4 and Y5. It overwrites Y6.
#define DOT(a, b, sum) \
	VPMADDWD Y4, a, sum; \
	VPMADDWD Y5, b, Y6;  \
	VPADDD   Y6, sum, sum

// DOTS is DOT for the first and the last four places of the lines, with the nth weights.
#define DOTS(n, aLow, aHigh, bLow, bHigh, low, high) \
	VMOVDQU (64*(n))(CX), Y4;    \
	VMOVDQU (64*(n)+32)(CX), Y5; \
	DOT(aLow, bLow, low);        \
	DOT(aHigh, bHigh, high)

#define EVEN(n, low, high) DOTS(n, Y8, Y9, Y10, Y11, low, high)
#define ODD(n, low, high) DOTS(n, Y12, Y13, Y14, Y15, low, high)

// NARROW shifts 32-bit sums and packs them into low.
#define NARROW(shift, low, high) \
	VPSRAD    shift, low, low;   \
	VPSRAD    shift, high, high; \
	VPACKSSDW high, low, low

// LOAD reads the next row of both blocks, less the level shift in Y15.
#define LOAD(x, y) \
	VMOVQ     (SI), x;    \
	VMOVHPS   (DI), x, x; \
	VPMOVZXBW x, y;       \
	VPSUBW    Y15, y, y;  \
	ADDQ      DX, SI;     \
	ADDQ      DX, DI

// FOLD weaves the sums of mirrored lines for EVEN, and their differences for ODD.
#define FOLD(a, b, mirrorA, mirrorB, sumLow, sumHigh, differenceLow, differenceHigh) \
	VPADDW mirrorA, a, sumHigh;                 \
	VPADDW mirrorB, b, differenceLow;           \
	VPSUBW mirrorA, a, a;                       \
	VPSUBW mirrorB, b, b;                       \
	WEAVE16(sumHigh, differenceLow, sumLow, sumHigh); \
	WEAVE16(a, b, differenceLow, differenceHigh)

#define FOLD_ALL \
	FOLD(Y0, Y1, Y7, Y6, Y8, Y9, Y12, Y13); \
	FOLD(Y2, Y3, Y5, Y4, Y10, Y11, Y14, Y15)

// KEEP rounds the sums in Y0 and Y1 with the bias in Y7, and stores them as line n.
#define KEEP(n) \
	VPADDD  Y7, Y0, Y0;                \
	VPADDD  Y7, Y1, Y1;                \
	NARROW($const_firstShift, Y0, Y1); \
	VMOVDQU Y0, (32*(n))(BX)

// SCALE quantises sums with the scales at an offset from R8.
#define SCALE(offset, y) \
	VBROADCASTF128 (offset)(R8), Y6; \
	VCVTDQ2PS      y, y;             \
	VMULPS         Y6, y, y;         \
	VCVTPS2DQ      y, y

// QUANTISE stores the sums in Y0 and Y1 as line n.
#define QUANTISE(n) \
	SCALE(32*(n), Y0);    \
	SCALE(32*(n)+16, Y1); \
	VPACKSSDW Y1, Y0, Y0; \
	VMOVDQU   Y0, (32*(n))(BX)

#define FORWARD(finish) \
	EVEN(0, Y0, Y1); finish(0);  \
	ODD(1, Y0, Y1); finish(1);   \
	EVEN(2, Y0, Y1); finish(2);  \
	ODD(3, Y0, Y1); finish(3);   \
	EVEN(4, Y0, Y1); finish(4);  \
	ODD(5, Y0, Y1); finish(5);   \
	EVEN(6, Y0, Y1); finish(6);  \
	ODD(7, Y0, Y1); finish(7)

// BYTES packs a quarter of each block into bytes. Saturation keeps what is not zero so.
#define BYTES(quarter, y) \
	VMOVDQU   (64*quarter)(BX), y; \
	VPACKSSWB (64*quarter+32)(BX), y, y

// ZEROS gathers a quarter in coding order from Y0 to Y3, and compares it with the zeros in Y15.
#define ZEROS(quarter, y) \
	VPSHUFB  (128*quarter)(CX), Y0, y;     \
	VPSHUFB  (128*quarter+32)(CX), Y1, Y4; \
	VPSHUFB  (128*quarter+64)(CX), Y2, Y5; \
	VPSHUFB  (128*quarter+96)(CX), Y3, Y6; \
	VPOR     Y4, y, y;                     \
	VPOR     Y6, Y5, Y5;                   \
	VPOR     Y5, y, y;                     \
	VPCMPEQB Y15, y, y

// MASK leaves in AX the mask of the block in the halves of Y8 to Y11 that a selector names.
#define MASK(halves) \
	VPERM2I128 halves, Y9, Y8, Y0;   \
	VPERM2I128 halves, Y11, Y10, Y1; \
	VPMOVMSKB  Y0, AX;               \
	VPMOVMSKB  Y1, DX;               \
	SHLQ       $32, DX;              \
	ORQ        DX, AX;               \
	NOTQ       AX

TEXT ·forwardAVX2(SB), NOSPLIT, $0-56
	MOVQ out+0(FP), BX
	MOVQ left+8(FP), SI
	MOVQ right+16(FP), DI
	MOVQ stride+24(FP), DX
	MOVQ scales+32(FP), R8
	LEAQ ·forwardWeights(SB), CX
	SPLAT($0x00800080, X15, Y15)
	LOAD(X0, Y0)
	LOAD(X1, Y1)
	LOAD(X2, Y2)
	LOAD(X3, Y3)
	LOAD(X4, Y4)
	LOAD(X5, Y5)
	LOAD(X6, Y6)
	LOAD(X7, Y7)
	FOLD_ALL
	SPLAT($(1<<(const_firstShift-1)), X7, Y7)
	FORWARD(KEEP)
	TRANSPOSE
	FOLD_ALL
	FORWARD(QUANTISE)

	LEAQ  ·zigzagShuffles(SB), CX
	VPXOR Y15, Y15, Y15
	BYTES(0, Y0)
	BYTES(1, Y1)
	BYTES(2, Y2)
	BYTES(3, Y3)
	ZEROS(0, Y8)
	ZEROS(1, Y9)
	ZEROS(2, Y10)
	ZEROS(3, Y11)
	MASK($0x20)
	MOVQ  AX, leftMask+40(FP)
	MASK($0x31)
	MOVQ  AX, rightMask+48(FP)
	VZEROUPPER
	RET

// DEQUANTISE loads line n times its steps at R8.
#define DEQUANTISE(n, y) \
	VMOVDQU (32*n)(BX), y; \
	VPMULLW (32*n)(R8), y, y

// SPLIT weaves the even frequencies for EVEN and the odd ones for ODD, and puts a bias in Y7.
#define SPLIT(bias) \
	WEAVE16(Y0, Y2, Y8, Y9);   \
	WEAVE16(Y4, Y6, Y10, Y11); \
	WEAVE16(Y1, Y3, Y12, Y13); \
	WEAVE16(Y5, Y7, Y14, Y15); \
	SPLAT(bias, X7, Y7)

// UNFOLD leaves line n in Y4 and its mirror, line 7-n, in Y0.
#define UNFOLD(n, shift) \
	EVEN(2*n, Y0, Y1);     \
	ODD(2*n+1, Y2, Y3);    \
	VPADDD Y7, Y0, Y0;     \
	VPADDD Y7, Y1, Y1;     \
	VPADDD Y2, Y0, Y4;     \
	VPADDD Y3, Y1, Y5;     \
	VPSUBD Y2, Y0, Y0;     \
	VPSUBD Y3, Y1, Y1;     \
	NARROW(shift, Y4, Y5); \
	NARROW(shift, Y0, Y1)

#define LINES(n) \
	UNFOLD(n, $const_firstShift); \
	VMOVDQU Y4, (32*n)(BX);       \
	VMOVDQU Y0, (32*(7-n))(BX)

// PIXELS stores rows n and 7-n of both blocks, whose offsets are R9 and R10, and zeroes two lines of the pair.
#define PIXELS(n) \
	UNFOLD(n, $const_finalBits);   \
	VPACKUSWB    Y0, Y4, Y0;       \
	VEXTRACTI128 $1, Y0, X1;       \
	VMOVQ        X0, (SI)(R9*1);   \
	VMOVHPS      X0, (SI)(R10*1);  \
	VMOVQ        X1, (DI)(R9*1);   \
	VMOVHPS      X1, (DI)(R10*1);  \
	ADDQ         DX, R9;           \
	SUBQ         DX, R10;          \
	VPXOR        Y0, Y0, Y0;       \
	VMOVDQU      Y0, (64*n)(BX);   \
	VMOVDQU      Y0, (64*n+32)(BX)

TEXT ·inverseAVX2(SB), NOSPLIT, $0-40
	MOVQ   left+0(FP), SI
	MOVQ   right+8(FP), DI
	MOVQ   stride+16(FP), DX
	MOVQ   in+24(FP), BX
	MOVQ   steps+32(FP), R8
	LEAQ   ·inverseWeights(SB), CX
	DEQUANTISE(0, Y0)
	DEQUANTISE(1, Y1)
	DEQUANTISE(2, Y2)
	DEQUANTISE(3, Y3)
	DEQUANTISE(4, Y4)
	DEQUANTISE(5, Y5)
	DEQUANTISE(6, Y6)
	DEQUANTISE(7, Y7)
	SPLIT($(1<<(const_firstShift-1)))
	LINES(0)
	LINES(1)
	LINES(2)
	LINES(3)
	TRANSPOSE
	SPLIT($const_finalBias)
	XORQ   R9, R9
	IMUL3Q $7, DX, R10
	PIXELS(0)
	PIXELS(1)
	PIXELS(2)
	PIXELS(3)
	VZEROUPPER
	RET
