//go:build !purego

#include "go_asm.h"
#include "textflag.h"

// The twin of writeBlockPortable, for which the compiler has too few registers.
// DI is the writer's buffer, R8 its count and AX its latest bits. BX points at the codebook and R12 at the amplitudes.

// AMPLITUDE turns the number in DX into its amplitude's bits in DX, and its size in CX.
#define AMPLITUDE \
	ANDL    $(const_amplitudeCount-1), DX;  \
	MOVBLZX amplitude_size(R12)(DX*4), CX;  \
	MOVWLZX amplitude_bits(R12)(DX*4), DX

// PUT writes the codeword of the symbol in CX from a table, with the amplitude's bits in DX.
#define PUT(table) \
	ORL    (table+codeword_bits)(BX)(CX*8), DX;   \
	MOVL   (table+codeword_length)(BX)(CX*8), CX; \
	SHLXQ  CX, AX, AX;                            \
	ORQ    DX, AX;                                \
	MOVQ   R8, DX;                                \
	ADDQ   CX, R8;                                \
	SHRQ   $3, DX;                                \
	LEAQ   (DX*8), CX;                            \
	SUBQ   R8, CX;                                \
	SHLXQ  CX, AX, CX;                            \
	BSWAPQ CX;                                    \
	MOVQ   CX, (DI)(DX*1)

#define PUT_BARE(symbol) \
	MOVL symbol, CX; \
	XORL DX, DX;     \
	PUT(codebook_ac)

// R10 is the mask, R11 the first coefficient that is not yet coded, R13 the next to code and R14 the run before it.
TEXT ·writeBlockBMI2(SB), NOSPLIT, $0-48
	MOVQ    w+0(FP), R13
	MOVQ    bitWriter_buffer(R13), DI
	MOVQ    bitWriter_count(R13), R8
	MOVQ    bitWriter_latest(R13), AX
	MOVQ    codes+8(FP), BX
	MOVWLZX difference+16(FP), DX
	MOVQ    coefficients+24(FP), SI
	MOVQ    order+32(FP), R9
	MOVQ    mask+40(FP), R10
	LEAQ    ·amplitudes(SB), R12
	AMPLITUDE
	PUT(codebook_dc)
	MOVL    $1, R11
	ANDQ    $-2, R10
	JEQ     end

coefficient:
	TZCNTQ R10, R13
	MOVL   R13, R14
	SUBL   R11, R14
	CMPL   R14, $16
	JGE    zeros
	LEAL   1(R13), R11
	MOVBLZX (R9)(R13*1), DX
	MOVWLZX (SI)(DX*2), DX
	AMPLITUDE
	SHLL   $4, R14
	ORL    R14, CX
	PUT(codebook_ac)
	BLSRQ  R10, R10
	JNE    coefficient
	CMPL   R11, $const_blockArea
	JEQ    done

end:
	PUT_BARE($const_symbolEndOfBlock)

done:
	MOVQ w+0(FP), R13
	MOVQ R8, bitWriter_count(R13)
	MOVQ AX, bitWriter_latest(R13)
	RET

zeros:
	PUT_BARE($const_symbolSixteenZeros)
	ADDL $16, R11
	JMP  coefficient
