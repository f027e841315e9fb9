// Command asm generates package lane's assembly kernels for one vector width. The Go compiler spills
// registers in these loops. Both widths use the same instructions, on YMM or on ZMM registers.
package main

import (
	"flag"

	"github.com/mmcloughlin/avo/attr"
	b "github.com/mmcloughlin/avo/build"
	op "github.com/mmcloughlin/avo/operand"
	"github.com/mmcloughlin/avo/reg"
)

var width = flag.Int("width", 4, "lanes in a vector: 4 or 8")

func main() {
	flag.Parse()
	if *width == 8 {
		b.ConstraintExpr("goexperiment.simd,amd64.v4")
	} else {
		b.ConstraintExpr("goexperiment.simd,amd64.v3,!amd64.v4")
	}
	gaussians()
	gaussians6()
	product2x5("product2x5", b.VFMADD231PD)
	product8("product8", b.VFMADD231PD)
	product2x5("pairProduct2x5", b.VFMADD231PS)
	product8("pairProduct8", b.VFMADD231PS)
	overlaps()
	addRank4()
	tile()
	laplace()
	laplaceAdjoint()
	multiplyAdds()
	b.Generate()
}

func vector() reg.VecVirtual {
	if *width == 8 {
		return b.ZMM()
	}
	return b.YMM()
}

func zeros(n int) []reg.VecVirtual {
	v := make([]reg.VecVirtual, n)
	for i := range v {
		v[i] = vector()
		b.VXORPD(v[i], v[i], v[i])
	}
	return v
}

func load(m op.Mem) reg.VecVirtual {
	v := vector()
	b.VMOVUPD(m, v)
	return v
}

func broadcast(m op.Mem) reg.VecVirtual {
	v := vector()
	b.VBROADCASTSD(m, v)
	return v
}

func argument(name string) reg.Register { return b.Load(b.Param(name), b.GP64()) }

// at addresses vector i of an array.
func at(base reg.Register, i int) op.Mem { return op.Mem{Base: base, Disp: 8 * *width * i} }

func advance(pointer reg.Register, bytes int) { b.ADDQ(op.U32(bytes), pointer) }

// repeat runs body n times, for n > 0.
func repeat(n reg.Register, body func()) {
	b.Label("loop")
	body()
	b.DECQ(n)
	b.JNZ(op.LabelRef("loop"))
}

// leave returns with clean upper register halves, because Go's call sequence goes on with an SSE instruction.
func leave() {
	b.VZEROUPPER()
	b.RET()
}

func gaussians() {
	b.TEXT("gaussians", attr.NOSPLIT, "func(dst, exponents, r2 *byte, n int, constants *byte)")
	dst, exponents, c := argument("dst"), argument("exponents"), argument("constants")
	r2, shift, lowest, floor := load(at(argument("r2"), 0)), load(at(c, 11)), load(at(c, 12)), load(at(c, 13))
	zero := zeros(1)[0]
	repeat(argument("n"), func() {
		f, shifted, f2 := vector(), vector(), vector()
		b.VMULPD(at(exponents, 0), r2, f)
		b.VMAXPD(lowest, f, f)
		b.VADDPD(shift, f, shifted)
		b.VSUBPD(shift, shifted, f2)
		b.VSUBPD(f2, f, f)
		b.VMULPD(f, f, f2)
		even, odd := load(at(c, 10)), load(at(c, 9))
		for k := 8; k >= 0; k -= 2 {
			b.VFMADD213PD(at(c, k), f2, even)
			if k > 0 {
				b.VFMADD213PD(at(c, k-1), f2, odd)
			}
		}
		b.VFMADD231PD(odd, f, even)
		b.VPSLLQ(op.U8(52), shifted, shifted)
		b.VFMSUB213PD(floor, shifted, even)
		b.VMAXPD(zero, even, even)
		b.VMOVUPD(even, at(dst, 0))
		advance(dst, 8**width)
		advance(exponents, 8**width)
	})
	leave()
}

// gaussians6 runs six Horner chains side by side, which hides their latency.
func gaussians6() {
	b.TEXT("gaussians6", attr.NOSPLIT, "func(dst, exponents, r2 *byte, n int, constants *byte)")
	dst, exponents, r2, c := argument("dst"), argument("exponents"), argument("r2"), argument("constants")
	repeat(argument("n"), func() {
		var f, p [6]reg.VecVirtual
		a, shift, lowest := load(at(exponents, 0)), load(at(c, 11)), load(at(c, 12))
		for q := range f {
			shifted := vector()
			f[q] = vector()
			b.VMULPD(at(r2, q), a, f[q])
			b.VMAXPD(lowest, f[q], f[q])
			b.VADDPD(shift, f[q], shifted)
			b.VMOVUPD(shifted, at(dst, q))
			b.VSUBPD(shift, shifted, shifted)
			b.VSUBPD(shifted, f[q], f[q])
		}
		for q := range p {
			p[q] = load(at(c, 10))
		}
		for k := 9; k >= 0; k-- {
			coefficient := load(at(c, k))
			for q := range p {
				b.VFMADD213PD(coefficient, f[q], p[q])
			}
		}
		floor, zero := load(at(c, 13)), zeros(1)[0]
		for q := range p {
			scale := load(at(dst, q))
			b.VPSLLQ(op.U8(52), scale, scale)
			b.VFMSUB213PD(floor, scale, p[q])
			b.VMAXPD(zero, p[q], p[q])
			b.VMOVUPD(p[q], at(dst, q))
		}
		advance(dst, 6*8**width)
		advance(exponents, 8**width)
	})
	leave()
}

// multiplyAdd is the instruction for numbers or for pairs. Both take 8 bytes, so all else in a product is the same.
type multiplyAdd func(operands ...op.Op)

func product2x5(name string, fma multiplyAdd) {
	b.TEXT(name, attr.NOSPLIT, "func(dst, a, index, b *byte, stride, n int)")
	dst, a, index, rows, stride := argument("dst"), argument("a"), argument("index"), argument("b"), argument("stride")
	b.IMUL3Q(op.U32(8**width), stride, stride)
	sums := make([]reg.VecVirtual, 10)
	for i := range sums {
		sums[i] = load(at(dst, i))
	}
	repeat(argument("n"), func() {
		offset := b.GP64()
		b.MOVLQSX(op.Mem{Base: index}, offset)
		pair := op.Mem{Base: a, Index: offset, Scale: 8}
		first, second := broadcast(pair), broadcast(pair.Offset(8))
		for c := range 5 {
			x := load(at(rows, c))
			fma(x, first, sums[c])
			fma(x, second, sums[5+c])
		}
		advance(index, 4)
		b.ADDQ(stride, rows)
	})
	for i, sum := range sums {
		b.VMOVUPD(sum, at(dst, i))
	}
	leave()
}

func product8(name string, fma multiplyAdd) {
	b.TEXT(name, attr.NOSPLIT, "func(dst, a, b *byte, n int)")
	dst, a, rows := argument("dst"), argument("a"), argument("b")
	sums := zeros(8)
	repeat(argument("n"), func() {
		x := load(at(rows, 0))
		for i, sum := range sums {
			fma(x, broadcast(op.Mem{Base: a, Disp: 8 * i}), sum)
		}
		advance(a, 64)
		advance(rows, 8**width)
	})
	for i, sum := range sums {
		b.VMOVUPD(sum, at(dst, i))
	}
	leave()
}

// twoRows returns the start of two rows of n vectors that follow each other.
func twoRows() (rows [2]reg.Register, n reg.Register) {
	first, second := argument("rows"), b.GP64()
	n = argument("n")
	b.IMUL3Q(op.U32(8**width), n, second)
	b.ADDQ(first, second)
	return [2]reg.Register{first, second}, n
}

func overlaps() {
	b.TEXT("overlaps", attr.NOSPLIT, "func(dst, rows, columns *byte, n int)")
	rows, n := twoRows()
	columns, sums := argument("columns"), zeros(8)
	repeat(n, func() {
		first, second := load(at(rows[0], 0)), load(at(rows[1], 0))
		for k := range 4 {
			x := load(at(columns, k))
			b.VFMADD231PD(x, first, sums[k])
			b.VFMADD231PD(x, second, sums[4+k])
		}
		advance(rows[0], 8**width)
		advance(rows[1], 8**width)
		advance(columns, 4*8**width)
	})
	dst := argument("dst")
	for i, sum := range sums {
		b.VMOVUPD(sum, at(dst, i))
	}
	leave()
}

func addRank4() {
	b.TEXT("addRank4", attr.NOSPLIT, "func(rows, weights, columns *byte, n int)")
	rows, n := twoRows()
	source, columns, weights := argument("weights"), argument("columns"), make([]reg.VecVirtual, 8)
	for i := range weights {
		weights[i] = load(at(source, i))
	}
	repeat(n, func() {
		first, second := load(at(rows[0], 0)), load(at(rows[1], 0))
		for k := range 4 {
			x := load(at(columns, k))
			b.VFMADD231PD(x, weights[k], first)
			b.VFMADD231PD(x, weights[4+k], second)
		}
		b.VMOVUPD(first, at(rows[0], 0))
		b.VMOVUPD(second, at(rows[1], 0))
		advance(rows[0], 8**width)
		advance(rows[1], 8**width)
		advance(columns, 4*8**width)
	})
	leave()
}

func tile() {
	b.TEXT("tile", attr.NOSPLIT, "func(c, a *byte, aStep int, b *byte, bStep, n int)")
	pointer := func(array reg.Register, i int) reg.Register {
		p := b.GP64()
		b.MOVQ(op.Mem{Base: array, Disp: 8 * i}, p)
		return p
	}
	c, a := argument("c"), argument("a")
	var rows [4]reg.Register
	var sums [4][3]reg.VecVirtual
	for i := range rows {
		rows[i] = pointer(a, i)
		out := pointer(c, i)
		for j := range sums[i] {
			sums[i][j] = load(at(out, j))
		}
	}
	aStep, columns, bStep, offset := argument("aStep"), argument("b"), argument("bStep"), b.GP64()
	b.SHLQ(op.U8(3), bStep)
	b.XORQ(offset, offset)
	repeat(argument("n"), func() {
		vectors := []reg.VecVirtual{load(at(columns, 0)), load(at(columns, 1)), load(at(columns, 2))}
		for i, row := range rows {
			x := broadcast(op.Mem{Base: row, Index: offset, Scale: 8})
			for j, v := range vectors {
				b.VFMADD231PD(v, x, sums[i][j])
			}
		}
		b.ADDQ(aStep, offset)
		b.ADDQ(bStep, columns)
	})
	for i := range rows {
		out := pointer(c, i)
		for j, sum := range sums[i] {
			b.VMOVUPD(sum, at(out, j))
		}
	}
	leave()
}

func multiplyAdds() {
	b.TEXT("MultiplyAdds", attr.NOSPLIT, "func(n int)")
	sums := zeros(13)
	repeat(argument("n"), func() {
		for _, sum := range sums[1:] {
			b.VFMADD231PD(sums[0], sums[0], sum)
		}
	})
	leave()
}
