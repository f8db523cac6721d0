//go:build !purego

#include "textflag.h"

// Each kernel has a twin in kernel.go that says what it computes.

// func dotAVX2(x, y []float64) float64
TEXT ·dotAVX2(SB), NOSPLIT, $0-56
	MOVQ   x_base+0(FP), SI
	MOVQ   x_len+8(FP), CX
	MOVQ   y_base+24(FP), DI
	VXORPD Y0, Y0, Y0
	VXORPD Y1, Y1, Y1

eight:
	CMPQ        CX, $8
	JLT         fold
	VMOVUPD     (SI), Y2
	VMOVUPD     32(SI), Y3
	VFMADD231PD (DI), Y2, Y0
	VFMADD231PD 32(DI), Y3, Y1
	ADDQ        $64, SI
	ADDQ        $64, DI
	SUBQ        $8, CX
	JMP         eight

fold:
	VADDPD       Y1, Y0, Y0
	VEXTRACTF128 $1, Y0, X1
	VADDPD       X1, X0, X0
	VHADDPD      X0, X0, X0

one:
	TESTQ       CX, CX
	JEQ         done
	VMOVSD      (SI), X2
	VFMADD231SD (DI), X2, X0
	ADDQ        $8, SI
	ADDQ        $8, DI
	DECQ        CX
	JMP         one

done:
	VMOVSD X0, ret+48(FP)
	VZEROUPPER
	RET

// func axpyAVX2(a float64, x, y []float64)
TEXT ·axpyAVX2(SB), NOSPLIT, $0-56
	VBROADCASTSD a+0(FP), Y0
	MOVQ         x_base+8(FP), SI
	MOVQ         x_len+16(FP), CX
	MOVQ         y_base+32(FP), DI

four:
	CMPQ        CX, $4
	JLT         one
	VMOVUPD     (DI), Y1
	VFMADD231PD (SI), Y0, Y1
	VMOVUPD     Y1, (DI)
	ADDQ        $32, SI
	ADDQ        $32, DI
	SUBQ        $4, CX
	JMP         four

one:
	TESTQ       CX, CX
	JEQ         done
	VMOVSD      (DI), X1
	VFMADD231SD (SI), X0, X1
	VMOVSD      X1, (DI)
	ADDQ        $8, SI
	ADDQ        $8, DI
	DECQ        CX
	JMP         one

done:
	VZEROUPPER
	RET

#define TILE_ROW(entry, left, right) \
	VBROADCASTSD entry, Y10;    \
	VFMADD231PD  Y8, Y10, left; \
	VFMADD231PD  Y9, Y10, right

#define STORE_ROW(left, right) \
	VMOVUPD left, (DI);    \
	VMOVUPD right, 32(DI); \
	ADDQ    R11, DI

// func tileAVX2(depth int, a *float64, down, across int, b *float64, ldb int, c *float64, ldc int)
TEXT ·tileAVX2(SB), NOSPLIT, $0-64
	MOVQ depth+0(FP), CX
	MOVQ a+8(FP), SI
	MOVQ down+16(FP), R8
	MOVQ across+24(FP), R9
	MOVQ b+32(FP), BX
	MOVQ ldb+40(FP), R10
	MOVQ c+48(FP), DI
	MOVQ ldc+56(FP), R11
	SHLQ $3, R8
	SHLQ $3, R9
	SHLQ $3, R10
	SHLQ $3, R11
	LEAQ (R8)(R8*2), R12
	VXORPD Y0, Y0, Y0
	VXORPD Y1, Y1, Y1
	VXORPD Y2, Y2, Y2
	VXORPD Y3, Y3, Y3
	VXORPD Y4, Y4, Y4
	VXORPD Y5, Y5, Y5
	VXORPD Y6, Y6, Y6
	VXORPD Y7, Y7, Y7

step:
	VMOVUPD (BX), Y8
	VMOVUPD 32(BX), Y9
	TILE_ROW((SI), Y0, Y1)
	TILE_ROW((SI)(R8*1), Y2, Y3)
	TILE_ROW((SI)(R8*2), Y4, Y5)
	TILE_ROW((SI)(R12*1), Y6, Y7)
	ADDQ    R9, SI
	ADDQ    R10, BX
	DECQ    CX
	JNE     step
	STORE_ROW(Y0, Y1)
	STORE_ROW(Y2, Y3)
	STORE_ROW(Y4, Y5)
	STORE_ROW(Y6, Y7)
	VZEROUPPER
	RET

#define STORE_WIDE(row) \
	VMOVUPD row, (DI); \
	ADDQ    R11, DI

// func tileAVX512(depth int, a *float64, down, across int, b *float64, ldb int, c *float64, ldc int)
TEXT ·tileAVX512(SB), NOSPLIT, $0-64
	MOVQ   depth+0(FP), CX
	MOVQ   a+8(FP), SI
	MOVQ   down+16(FP), R8
	MOVQ   across+24(FP), R9
	MOVQ   b+32(FP), BX
	MOVQ   ldb+40(FP), R10
	MOVQ   c+48(FP), DI
	MOVQ   ldc+56(FP), R11
	SHLQ   $3, R8
	SHLQ   $3, R9
	SHLQ   $3, R10
	SHLQ   $3, R11
	LEAQ   (R8)(R8*2), R12
	LEAQ   (SI)(R8*4), DX
	VXORPD Y0, Y0, Y0
	VXORPD Y1, Y1, Y1
	VXORPD Y2, Y2, Y2
	VXORPD Y3, Y3, Y3
	VXORPD Y4, Y4, Y4
	VXORPD Y5, Y5, Y5
	VXORPD Y6, Y6, Y6
	VXORPD Y7, Y7, Y7

step:
	VMOVUPD          (BX), Z8
	VFMADD231PD.BCST (SI), Z8, Z0
	VFMADD231PD.BCST (SI)(R8*1), Z8, Z1
	VFMADD231PD.BCST (SI)(R8*2), Z8, Z2
	VFMADD231PD.BCST (SI)(R12*1), Z8, Z3
	VFMADD231PD.BCST (DX), Z8, Z4
	VFMADD231PD.BCST (DX)(R8*1), Z8, Z5
	VFMADD231PD.BCST (DX)(R8*2), Z8, Z6
	VFMADD231PD.BCST (DX)(R12*1), Z8, Z7
	ADDQ             R9, SI
	ADDQ             R9, DX
	ADDQ             R10, BX
	DECQ             CX
	JNE              step
	STORE_WIDE(Z0)
	STORE_WIDE(Z1)
	STORE_WIDE(Z2)
	STORE_WIDE(Z3)
	STORE_WIDE(Z4)
	STORE_WIDE(Z5)
	STORE_WIDE(Z6)
	STORE_WIDE(Z7)
	VZEROUPPER
	RET

// func absAVX2(x, y []float64)
TEXT ·absAVX2(SB), NOSPLIT, $0-48
	MOVQ     x_base+0(FP), SI
	MOVQ     x_len+8(FP), CX
	MOVQ     y_base+24(FP), DI
	VPCMPEQQ Y0, Y0, Y0
	VPSRLQ   $1, Y0, Y0
	XORQ     BX, BX
	JMP      test

four:
	VANDPD  (SI)(BX*8), Y0, Y1
	VMOVUPD Y1, (DI)(BX*8)
	ADDQ    $4, BX

test:
	CMPQ BX, CX
	JLT  four
	VZEROUPPER
	RET

#define REFLECT_ROW(row, vi, wi, ui, sum) \
	VMOVUPD      (row)(BX*8), Y12; \
	VFNMADD231PD Y9, vi, Y12;      \
	VFNMADD231PD Y8, wi, Y12;      \
	VMOVUPD      Y12, (row)(BX*8); \
	VFMADD231PD  Y12, ui, Y11;     \
	VFMADD231PD  Y12, Y10, sum

#define FOLD(y, x) \
	VEXTRACTF128 $1, y, X8; \
	VADDPD       X8, x, x;  \
	VHADDPD      x, x, x

// func reflectAVX2(i, width int, a *float64, lda int, v, w, u, y *float64) (first, second float64)
TEXT ·reflectAVX2(SB), NOSPLIT, $0-80
	MOVQ         i+0(FP), AX
	MOVQ         width+8(FP), CX
	MOVQ         a+16(FP), SI
	MOVQ         lda+24(FP), R8
	MOVQ         v+32(FP), R9
	MOVQ         w+40(FP), R10
	MOVQ         u+48(FP), R11
	MOVQ         y+56(FP), R12
	MOVQ         R8, DX
	IMULQ        AX, DX
	LEAQ         (SI)(DX*8), SI
	LEAQ         (SI)(R8*8), DI
	VBROADCASTSD (R9)(AX*8), Y0
	VBROADCASTSD (R10)(AX*8), Y1
	VBROADCASTSD (R11)(AX*8), Y2
	VBROADCASTSD 8(R9)(AX*8), Y3
	VBROADCASTSD 8(R10)(AX*8), Y4
	VBROADCASTSD 8(R11)(AX*8), Y5
	VXORPD       Y6, Y6, Y6
	VXORPD       Y7, Y7, Y7
	XORQ         BX, BX
	JMP          test

four:
	VMOVUPD (R9)(BX*8), Y8
	VMOVUPD (R10)(BX*8), Y9
	VMOVUPD (R11)(BX*8), Y10
	VMOVUPD (R12)(BX*8), Y11
	REFLECT_ROW(SI, Y0, Y1, Y2, Y6)
	REFLECT_ROW(DI, Y3, Y4, Y5, Y7)
	VMOVUPD Y11, (R12)(BX*8)
	ADDQ    $4, BX

test:
	CMPQ   BX, CX
	JLT    four
	FOLD(Y6, X6)
	FOLD(Y7, X7)
	VMOVSD X6, first+64(FP)
	VMOVSD X7, second+72(FP)
	VZEROUPPER
	RET

#define SWEEP_ROW(entry, row, left, right) \
	VBROADCASTSD entry(R8), Y6;   \
	VBROADCASTSD entry(R9), Y7;   \
	VMOVUPD      row(SI), Y8;     \
	VMOVUPD      row+32(SI), Y9;  \
	VFNMADD231PD Y0, Y6, Y8;      \
	VFNMADD231PD Y1, Y6, Y9;      \
	VMOVUPD      Y8, row(SI);     \
	VMOVUPD      Y9, row+32(SI);  \
	VFMADD231PD  Y8, Y7, left;    \
	VFMADD231PD  Y9, Y7, right

// func sweepAVX2(rows int, x, before, after *float64, t *[8]float64)
TEXT ·sweepAVX2(SB), NOSPLIT, $0-40
	MOVQ    rows+0(FP), CX
	MOVQ    x+8(FP), SI
	MOVQ    before+16(FP), R8
	MOVQ    after+24(FP), R9
	MOVQ    t+32(FP), DI
	VMOVUPD (DI), Y0
	VMOVUPD 32(DI), Y1
	VXORPD  Y2, Y2, Y2
	VXORPD  Y3, Y3, Y3
	VXORPD  Y4, Y4, Y4
	VXORPD  Y5, Y5, Y5

two:
	SWEEP_ROW(0, 0, Y2, Y3)
	SWEEP_ROW(8, 64, Y4, Y5)
	ADDQ    $16, R8
	ADDQ    $16, R9
	ADDQ    $128, SI
	SUBQ    $2, CX
	JGT     two
	VADDPD  Y4, Y2, Y2
	VADDPD  Y5, Y3, Y3
	VMOVUPD Y2, (DI)
	VMOVUPD Y3, 32(DI)
	VZEROUPPER
	RET

// func relaxAVX2(factor float64, x, w []float64)
TEXT ·relaxAVX2(SB), NOSPLIT, $0-56
	VBROADCASTSD factor+0(FP), Y0
	MOVQ         x_base+8(FP), SI
	MOVQ         x_len+16(FP), CX
	MOVQ         w_base+32(FP), DI
	VXORPD       Y1, Y1, Y1
	XORQ         BX, BX
	JMP          test

four:
	VMOVUPD     (DI)(BX*8), Y2
	VMAXPD      Y1, Y2, Y3
	VSUBPD      (SI)(BX*8), Y3, Y3
	VFNMADD231PD Y3, Y0, Y2
	VMOVUPD     Y2, (DI)(BX*8)
	ADDQ        $4, BX

test:
	CMPQ BX, CX
	JLT  four
	VZEROUPPER
	RET

#define STURM_STEP(offset, q, count) \
	VDIVPD q, Y9, q;            \
	VSUBPD offset(BX), Y8, Y10; \
	VSUBPD q, Y10, q;           \
	VPSRLQ $63, q, Y10;         \
	VPADDQ Y10, count, count

// func sturmAVX2(d, e2 []float64, shift *[16]float64, count *[16]int64)
TEXT ·sturmAVX2(SB), NOSPLIT, $0-64
	MOVQ         d_base+0(FP), SI
	MOVQ         d_len+8(FP), CX
	MOVQ         e2_base+24(FP), DI
	MOVQ         shift+48(FP), BX
	MOVQ         count+56(FP), DX
	MOVQ         $0x7ff0000000000000, AX // +Inf
	VMOVQ        AX, X0
	VBROADCASTSD X0, Y0
	VMOVAPD      Y0, Y1
	VMOVAPD      Y0, Y2
	VMOVAPD      Y0, Y3
	VPXOR        Y4, Y4, Y4
	VPXOR        Y5, Y5, Y5
	VPXOR        Y6, Y6, Y6
	VPXOR        Y7, Y7, Y7

step:
	VBROADCASTSD (SI), Y8
	VBROADCASTSD (DI), Y9
	STURM_STEP(0, Y0, Y4)
	STURM_STEP(32, Y1, Y5)
	STURM_STEP(64, Y2, Y6)
	STURM_STEP(96, Y3, Y7)
	ADDQ         $8, SI
	ADDQ         $8, DI
	DECQ         CX
	JNE          step
	VMOVDQU      Y4, (DX)
	VMOVDQU      Y5, 32(DX)
	VMOVDQU      Y6, 64(DX)
	VMOVDQU      Y7, 96(DX)
	VZEROUPPER
	RET
