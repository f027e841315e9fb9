package lane

import (
	"math"
	"unsafe"
)

//go:generate go run -C asm . -width 4 -out ../kernels_avx2_amd64.s
//go:generate go run -C asm . -width 8 -out ../kernels_avx512_amd64.s

// GaussianFloor is the height at which a Gaussian is cut off.
const GaussianFloor = 0x1p-46

// Exponent prepares the a of exp(-a r²) for Gaussians.
//
//goqmc:hot
func Exponent(a float64) V { return Splat(-a * math.Log2E) }

// GaussianReach is an r² from which Gaussians gives exactly zero for exp(-a r²).
func GaussianReach(a float64) float64 { return -1.000001 * math.Log(GaussianFloor) / a }

// Gaussians sets dst[k] = max(exp(-a_k r²) - GaussianFloor, 0) for each of the exponents.
// The exact zeros let a caller skip a Gaussian that no lane reaches without changing a digit.
func Gaussians(dst, exponents []V, r2 *V) {
	if n := len(exponents); n > 0 {
		_ = dst[n-1]
		gaussians(&dst[0], &exponents[0], r2, n, &exponential.p[0])
	}
}

// Gaussians6 is Gaussians for six distances at once.
func Gaussians6(dst [][6]V, exponents []V, r2 *[6]V) {
	if n := len(exponents); n > 0 {
		_ = dst[n-1]
		gaussians6(&dst[0], &exponents[0], r2, n, &exponential.p[0])
	}
}

// Product2x5 is a tile of a matrix product between numbers and vectors:
//
//	dst[5i+c] += Σ_k a[index[k]+i] · b[k·stride+c],   i < 2, c < 5,
//
// added in the order of k. The caller must ensure that every index[k]+1 lies inside a.
func Product2x5(dst *[10]V, a []float64, index []int32, b []V, stride int) {
	if n := len(index); n > 0 {
		_ = b[(n-1)*stride+4]
		product2x5(dst, &a[0], &index[0], &b[0], stride, n)
	}
}

// Product8 sets dst[i] = Σ_k a[8k+i] · b[k].
func Product8(dst *[8]V, a []float64, b []V) {
	_ = a[8*len(b)-1]
	product8(dst, &a[0], &b[0], len(b))
}

// Overlaps sets dst[i][k] = Σ_j rows[i·n+j] · columns[j][k] for two rows of n > 0 entries.
func Overlaps(dst *[2][4]V, rows []V, columns [][4]V) {
	_ = rows[2*len(columns)-1]
	overlaps(dst, &rows[0], &columns[0], len(columns))
}

// AddRank4 adds Σ_k weights[i][k] · columns[j][k] to rows[i·n+j] for two rows of n > 0 entries.
func AddRank4(rows []V, weights *[2][4]V, columns [][4]V) {
	_ = rows[2*len(columns)-1]
	addRank4(&rows[0], weights, &columns[0], len(columns))
}

// The size of a tile.
const (
	TileRows    = 4
	TileColumns = 3 * Width
)

// Tile is a tile of a product of two matrices of numbers, given the starts of its rows:
//
//	c[i][j] += Σ_k a[i][k·aStep] · b[k·bStep+j],   k < n, n > 0,
//
// added in the order of k. A row may be given twice. The caller must ensure that all these numbers exist.
func Tile(c, a *[TileRows]*float64, aStep int, b *float64, bStep, n int) {
	tile(c, a, aStep, b, bStep, n)
}

// The plain twins of the assembly kernels, which the portable build runs.

func plainGaussians(dst, exponents, r2 *V, n int) {
	out := unsafe.Slice(dst, n)
	for k, a := range unsafe.Slice(exponents, n) {
		out[k] = exp2(a.Mul(*r2)).Sub(exponential.floor).Max(Zero)
	}
}

func plainGaussians6(dst *[6]V, exponents *V, r2 *[6]V, n int) {
	out, a := unsafe.Slice(dst, n), unsafe.Slice(exponents, n)
	for k := range a {
		plainGaussians(&out[k][0], &r2[0], &a[k], len(r2)) // only their products matter
	}
}

func plainProduct2x5(dst *[10]V, a *float64, index *int32, b *V, stride, n int) {
	rows := unsafe.Slice(b, (n-1)*stride+5)
	for i := range 2 {
		sum := (*[5]V)(dst[5*i:])
		s0, s1, s2, s3, s4 := sum[0], sum[1], sum[2], sum[3], sum[4]
		for k, at := range unsafe.Slice(index, n) {
			x := Splat(*(*float64)(unsafe.Add(unsafe.Pointer(a), 8*(int(at)+i))))
			row := (*[5]V)(rows[k*stride:])
			s0, s1, s2 = x.MulAdd(row[0], s0), x.MulAdd(row[1], s1), x.MulAdd(row[2], s2)
			s3, s4 = x.MulAdd(row[3], s3), x.MulAdd(row[4], s4)
		}
		sum[0], sum[1], sum[2], sum[3], sum[4] = s0, s1, s2, s3, s4
	}
}

func plainProduct8(dst *[8]V, a *float64, b *V, n int) {
	matrix := unsafe.Slice(a, 8*n)
	*dst = [8]V{}
	for k, x := range unsafe.Slice(b, n) {
		for i, c := range matrix[8*k : 8*k+8] {
			dst[i] = Splat(c).MulAdd(x, dst[i])
		}
	}
}

func plainOverlaps(dst *[2][4]V, rows *V, columns *[4]V, n int) {
	c := unsafe.Slice(columns, n)
	for i := range dst {
		var s0, s1, s2, s3 V
		for j, x := range unsafe.Slice(rows, 2*n)[i*n:][:n] {
			s0, s1, s2, s3 = x.MulAdd(c[j][0], s0), x.MulAdd(c[j][1], s1), x.MulAdd(c[j][2], s2), x.MulAdd(c[j][3], s3)
		}
		dst[i] = [4]V{s0, s1, s2, s3}
	}
}

func plainAddRank4(rows *V, weights *[2][4]V, columns *[4]V, n int) {
	c := unsafe.Slice(columns, n)
	for i, w := range weights {
		row := unsafe.Slice(rows, 2*n)[i*n:][:n]
		for j, x := range row {
			row[j] = w[3].MulAdd(c[j][3], w[2].MulAdd(c[j][2], w[1].MulAdd(c[j][1], w[0].MulAdd(c[j][0], x))))
		}
	}
}

func plainTile(c, a *[TileRows]*float64, aStep int, b *float64, bStep, n int) {
	var sums [TileRows][3]V
	columns := unsafe.Slice(b, (n-1)*bStep+TileColumns)
	for i := range sums {
		row, sum := unsafe.Slice(a[i], (n-1)*aStep+1), (*[3]V)(unsafe.Pointer(c[i]))
		s0, s1, s2 := sum[0], sum[1], sum[2]
		for k := range n {
			x, v := Splat(row[k*aStep]), (*[3]V)(unsafe.Pointer(&columns[k*bStep]))
			s0, s1, s2 = x.MulAdd(v[0], s0), x.MulAdd(v[1], s1), x.MulAdd(v[2], s2)
		}
		sums[i] = [3]V{s0, s1, s2}
	}
	for i, sum := range sums {
		*(*[3]V)(unsafe.Pointer(c[i])) = sum
	}
}
