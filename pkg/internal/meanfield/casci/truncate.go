package casci

import (
	"context"
	"math"
	"slices"
	"sort"

	"gonum.org/v1/gonum/floats"

	"goqmc/pkg/internal/system/ci"
)

// One threshold on the weights takes more energy from a large molecule than from a small one, and more from an excited state than
// from the ground state. So the threshold is chosen for each run: it is the largest at which no state loses more than a given
// energy (compare Dash et al. 2019). What a selection has left out counts as lost, to second order.

// The thresholds that are tried fall from 1 in equal ratios. They are few, so equivalent configurations stay or go together.
const thresholdsPerDecade, decades = 8, 12

// truncate shortens the result's expansion, and records what each state has lost.
func (s *solver) truncate(ctx context.Context, found states, r *Result) (err error) {
	whole := found.space.expansion(found.vectors, s.inactive)
	threshold := func(i int) float64 { return math.Pow(10, -float64(i)/thresholdsPerDecade) }
	losses := func(i int) []float64 {
		lost := make([]float64, s.States)
		if err == nil {
			lost, err = found.losses(ctx, whole, threshold(i))
		}
		if err == nil && r.SecondOrder != nil {
			floats.Sub(lost, r.SecondOrder)
		}
		return lost
	}
	first := sort.Search(thresholdsPerDecade*decades, func(i int) bool { return err != nil || slices.Max(losses(i)) <= s.Loss })
	r.Expansion, r.Lost = whole.Truncated(threshold(first), true), losses(first)
	return err
}

// losses returns the change of each state's energy when its expansion is truncated at a weight.
func (s states) losses(ctx context.Context, whole *ci.Expansion, weight float64) (lost []float64, err error) {
	_, allowed := s.space.outline()
	retained := whole.Kept(weight, true)
	for state, c := range s.vectors {
		kept, part, sigma := retained, make([]float64, len(c)), make([]float64, len(c))
		for k, isAllowed := range allowed {
			if !isAllowed {
				continue
			}
			if kept[0] {
				part[k] = c[k]
			}
			kept = kept[1:]
		}
		if err := s.space.multiply(ctx, sigma, part); err != nil {
			return nil, err
		}
		lost = append(lost, math.Abs(floats.Dot(part, sigma)/floats.Dot(part, part)-s.energies[state]))
	}
	return lost, nil
}
