package optimize

import (
	"math"
	"testing"

	"goqmc/pkg/internal/qmc/sampler/samplertest"
	"goqmc/pkg/internal/wavefunction/trial"
)

// With few samples for each parameter, the mean of the iterates still comes close to helium's exact energy.
func TestReconfigurationEndsAtTheMeanOfItsIterates(t *testing.T) {
	m := samplertest.Load(t, "he")
	settings := Settings{Method: Reconfiguration, Strategy: Guarded, Light: true, Walkers: 32, Samples: 1000, JastrowIsDefault: true}
	s := optimise(t, molecule(m, m.Random(0)), trial.Jastrow, 1, settings)
	r, averaged := s.Result(), 0
	for _, iteration := range r.Iterations {
		if iteration.Step == "averaged" {
			averaged++
		}
	}
	want := s.averagedIterations(s.space.Count(trial.Jastrow))
	if averaged < want || want < 4 || r.Energy.Error > 0.003 || math.Abs(r.Energy.Mean+2.903724) > 4*r.Energy.Error {
		t.Errorf("%s after %d averaged steps of %d", r.Energy, averaged, want)
	}
}
