package integral

import (
	"math"
	"testing"

	"goqmc/pkg/internal/parallel/team"
	"goqmc/pkg/internal/system"
	"goqmc/pkg/internal/system/basis"
	"goqmc/pkg/internal/testkit/heap"
)

// Screening leaves nearly all integrals of the shortest chain, and less than a hundredth of those of the longest.
func TestEstimateCountsIntegralsAndPairs(t *testing.T) {
	for _, spacing := range []float64{0.2, 1.5, 8} {
		var b basis.Set
		for i := range 24 {
			center := system.Vec{spacing * float64(i), 0.7 * float64(i%2), 0.4 * float64(i%3)}
			b = append(b, shell(center, 0, false, 30, 4, 0.3), shell(center, 0, false, 4, 0.3), shell(center, 1+i%2, false, 2, 0.5))
		}
		sharedBoysTable()
		meter := heap.NewMeter()
		r, err := NewRepulsion(t.Context(), team.Alone(2), b, 0)
		if err != nil {
			t.Fatal(err)
		}
		meter.Sample()
		integrals := 0.0
		for row := range r.pairs {
			integrals += float64(r.area(r.wholeRow(row)))
		}
		w := Estimate(b)
		if math.Abs(w.Integrals/integrals-1) > 0.1 || math.Abs(w.pairBytes/float64(meter.Peak)-1) > 0.2 {
			t.Errorf("spacing %g: estimated %.0f integrals and %.0f bytes of pairs, but there are %.0f and %d",
				spacing, w.Integrals, w.pairBytes, integrals, meter.Peak)
		}
	}
}
