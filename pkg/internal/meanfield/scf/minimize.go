package scf

import (
	"context"
	"fmt"

	"gonum.org/v1/gonum/floats"

	"goqmc/pkg/internal/numeric/quasinewton"
)

// Direct minimisation takes quasi-Newton steps over the orbital rotations, each
// from the current orbitals (Van Voorhis and Head-Gordon 2002). It only goes downhill and never refills
// orbitals by their energies, so it converges where degenerate shells make DIIS oscillate.

const (
	maxRestarts     = 12  // restarts, each with fresh canonical orbitals
	stepsPerRestart = 50  // steps between restarts
	longestStep     = 0.5 // radians
	shortStep       = 1e-2
	maxBacktracks   = 8
)

// minimize returns the canonical state downhill from x whose residual is within a tolerance.
func (s *solver) minimize(ctx context.Context, x *state, tolerance float64) (*state, error) {
	for restart := 0; ; restart++ {
		var err error
		if x, err = s.canonical(x); err != nil {
			return nil, err
		}
		if x.residual() <= tolerance {
			return x, nil
		}
		if restart == s.restarts {
			return nil, fmt.Errorf("%w: the residual is %.1e after %d iterations; "+
				"check the geometry, the charge and the multiplicity, or try another method or a less diffuse basis",
				ErrNotConverged, x.residual(), s.journal.builds)
		}
		x, err = s.rememberState("minimize", x, func() (*state, error) { return s.runLBFGS(ctx, x, tolerance) })
		if err != nil {
			return nil, err
		}
	}
}

// runLBFGS takes steps from a canonical state until it converges or the orbitals have rotated so far
// that the estimated curvatures are out of date.
func (s *solver) runLBFGS(ctx context.Context, x *state, tolerance float64) (*state, error) {
	hessianDiagonal := s.hessianDiagonal(x)
	var history []quasinewton.Secant
	pathLength := 0.0
	for len(history) < stepsPerRestart && pathLength < 2*longestStep && x.residual() > tolerance {
		step := quasinewton.Step(x.gradient, hessianDiagonal, history, longestStep)
		next, err := s.lineSearch(ctx, x, step)
		if err != nil {
			return nil, err
		}
		if next == nil {
			break
		}
		history = append(history, quasinewton.NewSecant(step, x.gradient, next.gradient))
		pathLength += floats.Norm(step, 2)
		x = next
	}
	return x, nil
}

// lineSearch rescales step until it goes downhill, and returns the state there, or nil if it never does.
func (s *solver) lineSearch(ctx context.Context, x *state, step []float64) (*state, error) {
	for range maxBacktracks {
		next, err := s.rotate(ctx, x, 1, step)
		if err != nil {
			return nil, err
		}
		// Over a short step the mean slope gives the change, free of the round-off in the energy
		// and of the small jump in the Perdew-Zunger functional.
		slopeBefore, slopeAfter := floats.Dot(x.gradient, step), floats.Dot(next.gradient, step)
		length := floats.Norm(step, 2)
		if next.energy.Total() >= x.energy.Total() && (length > shortStep || slopeBefore+slopeAfter >= 0) {
			floats.Scale(0.3, step)
			continue
		}
		if slopeAfter < slopeBefore && length < longestStep/2 {
			return s.extendStep(ctx, x, next, step)
		}
		return next, nil
	}
	return nil, nil
}

// extendStep doubles a step from x to end for as long as the slope steepens. The quasi-Newton model
// has no negative curvature, so it would leave a saddle point only slowly.
func (s *solver) extendStep(ctx context.Context, x, end *state, step []float64) (*state, error) {
	for floats.Norm(step, 2) < longestStep/2 {
		further, err := s.rotate(ctx, x, 2, step)
		if err != nil {
			return nil, err
		}
		if floats.Dot(further.gradient, step) >= floats.Dot(end.gradient, step) {
			break
		}
		floats.Scale(2, step)
		end = further
	}
	return end, nil
}
