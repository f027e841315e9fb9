package scf

import (
	"context"
	"math"
	"math/rand/v2"

	"gonum.org/v1/gonum/floats"

	"goqmc/pkg/internal/numeric/eigen"
)

// A stationary point is unstable if the Hessian H of the energy by orbital rotations has a negative
// eigenvalue (Seeger and Pople 1977). Davidson's method finds the lowest, with
//
//	H v ≈ (g(εv) - g(0)) / ε
//
// from the gradient g, which costs one Fock matrix for each product.

const (
	differenceAngle      = 1e-4  // ε
	maxHessianProducts   = 30    // in one search
	hessianTolerance     = 5e-3  // the residual of the eigenvector at which the search ends
	instabilityThreshold = -2e-3 // below zero, which is the eigenvalue for turning an open shell as a whole
	instabilityStep      = 0.1   // the angle by which the orbitals are rotated along an unstable mode
	saddleTolerance      = 1e-4  // the residual to which a descent from a saddle point converges at least
	maxInstabilities     = 8     // that are followed, one after another
)

// The HOMO-LUMO gaps above which a closed shell is taken to be stable.
const (
	stableGapHF         = 0.25
	stableGapFunctional = 0.05
)

// followInstabilities goes from a canonical, stationary state to a stable one.
func (s *solver) followInstabilities(ctx context.Context, x *state) (*state, error) {
	for range maxInstabilities {
		if !s.mayBeUnstable(x) {
			break
		}
		s.announce("stability")
		eigenvalue, mode, err := s.lowestHessianMode(ctx, x)
		if err != nil {
			return nil, err
		}
		if eigenvalue > instabilityThreshold {
			break
		}
		next, err := s.rotate(ctx, x, instabilityStep, mode)
		if err != nil {
			return nil, err
		}
		// The gradient beside a saddle point is small, so a minimisation with the loose tolerance would stop at once.
		if next, err = s.minimize(ctx, next, min(10*s.tolerance, saddleTolerance)); err != nil {
			return nil, err
		}
		if next, err = s.lowerOf(ctx, x, next); err != nil {
			return nil, err
		}
		if next == x {
			break
		}
		x = next
	}
	return x, nil
}

// mayBeUnstable reports whether a state is an open shell, or a closed shell with a small gap.
func (s *solver) mayBeUnstable(x *state) bool {
	if len(s.rotations) == 0 {
		return false
	}
	if !s.closedShell() {
		return true
	}
	lumo := s.electrons[0]
	gap := x.fock[0].At(lumo, lumo) - x.fock[0].At(lumo-1, lumo-1)
	return gap < stableGapFunctional+exactExchange(s.method)*(stableGapHF-stableGapFunctional)
}

// lowestHessianMode returns the lowest eigenvalue of the Hessian that it finds, and its eigenvector. They need not be converged:
// any direction of negative curvature leads downhill.
func (s *solver) lowestHessianMode(ctx context.Context, x *state) (eigenvalue float64, mode []float64, err error) {
	diagonal := s.hessianDiagonal(x)
	davidson := eigen.Davidson{
		Multiply: func(dst, v []float64) error {
			rotated, err := s.rotate(ctx, x, differenceAngle, v)
			if err != nil {
				return err
			}
			floats.SubTo(dst, rotated.gradient, x.gradient)
			floats.Scale(1/differenceAngle, dst)
			return nil
		},
		Precondition: func(residual []float64, _ float64) { floats.Div(residual, diagonal) },
		Converged: func(_ int, value float64, residual []float64) bool {
			return floats.Norm(residual, 2) < max(hessianTolerance, math.Abs(value)/10)
		},
		Roots:         1,
		MaxIterations: maxHessianProducts,
		Symmetrize:    true,
	}
	// A random start has a part in every symmetry.
	random := rand.New(rand.NewPCG(1, 1))
	start := make([]float64, len(diagonal))
	for i, h := range diagonal {
		start[i] = (random.Float64() - 0.5) / (h * h)
	}
	if _, err := davidson.Add(start); err != nil {
		return 0, nil, err
	}
	solution, err := davidson.Solve()
	if err != nil {
		return 0, nil, err
	}
	return solution.Values[0], solution.Vectors[0], nil
}
