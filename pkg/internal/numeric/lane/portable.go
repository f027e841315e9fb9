//go:build !(goexperiment.simd && amd64.v3)

package lane

import "math"

// Width is the number of lanes, and Path names this build's vector unit.
const (
	Width = 1
	Path  = "portable"
)

// V holds a number per lane, U a 64-bit word, and Mask a truth value. Their methods are the part of
// simd/archsimd that goqmc uses, and nothing else may be applied to them.
type (
	V    float64
	U    uint64
	Mask bool
)

// Splat puts x in every lane.
func Splat(x float64) V { return V(x) }

// SplatBits puts x in every lane.
func SplatBits(x uint64) U { return U(x) }

// ToBits returns the bit patterns of x.
func ToBits(x V) U { return U(math.Float64bits(float64(x))) }

// FromBits returns the numbers with the bit patterns u.
func FromBits(u U) V { return V(math.Float64frombits(uint64(u))) }

// Leave ends a stretch of vector code; here it has nothing to do.
func Leave() {}

func (x V) Add(y V) V             { return x + y }
func (x V) Sub(y V) V             { return x - y }
func (x V) Mul(y V) V             { return x * y }
func (x V) Div(y V) V             { return x / y }
func (x V) MulAdd(y, z V) V       { return x*y + z }
func (x V) Sqrt() V               { return V(math.Sqrt(float64(x))) }
func (x V) Min(y V) V             { return x.Merge(y, x < y) }
func (x V) Max(y V) V             { return x.Merge(y, x > y) }
func (x V) Less(y V) Mask         { return x < y }
func (x V) LessEqual(y V) Mask    { return x <= y }
func (x V) Greater(y V) Mask      { return x > y }
func (x V) GreaterEqual(y V) Mask { return x >= y }
func (x V) Equal(y V) Mask        { return x == y }
func (x V) NotEqual(y V) Mask     { return x != y }

// Masked is x where m is set and 0 elsewhere.
func (x V) Masked(m Mask) V { return x.Merge(0, m) }

// Merge is x where m is set and y elsewhere.
func (x V) Merge(y V, m Mask) V {
	if m {
		return x
	}
	return y
}

func (x U) Add(y U) U               { return x + y }
func (x U) And(y U) U               { return x & y }
func (x U) Or(y U) U                { return x | y }
func (x U) Xor(y U) U               { return x ^ y }
func (x U) ShiftAllLeft(n uint64) U { return x << n }
func (x U) ShiftRight(n U) U        { return x >> n }

func (m Mask) And(n Mask) Mask { return m && n }
func (m Mask) Or(n Mask) Mask  { return m || n }

// ToBits has bit l set where lane l is.
func (m Mask) ToBits() uint8 {
	if m {
		return 1
	}
	return 0
}

func product2x5(dst *[10]V, a *float64, index *int32, b *V, stride, n int) {
	plainProduct2x5(dst, a, index, b, stride, n)
}

func tile(c, a *[TileRows]*float64, aStep int, b *float64, bStep, n int) {
	plainTile(c, a, aStep, b, bStep, n)
}

func product8(dst *[8]V, a *float64, b *V, n int) { plainProduct8(dst, a, b, n) }

func gaussians(dst, exponents, r2 *V, n int, _ *V) { plainGaussians(dst, exponents, r2, n) }

func gaussians6(dst *[6]V, exponents *V, r2 *[6]V, n int, _ *V) {
	plainGaussians6(dst, exponents, r2, n)
}

func overlaps(dst *[2][4]V, rows *V, columns *[4]V, n int) { plainOverlaps(dst, rows, columns, n) }

func addRank4(rows *V, weights *[2][4]V, columns *[4]V, n int) {
	plainAddRank4(rows, weights, columns, n)
}

func laplace(dst, x *V, pairs *int32, order, n int) { plainLaplace(dst, x, pairs, order, n) }

func laplaceAdjoint(adjoint, weights, x *V, pairs *int32, order, n int, sign *V) {
	plainLaplaceAdjoint(adjoint, weights, x, pairs, order, n, sign)
}
