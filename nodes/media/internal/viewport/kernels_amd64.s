//go:build !purego

#include "textflag.h"

// kernels.go gives the contracts.

#define TWICE(name, offset, value) DATA name<>+offset(SB)/4, value; DATA name<>+offset+4(SB)/4, value
#define SPLAT(name, value) \
	TWICE(name, 0, value); TWICE(name, 8, value); TWICE(name, 16, value); TWICE(name, 24, value); \
	GLOBL name<>(SB), RODATA|NOPTR, $32

SPLAT(magnitude, $0x7fffffff)
SPLAT(smallest, $0x00800000)
SPLAT(term9, $0.0208351)
SPLAT(term7, $-0.0851330)
SPLAT(term5, $0.1801410)
SPLAT(term3, $-0.3302995)
SPLAT(term1, $0.9998660)
SPLAT(quarterTurn, $1.5707963267948966)
SPLAT(halfTurn, $3.141592653589793)
SPLAT(eight, $8.0)
SPLAT(halfWeight, $512)
SPLAT(whole, $0x00400040)
SPLAT(halfSample, $2048)
SPLAT(halfPlace, $0x8000)
SPLAT(extended, $1)
SPLAT(covered, $255)
SPLAT(signs, $0x80808080)

DATA counting<>+0(SB)/8, $0x0706050403020100
GLOBL counting<>(SB), RODATA|NOPTR, $8

// Of each doubleword, acrossBytes repeats the low two bytes, and downWords widens the high two.
DATA acrossBytes<>+0(SB)/8, $0x0504050401000100
DATA acrossBytes<>+8(SB)/8, $0x0d0c0d0c09080908
GLOBL acrossBytes<>(SB), RODATA|NOPTR, $16
DATA downWords<>+0(SB)/8, $0x8007800680038002
DATA downWords<>+8(SB)/8, $0x800f800e800b800a
GLOBL downWords<>(SB), RODATA|NOPTR, $16

// SPREAD fills a register from AX.
#define SPREAD(x, y) VMOVD AX, x; VPBROADCASTD x, y

// NARROW packs the doublewords of y into the low bytes of its half x, using t.
#define NARROW(y, x, t) VEXTRACTI128 $1, y, t; VPACKUSDW t, x, x; VPACKUSWB x, x, x

// ARCTANGENT sets Y3 to atan2(y, x), using Y4 to Y6. Y15 holds magnitude.
#define ARCTANGENT(y, x) \
	VPAND     Y15, y, Y3; \
	VPAND     Y15, x, Y4; \
	VPCMPGTD  Y4, Y3, Y6; \
	VPMINSD   Y4, Y3, Y5; \
	VPMAXSD   Y4, Y3, Y4; \
	VPMAXSD   smallest<>(SB), Y4, Y4; \
	VDIVPS    Y4, Y5, Y5; \
	VMULPS    Y5, Y5, Y4; \
	VMULPS    term9<>(SB), Y4, Y3; \
	VADDPS    term7<>(SB), Y3, Y3; \
	VMULPS    Y4, Y3, Y3; \
	VADDPS    term5<>(SB), Y3, Y3; \
	VMULPS    Y4, Y3, Y3; \
	VADDPS    term3<>(SB), Y3, Y3; \
	VMULPS    Y4, Y3, Y3; \
	VADDPS    term1<>(SB), Y3, Y3; \
	VMULPS    Y5, Y3, Y3; \
	VSUBPS    Y3, Y14, Y4; \
	VBLENDVPS Y6, Y4, Y3, Y3; \
	VSUBPS    Y3, Y13, Y4; \
	VBLENDVPS x, Y4, Y3, Y3; \
	VPANDN    y, Y15, Y4; \
	VPXOR     Y4, Y3, Y3

// The work is in two passes, as the processor overlaps the rounds of a short loop better than those of a long one.
// The first leaves in vs each ray's length along the ground.
//
// func locateAVX2(us, vs []int32, first int, a *arc)
TEXT ·locateAVX2(SB), NOSPLIT, $0-64
	MOVQ         us_base+0(FP), DI
	MOVQ         us_len+8(FP), CX
	MOVQ         vs_base+24(FP), SI
	MOVQ         first+48(FP), AX
	MOVQ         a+56(FP), DX
	TESTQ        CX, CX
	JZ           done
	VMOVDQU      magnitude<>(SB), Y15
	VMOVDQU      quarterTurn<>(SB), Y14
	VMOVDQU      halfTurn<>(SB), Y13
	SPREAD(X0, Y0)
	VPMOVZXBD    counting<>(SB), Y12
	VPADDD       Y0, Y12, Y12
	VCVTDQ2PS    Y12, Y12
	VMOVAPS      Y12, Y11
	VBROADCASTSS 12(DX), Y7
	VBROADCASTSS 20(DX), Y8
	VBROADCASTSS 24(DX), Y9
	VBROADCASTSS 28(DX), Y10
	XORQ         BX, BX

longitudes:
	VBROADCASTSS 0(DX), Y3
	VBROADCASTSS 8(DX), Y4
	VMULPS       Y7, Y11, Y0
	VMULPS       Y8, Y11, Y1
	VADDPS       Y3, Y0, Y0
	VADDPS       Y4, Y1, Y1
	VMULPS       Y0, Y0, Y2
	VMULPS       Y1, Y1, Y3
	VADDPS       Y3, Y2, Y2
	VSQRTPS      Y2, Y2
	VMOVUPS      Y2, (SI)(BX*4)
	ARCTANGENT(Y0, Y1)
	VMULPS       Y9, Y3, Y3
	VADDPS       Y10, Y3, Y3
	VCVTTPS2DQ   Y3, Y3
	VMOVDQU      Y3, (DI)(BX*4)
	VADDPS       eight<>(SB), Y11, Y11
	ADDQ         $8, BX
	CMPQ         BX, CX
	JLT          longitudes

	VBROADCASTSS 4(DX), Y7
	VBROADCASTSS 16(DX), Y8
	VBROADCASTSS 32(DX), Y9
	VBROADCASTSS 36(DX), Y10
	XORQ         BX, BX

latitudes:
	VMULPS     Y8, Y12, Y0
	VADDPS     Y7, Y0, Y0
	VMOVUPS    (SI)(BX*4), Y1
	ARCTANGENT(Y0, Y1)
	VMULPS     Y9, Y3, Y3
	VADDPS     Y10, Y3, Y3
	VCVTTPS2DQ Y3, Y3
	VMOVDQU    Y3, (SI)(BX*4)
	VADDPS     eight<>(SB), Y12, Y12
	ADDQ       $8, BX
	CMPQ       BX, CX
	JLT        latitudes
	VZEROUPPER

done:
	RET

// EDGES sets top to the places along a cell's upper edge at some sixteenths, and step to a sixteenth of the way down.
// Y0 and Y2 hold the left corners, and Y1 and Y3 a sixteenth of the way to the right ones.
#define EDGES(sixteenths, top, step) \
	VPMULLD sixteenths, Y1, top; VPADDD Y0, top, top; \
	VPMULLD sixteenths, Y3, step; VPADDD Y2, step, step; \
	VPSUBD top, step, step; VPSRAD $4, step, step

#define ROW(places, step, at) VMOVDQU places, at; VPADDD step, places, places

// func rampAVX2(luma, chroma, upper, lower []int32, stride int)
TEXT ·rampAVX2(SB), NOSPLIT, $0-104
	MOVQ      luma_base+0(FP), DI
	MOVQ      chroma_base+24(FP), SI
	MOVQ      upper_base+48(FP), R8
	MOVQ      upper_len+56(FP), CX
	MOVQ      lower_base+72(FP), R9
	MOVQ      stride+96(FP), DX
	SHLQ      $2, DX
	LEAQ      (DX)(DX*2), BX
	VPMOVZXBD counting<>(SB), Y14
	VPADDD    Y14, Y14, Y14
	VPOR      extended<>(SB), Y14, Y14 // 1, 3, 5 and so on
	VPADDD    Y14, Y14, Y13
	VMOVDQU   halfPlace<>(SB), Y15
	JMP       next

loop:
	VPBROADCASTD (R8), Y0
	VPBROADCASTD 4(R8), Y1
	VPBROADCASTD (R9), Y2
	VPBROADCASTD 4(R9), Y3
	VPSUBD       Y0, Y1, Y1
	VPSUBD       Y2, Y3, Y3
	VPSRAD       $4, Y1, Y1
	VPSRAD       $4, Y3, Y3
	EDGES(Y14, Y4, Y5)
	VPADDD       Y5, Y4, Y4
	VPSUBD       Y15, Y4, Y4
	VPADDD       Y5, Y5, Y5
	LEAQ         (DI)(DX*4), AX
	ROW(Y4, Y5, (DI)); ROW(Y4, Y5, (DI)(DX*1)); ROW(Y4, Y5, (DI)(DX*2)); ROW(Y4, Y5, (DI)(BX*1))
	ROW(Y4, Y5, (AX)); ROW(Y4, Y5, (AX)(DX*1)); ROW(Y4, Y5, (AX)(DX*2)); ROW(Y4, Y5, (AX)(BX*1))
	EDGES(Y13, Y4, Y5)
	VPSRAD       $1, X4, X4
	VPADDD       X5, X4, X4
	VPSUBD       X15, X4, X4
	VPADDD       X5, X5, X5
	ROW(X4, X5, (SI)); ROW(X4, X5, (SI)(DX*1)); ROW(X4, X5, (SI)(DX*2)); ROW(X4, X5, (SI)(BX*1))
	ADDQ         $4, R8
	ADDQ         $4, R9
	ADDQ         $32, DI
	ADDQ         $16, SI

next:
	DECQ CX
	JGT  loop
	VZEROUPPER
	RET

// FETCH puts the upper and the lower two taps of a sample into two words of a register.
#define FETCH(at, upper, lower, from, to) \
	MOVL at(R11), AX; VPINSRW $upper, (SI)(AX*1), from, to; VPINSRW $lower, (DX)(AX*1), to, to

// GROUP sets AX to the first sample of the group at R13. The last group is moved back to end with the row.
#define GROUP MOVQ R13, AX; CMPQ AX, CX; CMOVQGT CX, AX

// Up to 512 samples at a time go through two passes, by way of the stack. Plain loads fetch the taps, as the gather
// instruction is slower on AMD processors. There must be at least 8 samples.
//
// func sampleAVX2(out, pix []uint8, us, vs []int32, stride, width, height int)
TEXT ·sampleAVX2(SB), 0, $4160-120
	MOVQ           out_base+0(FP), DI
	MOVQ           out_len+8(FP), CX
	SUBQ           $8, CX
	MOVQ           pix_base+24(FP), SI
	MOVQ           us_base+48(FP), R8
	MOVQ           vs_base+72(FP), R9
	MOVQ           stride+96(FP), AX
	LEAQ           (SI)(AX*1), DX
	SHLL           $16, AX
	INCL           AX
	SPREAD(X14, Y14)                       // words: 1 and the stride
	MOVQ           width+104(FP), BX
	LEAQ           -1(BX), AX
	SHLL           $16, AX
	SPREAD(X12, Y12)                       // the last place across
	MOVQ           height+112(FP), AX
	DECL           AX
	SHLL           $16, AX
	SPREAD(X11, Y11)                       // the last place down
	LEAL           -0x10002(AX)(BX*1), AX
	SPREAD(X13, Y13)                       // words: the last column and row for a first tap
	VPXOR          Y15, Y15, Y15
	VMOVDQU        halfWeight<>(SB), Y10
	VMOVDQU        whole<>(SB), Y9
	VBROADCASTI128 acrossBytes<>(SB), Y8
	VBROADCASTI128 downWords<>(SB), Y7
	VMOVDQU        halfSample<>(SB), Y6
	LEAQ           63(SP), R10
	ANDQ           $-64, R10
	XORQ           R12, R12                // the chunk's first sample

chunk:
	LEAQ    8(CX), R15
	LEAQ    512(R12), AX
	CMPQ    R15, AX
	CMOVQGT AX, R15                        // the chunk's end
	MOVQ    R12, R13
	MOVQ    R10, R11

split:
	GROUP
	VPMAXSD  (R8)(AX*4), Y15, Y0
	VPMAXSD  (R9)(AX*4), Y15, Y1
	VPMINSD  Y12, Y0, Y0
	VPMINSD  Y11, Y1, Y1
	VPADDD   Y10, Y0, Y0
	VPADDD   Y10, Y1, Y1
	VPSRLD   $16, Y0, Y2
	VPBLENDW $0xaa, Y1, Y2, Y2
	VPMINSW  Y13, Y2, Y2                   // words: column and row
	VPMADDWD Y14, Y2, Y3
	VMOVDQA  Y3, (R11)
	VPSRLD   $10, Y0, Y0
	VPSLLD   $6, Y1, Y1
	VPBLENDW $0xaa, Y1, Y0, Y0
	VPSLLW   $6, Y2, Y2
	VPSUBW   Y2, Y0, Y0                    // words: the second taps' weights across and down
	VMOVDQA  Y0, 32(R11)
	ADDQ     $64, R11
	ADDQ     $8, R13
	CMPQ     R13, R15
	JLT      split

	MOVQ R12, R13
	MOVQ R10, R11

blend:
	VMOVDQA    32(R11), Y0
	FETCH(0, 0, 1, X15, X4); FETCH(4, 2, 3, X4, X4); FETCH(8, 4, 5, X4, X4); FETCH(12, 6, 7, X4, X4)
	FETCH(16, 0, 1, X15, X5); FETCH(20, 2, 3, X5, X5); FETCH(24, 4, 5, X5, X5); FETCH(28, 6, 7, X5, X5)
	VINSERTI128 $1, X5, Y4, Y4
	VPSUBW     Y0, Y9, Y1
	VPSLLW     $8, Y0, Y0
	VPOR       Y1, Y0, Y0                  // bytes: both weights across, both down
	VPSHUFB    Y8, Y0, Y1
	VPSHUFB    Y7, Y0, Y0
	VPMADDUBSW Y1, Y4, Y4
	VPMADDWD   Y0, Y4, Y4
	VPADDD     Y6, Y4, Y4
	VPSRLD     $12, Y4, Y4
	NARROW(Y4, X4, X5)
	GROUP
	VMOVQ      X4, (DI)(AX*1)
	ADDQ       $64, R11
	ADDQ       $8, R13
	CMPQ       R13, R15
	JLT        blend

	MOVQ R15, R12
	SUBQ $8, R15
	CMPQ R15, CX
	JLT  chunk
	VZEROUPPER
	RET

// func refineAVX2(out, residual []uint8)
TEXT ·refineAVX2(SB), NOSPLIT, $0-48
	MOVQ    out_base+0(FP), DI
	MOVQ    out_len+8(FP), CX
	MOVQ    residual_base+24(FP), SI
	VMOVDQU signs<>(SB), Y15
	JMP     next

loop:
	VPXOR   (DI)(CX*1), Y15, Y0
	VPXOR   (SI)(CX*1), Y15, Y1
	VPADDSB Y1, Y0, Y0
	VPXOR   Y15, Y0, Y0
	VMOVDQU Y0, (DI)(CX*1)

next:
	SUBQ $32, CX
	JGE  loop
	VZEROUPPER
	RET

// INSIDE sets y to all ones where a place lies on an axis whose last place, counted from its edge, is last.
#define INSIDE(places, last, y) VPADDD (places)(CX*4), Y13, y; VPMINUD last, y, Y2; VPCMPEQD Y2, y, y

// func claimAVX2(wanted, blocks, seen []uint8, us, vs []int32, width, height int32)
TEXT ·claimAVX2(SB), NOSPLIT, $0-128
	MOVQ    wanted_base+0(FP), DI
	MOVQ    wanted_len+8(FP), CX
	MOVQ    blocks_base+24(FP), SI
	MOVQ    seen_base+48(FP), DX
	MOVQ    us_base+72(FP), R8
	MOVQ    vs_base+96(FP), R9
	MOVL    width+120(FP), AX
	DECL    AX
	SPREAD(X15, Y15)
	MOVL    height+124(FP), AX
	DECL    AX
	SPREAD(X14, Y14)
	VMOVDQU halfPlace<>(SB), Y13
	VMOVDQU covered<>(SB), Y12
	JMP     next

loop:
	INSIDE(R8, Y15, Y0)
	INSIDE(R9, Y14, Y1)
	VPAND     Y1, Y0, Y0
	VPOR      extended<>(SB), Y0, Y0
	VPAND     Y12, Y0, Y0
	VPMOVZXBD (DX)(CX*1), Y1
	VPCMPEQD  Y12, Y1, Y1
	VPAND     Y1, Y0, Y0 // the offer, or empty where the source has nothing
	VPMOVZXBD (SI)(CX*1), Y2
	VPCMPGTD  Y2, Y0, Y1
	VPAND     Y12, Y1, Y1
	VPMAXSD   Y2, Y0, Y0
	NARROW(Y0, X0, X2)
	NARROW(Y1, X1, X2)
	VMOVQ     X0, (SI)(CX*1)
	VMOVQ     X1, (DI)(CX*1)

next:
	SUBQ $8, CX
	JGE  loop
	VZEROUPPER
	RET

// TRIPLE sets y to three times the samples at an offset in the near row, plus those in the far one.
#define TRIPLE(offset, y) \
	VPMOVZXBW offset(SI)(CX*1), y;  \
	VPMOVZXBW offset(BX)(CX*1), Y2; \
	VPADDW    y, Y2, Y2;            \
	VPADDW    y, y, y;              \
	VPADDW    Y2, y, y

// It takes 16 gaps at a time, from the right. The last 16 may overlap those before.
TEXT ·enlargeAVX2(SB), NOSPLIT, $0-72
	MOVQ         out_base+0(FP), DI
	MOVQ         near_base+24(FP), SI
	MOVQ         near_len+32(FP), CX
	MOVQ         far_base+48(FP), BX
	DECQ         CX
	MOVL         $8, AX
	VMOVD        AX, X15
	VPBROADCASTW X15, Y15
	XORQ         AX, AX

loop:
	SUBQ    $16, CX
	CMOVQLT AX, CX
	TRIPLE(0, Y0)
	TRIPLE(1, Y1)
	VPADDW  Y0, Y1, Y2
	VPADDW  Y15, Y2, Y2
	VPADDW  Y0, Y0, Y0
	VPADDW  Y1, Y1, Y1
	VPADDW  Y2, Y0, Y0
	VPADDW  Y2, Y1, Y1
	VPSRLW  $4, Y0, Y0
	VPSRLW  $4, Y1, Y1
	VPSLLW  $8, Y1, Y1
	VPOR    Y1, Y0, Y0
	VMOVDQU Y0, (DI)(CX*2)
	TESTQ   CX, CX
	JNE     loop
	VZEROUPPER
	RET
