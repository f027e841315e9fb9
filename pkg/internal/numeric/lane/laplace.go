package lane

import "unsafe"

// Laplace expands minors of one order along a row. Each has so many pairs (i, k) of indices, and is the alternating sum
//
//	dst[m] = ... - x[i]·x[k] + x[i']·x[k'],
//
// whose last term is positive. The caller must ensure that the indices lie inside x.
func Laplace(dst, x []V, pairs []int32, order int) {
	if n := len(pairs) / (2 * order); n > 0 {
		_ = dst[n-1]
		laplace(&dst[0], &x[0], &pairs[0], order, n)
	}
}

// LaplaceAdjoint adds the derivatives of Σ_m weights[m]·dst[m] by x to adjoint, for the same minors.
func LaplaceAdjoint(adjoint, weights, x []V, pairs []int32, order int) {
	if n := len(pairs) / (2 * order); n > 0 {
		_ = weights[n-1]
		laplaceAdjoint(&adjoint[0], &weights[0], &x[0], &pairs[0], order, n, &firstSigns[order%2])
	}
}

// firstSigns are those of the first term, for an even and an odd order.
var firstSigns = [2]V{Splat(-1), Splat(1)}

func element(first *V, i int32) *V {
	return (*V)(unsafe.Add(unsafe.Pointer(first), uintptr(i)*unsafe.Sizeof(*first)))
}

func plainLaplace(dst, x *V, pairs *int32, order, n int) {
	indices := unsafe.Slice(pairs, 2*order*n)
	for m := range int32(n) {
		sum := Zero
		for range order {
			sum, indices = element(x, indices[0]).MulAdd(*element(x, indices[1]), Neg(sum)), indices[2:]
		}
		*element(dst, m) = sum
	}
}

func plainLaplaceAdjoint(adjoint, weights, x *V, pairs *int32, order, n int, sign *V) {
	indices := unsafe.Slice(pairs, 2*order*n)
	for _, weight := range unsafe.Slice(weights, n) {
		weight = weight.Mul(*sign)
		for range order {
			i, k := indices[0], indices[1]
			*element(adjoint, i) = weight.MulAdd(*element(x, k), *element(adjoint, i))
			*element(adjoint, k) = weight.MulAdd(*element(x, i), *element(adjoint, k))
			weight, indices = Neg(weight), indices[2:]
		}
	}
}
