package scf

import (
	"cmp"
	"context"
	"fmt"
	"slices"

	"gonum.org/v1/gonum/mat"

	"goqmc/pkg/internal/system"
	"goqmc/pkg/internal/system/basis"
	"goqmc/pkg/internal/system/subshell"
)

// The initial guess diagonalises the Fock matrix of a superposition of atomic densities (Van Lenthe, Zwaans,
// Van Dam and Guest 2006). Ghosts add nothing to it.

// guess returns the initial Fock matrix in the orthonormal basis.
func (s *solver) guess(ctx context.Context) (*mat.Dense, error) {
	atomic, err := s.atomicOrbitals(ctx)
	if err != nil {
		return nil, err
	}
	focks, _, err := s.fock(ctx, request{s.method, s.grid, [][][]float64{scaledByOccupation(atomic)}})
	if err != nil {
		return nil, err
	}
	f := s.transform(s.orthogonalizer, focks[0])
	if loneAtom(s.sys) >= 0 {
		s.shiftLevels(f, atomic)
	}
	return f, nil
}

// hasLeftConfiguration reports whether a lone atom with the spin of Hund's rule has relaxed to another than its ground configuration.
func (s *solver) hasLeftConfiguration(x *state) bool {
	if !s.group.IsAtom() {
		return false
	}
	atom := s.sys.Atoms[0]
	ground := subshell.Valence(atom, atom.Charge()-s.sys.Electrons())
	if ground.Unpaired(0) != s.electrons[0]-s.electrons[1] {
		return false
	}
	var occupied []float64
	for spin, n := range s.electrons {
		occupied = append(occupied, x.orbitals[s.set(spin)].RawMatrix().Data[:n*s.orbitalCount]...)
	}
	orbitals := s.multiply(mat.NewDense(s.sys.Electrons(), s.orbitalCount, occupied), s.orthogonalizer)
	electrons := s.group.ByAngularMomentum(s.group.Shares(orbitals, s.multiply(orbitals, s.overlap)))
	const polarisation = 0.02 // electrons that an open shell may move to another l
	return !ground.Matches(electrons, polarisation)
}

// loneAtom returns the index of the only atom that is not a ghost, or -1.
func loneAtom(sys *system.System) int {
	isReal := func(a system.Atom) bool { return a.Number > 0 }
	first := slices.IndexFunc(sys.Atoms, isReal)
	if slices.ContainsFunc(sys.Atoms[first+1:], isReal) {
		return -1
	}
	return first
}

// shiftLevels lowers an atom's own orbitals in the Fock matrix f, the fullest most, so that filling
// from the bottom gives its ground configuration.
func (s *solver) shiftLevels(f *mat.Dense, atomic []atomicOrbital) {
	const spacing = 100 // hartree
	slices.SortStableFunc(atomic, func(a, b atomicOrbital) int {
		return cmp.Or(cmp.Compare(b.occupation, a.occupation), cmp.Compare(a.energy, b.energy))
	})
	toOrthonormal := s.multiply(s.orthogonalizer, s.overlap)
	for i, o := range atomic {
		var v mat.VecDense
		v.MulVec(toOrthonormal, mat.NewVecDense(len(o.coefficients), o.coefficients))
		f.RankOne(f, -spacing*float64(len(atomic)-i), &v, &v)
	}
}

// atomicOrbitals returns the orbitals of all atoms in the whole basis. The atoms of a molecule are neutral; a lone atom has its charge.
func (s *solver) atomicOrbitals(ctx context.Context) ([]atomicOrbital, error) {
	var all []atomicOrbital
	solver, lone := atomSolver{basis: s.basis, threads: s.threads}, loneAtom(s.sys)
	for i, atom := range s.sys.Atoms {
		charge := 0
		if i == lone {
			charge = atom.Charge() - s.sys.Electrons()
		}
		own, err := solver.solve(ctx, i, atom, subshell.Valence(atom, charge))
		if err != nil {
			return nil, err
		}
		all = append(all, own...)
	}
	return all, nil
}

// atomSolver solves each kind of atom of a molecule once.
type atomSolver struct {
	basis   basis.Set
	threads int
	solved  map[string][]atomicOrbital
}

// solve returns the orbitals of the i-th atom, in the whole basis.
func (a *atomSolver) solve(
	ctx context.Context, i int, atom system.Atom, electrons subshell.Configuration,
) (all []atomicOrbital, err error) {
	own, embedding := atomBasis(a.basis, i, electrons)
	if own == nil || ctx.Err() != nil {
		return nil, ctx.Err()
	}
	if a.solved == nil {
		a.solved = map[string][]atomicOrbital{}
	}
	key := fmt.Sprint(atom.Number, atom.ECP, own, electrons)
	if a.solved[key] == nil {
		atom.Position = system.Vec{}
		if a.solved[key], err = solveAtom(ctx, atom, own, electrons, a.threads); err != nil {
			return nil, err
		}
	}
	for _, o := range a.solved[key] {
		o.coefficients = serial.multiply(mat.NewDense(1, own.Size(), o.coefficients), embedding).RawRowView(0)
		all = append(all, o)
	}
	return all, nil
}

// atomBasis returns spherical copies, at the origin, of those shells of an atom whose angular momentum
// is occupied. Each row of the embedding expands one of their functions in the whole basis.
func atomBasis(b basis.Set, atom int, electrons subshell.Configuration) (own basis.Set, embedding *mat.Dense) {
	var data []float64
	n := b.Size()
	first := 0
	for _, shell := range b {
		occupied := func(s subshell.Subshell) bool { return s.L == shell.L && electrons[s] > 0 }
		if shell.Atom == atom && slices.ContainsFunc(subshell.All, occupied) {
			spherical := basis.Shell{L: shell.L, Exponents: shell.Exponents, Coefficients: shell.Coefficients}
			own = append(own, spherical)
			for m, harmonic := range spherical.Components() {
				row := make([]float64, n)
				if shell.Cartesian {
					expandInMonomials(row[first:], harmonic, shell.Components())
				} else {
					row[first+m] = 1
				}
				data = append(data, row...)
			}
		}
		first += shell.Size()
	}
	if own == nil {
		return nil, nil
	}
	return own, mat.NewDense(own.Size(), n, data)
}

// expandInMonomials writes the coefficients of a spherical function in the components of a Cartesian shell.
func expandInMonomials(dst []float64, p basis.Polynomial, monomials []basis.Polynomial) {
	for _, term := range p {
		dst[slices.IndexFunc(monomials, func(m basis.Polynomial) bool { return m[0].Powers == term.Powers })] = term.Coefficient
	}
}
