package scf

import (
	"context"
	"maps"
	"slices"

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
