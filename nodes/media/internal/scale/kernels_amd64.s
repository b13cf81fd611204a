//go:build !purego

#include "go_asm.h"
#include "textflag.h"

// The twins of the kernels in kernels.go.

// It takes 16 columns at a time, from the right. The last 16 may overlap those before. AX is the column, R10 the tap.
TEXT ·downAVX2(SB), NOSPLIT, $0-80
	MOVQ sums_base+0(FP), DI
	MOVQ sums_len+8(FP), AX
	MOVQ pixels_base+24(FP), SI
	MOVQ stride+48(FP), DX
	MOVQ weights_base+56(FP), BX
	MOVQ weights_len+64(FP), CX

columns:
	XORQ    R10, R10
	SUBQ    $16, AX
	CMOVQLT R10, AX
	LEAQ    (SI)(AX*1), R9
	VPXOR   Y0, Y0, Y0
	VPXOR   Y1, Y1, Y1

tap:
	VPBROADCASTW (BX)(R10*2), Y2
	VPMOVZXBD    (R9), Y3
	VPMOVZXBD    8(R9), Y4
	VPMADDWD     Y2, Y3, Y3
	VPMADDWD     Y2, Y4, Y4
	VPADDD       Y3, Y0, Y0
	VPADDD       Y4, Y1, Y1
	ADDQ         DX, R9
	INCQ         R10
	CMPQ         R10, CX
	JLT          tap
	VPSRAD       $const_droppedBits, Y0, Y0
	VPSRAD       $const_droppedBits, Y1, Y1
	VPACKSSDW    Y1, Y0, Y0
	VPERMQ       $0xd8, Y0, Y0
	VMOVDQU      Y0, (DI)(AX*2)
	TESTQ        AX, AX
	JNE          columns
	VZEROUPPER
	RET

// SAMPLE leaves four partial sums of the nth sample in x, and moves BX past its weights.
#define SAMPLE(n, x, label) \
	MOVQ     (8*n)(R8), R9;      \
	LEAQ     (SI)(R9*2), R9;     \
	XORQ     AX, AX;             \
	VPXOR    x, x, x;            \
label:                           \
	VMOVDQU  (R9)(AX*2), X4;     \
	VPMADDWD (BX)(AX*2), X4, X4; \
	VPADDD   X4, x, x;           \
	ADDQ     $const_lanes, AX;   \
	CMPQ     AX, DX;             \
	JLT      label;              \
	LEAQ     (BX)(DX*2), BX

TEXT ·acrossAVX2(SB), NOSPLIT, $0-104
	MOVQ         out_base+0(FP), DI
	MOVQ         out_len+8(FP), CX
	MOVQ         sums_base+24(FP), SI
	MOVQ         first_base+48(FP), R8
	MOVQ         weights_base+72(FP), BX
	MOVQ         pitch+96(FP), DX
	MOVL         $(1<<(const_finalBits-1)), AX
	VMOVD        AX, X5
	VPBROADCASTD X5, X5

samples:
	SAMPLE(0, X0, taps0)
	SAMPLE(1, X1, taps1)
	SAMPLE(2, X2, taps2)
	SAMPLE(3, X3, taps3)
	VPHADDD   X1, X0, X0
	VPHADDD   X3, X2, X2
	VPHADDD   X2, X0, X0
	VPADDD    X5, X0, X0
	VPSRAD    $const_finalBits, X0, X0
	VPACKSSDW X0, X0, X0
	VPACKUSWB X0, X0, X0
	VMOVD     X0, (DI)
	ADDQ      $4, DI
	ADDQ      $32, R8
	SUBQ      $4, CX
	JGT       samples
	RET
