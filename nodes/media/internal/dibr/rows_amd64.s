//go:build !purego

#include "textflag.h"

// The twins of the kernels in rows.go. In each, AX is the pixel and CX the count, which is at least 1.

#define SPLAT(value, x, y) \
	MOVL         value, R11; \
	VMOVD        R11, x;     \
	VPBROADCASTD x, y

// CROSS folds each pixel of a block and its four neighbours with op. DX is the stride.
#define CROSS(op, block, y) \
	VMOVDQU 1(block), y;          \
	op      (block)(DX*1), y, y;  \
	op      1(block)(DX*1), y, y; \
	op      2(block)(DX*1), y, y; \
	op      1(block)(DX*2), y, y

TEXT ·widenAVX2(SB), NOSPLIT, $0-64
	MOVQ out_base+0(FP), DI
	MOVQ block_base+24(FP), SI
	MOVQ stride+48(FP), DX
	MOVQ n+56(FP), CX
	XORQ AX, AX

loop:
	CROSS(VPMAXUB, SI, Y0)
	VMOVDQU Y0, (DI)(AX*1)
	ADDQ    $32, SI
	ADDQ    $32, AX
	CMPQ    AX, CX
	JLT     loop
	VZEROUPPER
	RET

// The warps take 16 pixels at a time: SI points at their levels, DI at their unshifted place, DX at the shifts.
// FLAT compares equal when all 16 have one level, and leaves them in X0 and their shift in R8.
#define FLAT \
	VMOVDQU      (SI), X0;       \
	VPBROADCASTB X0, X1;         \
	VPCMPEQB     X0, X1, X1;     \
	VPMOVMSKB    X1, R9;         \
	MOVBLZX      (SI), BX;       \
	MOVL         (DX)(BX*4), R8; \
	CMPL         R9, $0xffff

#define MOVE(x) \
	MOVBLZX x(SI), BX;      \
	MOVL    (DX)(BX*4), R8; \
	MOVB    BX, x(DI)(R8*1)

#define MOVE4(a, b, c, d) MOVE(a); MOVE(b); MOVE(c); MOVE(d)

TEXT ·warpLeftwardsAVX2(SB), NOSPLIT, $0-56
	MOVQ out_base+0(FP), DI
	MOVQ levels_base+24(FP), SI
	MOVQ levels_len+32(FP), CX
	MOVQ shifts+48(FP), DX
	JMP  test

loop:
	FLAT
	JNE     uneven
	VMOVDQU X0, (DI)(R8*1)
	JMP     next

uneven:
	MOVE4(0, 1, 2, 3)
	MOVE4(4, 5, 6, 7)
	MOVE4(8, 9, 10, 11)
	MOVE4(12, 13, 14, 15)

next:
	ADDQ $16, SI
	ADDQ $16, DI

test:
	SUBQ $16, CX
	JGE  loop
	RET

TEXT ·warpRightwardsAVX2(SB), NOSPLIT, $0-56
	MOVQ out_base+0(FP), DI
	MOVQ levels_base+24(FP), SI
	MOVQ levels_len+32(FP), CX
	MOVQ shifts+48(FP), DX
	ADDQ CX, SI
	ADDQ CX, DI
	JMP  test

loop:
	SUBQ    $16, SI
	SUBQ    $16, DI
	FLAT
	JNE     uneven
	VMOVDQU X0, (DI)(R8*1)
	JMP     test

uneven:
	MOVE4(15, 14, 13, 12)
	MOVE4(11, 10, 9, 8)
	MOVE4(7, 6, 5, 4)
	MOVE4(3, 2, 1, 0)

test:
	SUBQ $16, CX
	JGE  loop
	RET

#define CLOSE(row, y) \
	VMOVDQU (row)(AX*1), y;     \
	VPMINUB 2(row)(AX*1), y, y; \
	VPMAXUB 1(row)(AX*1), y, y

// SHARES sets the mask where other is known and own is not nearer than it by more than the tolerance.
#define SHARES(own, other, mask) \
	VPSUBUSB other, own, mask; \
	VPSUBUSB Y13, mask, mask;  \
	VPCMPEQB Y11, mask, mask;  \
	VPCMPEQB Y11, other, Y4;   \
	VPANDN   mask, Y4, mask

TEXT ·mergeAVX2(SB), NOSPLIT, $0-106
	MOVQ         levels_base+0(FP), DI
	MOVQ         weights_base+24(FP), DX
	MOVQ         first_base+48(FP), R8
	MOVQ         second_base+72(FP), R9
	MOVQ         n+96(FP), CX
	MOVBLZX      weight+104(FP), AX
	VMOVD        AX, X12
	VPBROADCASTB X12, Y12
	MOVBLZX      tolerance+105(FP), AX
	VMOVD        AX, X13
	VPBROADCASTB X13, Y13
	SPLAT($0x40404040, X14, Y14)
	VPXOR        Y11, Y11, Y11
	XORQ         AX, AX

loop:
	CLOSE(R8, Y0)
	CLOSE(R9, Y1)
	SHARES(Y0, Y1, Y2)
	SHARES(Y1, Y0, Y3)
	VPAND     Y3, Y12, Y5
	VPBLENDVB Y2, Y5, Y14, Y5
	VMOVDQU   Y5, (DX)(AX*1)
	VPAND     Y2, Y3, Y2
	VPAVGB    Y0, Y1, Y3
	VPMAXUB   Y0, Y1, Y0
	VPBLENDVB Y2, Y3, Y0, Y0
	VMOVDQU   Y0, (DI)(AX*1)
	ADDQ      $32, AX
	CMPQ      AX, CX
	JLT       loop
	VZEROUPPER
	RET

TEXT ·halveAVX2(SB), NOSPLIT, $0-56
	MOVQ out_base+0(FP), DI
	MOVQ in_base+24(FP), SI
	MOVQ n+48(FP), CX
	SPLAT($0x00ff00ff, X2, X2)
	XORQ AX, AX

loop:
	VPAND     (SI)(AX*2), X2, X0
	VPAND     16(SI)(AX*2), X2, X1
	VPACKUSWB X1, X0, X0
	VMOVDQU   X0, (DI)(AX*1)
	ADDQ      $16, AX
	CMPQ      AX, CX
	JLT       loop
	RET

DATA eighths<>+0(SB)/8, $0x3830282018100800
GLOBL eighths<>(SB), RODATA|NOPTR, $8

// FETCH interpolates 8 pixels of one reference and weights them. A 32-bit gather brings a pixel's four taps, and
// the eight phases of the filter fill one register. Y0 holds the levels; weight holds each weight twice.
#define FETCH(row, step, weight, y) \
	VPMULLD    step, Y0, Y3;       \
	VPSRAD     $12, Y3, Y3;        \
	VPCMPEQD   Y5, Y5, Y5;         \
	VPSUBD     Y5, Y3, Y3;         \
	VPSRAD     $1, Y3, Y3;         \
	VPSUBD     Y3, Y8, Y3;         \
	VPXOR      y, y, y;            \
	VPMAXSD    y, Y3, Y3;          \
	VPMINSD    Y9, Y3, Y3;         \
	VPERMD     Y10, Y3, Y4;        \
	VPSRLD     $3, Y3, Y3;         \
	VPGATHERDD Y5, (row)(Y3*1), y; \
	VPMADDUBSW Y4, y, y;           \
	VPMADDWD   weight, y, y

TEXT ·blendAVX2(SB), NOSPLIT, $0-136
	MOVQ      out_base+0(FP), DI
	MOVQ      first_base+24(FP), R8
	MOVQ      second_base+48(FP), R9
	MOVQ      levels_base+72(FP), SI
	MOVQ      weights_base+96(FP), DX
	MOVQ      n+120(FP), CX
	VPMOVZXBD eighths<>(SB), Y8
	LEAQ      -8(CX*8), AX
	SPLAT(AX, X9, Y9)
	VMOVDQU   ·cubic(SB), Y10
	SPLAT(firstStep+128(FP), X11, Y11)
	SPLAT(secondStep+132(FP), X12, Y12)
	SPLAT($64, X13, Y13)
	SPLAT($0x00400040, X14, Y14)
	SPLAT($2048, X7, Y7)
	XORQ      AX, AX

loop:
	VPMOVZXBD    (SI)(AX*1), Y0
	VPMOVZXBD    (DX)(AX*1), Y6
	VPSLLD       $16, Y6, Y1
	VPOR         Y1, Y6, Y6
	FETCH(R8, Y11, Y6, Y1)
	VPSUBW       Y6, Y14, Y6
	FETCH(R9, Y12, Y6, Y2)
	VPADDD       Y1, Y2, Y1
	VPADDD       Y7, Y1, Y1
	VPSRAD       $12, Y1, Y1
	VEXTRACTI128 $1, Y1, X2
	VPACKSSDW    X2, X1, X1
	VPACKUSWB    X1, X1, X1
	VMOVQ        X1, (DI)(AX*1)
	VPADDD       Y13, Y8, Y8
	ADDQ         $8, AX
	CMPQ         AX, CX
	JLT          loop
	VZEROUPPER
	RET

TEXT ·softenAVX2(SB), NOSPLIT, $0-89
	MOVQ         out_base+0(FP), DI
	MOVQ         lumaBlock_base+24(FP), SI
	MOVQ         levelBlock_base+48(FP), R8
	MOVQ         stride+72(FP), DX
	MOVQ         n+80(FP), CX
	MOVBLZX      tolerance+88(FP), AX
	VMOVD        AX, X13
	VPBROADCASTB X13, Y13
	VPXOR        Y11, Y11, Y11
	XORQ         AX, AX

loop:
	CROSS(VPMAXUB, R8, Y0)
	CROSS(VPMINUB, R8, Y1)
	VPSUBUSB  Y1, Y0, Y0
	VPSUBUSB  Y13, Y0, Y0
	VPCMPEQB  Y11, Y0, Y0
	VMOVDQU   (SI)(DX*1), Y1
	VPAVGB    2(SI)(DX*1), Y1, Y1
	VMOVDQU   1(SI), Y2
	VPAVGB    1(SI)(DX*2), Y2, Y2
	VMOVDQU   1(SI)(DX*1), Y3
	VPAVGB    Y1, Y2, Y1
	VPAVGB    Y1, Y3, Y1
	VPBLENDVB Y0, Y3, Y1, Y1
	VMOVDQU   Y1, (DI)(AX*1)
	ADDQ      $32, SI
	ADDQ      $32, R8
	ADDQ      $32, AX
	CMPQ      AX, CX
	JLT       loop
	VZEROUPPER
	RET

#define LOAD2(x) \
	VMOVQ      (SI), x;        \
	VMOVQ      (SI)(R9*1), X7; \
	VPUNPCKLBW X7, x, x;       \
	LEAQ       (SI)(R9*2), SI

#define STORE2(x) \
	VMOVQ   x, (BX);       \
	VMOVHPS x, (BX)(R8*1); \
	LEAQ    (BX)(R8*2), BX

TEXT ·transposeColumnsAVX2(SB), NOSPLIT, $0-72
	MOVQ target_base+0(FP), DI
	MOVQ source_base+24(FP), SI
	MOVQ targetStride+48(FP), R8
	MOVQ sourceStride+56(FP), R9
	MOVQ blocks+64(FP), CX

loop:
	LOAD2(X0)
	LOAD2(X1)
	LOAD2(X2)
	LOAD2(X3)
	VPUNPCKLWD X1, X0, X4
	VPUNPCKHWD X1, X0, X5
	VPUNPCKLWD X3, X2, X6
	VPUNPCKHWD X3, X2, X7
	VPUNPCKLDQ X6, X4, X0
	VPUNPCKHDQ X6, X4, X1
	VPUNPCKLDQ X7, X5, X2
	VPUNPCKHDQ X7, X5, X3
	MOVQ       DI, BX
	STORE2(X0)
	STORE2(X1)
	STORE2(X2)
	STORE2(X3)
	ADDQ       $8, DI
	DECQ       CX
	JNZ        loop
	RET
