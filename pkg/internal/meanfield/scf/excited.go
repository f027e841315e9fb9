package scf

import (
	"context"
	"fmt"
	"slices"

	"gonum.org/v1/gonum/mat"

	"goqmc/pkg/internal/base/fault"
	"goqmc/pkg/internal/system/ci"
)

// An excited state is a saddle point of the energy. DIIS converges to it if each iteration fills the orbitals that are most like
// the chosen ones. An open-shell singlet is stationary in 2 E(a↑ b↓) - E(a↑ b↑), which is its exact energy in Hartree-Fock
// (Frank et al. 1998; Filatov and Shaik 1999).

const (
	excitedIterations = 50 // of one attempt
	// sameState is the least overlap of two sets of occupied orbitals, in any direction, for which they are one state.
	sameState = 0.5
)

// levelShifts are those of successive attempts. They part the classes of orbitals, which slows the iterations and steadies them.
var levelShifts = []float64{0, 0.2, 0.6}

// solveOccupation relaxes an occupation in the method that numbers its orbitals, and then in that of the options.
func (w *workspace) solveOccupation(ctx context.Context, o *Occupation) (*Result, error) {
	w.prefix = "reference state"
	reference, err := w.referenceOrbitals(ctx, o.Reference)
	if err != nil {
		return nil, err
	}
	if highest := slices.Max(slices.Concat(o.Determinant.Up, o.Determinant.Down)); highest >= w.orbitalCount {
		return nil, fault.Place{}.Errorf("orbital %d is out of range, as the basis has only %d independent functions; use lower ones",
			highest+1, w.orbitalCount)
	}
	w.prefix = "chosen state"
	s, d := w.occupy(reference, o.Determinant)
	if IsFunctional(s.method) && !IsFunctional(o.Reference.Method) {
		// An empty orbital of Hartree-Fock is too diffuse to show which of a functional's is meant.
		first := *s
		first.method, first.tolerance = o.Reference.Method, toleranceCoarse
		x, err := first.relaxSaddle(ctx, d)
		if err != nil {
			return nil, err
		}
		d = x.determinant
	}
	x, err := s.relaxSaddle(ctx, d)
	if err == nil && o.IsLowest {
		x, err = s.followInstabilities(ctx, x)
	}
	if err == nil && s.grid == coarseGrid {
		s.useFinalGrid()
		x, err = s.relaxSaddle(ctx, x.determinant)
	}
	if err != nil {
		return nil, err
	}
	result, err := s.result(ctx, x, nil)
	if err == nil && o.Ground != nil {
		w.prefix = "ground state"
		if reference, err = w.referenceOrbitals(ctx, *o.Ground); err == nil {
			_, other := w.occupy(reference, o.Determinant)
			result.OtherReading = s.leastOverlap(x.determinant, other) < sameState
		}
	}
	return result, err
}

// referenceOrbitals returns those of a reference, for each spin.
func (w *workspace) referenceOrbitals(ctx context.Context, r Reference) (orbitals [2]*mat.Dense, err error) {
	s := w.newSolver(r.Model, r.Up, r.Down)
	x, _, err := s.lowest(ctx, nil)
	if err == nil {
		x, err = s.release(ctx, x)
	}
	if err == nil {
		x, err = s.refine(ctx, x) // so that close levels are in the order of the state's own table
	}
	if err != nil {
		return orbitals, err
	}
	return [2]*mat.Dense{x.orbitals[0], x.orbitals[s.set(1)]}, nil
}

// occupy returns the solver for a determinant of some orbitals, and those orbitals with the occupied ones first.
func (w *workspace) occupy(orbitals [2]*mat.Dense, occupied ci.Determinant) (*solver, determinant) {
	first := func(spin int, numbers []int) *mat.Dense {
		return levels{energies: make([]float64, w.orbitalCount), vectors: orbitals[spin]}.startingWith(numbers).vectors
	}
	if !w.options.Restricted {
		s := w.newSolver(w.options.Model, len(occupied.Up), len(occupied.Down))
		return s, determinant{orbitals: []*mat.Dense{first(0, occupied.Up), first(1, occupied.Down)}}
	}
	paired, up, down := occupied.Split()
	s := w.newSolver(w.options.Model, len(paired)+len(up)+len(down), len(paired))
	switch {
	case len(up) == 1 && len(down) == 1:
		s.coupling = openSinglet
	case len(down) > 0:
		s.coupling = lowSpin
	}
	return s, determinant{orbitals: []*mat.Dense{first(0, slices.Concat(paired, up, down))}}
}

// relaxSaddle returns the canonical, stationary state that is most like a determinant.
func (s *solver) relaxSaddle(ctx context.Context, d determinant) (*state, error) {
	s.announce("")
	return s.rememberState("saddle", &state{determinant: d}, func() (*state, error) {
		start, err := s.evaluate(ctx, d)
		if err != nil {
			return nil, err
		}
		best := start
		for _, shift := range levelShifts {
			history := diis{levelShift: shift}
			x, fill := best, s.likeState(start)
			for i := 0; i < excitedIterations && x.residual() > s.tolerance; i++ {
				if x, err = s.diisStep(ctx, &history, x, fill); err != nil {
					return nil, err
				}
				if x.residual() < best.residual() {
					best = x
				}
			}
			if best.residual() <= s.tolerance {
				return s.canonical(best)
			}
		}
		return nil, fmt.Errorf("%w for the occupation: the residual is %.1e after %d iterations; check its orbitals with "+
			"goqmc orbitals, choose the state with symmetry instead, or set frozen: true",
			ErrNotConverged, best.residual(), s.journal.builds)
	})
}

// leastOverlap is the cosine of the largest angle between the occupied orbitals of two determinants.
func (s *solver) leastOverlap(a, b determinant) float64 {
	least := 1.0
	for spin, n := range s.electrons {
		if n == 0 {
			continue
		}
		occupied := func(d determinant) mat.Matrix { return d.orbitals[s.set(spin)].Slice(0, n, 0, s.orbitalCount) }
		var svd mat.SVD
		if svd.Factorize(s.multiply(occupied(a), occupied(b).T()), mat.SVDNone) {
			least = min(least, svd.Values(nil)[n-1])
		}
	}
	return least
}

// coupleSinglet turns the energy and Fock matrices of a triplet into those that give the open-shell singlet's gradient by the same
// formula. They are 2F(a↑ b↓) - F(a↑ b↑), in which orbital b sees the first one's other spin.
func (s *solver) coupleSinglet(ctx context.Context, x *state, coefficients *mat.Dense) error {
	b := s.electrons[0] - 1
	up, down := rows(coefficients, b), append(rows(coefficients, b-1), coefficients.RawRowView(b))
	focks, energy, err := s.fock(ctx, request{s.method, s.grid, [][][]float64{up, down}})
	if err != nil {
		return err
	}
	x.energy.ElectronElectron = 2*energy.ElectronElectron - x.energy.ElectronElectron
	mixed := [2]*mat.Dense{s.transform(coefficients, focks[0]), s.transform(coefficients, focks[1])}
	for spin, f := range x.fock {
		f.Apply(func(p, q int, triplet float64) float64 {
			if p == b || q == b {
				return 2*mixed[1-spin].At(p, q) - triplet
			}
			return 2*mixed[spin].At(p, q) - triplet
		}, f)
	}
	return nil
}
