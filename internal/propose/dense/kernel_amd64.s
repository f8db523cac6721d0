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

// func reflectAVX2(n int, a *float64, lda int, v, w, u, y *float64)
TEXT ·reflectAVX2(SB), NOSPLIT, $0-56
	MOVQ n+0(FP), CX
	MOVQ a+8(FP), SI
	MOVQ lda+16(FP), R8
	MOVQ v+24(FP), R9
	MOVQ w+32(FP), R10
	MOVQ u+40(FP), R11
	MOVQ y+48(FP), R12
	SHLQ $3, R8
	XORQ BX, BX

strip:
	VMOVUPD (R9)(BX*8), Y0
	VMOVUPD 32(R9)(BX*8), Y1
	VMOVUPD (R10)(BX*8), Y2
	VMOVUPD 32(R10)(BX*8), Y3
	VXORPD  Y4, Y4, Y4
	VXORPD  Y5, Y5, Y5
	LEAQ    (SI)(BX*8), DI
	XORQ    AX, AX

row:
	VBROADCASTSD (R9)(AX*8), Y6
	VBROADCASTSD (R10)(AX*8), Y7
	VBROADCASTSD (R11)(AX*8), Y8
	VMOVUPD      (DI), Y9
	VMOVUPD      32(DI), Y10
	VFNMADD231PD Y2, Y6, Y9
	VFNMADD231PD Y3, Y6, Y10
	VFNMADD231PD Y0, Y7, Y9
	VFNMADD231PD Y1, Y7, Y10
	VMOVUPD      Y9, (DI)
	VMOVUPD      Y10, 32(DI)
	VFMADD231PD  Y9, Y8, Y4
	VFMADD231PD  Y10, Y8, Y5
	ADDQ         R8, DI
	INCQ         AX
	CMPQ         AX, CX
	JLT          row
	VMOVUPD      Y4, (R12)(BX*8)
	VMOVUPD      Y5, 32(R12)(BX*8)
	ADDQ         $8, BX
	CMPQ         BX, CX
	JLT          strip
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
