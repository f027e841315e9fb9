package set

import (
	"math"
	"slices"

	"goqmc/pkg/internal/qmc/stage"
	"goqmc/pkg/internal/system"
)

// A species with the error bar σ_i costs c_i/σ_i². The least total, for which each reaction r has Σ_i ν_ri² σ_i² ≤ T², is at
//
//	σ_i⁴ = c_i / Σ_r λ_r ν_ri²,
//
// with a multiplier λ_r ≥ 0 that vanishes for a reaction below its target. So an atom that many reactions use gets a small error bar.
// The costs come from a model, never from the clock. The minimum is flat: a cost that is wrong by a factor of 3 wastes less than a tenth.

// unitCost is c, in arbitrary units: the noise of the energy times the cost of a step.
func unitCost(sys *system.System) float64 {
	const stepPower, loneElectron = 1.7, 0.01 // one electron has a nearly exact trial function
	_, noise := stage.TypicalNoise(sys)
	if sys.Electrons() == 1 {
		noise *= loneElectron
	}
	return noise * math.Pow(float64(sys.Electrons()), stepPower)
}

// share is a species, by its number, with its coefficient in a reaction.
type share struct {
	species     int
	coefficient float64
}

// divideError returns each species's σ for the target T, given its cost c. A species that is in no reaction gets 0.
func divideError(costs []float64, reactions [][]share, target float64) []float64 {
	const iterations = 500
	multipliers, variances := slices.Repeat([]float64{1}, len(reactions)), make([]float64, len(costs)) // in units of T²
	worst := 0.0
	for range iterations {
		weights := make([]float64, len(costs))
		for r, shares := range reactions {
			for _, s := range shares {
				weights[s.species] += multipliers[r] * s.coefficient * s.coefficient
			}
		}
		for i, weight := range weights {
			if weight > 0 {
				variances[i] = math.Sqrt(costs[i] / weight)
			}
		}
		worst = 0
		for r, shares := range reactions {
			variance := 0.0
			for _, s := range shares {
				variance += s.coefficient * s.coefficient * variances[s.species]
			}
			multipliers[r], worst = max(multipliers[r]*variance, 1e-200), max(worst, variance)
		}
	}
	errors := make([]float64, len(costs))
	for i, variance := range variances {
		if variance > 0 {
			errors[i] = roundDown(target * math.Sqrt(variance/worst))
		}
	}
	return errors
}

// roundDown keeps three digits, so that a species's job does not depend on round-off.
func roundDown(x float64) float64 {
	scale := math.Pow(10, 2-math.Floor(math.Log10(x)))
	return math.Floor(x*scale+1e-6) / scale
}
