package integral

import (
	"context"

	"gonum.org/v1/gonum/mat"

	"goqmc/pkg/internal/numeric/dense"
	"goqmc/pkg/internal/numeric/stats"
	"goqmc/pkg/internal/parallel/team"
	"goqmc/pkg/internal/system"
	"goqmc/pkg/internal/system/basis"
)

// OneBody holds the matrices of the one-electron terms of the Hamiltonian.
type OneBody struct {
	Kinetic  *mat.Dense
	Local    *mat.Dense // attraction to the nuclei, and the pseudopotentials' local channels
	Nonlocal *mat.Dense // the pseudopotentials' other channels
}

// OneElectron computes the one-electron matrices of a basis in the field of some atoms.
func OneElectron(ctx context.Context, crew *team.Crew, atoms []system.Atom, b basis.Set) (*OneBody, error) {
	n := b.Size()
	groups, size := groupShells(b), dense.Triangle(n)
	sums, err := crew.Sum(ctx, len(groups), 2*size, func() func(int, stats.Sums) {
		maker := new(pairMaker)
		k := newKernel()
		return func(i int, sums stats.Sums) {
			for j := 0; j <= i && ctx.Err() == nil; j++ {
				p := maker.pair(groups[i], groups[j])
				p.store(sums, 0, kinetic(p, &maker.axes))
				p.store(sums, size, k.local(p, atoms))
			}
		}
	})
	if err != nil {
		return nil, err
	}
	h := &OneBody{Kinetic: dense.Symmetric(n, sums), Local: dense.Symmetric(n, sums[size:])}
	h.Nonlocal, err = nonlocal(ctx, crew, atoms, b)
	return h, err
}

// Sum returns the core Hamiltonian.
func (h *OneBody) Sum() *mat.Dense {
	var sum mat.Dense
	sum.Add(h.Kinetic, h.Local)
	sum.Add(&sum, h.Nonlocal)
	return &sum
}

// store adds a pair's block to the lower triangle that starts at an offset of the sums.
func (p *pair) store(sums stats.Sums, offset int, block []float64) {
	for i, f := range p.functions {
		if a, b := int(f[0]), int(f[1]); a >= b || p.a != p.b {
			sums.Add(offset+dense.Triangle(max(a, b))+min(a, b), block[i])
		}
	}
}
