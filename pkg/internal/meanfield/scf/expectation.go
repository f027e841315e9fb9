package scf

import (
	"context"
	"fmt"
	"slices"

	"gonum.org/v1/gonum/mat"

	"goqmc/pkg/internal/base/pool"
	"goqmc/pkg/internal/system"
	"goqmc/pkg/internal/system/basis"
)

// Expectation returns the parts of <Ψ|H|Ψ>/<Ψ|Ψ> for the determinant of the occupied orbitals, which
// need not be orthonormal. It is the value that VMC without a Jastrow factor must give, also for
// Kohn-Sham orbitals. It computes each integral once and keeps none.
func Expectation(sys *system.System, orbitals *basis.Orbitals, threads int) (Components, error) {
	return ExpectationContext(context.Background(), sys, orbitals, threads)
}

// ExpectationContext is Expectation, but returns ctx.Err() if ctx ends.
func ExpectationContext(ctx context.Context, sys *system.System, orbitals *basis.Orbitals, threads int) (Components, error) {
	return pool.Await(ctx, func() (Components, error) {
		energy, _, err := expectation(ctx, sys, orbitals, threads)
		return energy, err
	})
}

// expectation also returns each spin's Fock matrix among its occupied orbitals, or nil if it has none.
func expectation(ctx context.Context, sys *system.System, orbitals *basis.Orbitals, threads int) (
	energy Components, occupiedFock [2]mat.Matrix, err error,
) {
	counts := []int{sys.Up, sys.Down}
	if orbitals.Restricted() && sys.Up == sys.Down {
		counts = counts[:1]
	}
	overlap := orbitals.Basis.Overlap()
	spins := make([][][]float64, len(counts))
	for spin, n := range counts {
		spins[spin], err = occupiedSpace(orbitals.Spin(spin), n, overlap)
		if err != nil {
			return energy, occupiedFock, err
		}
	}
	h, err := newExactHamiltonian(ctx, sys, orbitals.Basis.InGaussians(), threads, 0)
	if err != nil {
		return energy, occupiedFock, err
	}
	focks, energy, err := h.fock(ctx, request{Spins: spins})
	for spin, f := range focks {
		if n := len(spins[spin]); n > 0 {
			occupiedFock[spin] = serial.transform(mat.NewDense(n, orbitals.Basis.Size(), slices.Concat(spins[spin]...)), f)
		}
	}
	return energy, occupiedFock, err
}

// occupiedSpace returns orthonormal combinations of the first n orbitals.
func occupiedSpace(orbitals []basis.Orbital, n int, overlap *mat.SymDense) ([][]float64, error) {
	if n == 0 {
		return nil, nil
	}
	if len(orbitals) < n {
		return nil, fmt.Errorf("there are %d orbitals for %d electrons of one spin", len(orbitals), n)
	}
	c := basis.Matrix(orbitals[:n])
	x, err := orthonormalize(serial.transform(c, overlap))
	if err != nil {
		return nil, err
	}
	if rank, _ := x.Dims(); rank < n {
		return nil, fmt.Errorf("only %d of the %d occupied orbitals of one spin are independent", rank, n)
	}
	return rows(serial.multiply(x, c), n), nil
}
