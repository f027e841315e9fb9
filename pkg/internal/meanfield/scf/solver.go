package scf

import (
	"context"
	"math"
	"slices"

	"gonum.org/v1/gonum/mat"

	"goqmc/pkg/internal/meanfield/integral"
	"goqmc/pkg/internal/system"
	"goqmc/pkg/internal/system/basis"
	"goqmc/pkg/internal/system/subshell"
	"goqmc/pkg/internal/system/symmetry"
)

// The residuals at which the iterations end. The error of the energy is of the order of their square.
const (
	toleranceHF = 1e-6
	// The grid makes an open shell's energy depend slightly on its orientation.
	toleranceFunctional = 1e-5
	// The orbitals are then within about a milliradian, which is less than the fit turns them.
	toleranceFitted = 1e-3
	toleranceCoarse = 1e-2 // of a closed shell, before the grid is refined
	looseTolerance  = 1e-3 // at which two solutions are compared
)

// solver holds what stays fixed while the orbitals of one method and spin change.
type solver struct {
	*workspace
	method    string
	grid      gridLevel
	tolerance float64
	electrons [2]int // in the first orbitals of each spin
	sets      int    // of orbitals: 1 if the spins share them, and otherwise 2
	coupling  coupling
	rotations []rotation
	restarts  int // that a minimisation may take
}

// coupling says how the singly occupied orbitals of a restricted state are used.
type coupling int

const (
	highSpin    coupling = iota
	openSinglet          // there are two, coupled to a singlet
	lowSpin              // they are solved as for high spin, but keep their order, since some are to be spin down
)

// newSolver returns one on the grid that serves to find a state.
func (w *workspace) newSolver(m Model, up, down int) *solver {
	s := &solver{workspace: w, method: m.Method, electrons: [2]int{up, down}, sets: 2, restarts: maxRestarts}
	if m.Restricted {
		s.sets = 1
	}
	s.rotations = s.listRotations()
	s.useFinalGrid()
	if IsFunctional(m.Method) && !w.options.FirstRelease {
		s.grid, s.tolerance = coarseGrid, looseTolerance
		if s.closedShell() {
			s.tolerance = toleranceCoarse
		}
	}
	return s
}

func (s *solver) useFinalGrid() {
	s.grid, s.tolerance = fineGrid, toleranceHF
	if s.options.FirstRelease {
		s.grid = firstReleaseGrid
	}
	switch {
	case s.options.Fitted:
		s.tolerance = toleranceFitted
	case IsFunctional(s.method):
		s.tolerance = toleranceFunctional
	}
}

// closedShell reports whether the two spins are alike in every respect.
func (s *solver) closedShell() bool { return s.sets == 1 && s.electrons[0] == s.electrons[1] }

// buildsLeft takes the residual of a closed shell to fall by a factor of e in each iteration. Other states have searches.
func (s *solver) buildsLeft(x *state) float64 {
	if !s.closedShell() || s.prefix != "" {
		return 0
	}
	final := *s
	final.useFinalGrid()
	return 1 + max(math.Log(x.residual()/final.tolerance), 0)
}

// lowest returns the lowest state that it finds with the given electrons in some representations, converged and canonical.
func (s *solver) lowest(ctx context.Context, fixed map[string][2]int) (*state, []Rival, error) {
	guess, err := s.guess(ctx)
	if err != nil {
		return nil, nil, err
	}
	s.announce("")
	mayMix := hasMetal(s.sys) && loneAtom(s.sys) < 0 && len(s.group.Irreps) > 1 && !s.options.FirstRelease
	if fixed != nil || mayMix && s.electrons[0] != s.electrons[1] {
		return s.searchSymmetries(ctx, guess, fixed)
	}
	x, err := s.descend(ctx, guess)
	switch {
	case err != nil || s.options.FirstRelease:
	case mayMix && s.closedShell() && slices.Max(s.stateShares(x)) < symmetry.Pure:
		return s.searchSymmetries(ctx, guess, nil)
	case s.hasLeftConfiguration(x):
		x, err = s.relaxCounts(ctx, s.lowestCounts(guess, nil), guess)
	}
	return x, nil, err
}

func hasMetal(sys *system.System) bool {
	return slices.ContainsFunc(sys.Atoms, func(a system.Atom) bool { return subshell.HasOpenDOrF(a.Number) })
}

// descend finds a minimum without the use of symmetry, from the Fock matrix of the initial guess.
func (s *solver) descend(ctx context.Context, guess *mat.Dense) (*state, error) {
	levels, orbitals, err := eigenRows(guess)
	if err != nil {
		return nil, err
	}
	x, err := s.evaluate(ctx, determinant{orbitals: slices.Repeat([]*mat.Dense{orbitals}, s.sets)})
	if err != nil {
		return nil, err
	}
	// Filling by orbital energy would undo an atom's configuration: 3d lies below 4s.
	molecule := loneAtom(s.sys) < 0
	if molecule {
		x, err = s.converge(ctx, x, aufbau)
	} else {
		x, err = s.minimize(ctx, x, s.tolerance)
	}
	if err == nil && molecule && s.electrons[0] != s.electrons[1] {
		x, err = s.tryExcitations(ctx, x, levels, orbitals)
	}
	if err != nil {
		return nil, err
	}
	return s.followInstabilities(ctx, x)
}

// converge runs DIIS, and minimises from there.
func (s *solver) converge(ctx context.Context, x *state, fill filling) (*state, error) {
	return s.rememberState("converge", x, func() (*state, error) {
		x, err := s.runDIIS(ctx, x, fill)
		if err != nil {
			return nil, err
		}
		return s.minimize(ctx, x, s.tolerance)
	})
}

// refine converges a state on the final grid.
func (s *solver) refine(ctx context.Context, x *state) (*state, error) {
	if s.grid != coarseGrid {
		return x, nil
	}
	s.useFinalGrid()
	s.announce("fine grid")
	x, err := s.evaluate(ctx, x.determinant)
	if err != nil {
		return nil, err
	}
	return s.converge(ctx, x, s.likeState(x))
}

// result converts a canonical state.
func (s *solver) result(ctx context.Context, x *state, rivals []Rival) (*Result, error) {
	var lists [2][]basis.Orbital
	for set, u := range x.orbitals {
		f := s.effectiveFock(x, set)
		for i, c := range rows(s.multiply(u, s.orthogonalizer), s.orbitalCount) {
			lists[set] = append(lists[set], basis.Orbital{Coefficients: c, Energy: f.At(i, i)})
		}
	}
	r := &Result{
		Orbitals: &basis.Orbitals{Basis: s.basis, Up: lists[0], Down: lists[1]},
		Energy:   x.energy.Total(), Components: x.energy, Rivals: rivals,
		Iterations: s.journal.builds, SpinSquared: s.spinSquared(x), Dropped: s.basis.Size() - s.orbitalCount,
	}
	var err error
	r.Determinant, err = s.underHartreeFock(ctx, x)
	return r, err
}

// spinSquared is S(S+1) + N↓ - Σ <i↑|j↓>².
func (s *solver) spinSquared(x *state) float64 {
	spin := float64(s.sys.Up-s.sys.Down) / 2
	contamination := 0.0
	if s.sets == 2 {
		up, down := rows(x.orbitals[0], s.sys.Up), rows(x.orbitals[1], s.sys.Down)
		contamination = max(float64(s.sys.Down)-frobenius(integral.Density(s.orbitalCount, up), integral.Density(s.orbitalCount, down)), 0)
	}
	return spin*(spin+1) + contamination
}
