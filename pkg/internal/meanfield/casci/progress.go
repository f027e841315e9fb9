package casci

import (
	"context"
	"fmt"
)

// Phase is a part of the work of Solve.
type Phase int

// The phases, in their order.
const (
	Integrals       Phase = iota // over the basis functions, and over the active orbitals
	Selection                    // of determinants; Step counts them
	Relaxation                   // of the orbitals
	StartingVectors              // of Davidson's method; a step is a vector
	Iterations                   // of Davidson's method
	Perturbation                 // by the determinants that were not selected
)

// Progress tells how far Solve has come.
type Progress struct {
	Phase Phase
	Step  int // counted from 1
	Steps int // the most StartingVectors

	// The energy so far, of the lowest state or in the Relaxation of all, or else 0; and the largest residual.
	Energy, Residual float64
}

// String describes the step in a few words, without the energy.
func (p Progress) String() string {
	switch p.Phase {
	case Selection:
		return fmt.Sprintf("%d determinants are selected", p.Step)
	case Relaxation:
		return fmt.Sprintf("relaxing the orbitals, step %d, residual %.1e", p.Step, p.Residual)
	case StartingVectors:
		return fmt.Sprintf("starting vector %d of %d", p.Step, p.Steps)
	case Iterations:
		return fmt.Sprintf("iteration %d, residual %.1e", p.Step, p.Residual)
	case Perturbation:
		return "second-order correction"
	}
	return "integrals"
}

// report is silent once ctx has ended, since Solve may have returned by then.
func (p Problem) report(ctx context.Context, progress Progress) {
	if p.Progress != nil && ctx.Err() == nil {
		p.Progress(progress)
	}
}
