package lane

import (
	"math/rand/v2"
	"slices"
	"testing"
)

func TestLaplaceKernelsMatchTheirPlainTwins(t *testing.T) {
	r := rand.New(rand.NewPCG(5, 6))
	for order := 2; order < 6; order++ {
		const n = 7
		x, pairs := random(r, 9, -1, 1), make([]int32, 2*order*n)
		for k := range pairs {
			pairs[k] = r.Int32N(int32(len(x)))
		}
		got, want := make([]V, n), make([]V, n)
		Laplace(got, x, pairs, order)
		plainLaplace(&want[0], &x[0], &pairs[0], order, n)
		agree(t, got, want, 0)

		weights, adjoint := random(r, n, -1, 1), random(r, len(x), -1, 1)
		plain := slices.Clone(adjoint)
		LaplaceAdjoint(adjoint, weights, x, pairs, order)
		plainLaplaceAdjoint(&plain[0], &weights[0], &x[0], &pairs[0], order, n, &firstSigns[order%2])
		agree(t, adjoint, plain, 0)
	}
}
