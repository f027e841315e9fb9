package main

import (
	"math/bits"

	"github.com/mmcloughlin/avo/attr"
	b "github.com/mmcloughlin/avo/build"
	op "github.com/mmcloughlin/avo/operand"
	"github.com/mmcloughlin/avo/reg"
)

// eachPair runs body for the next order pairs of indices, given their offsets in bytes.
func eachPair(pairs, order reg.Register, body func(first, second reg.Register)) {
	left := b.GP64()
	b.MOVQ(order, left)
	b.Label("pair")
	offsets := [2]reg.Register{b.GP64(), b.GP64()}
	for i, offset := range offsets {
		b.MOVLQSX(op.Mem{Base: pairs, Disp: 4 * i}, offset)
		b.SHLQ(op.U8(bits.TrailingZeros(uint(8**width))), offset)
	}
	body(offsets[0], offsets[1])
	advance(pairs, 8)
	b.DECQ(left)
	b.JNZ(op.LabelRef("pair"))
}

func offsetBy(base, offset reg.Register) op.Mem { return op.Mem{Base: base, Index: offset, Scale: 1} }

func laplace() {
	b.TEXT("laplace", attr.NOSPLIT, "func(dst, x, pairs *byte, order, n int)")
	dst, x, pairs, order := argument("dst"), argument("x"), argument("pairs"), argument("order")
	repeat(argument("n"), func() {
		sum := zeros(1)[0]
		eachPair(pairs, order, func(i, k reg.Register) { b.VFMSUB231PD(offsetBy(x, k), load(offsetBy(x, i)), sum) })
		b.VMOVUPD(sum, at(dst, 0))
		advance(dst, 8**width)
	})
	leave()
}

func laplaceAdjoint() {
	b.TEXT("laplaceAdjoint", attr.NOSPLIT, "func(adjoint, weights, x, pairs *byte, order, n int, sign *byte)")
	adjoint, weights, x, pairs, order := argument("adjoint"), argument("weights"), argument("x"), argument("pairs"), argument("order")
	zero, sign := zeros(1)[0], load(at(argument("sign"), 0))
	repeat(argument("n"), func() {
		weight := vector()
		b.VMULPD(at(weights, 0), sign, weight)
		eachPair(pairs, order, func(i, k reg.Register) {
			for _, own := range [2][2]reg.Register{{i, k}, {k, i}} {
				sum := load(offsetBy(adjoint, own[0]))
				b.VFMADD231PD(offsetBy(x, own[1]), weight, sum)
				b.VMOVUPD(sum, offsetBy(adjoint, own[0]))
			}
			b.VSUBPD(weight, zero, weight)
		})
		advance(weights, 8**width)
	})
	leave()
}
