package casci

import (
	"context"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"

	"goqmc/pkg/internal/base/pool"
	"goqmc/pkg/internal/numeric/dense"
)

// With the excitations E_pq of both spins, H = Σ k_pq E_pq + ½ Σ (pq|rs) E_pq E_rs and k_pq = F_pq - ½ Σ_r (pr|rq).
// The vector σ = H c is built in three steps (Knowles and Handy 1984):
//
//	D_rs = E_rs c,   G_pq = Σ_rs (pq|rs) D_rs,   σ = Σ_pq E_pq (k_pq c + ½ G_pq).
//
// The integrals are symmetric in r and s, so D_rs and D_sr are added and kept as one.

// sigmaBuilder multiplies vectors by H.
type sigmaBuilder struct {
	*space
	threads      int
	byRS         *mat.Dense // (pq|rs), with a row for each rs
	intermediate *mat.Dense // D and then G, with a row for each pair of orbitals and a column for each determinant
}

func newSigmaBuilder(s *space, threads int) *sigmaBuilder {
	return &sigmaBuilder{s, threads, mat.DenseCopyOf(s.twoBody.T()), mat.NewDense(pairCount(s.orbitals), len(s.diagonal), nil)}
}

// multiply sets sigma = H c.
func (b *sigmaBuilder) multiply(ctx context.Context, sigma, c []float64) error {
	if err := b.buildD(ctx, c); err != nil {
		return err
	}
	if err := b.buildG(ctx); err != nil {
		return err
	}
	clear(sigma)
	for p := range b.orbitals {
		if err := ctx.Err(); err != nil {
			return err
		}
		for q := range p + 1 {
			k := b.oneBody.At(p, q)
			for r := range b.orbitals {
				k -= b.twoBody.At(pairIndex(p, r), pairIndex(r, q)) / 2
			}
			g := b.intermediate.RawRowView(pairIndex(p, q))
			floats.Scale(0.5, g)
			floats.AddScaled(g, k, c)
			b.addExcited(sigma, g, p, q)
			if p != q {
				b.addExcited(sigma, g, q, p)
			}
		}
	}
	return nil
}

// densities takes <E_pq> and <E_pq E_rs> from D, and removes from the latter what an electron does to itself.
func (b *sigmaBuilder) densities(ctx context.Context, c []float64) (one, two *mat.Dense, err error) {
	if err := b.buildD(ctx, c); err != nil {
		return nil, nil, err
	}
	n, m := b.orbitals, pairMultiplicities(b.orbitals)
	one, two = mat.NewDense(n, n, nil), dense.Product(b.threads, b.intermediate, b.intermediate.T())
	one.Apply(func(p, q int, _ float64) float64 {
		return floats.Dot(b.intermediate.RawRowView(pairIndex(p, q)), c) / m[pairIndex(p, q)]
	}, one)
	for p := range n {
		for q := range n {
			for r := range n {
				pr, rq := pairIndex(p, r), pairIndex(r, q)
				two.Set(pr, rq, two.At(pr, rq)-one.At(p, q))
			}
		}
	}
	two.Apply(func(pq, rs int, x float64) float64 { return x / (m[pq] * m[rs]) }, two)
	return one, two, nil
}

func (b *sigmaBuilder) buildD(ctx context.Context, c []float64) error {
	return pool.Each(ctx, b.threads, b.orbitals, func() func(int) {
		return func(r int) {
			for s := r; s < b.orbitals; s++ {
				d := b.intermediate.RawRowView(pairIndex(r, s))
				clear(d)
				b.addExcited(d, c, r, s)
				if r != s {
					b.addExcited(d, c, s, r)
				}
			}
		}
	})
}

// buildG replaces D by G, one determinant at a time. Most of D is zero, by the occupations or by symmetry, and is skipped.
func (b *sigmaBuilder) buildG(ctx context.Context) error {
	const perTask = 256 // determinants
	pairs, determinants := b.intermediate.Dims()
	data := b.intermediate.RawMatrix().Data
	return pool.Each(ctx, b.threads, (determinants+perTask-1)/perTask, func() func(int) {
		g := make([]float64, pairs)
		return func(task int) {
			for k := task * perTask; k < min((task+1)*perTask, determinants); k++ {
				clear(g)
				for rs := range pairs {
					if d := data[rs*determinants+k]; d != 0 {
						floats.AddScaled(g, d, b.byRS.RawRowView(rs))
					}
				}
				for pq, x := range g {
					data[pq*determinants+k] = x
				}
			}
		}
	})
}
