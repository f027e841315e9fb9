package optimize

import (
	"slices"
	"testing"

	"gonum.org/v1/gonum/floats"

	"goqmc/pkg/internal/qmc/sampler/samplertest"
	"goqmc/pkg/internal/wavefunction/trial"
)

// A step adds to the Jastrow factor's parameters, so the mean of the iterates can be taken directly.
func TestReconfigurationEndsAtTheMeanOfItsIterates(t *testing.T) {
	m := samplertest.Load(t, "he")
	settings := Settings{Method: Reconfiguration, Strategy: Guarded, Light: true, Walkers: 32, Samples: 1000, JastrowIsDefault: true}
	s := newStage(molecule(m, m.Random(0)), trial.Jastrow, 1, settings)
	var iterates [][]float64
	for !s.hasIterated() {
		if len(iterates) == s.state.Task.Iteration {
			iterates = append(iterates, slices.Clone(s.state.Task.Parameters))
		}
		advance(t, s)
	}
	count, mean := s.averagedIterations(s.space.Count(trial.Jastrow)), slices.Clone(s.state.History.Momentum)
	floats.Add(mean, iterates[len(iterates)-1]) // the last iterate, which is never sampled
	for _, point := range iterates[len(iterates)-count+1:] {
		floats.Add(mean, point)
	}
	floats.Scale(1/float64(count), mean)
	if got := s.state.Task.Parameters; !floats.EqualApprox(got, mean, 1e-12) || count < 6 {
		t.Errorf("the stage has ended at %v, and the mean of %d iterates is %v", got, count, mean)
	}
	warned := len(s.state.Outcome.Warnings)
	if s.reviewMean(1); warned != 0 || len(s.state.Outcome.Warnings) != 1 {
		t.Errorf("the stage had %d warnings, and with a single iterate has %q", warned, s.state.Outcome.Warnings)
	}
}
