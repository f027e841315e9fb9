package scf

import (
	"context"
	"math"
	"testing"

	"goqmc/pkg/internal/parallel/team"
	"goqmc/pkg/internal/system"
	"goqmc/pkg/internal/system/basis"
)

// One electron has no repulsion, whatever LDA says. In a Gaussian of exponent α its energy is 3α/2 - √(8α/π).
func TestDeterminantHasNoSelfInteraction(t *testing.T) {
	const alpha = 0.3
	shell := basis.Shell{Exponents: []float64{alpha}, Coefficients: []float64{basis.PrimitiveNorm(0, alpha)}}
	sys := &system.System{Atoms: []system.Atom{{Number: 1}}, Up: 1}
	solved, err := Solve(context.Background(), team.Alone(1), sys, basis.Set{shell}, options(LDA, sys))
	if err != nil {
		t.Fatal(err)
	}
	given, err := DeterminantOf(sys, solved.Orbitals, 1)
	if err != nil {
		t.Fatal(err)
	}
	want := 1.5*alpha - math.Sqrt(8*alpha/math.Pi)
	for _, d := range []Determinant{solved.Determinant, given} {
		if math.Abs(d.Energy-want) > 1e-10 || math.Abs(d.HighestLevel-want) > 1e-10 {
			t.Errorf("got %+v, want %g for both", d, want)
		}
	}
}
