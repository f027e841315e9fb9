package casci

import (
	"errors"
	"math"
	"testing"

	"goqmc/pkg/internal/qmc/sampler/samplertest"
	"goqmc/pkg/internal/system/ci"
)

func TestCASSCFOrbitalsGivePySCFsEnergyAndCoefficients(t *testing.T) {
	for name, active := range map[string][]int{"be_cas": {1, 2, 3, 4}, "c2_cas": {0, 1, 2, 3, 4, 5, 6, 7}} {
		m := samplertest.Load(t, name)
		r, err := Solve(t.Context(), m.System, m.Orbitals, Problem{Reference: ci.Aufbau(m.Up, m.Down), Active: active, States: 2, Threads: 1, Memory: 1e9})
		if err != nil {
			t.Fatal(err)
		}
		if math.Abs(r.Energies[0]-m.Energy.Total) > 1e-7 || r.Energies[1] < r.Energies[0]+0.01 || r.Expansion.SpinSquared(1) > 1e-9 {
			t.Errorf("%s: got %v, want %.9f and a higher singlet", name, r.Energies, m.Energy.Total)
		}
		theirs, overlap := map[string]float64{}, 0.0
		for k, d := range m.Expansion.Determinants {
			theirs[d.Key()] = m.Expansion.States[0][k]
		}
		for k, d := range r.Expansion.Determinants {
			overlap += theirs[d.Key()] * r.Expansion.States[0][k]
		}
		if math.Abs(overlap) < 1-1e-6 {
			t.Errorf("%s: the states overlap by %.8f", name, overlap)
		}
	}
}

// With one determinant, the energy is Hartree-Fock's, and there is no second state.
func TestSmallestActiveSpace(t *testing.T) {
	m := samplertest.Load(t, "li")
	p := Problem{Reference: ci.Aufbau(2, 1), Active: []int{1}, States: 1, Threads: 1}
	if r, err := Solve(t.Context(), m.System, m.Orbitals, p); err != nil || math.Abs(r.Energies[0]-m.Energy.Total) > 1e-7 {
		t.Errorf("got %v and %v, want %.9f", r, err, m.Energy.Total)
	}
	p.States = 2
	if _, err := Solve(t.Context(), m.System, m.Orbitals, p); !errors.Is(err, ErrTooFewStates) {
		t.Errorf("got %v", err)
	}
}
