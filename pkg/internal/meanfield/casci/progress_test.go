package casci

import (
	"context"
	"errors"
	"math"
	"reflect"
	"slices"
	"testing"

	"goqmc/pkg/internal/qmc/sampler/samplertest"
)

func TestProgressPassesThroughEveryPhase(t *testing.T) {
	m := samplertest.Load(t, "be_cas")
	p := lowestOrbitals(m, 0, 5)
	var phases []Phase
	var last Progress
	p.Progress = func(progress Progress) {
		phases = append(phases, progress.Phase)
		last = progress
	}
	r, err := Solve(t.Context(), m.System, m.Orbitals, p)
	if err != nil {
		t.Fatal(err)
	}
	if got := slices.Compact(phases); !slices.Equal(got, []Phase{Integrals, StartingVectors, Iterations}) {
		t.Errorf("got the phases %v", got)
	}
	if math.Abs(last.Energy-r.Energies[0]) > 1e-12 || last.Residual > tolerance {
		t.Errorf("the last report is %q at %.12f, for the energy %.12f", last, last.Energy, r.Energies[0])
	}
}

// It calls solve, which has to notice the end by itself, since Solve does not wait for that.
func TestEveryPhaseStopsWithTheContext(t *testing.T) {
	m := samplertest.Load(t, "be_cas")
	for phase := Integrals; phase <= Perturbation; phase++ {
		ctx, cancel := context.WithCancel(t.Context())
		p := lowestOrbitals(m, 1, 10)
		p.Relax = phase == Relaxation
		if phase == Selection || phase == Perturbation {
			p.Selection = 1e-3
		}
		p.Progress = func(progress Progress) {
			if progress.Phase == phase {
				cancel()
			}
		}
		s, err := p.newSolver(ctx, m.System, m.Orbitals.Completed(nil))
		if err == nil {
			_, err = s.solve(ctx)
		}
		if !errors.Is(err, context.Canceled) {
			t.Errorf("phase %d: got %v", phase, err)
		}
		cancel()
	}
}

func TestSameDigitsForAnyThreadsAndMemory(t *testing.T) {
	m := samplertest.Load(t, "be_cas")
	orbitals := m.Orbitals.Completed(nil)
	p := lowestOrbitals(m, 0, 7)
	var results []*Result
	for _, threads := range []int{1, 5} {
		p.Threads = threads
		r, err := Solve(t.Context(), m.System, orbitals, p)
		if err != nil {
			t.Fatal(err)
		}
		results = append(results, r)
		p.Memory = 0
	}
	if !reflect.DeepEqual(results[0], results[1]) {
		t.Errorf("got %v and %v", results[0].Energies, results[1].Energies)
	}
}
