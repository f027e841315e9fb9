package casci

import (
	"context"
	"errors"
	"fmt"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"

	"goqmc/pkg/internal/numeric/eigen"
	"goqmc/pkg/internal/system/ci"
)

// The states come from Davidson's method, within the wanted symmetry and spin. Unless they are known roughly, one root more
// than is asked for is converged loosely, so that no low state is missed.

const (
	tolerance          = 1e-7 // of the residual's norm
	extraRootTolerance = 1e3 * tolerance
	// After so many iterations the extra root may lie in a dense band, as for a broken bond. It is then enough that its residual
	// is a small share of its distance from the wanted ones.
	patience, gapShare = 100, 0.02
	maxIterations      = 1000
	leastDenominator   = 0.02 // of the preconditioner, in hartree
)

// startingVectors and restartVectors are the sizes of Davidson's subspace at the start, and after each restart.
func startingVectors(states int) int { return 2*states + 12 }
func restartVectors(states int) int  { return 4*states + 12 }

// ErrTooFewStates is wrapped by the error of a problem that asks for more states than there are.
var ErrTooFewStates = errors.New("the active space has too few states")

var errNotConverged = errors.New("the active-space diagonalisation did not converge; check the orbitals, or choose another active space")

// determinantSpace is all determinants of the active orbitals or a selection of them, with a Hamiltonian.
type determinantSpace interface {
	// outline returns the diagonal of H, and which determinants have the wanted symmetry.
	outline() (diagonal []float64, allowed []bool)
	// multiply sets sigma = H c.
	multiply(ctx context.Context, sigma, c []float64) error
	// project projects a vector in place on the wanted symmetry and spin.
	project(c, scratch []float64)
	// densities returns D_pq, and by pairIndex the mean of P_pqrs over the symmetries of the integrals.
	densities(ctx context.Context, c []float64) (one, two *mat.Dense, err error)
	// expansion lists the determinants of the wanted symmetry, with the inactive orbitals in front.
	expansion(vectors [][]float64, inactive int) *ci.Expansion
}

// states are the lowest of a space. Their energies lack the core.
type states struct {
	space    determinantSpace
	energies []float64
	vectors  [][]float64
}

// densities returns the means over the states.
func (s states) densities(ctx context.Context) (one, two *mat.Dense, err error) {
	for i, c := range s.vectors {
		ownOne, ownTwo, err := s.space.densities(ctx, c)
		if err != nil {
			return nil, nil, err
		}
		if i > 0 {
			ownOne.Add(ownOne, one)
			ownTwo.Add(ownTwo, two)
		}
		one, two = ownOne, ownTwo
	}
	one.Scale(1/float64(len(s.vectors)), one)
	two.Scale(1/float64(len(s.vectors)), two)
	return one, two, nil
}

// diagonalize finds the states that are asked for. start may have rough ones.
func (s *solver) diagonalize(ctx context.Context, h *hamiltonian, start [][]float64) (states, error) {
	space, err := s.newSpace(ctx, h)
	if err != nil {
		return states{}, err
	}
	found, err := s.lowestStates(ctx, space, h.core, start)
	if err == nil && len(found.energies) < s.States {
		err = fmt.Errorf("%w: %d of this spin and symmetry, not %d; ask for fewer states, or enlarge it",
			ErrTooFewStates, len(found.energies), s.States)
	}
	return found, err
}

func (s *solver) newSpace(ctx context.Context, h *hamiltonian) (determinantSpace, error) {
	if s.Selection > 0 {
		return newSelectedSpace(ctx, h, s.Determinants, s.Threads)
	}
	all, err := newSpace(ctx, h, s.activeLabels(), s.target, s.electrons)
	if err != nil {
		return nil, err
	}
	return newSigmaBuilder(all, s.Threads), nil
}

// lowestStates returns the states that are asked for, or as many as there are.
func (p Problem) lowestStates(ctx context.Context, s determinantSpace, core float64, start [][]float64) (states, error) {
	diagonal, allowed := s.outline()
	scratch := make([]float64, len(diagonal))
	progress, highest := Progress{Phase: Iterations}, 0.0
	davidson := &eigen.Davidson{
		Multiply: func(dst, c []float64) error { return s.multiply(ctx, dst, c) },
		Project:  func(c []float64) { s.project(c, scratch) },
		Precondition: func(residual []float64, energy float64) {
			for k := range residual {
				residual[k] /= max(diagonal[k]-energy, leastDenominator)
			}
		},
		Converged: func(root int, energy float64, residual []float64) bool {
			norm := allowedNorm(residual, allowed)
			if root == p.States {
				return norm < extraRootTolerance || progress.Step > patience && norm < gapShare*(energy-highest)
			}
			highest = energy
			if root == 0 {
				progress = Progress{Phase: Iterations, Step: progress.Step + 1, Energy: core + energy}
			}
			progress.Residual = max(progress.Residual, norm)
			if root == p.States-1 {
				p.report(ctx, progress)
			}
			return norm < tolerance
		},
		Roots:         p.States,
		Restart:       restartVectors(p.States),
		MaxIterations: maxIterations,
	}
	for _, c := range start {
		if _, err := davidson.Add(slices.Concat(c, make([]float64, len(diagonal)-len(c)))); err != nil {
			return states{}, err
		}
	}
	if davidson.Size() < p.States {
		davidson.Roots++
		if err := p.addStartingVectors(ctx, diagonal, allowed, davidson); err != nil {
			return states{}, err
		}
	}
	solution, err := davidson.Solve()
	if err != nil && !errors.Is(err, eigen.ErrNotFinite) {
		return states{}, err
	}
	if !solution.Converged {
		return states{}, errNotConverged
	}
	found := min(p.States, len(solution.Values))
	return states{s, solution.Values[:found], solution.Vectors[:found]}, nil
}

// allowedNorm is the norm of a vector's part with the wanted symmetry.
func allowedNorm(c []float64, allowed []bool) float64 {
	square := 0.0
	for k, isAllowed := range allowed {
		if isAllowed {
			square += c[k] * c[k]
		}
	}
	return math.Sqrt(square)
}

// addStartingVectors adds the determinants of lowest energy. Those that add nothing new after the spin projection do not count.
func (p Problem) addStartingVectors(ctx context.Context, diagonal []float64, allowed []bool, davidson *eigen.Davidson) error {
	order := make([]int, len(diagonal))
	floats.ArgsortStable(slices.Clone(diagonal), order)
	order = slices.DeleteFunc(order, func(k int) bool { return !allowed[k] })
	wanted := startingVectors(p.States)
	unit := make([]float64, len(diagonal))
	for _, k := range order {
		if davidson.Size() == wanted {
			break
		}
		if err := ctx.Err(); err != nil {
			return err
		}
		p.report(ctx, Progress{Phase: StartingVectors, Step: davidson.Size() + 1, Steps: wanted})
		unit[k] = 1
		if _, err := davidson.Add(unit); err != nil {
			return err
		}
		unit[k] = 0
	}
	return nil
}
