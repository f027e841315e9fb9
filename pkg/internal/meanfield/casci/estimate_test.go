package casci

import (
	"testing"

	"goqmc/pkg/internal/qmc/sampler/samplertest"
	"goqmc/pkg/internal/system/ci"
	"goqmc/pkg/internal/testkit/heap"
)

// lowestOrbitals is the problem whose active orbitals are the n above the inactive ones.
func lowestOrbitals(m *samplertest.Molecule, inactive, n int) Problem {
	return Problem{Reference: ci.Aufbau(m.Up, m.Down), Active: ci.Aufbau(inactive+n, 0).Up[inactive:], States: 1, Threads: 2, Memory: 1e9}
}

// The estimate is of the resident size, so it also allows for garbage and scratch space, which are not live between steps.
func TestMemoryBoundsTheLiveHeap(t *testing.T) {
	const scratch = 8e6
	for _, c := range []struct {
		name             string
		inactive, active int
	}{
		{"h2o_ccecp", 3, 2}, // the integrals are the largest part
		{"be_cas", 0, 14},   // the determinants are
	} {
		m := samplertest.Load(t, c.name)
		p := lowestOrbitals(m, c.inactive, c.active)
		p.Relax = c.inactive > 0 // which keeps the integrals while it reports
		orbitals := m.Orbitals.Completed(nil)
		meter := heap.NewMeter()
		p.Progress = func(progress Progress) {
			if progress.Phase == Iterations || progress.Step == 1 {
				meter.Sample()
			}
		}
		if _, err := Solve(t.Context(), m.System, orbitals, p); err != nil {
			t.Fatal(err)
		}
		estimate := Memory(m.System, orbitals.Basis, p)
		if estimate < meter.Peak || float64(estimate) > 1.25*float64(meter.Peak)+scratch {
			t.Errorf("%s: %d bytes were live, and the estimate is %d", c.name, meter.Peak, estimate)
		}
	}
}

// Four electrons in 30 orbitals have 435² determinants and 465 pairs of orbitals.
func TestEstimatesGrowWithTheActiveSpace(t *testing.T) {
	m := samplertest.Load(t, "be_cas")
	b := m.Orbitals.Basis
	small, large := lowestOrbitals(m, 0, 5), lowestOrbitals(m, 0, 30)
	if least := LeastMemory(m.System, b, large); least < 8*435*435*465 || least > Memory(m.System, b, large) {
		t.Errorf("got %d bytes", least)
	}
	quick, _ := Seconds(m.System, b, small)
	if slow, _ := Seconds(m.System, b, large); !(quick > 0 && slow > 100*quick) {
		t.Errorf("got %g s and %g s", quick, slow)
	}
}
