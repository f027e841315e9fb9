package optimize

import (
	"math"
	"testing"

	"goqmc/pkg/internal/hamiltonian"
	"goqmc/pkg/internal/qmc/sampler/samplertest"
	"goqmc/pkg/internal/system"
	"goqmc/pkg/internal/system/basis"
	"goqmc/pkg/internal/system/ci"
	"goqmc/pkg/internal/wavefunction/trial"
)

// hydrogen has no Jastrow factor, and orthonormal orbitals that start from a poor one. Its basis holds the exact
// 1s and 2s orbitals.
func hydrogen(expansion *ci.Expansion) subject {
	set := basis.Set{basis.NewSlater(0, 0, 1.25), basis.NewSlater(0, 1, 0.5), basis.NewSlater(0, 0, 1), basis.NewSlater(0, 0, 0.5)}
	return hydrogenIn((&basis.Orbitals{Basis: set}).Completed(nil), expansion)
}

func hydrogenIn(orbitals *basis.Orbitals, expansion *ci.Expansion) subject {
	sys := &system.System{Atoms: []system.Atom{{Number: 1}}, Up: 1}
	determinants := trial.Molecule{System: sys}.Expansion(orbitals, expansion)
	return subject{hamiltonian.New(sys, nil, hamiltonian.Options{}), &trial.Function{Components: []trial.Component{determinants}}}
}

func TestEveryMethodFindsHydrogensOrbital(t *testing.T) {
	for name, settings := range map[string]Settings{
		"linear": {}, "newton": {Method: Newton}, "sr": {Method: Reconfiguration}, "perturbative": {Method: Perturbative},
		"variance": {Method: Variance}, "reweighted": {Method: Variance, Reweight: true}, "mad": {Method: Deviation}, "mixed": {VarianceWeight: 0.3},
	} {
		settings.Walkers, settings.Samples = 32, 4000
		r := optimise(t, hydrogen(nil), trial.Orbitals, 1, settings).Result()
		if r.Energy.Error > 1e-4 || math.Abs(r.Energy.Mean+0.5) > 4*r.Energy.Error+1e-6 || r.Iterations[0].Variance < 0.03 || len(r.Warnings) > 0 {
			t.Errorf("%s: %s after %+v; %q", name, r.Energy, r.Iterations, r.Warnings)
		}
	}
}

func TestStatesOfHydrogen(t *testing.T) {
	e := &ci.Expansion{States: [][]float64{{1, 0.1, 0.01, 0.01}}}
	for p := range 4 {
		e.Determinants = append(e.Determinants, ci.Determinant{Up: []int{p}})
	}
	two := &ci.Expansion{Determinants: e.Determinants[:3], States: [][]float64{e.States[0][:3]}}
	for name, c := range map[string]struct {
		e       *ci.Expansion
		weights []float64
	}{"averaged": {two, nil}, "root": {e, []float64{0, 1}}} {
		r := optimise(t, hydrogen(c.e.WithStates(2, true)), trial.Determinants|trial.Orbitals, 1, Settings{Walkers: 32, Samples: 20000, Weights: c.weights}).Result()
		for i, want := range []float64{-0.5, -0.125} {
			if got := r.States[i].Energy; got.Error > 2e-3 || math.Abs(got.Mean-want) > 4*got.Error+1e-6 {
				t.Errorf("%s: state %d has %s after %+v", name, i+1, got, r.Iterations)
			}
		}
		if o := r.States[1].Overlaps[0]; o.Error > 0.05 || math.Abs(o.Mean) > 4*o.Error {
			t.Errorf("%s: the overlap is %s", name, o)
		}
	}
}

// Newton's Hessian differs from the linear method's H only for a Jastrow factor.
func TestNewtonOnHelium(t *testing.T) {
	m := samplertest.Load(t, "he")
	r := optimise(t, molecule(m, m.Random(0)), trial.Jastrow, 1, Settings{Method: Newton, Walkers: 64, Samples: 20000}).Result()
	if r.Energy.Error > 0.001 || math.Abs(r.Energy.Mean+2.903724) > 4*r.Energy.Error || r.Iterations[0].Step != Newton {
		t.Errorf("%s after %+v", r.Energy, r.Iterations)
	}
}

func TestAutoPicksByTheNumberOfParameters(t *testing.T) {
	for parameters, want := range map[int]string{300: Linear, 301: Reconfiguration} {
		if got := (Settings{Method: Auto, Strategy: Guarded, VariesExpansion: true}).Resolved(parameters, 1); got.Method != want || got.Samples < 40*parameters {
			t.Errorf("%d parameters: %+v", parameters, got)
		}
	}
	if got := (Settings{Method: Auto, VariesExpansion: true}).Resolved(1500, 1); got.Method != Linear {
		t.Errorf("a run of the first release would go on with %s", got.Method)
	}
}
