package casci

import (
	"reflect"
	"testing"

	"goqmc/pkg/internal/qmc/sampler/samplertest"
)

func TestCheckpointsGiveTheSameDigits(t *testing.T) {
	m := samplertest.Load(t, "h2")
	for _, selection := range []float64{0, 1e-4} {
		p := lowestOrbitals(m, 0, 4)
		p.Relax, p.Selection = true, selection
		var checkpoints [][]byte
		p.Save = func(_ int, checkpoint []byte) { checkpoints = append(checkpoints, checkpoint) }
		want, err := Solve(t.Context(), m.System, m.Orbitals, p)
		if err != nil || len(checkpoints) < 5 {
			t.Fatalf("got %d checkpoints and %v", len(checkpoints), err)
		}
		p.Save, p.Threads = nil, 1
		for i := 0; i < len(checkpoints); i += 3 {
			p.Resume = checkpoints[i]
			if got, err := Solve(t.Context(), m.System, m.Orbitals, p); err != nil || !reflect.DeepEqual(got, want) {
				t.Errorf("selection %g, checkpoint %d: got %v and %v, want %v", selection, i, got.Energies, err, want.Energies)
			}
		}
	}
}
