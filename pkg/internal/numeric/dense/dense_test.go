package dense

import (
	"math"
	"math/rand/v2"
	"testing"

	"gonum.org/v1/gonum/mat"
)

func randomMatrix(random *rand.Rand, rows, columns int) *mat.Dense {
	m := mat.NewDense(rows, columns, nil)
	m.Apply(func(_, _ int, _ float64) float64 { return random.NormFloat64() }, m)
	return m
}

func TestProductOfAnyShapeIsGonums(t *testing.T) {
	random := rand.New(rand.NewPCG(1, 1))
	for trial := range 40 {
		size := func() int { return 1 + random.IntN([]int{5, 40, 300}[random.IntN(3)]) }
		rows, depth, columns := size(), size(), size()
		var a, b mat.Matrix = randomMatrix(random, rows, depth), randomMatrix(random, depth, columns)
		if trial%2 == 0 {
			a = randomMatrix(random, depth, rows).T()
		}
		if trial%4 < 2 {
			b = randomMatrix(random, columns, depth).T()
		}
		var want mat.Dense
		want.Mul(a, b)
		if got := Product(1, a, b); !mat.EqualApprox(got, &want, 1e-12) || !mat.Equal(got, Product(3, a, b)) {
			t.Errorf("the product of %d×%d×%d is wrong, or depends on the threads", rows, depth, columns)
		}
	}
}

func TestCholeskyInverts(t *testing.T) {
	random := rand.New(rand.NewPCG(2, 2))
	for _, n := range []int{1, 48, 49, 230} {
		root, x := randomMatrix(random, n, 2*n), randomMatrix(random, 530, n)
		a := Product(1, root, root.T())
		var solved, want mat.Dense
		if err := solved.Solve(a, x.T()); err != nil {
			t.Fatal(err)
		}
		want.Mul(x, &solved)
		factor, ok := Factorize(2, Of(a))
		first := mat.Row(nil, 0, x)
		factor.Solve(first)
		if !ok || !mat.EqualApprox(mat.NewVecDense(n, first), solved.ColView(0), 1e-11) {
			t.Errorf("size %d: Solve is wrong", n)
		}
		m, got := NewMultiplier(), mat.NewDense(530, 530, nil)
		factor.Whiten(m, Of(x))
		m.AddLower(Of(got), Of(x), Of(x).T())
		for i := range 530 {
			for j := range i + 1 {
				if math.Abs(got.At(i, j)-want.At(i, j)) > 1e-10 {
					t.Fatalf("size %d: element %d, %d of x A⁻¹ xᵀ is %g, not %g", n, i, j, got.At(i, j), want.At(i, j))
				}
			}
		}
	}
	if _, ok := Factorize(1, Packed([]float64{1, 2, 2, 1}, 2, 2)); ok {
		t.Error("an indefinite matrix was factorised")
	}
}

func BenchmarkProduct(b *testing.B) {
	a := randomMatrix(rand.New(rand.NewPCG(1, 1)), 516, 516)
	for b.Loop() {
		Product(1, a, a.T())
	}
	b.ReportMetric(2*516*516*516*float64(b.N)/b.Elapsed().Seconds()/1e9, "GFLOP/s")
}

func BenchmarkEig(b *testing.B) {
	a := randomMatrix(rand.New(rand.NewPCG(1, 1)), 516, 516)
	for b.Loop() {
		var e mat.EigenSym
		e.Factorize(mat.NewSymDense(516, a.RawMatrix().Data), true)
	}
}
