package scf

import (
	"context"
	"math"
	"slices"

	"gonum.org/v1/gonum/mat"

	"goqmc/pkg/internal/system"
	"goqmc/pkg/internal/system/basis"
)

// Determinant describes a solution under the Hartree-Fock Hamiltonian, even if its orbitals are those of a functional.
type Determinant struct {
	Energy float64 // <D|H|D>
	// HighestLevel is the highest eigenvalue of either spin's Fock operator among the occupied orbitals. Its negative is the
	// energy that it takes to remove an electron while the others stay as they are (Koopmans' theorem).
	HighestLevel float64
}

// underHartreeFock costs one more Fock matrix for a functional.
func (s *solver) underHartreeFock(ctx context.Context, x *state) (d Determinant, err error) {
	if IsFunctional(s.method) {
		s.announce("Hartree-Fock energy")
		exact := *s
		exact.method, s.options.Progress = RHF, nil
		if x, err = exact.evaluate(ctx, determinant{orbitals: x.orbitals}); err != nil {
			return Determinant{}, err
		}
	}
	var occupiedFock [2]mat.Matrix
	for spin, n := range s.electrons {
		if n > 0 {
			occupiedFock[spin] = x.fock[spin].Slice(0, n, 0, n)
		}
	}
	return newDeterminant(x.energy, occupiedFock)
}

// DeterminantOf describes the determinant of any occupied orbitals, at the cost of Expectation.
func DeterminantOf(sys *system.System, orbitals *basis.Orbitals, threads int) (Determinant, error) {
	energy, occupiedFock, err := expectation(context.Background(), sys, orbitals, threads)
	if err != nil {
		return Determinant{}, err
	}
	return newDeterminant(energy, occupiedFock)
}

func newDeterminant(energy Components, occupiedFock [2]mat.Matrix) (Determinant, error) {
	d := Determinant{Energy: energy.Total(), HighestLevel: math.Inf(-1)}
	for _, f := range occupiedFock {
		if f == nil {
			continue
		}
		levels, _, err := eigenRows(f)
		if err != nil {
			return Determinant{}, err
		}
		d.HighestLevel = max(d.HighestLevel, slices.Max(levels))
	}
	return d, nil
}
