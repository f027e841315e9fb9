//go:build goexperiment.simd && amd64.v3

package lane

//go:noescape
func gaussians(dst, exponents, r2 *V, n int, constants *V)

//go:noescape
func gaussians6(dst *[6]V, exponents *V, r2 *[6]V, n int, constants *V)

//go:noescape
func product2x5(dst *[10]V, a *float64, index *int32, b *V, stride, n int)

//go:noescape
func product8(dst *[8]V, a *float64, b *V, n int)

//go:noescape
func pairProduct2x5(dst *[10]Pair, a *[2]float32, index *int32, b *Pair, stride, n int)

//go:noescape
func pairProduct8(dst *[8]Pair, a *[2]float32, b *Pair, n int)

//go:noescape
func overlaps(dst *[2][4]V, rows *V, columns *[4]V, n int)

//go:noescape
func addRank4(rows *V, weights *[2][4]V, columns *[4]V, n int)

//go:noescape
func tile(c, a *[TileRows]*float64, aStep int, b *float64, bStep, n int)

//go:noescape
func laplace(dst, x *V, pairs *int32, order, n int)

//go:noescape
func laplaceAdjoint(adjoint, weights, x *V, pairs *int32, order, n int, sign *V)

// MultiplyAdds runs 12·n independent vector multiply-adds and nothing else: the core's peak,
// against which benchmarks measure the kernels.
func MultiplyAdds(n int)
