package casci

import (
	"context"
	"slices"

	"gonum.org/v1/gonum/mat"

	"goqmc/pkg/internal/meanfield/scf"
	"goqmc/pkg/internal/numeric/dense"
	"goqmc/pkg/internal/numeric/eigen"
	"goqmc/pkg/internal/system"
	"goqmc/pkg/internal/system/basis"
)

// The projector on the span of the atoms' valence orbitals is diagonalised among the paired orbitals, and among the empty ones.
// Its largest eigenvectors are the active orbitals (Sayfutyarova et al. 2017). The reference determinant stays as it is.

// withValence returns the orbitals with those in the active places.
func (p Problem) withValence(ctx context.Context, sys *system.System, orbitals *basis.Orbitals) (*basis.Orbitals, error) {
	atomic, err := scf.ValenceOrbitals(ctx, sys, orbitals.Basis, p.Threads)
	if err != nil || atomic == nil {
		return orbitals, err
	}
	if p.Polarised {
		atomic = append(atomic, scf.PolarisingOrbitals(sys, orbitals.Basis)...)
	}
	valence := mat.NewDense(len(atomic), orbitals.Basis.Size(), slices.Concat(atomic...))
	duals := dense.Product(p.Threads, valence, orbitals.Basis.Overlap())
	var inverse mat.Dense
	_ = inverse.Inverse(dense.Product(p.Threads, duals, valence.T())) // free atoms' orbitals are far from dependent
	list := slices.Clone(orbitals.Up)
	for _, electrons := range []int{2, 0} {
		var active, others []int
		for n := range list {
			switch {
			case p.Reference.Electrons(n) != electrons:
			case slices.Contains(p.Active, n):
				active = append(active, n)
			default:
				others = append(others, n)
			}
		}
		if active == nil || others == nil {
			continue
		}
		class := orbitals.Select([2][]int{slices.Concat(others, active)}).Up
		overlaps := dense.Product(p.Threads, basis.Matrix(class), duals.T())
		_, mixing := eigen.MustRows(dense.Between(p.Threads, overlaps, &inverse))
		for first, places := range map[int][]int{0: others, len(others): active} {
			for i, o := range p.canonical(class, mixing.Slice(first, first+len(places), 0, len(class))) {
				list[places[i]] = o
			}
		}
	}
	return orbitals.WithLists([][]basis.Orbital{list}), nil
}

// canonical returns the eigenvectors of the Fock operator among some mixtures of its eigenvectors.
func (p Problem) canonical(class []basis.Orbital, mixing mat.Matrix) (mixed []basis.Orbital) {
	var scaled mat.Dense
	scaled.Apply(func(_, j int, x float64) float64 { return x * class[j].Energy }, mixing)
	energies, vectors := eigen.MustRows(dense.Product(p.Threads, &scaled, mixing.T()))
	coefficients := dense.Product(p.Threads, dense.Product(p.Threads, vectors, mixing), basis.Matrix(class))
	for i, energy := range energies {
		mixed = append(mixed, basis.Orbital{Coefficients: coefficients.RawRowView(i), Energy: energy})
	}
	return mixed
}
