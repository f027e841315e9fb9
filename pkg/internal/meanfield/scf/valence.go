package scf

import (
	"context"
	"maps"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"goqmc/pkg/internal/system"
	"goqmc/pkg/internal/system/basis"
	"goqmc/pkg/internal/system/subshell"
)

// ValenceOrbitals returns those of the free, spherical atoms, in the whole basis. An empty valence subshell, such as beryllium's 2p,
// is that of the atom with its outermost electron promoted to it.
func ValenceOrbitals(ctx context.Context, sys *system.System, b basis.Set, threads int) (orbitals [][]float64, err error) {
	solver := atomSolver{basis: b.InGaussians(), threads: threads}
	for i, atom := range sys.Atoms {
		ground := subshell.Valence(atom, 0)
		for _, s := range subshell.Bonding(atom) {
			electrons := maps.Clone(ground)
			if electrons[s] == 0 {
				electrons[ground.Outermost()]--
				electrons[s]++
			}
			solved, err := solver.solve(ctx, i, atom, electrons)
			if err != nil {
				return nil, err
			}
			for _, o := range slices.DeleteFunc(solved, func(o atomicOrbital) bool { return o.subshell != s }) {
				orbitals = append(orbitals, o.coefficients)
			}
		}
	}
	return orbitals, nil
}

// PolarisingOrbitals returns five d functions of the basis for each atom whose d shell is low, as far as it has spherical ones.
// They are those whose exponent is nearest to that of the one d shell of a double-zeta set.
func PolarisingOrbitals(sys *system.System, b basis.Set) (orbitals [][]float64) {
	const exponentPerElectron, dFunctions = 0.08, 5 // of the valence shell
	for i, atom := range sys.Atoms {
		if !subshell.HasLowD(atom) {
			continue
		}
		wanted := exponentPerElectron * float64(subshell.BondingElectrons(atom))
		best, nearest, first := -1, math.Inf(1), 0
		for _, s := range b {
			distance := math.Abs(math.Log(s.Exponents[floats.MaxIdx(s.Coefficients)] / wanted))
			if s.Atom == i && s.L == 2 && s.Size() == dFunctions && distance < nearest {
				best, nearest = first, distance
			}
			first += s.Size()
		}
		for m := 0; best >= 0 && m < dFunctions; m++ {
			orbital := make([]float64, b.Size())
			orbital[best+m] = 1
			orbitals = append(orbitals, orbital)
		}
	}
	return orbitals
}
