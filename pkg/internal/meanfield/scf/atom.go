package scf

import (
	"context"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"

	"goqmc/pkg/internal/meanfield/integral"
	"goqmc/pkg/internal/system"
	"goqmc/pkg/internal/system/basis"
	"goqmc/pkg/internal/system/subshell"
)

// A spherical atom spreads the electrons of each subshell evenly over its orbitals and both spins.
// Its Hartree-Fock equations then separate by angular momentum. They are converged loosely, for the initial guess.

const (
	atomIterations = 40
	atomTolerance  = 1e-4
	atomMemory     = 64 << 20
)

// atomicOrbital is a filled or partly filled orbital of a spherical atom.
type atomicOrbital struct {
	coefficients []float64
	occupation   float64 // per spin
	energy       float64
	subshell     subshell.Subshell
}

// scaledByOccupation returns the orbitals, scaled by the roots of their occupations.
func scaledByOccupation(orbitals []atomicOrbital) [][]float64 {
	var list [][]float64
	for _, o := range orbitals {
		list = append(list, floats.ScaleTo(make([]float64, len(o.coefficients)), math.Sqrt(o.occupation), o.coefficients))
	}
	return list
}

// partialWave is the radial problem of one angular momentum.
type partialWave struct {
	l              int
	subshells      []subshell.Subshell // that are occupied
	electrons      []int               // in each subshell, from the lowest
	orthogonalizer *mat.Dense          // orthonormal combinations of the first functions of its shells
}

// solveAtom returns the orbitals of an atom or ion at the origin, in a spherical basis there.
func solveAtom(ctx context.Context, atom system.Atom, b basis.Set, electrons subshell.Configuration, threads int) ([]atomicOrbital, error) {
	h, err := newExactHamiltonian(ctx, &system.System{Atoms: []system.Atom{atom}}, b, threads, atomMemory)
	if err != nil {
		return nil, err
	}
	overlap := b.Overlap()
	waves, err := partialWaves(b, overlap, electrons)
	if err != nil {
		return nil, err
	}
	var history diis
	var orbitals []atomicOrbital
	fock := h.oneBody.Sum()
	for range atomIterations {
		if orbitals, err = occupyWaves(waves, fock); err != nil {
			return nil, err
		}
		occupied := scaledByOccupation(orbitals)
		focks, _, err := h.fock(ctx, request{Spins: [][][]float64{occupied}})
		if err != nil {
			return nil, err
		}
		fds := serial.multiply(serial.multiply(focks[0], integral.Density(b.Size(), occupied)), overlap)
		var commutator mat.Dense
		commutator.Sub(fds, fds.T())
		if frobenius(&commutator, &commutator) < atomTolerance*atomTolerance {
			return occupyWaves(waves, focks[0])
		}
		fock = history.extrapolate(focks, []*mat.Dense{&commutator})[0]
	}
	return orbitals, nil
}

// partialWaves returns the angular momenta that have basis functions.
func partialWaves(b basis.Set, overlap mat.Matrix, electrons subshell.Configuration) ([]partialWave, error) {
	var waves []partialWave
	for l := range basis.MaxL + 1 {
		var unitVectors []float64 // one for the first function of each shell of this l, end to end
		for i := range b {
			if b[i].L == l {
				unit := make([]float64, b.Size())
				unit[b[:i].Size()] = 1
				unitVectors = append(unitVectors, unit...)
			}
		}
		if unitVectors == nil {
			continue
		}
		selection := mat.NewDense(len(unitVectors)/b.Size(), b.Size(), unitVectors)
		x, err := orthonormalize(serial.transform(selection, overlap))
		if err != nil {
			return nil, err
		}
		w := partialWave{l: l, orthogonalizer: serial.multiply(x, selection)}
		for _, s := range subshell.All {
			if s.L == l && electrons[s] > 0 {
				w.subshells, w.electrons = append(w.subshells, s), append(w.electrons, electrons[s])
			}
		}
		waves = append(waves, w)
	}
	return waves, nil
}

// occupyWaves returns the lowest orbitals of each angular momentum.
func occupyWaves(waves []partialWave, fock *mat.Dense) ([]atomicOrbital, error) {
	var orbitals []atomicOrbital
	for _, w := range waves {
		energies, vectors, err := eigenRows(serial.transform(w.orthogonalizer, fock))
		if err != nil {
			return nil, err
		}
		for k, radial := range rows(serial.multiply(vectors, w.orthogonalizer), min(len(w.electrons), len(energies))) {
			for _, m := range hundOrder(w.l, w.electrons[k]) {
				c := make([]float64, len(radial))
				copy(c[m:], radial)
				orbitals = append(orbitals, atomicOrbital{c, float64(w.electrons[k]) / float64(4*w.l+2), energies[k], w.subshells[k]})
			}
		}
	}
	return orbitals, nil
}

// hundOrder lists a subshell's components in the order in which whole electrons should enter them.
// A pure F term has z² and x²-y² for two d electrons of a spin, and the other three for three.
func hundOrder(l, electrons int) []int {
	if l == 2 {
		order := []int{0, 3, 1, 2, 4}
		if electrons%5 >= 3 {
			slices.Reverse(order)
		}
		return order
	}
	order := make([]int, 2*l+1)
	for m := range order {
		order[m] = m
	}
	return order
}
