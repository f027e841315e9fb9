package scf

import (
	"context"
	"fmt"
	"slices"

	"gonum.org/v1/gonum/floats"
)

// Direct minimisation takes quasi-Newton steps over the orbital rotations (L-BFGS, Nocedal 1980), each
// from the current orbitals (Van Voorhis and Head-Gordon 2002). It only goes downhill and never refills
// orbitals by their energies, so it converges where degenerate shells make DIIS oscillate.

const (
	maxRestarts     = 12  // restarts, each with fresh canonical orbitals
	stepsPerRestart = 50  // steps between restarts
	longestStep     = 0.5 // radians
	shortStep       = 1e-2
	maxBacktracks   = 8
)

// secant is a past step and the change of the gradient over it.
type secant struct{ step, change []float64 }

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
	var history []secant
	pathLength := 0.0
	for len(history) < stepsPerRestart && pathLength < 2*longestStep && x.residual() > tolerance {
		step := quasiNewtonStep(x.gradient, hessianDiagonal, history)
		next, err := s.lineSearch(ctx, x, step)
		if err != nil {
			return nil, err
		}
		if next == nil {
			break
		}
		change := slices.Clone(next.gradient)
		floats.Sub(change, x.gradient)
		history = append(history, secant{step, change})
		pathLength += floats.Norm(step, 2)
		x = next
	}
	return x, nil
}

// quasiNewtonStep returns -H⁻¹ g, for the diagonal Hessian updated by the secants of positive curvature (the two-loop recursion).
func quasiNewtonStep(gradient, hessianDiagonal []float64, history []secant) []float64 {
	history = slices.DeleteFunc(slices.Clone(history), func(h secant) bool { return floats.Dot(h.step, h.change) <= 0 })
	step := slices.Clone(gradient)
	alpha := make([]float64, len(history))
	for i, h := range slices.Backward(history) {
		alpha[i] = floats.Dot(h.step, step) / floats.Dot(h.step, h.change)
		floats.AddScaled(step, -alpha[i], h.change)
	}
	floats.Div(step, hessianDiagonal)
	for i, h := range history {
		floats.AddScaled(step, alpha[i]-floats.Dot(h.change, step)/floats.Dot(h.step, h.change), h.step)
	}
	floats.Scale(-min(1, longestStep/floats.Norm(step, 2)), step)
	return step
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
