//go:build !purego

#include "textflag.h"

// Each kernel has a twin that says what it computes. Lengths are multiples of four.
// AVX2 cannot shift signed words, so a shift is that of x + 2^62, less that of 2^62.

#define SPREAD(r, x, y) VMOVQ r, x; VPBROADCASTQ x, y

// With f = f1·2^30 + f0 and r alike, f·r/2^52 rounded down is
// f1·r1·2^8 + (f1·r0 + f0·r1 + f0·r0/2^30)/2^22, each quotient rounded down.
//
// func updateAVX2(out, row []int64, from []int32, ratio []int64, f int64)
TEXT ·updateAVX2(SB), NOSPLIT, $0-104
	MOVQ   out_base+0(FP), DI
	MOVQ   out_len+8(FP), CX
	MOVQ   row_base+24(FP), SI
	MOVQ   from_base+48(FP), BX
	MOVQ   ratio_base+72(FP), DX
	MOVQ   f+96(FP), AX
	SPREAD(AX, X8, Y8)
	MOVQ   $0x3fffffff, AX
	SPREAD(AX, X10, Y10)
	MOVQ   $0x4000000000000000, AX
	SPREAD(AX, X11, Y11)
	VPSRLQ $22, Y11, Y12
	VPSRLQ $30, Y8, Y9
	VPAND  Y10, Y8, Y8
	XORQ   AX, AX
	JMP    test

loop:
	VMOVDQU     (DX)(AX*8), Y0
	MOVL        (BX)(AX*4), R8
	MOVL        4(BX)(AX*4), R9
	MOVL        8(BX)(AX*4), R10
	MOVL        12(BX)(AX*4), R11
	VPSRLQ      $30, Y0, Y1
	VPAND       Y10, Y0, Y0
	VPMULDQ     Y9, Y1, Y2
	VPMULDQ     Y9, Y0, Y3
	VPMULDQ     Y8, Y1, Y1
	VPMULDQ     Y8, Y0, Y0
	VMOVQ       (SI)(R8*8), X4
	VMOVHPS     (SI)(R9*8), X4, X4
	VMOVQ       (SI)(R10*8), X5
	VMOVHPS     (SI)(R11*8), X5, X5
	VINSERTI128 $1, X5, Y4, Y4
	VPSRLQ      $30, Y0, Y0
	VPADDQ      Y3, Y1, Y1
	VPADDQ      Y11, Y0, Y0
	VPADDQ      Y1, Y0, Y0
	VPSRLQ      $22, Y0, Y0
	VPSLLQ      $8, Y2, Y2
	VPADDQ      Y12, Y4, Y4
	VPSUBQ      Y2, Y4, Y4
	VPSUBQ      Y0, Y4, Y4
	VMOVDQU     Y4, (DI)(AX*8)
	ADDQ        $4, AX

test:
	CMPQ AX, CX
	JLT  loop
	VZEROUPPER
	RET

// The sets are filled from the last four entries to the first.
//
// func siftAVX2(column, diag []int64, s *tableau.Sieve, keep, gone tableau.Set)
TEXT ·siftAVX2(SB), NOSPLIT, $0-104
	MOVQ         column_base+0(FP), SI
	MOVQ         column_len+8(FP), CX
	MOVQ         diag_base+24(FP), DI
	MOVQ         s+48(FP), AX
	MOVQ         keep_base+56(FP), R8
	MOVQ         gone_base+80(FP), R9
	VPBROADCASTQ (AX), Y8
	VPBROADCASTQ 8(AX), Y9
	VPBROADCASTQ 16(AX), Y10
	VPBROADCASTQ 24(AX), Y11
	JMP          test

	// Only the low half of a shifted word counts, and the shift is at most 32, so no sign is lost.
loop:
	VMOVDQU   (SI)(CX*8), Y0
	VMOVDQU   (DI)(CX*8), Y1
	VPSRLVQ   Y9, Y0, Y2
	VPSRLVQ   Y9, Y1, Y1
	VPMULDQ   Y2, Y2, Y2
	VPMULDQ   Y8, Y1, Y1
	VPSUBQ    Y2, Y1, Y1
	VPSUBQ    Y1, Y10, Y2
	VPADDQ    Y10, Y1, Y1
	VPSUBQ    Y0, Y11, Y0
	VPAND     Y1, Y0, Y0
	VMOVMSKPD Y2, AX
	VMOVMSKPD Y0, BX
	SHLQ      $4, R10
	SHLQ      $4, R11
	ORQ       AX, R10
	ORQ       BX, R11
	TESTQ     $63, CX
	JNZ       next
	MOVQ      CX, AX
	SHRQ      $6, AX
	MOVQ      R10, (R8)(AX*8)
	MOVQ      R11, (R9)(AX*8)

test:
	XORQ R10, R10
	XORQ R11, R11

next:
	SUBQ $4, CX
	JGE  loop
	VZEROUPPER
	RET

// func signsAVX2(row []int64, radius int64, positive tableau.Set) int
TEXT ·signsAVX2(SB), NOSPLIT, $0-64
	MOVQ   row_base+0(FP), SI
	MOVQ   row_len+8(FP), CX
	MOVQ   radius+24(FP), AX
	MOVQ   positive_base+32(FP), R8
	SPREAD(AX, X8, Y8)
	NOTQ   AX
	SPREAD(AX, X9, Y9)
	XORQ   DX, DX
	JMP    test

loop:
	VMOVDQU   (SI)(CX*8), Y0
	VPCMPGTQ  Y9, Y0, Y1
	VPCMPGTQ  Y8, Y0, Y0
	VMOVMSKPD Y1, AX
	VMOVMSKPD Y0, BX
	SHLQ      $4, R10
	ORQ       AX, R10
	XORL      AX, BX
	POPCNTL   BX, BX
	ADDQ      BX, DX
	TESTQ     $63, CX
	JNZ       next
	MOVQ      CX, AX
	SHRQ      $6, AX
	MOVQ      R10, (R8)(AX*8)

test:
	XORQ R10, R10

next:
	SUBQ $4, CX
	JGE  loop
	MOVQ DX, ret+56(FP)
	VZEROUPPER
	RET

// func negativityAVX2(row []int64, weight []float32) float32
TEXT ·negativityAVX2(SB), NOSPLIT, $0-52
	MOVQ   row_base+0(FP), SI
	MOVQ   row_len+8(FP), CX
	MOVQ   weight_base+24(FP), DI
	VXORPS X0, X0, X0
	VXORPS X8, X8, X8
	JMP    next

loop:
	VMOVUPS     (SI)(CX*8), X1
	VSHUFPS     $0xdd, 16(SI)(CX*8), X1, X1
	VPMINSD     X8, X1, X1
	VCVTDQ2PS   X1, X1
	VMULPS      X1, X1, X1
	VMULPS      (DI)(CX*4), X1, X1
	VADDPS      X1, X0, X0

next:
	SUBQ    $4, CX
	JGE     loop
	VHADDPS X0, X0, X0
	VHADDPS X0, X0, X0
	VMOVSS  X0, ret+48(FP)
	RET
