package analysis

import (
	"errors"
	"math"
	"math/rand/v2"
	"slices"

	"gonum.org/v1/gonum/stat"

	"goqmc/pkg/internal/base/text"
	"goqmc/pkg/internal/numeric/stats"
	"goqmc/pkg/internal/qmc/result"
)

// Morse is a fit of E(r) = E_min + D_e (1 - exp(-a(r - r_e)))². With the reduced mass μ,
// ω_e = a √(2 D_e/μ), ω_e x_e = a²/2μ and D_0 = D_e - ω_e/2 + ω_e x_e/4.
type Morse struct {
	Minimum    result.Value  `json:"minimum_hartree"`
	Length     result.Value  `json:"r_e_bohr"`
	Range      result.Value  `json:"a_per_bohr"`
	Depth      result.Value  `json:"d_e_hartree"`
	Harmonic   *result.Value `json:"omega_e_per_cm,omitempty"` // these three need the masses
	Anharmonic *result.Value `json:"omega_e_x_e_per_cm,omitempty"`
	Binding    *result.Value `json:"d_0_hartree,omitempty"`

	ChiSquare        float64 `json:"chi_square"`
	DegreesOfFreedom int     `json:"degrees_of_freedom"`
	Probability      float64 `json:"probability"`
}

// At evaluates the curve.
func (m *Morse) At(r float64) float64 {
	return m.Minimum.Mean + m.Depth.Mean*math.Pow(1-math.Exp(-m.Range.Mean*(r-m.Length.Mean)), 2)
}

// FitMorse fits energies at some bond lengths. The masses are in daltons, or 0. Each error is half the width of
// the central 68% of fits to resampled energies.
func FitMorse(r []float64, energies []result.Value, masses [2]float64) (*Morse, error) {
	const parameters, resamples = 4, 400
	if len(slices.Compact(slices.Sorted(slices.Values(r)))) < parameters {
		return nil, errors.New("a Morse fit needs four or more bond lengths")
	}
	mass := 0.0
	if masses[0] > 0 && masses[1] > 0 {
		mass = dalton * masses[0] * masses[1] / (masses[0] + masses[1])
	}
	best, fit, ok := morseConstants(r, energies, mass)
	if !ok {
		return nil, errors.New("the energies do not have the shape of a Morse curve with its minimum among them; " +
			"scan further on both sides of the minimum, or ask for smaller errors")
	}
	random, trial := rand.New(rand.NewPCG(1, 2)), slices.Clone(energies)
	samples := make([][]float64, len(best))
	for range resamples {
		for i, e := range energies {
			trial[i].Mean = e.Mean + e.Error*random.NormFloat64()
		}
		if constants, _, ok := morseConstants(r, trial, mass); ok {
			for k, x := range constants {
				samples[k] = append(samples[k], x)
			}
		}
	}
	if len(samples[0]) < resamples*9/10 {
		return nil, errors.New("the errors are too large to fix a Morse curve; scan a wider range, or ask for smaller errors")
	}
	v := make([]result.Value, len(best))
	for k, sample := range samples {
		slices.Sort(sample)
		lower, upper := stat.Quantile(0.1587, stat.LinInterp, sample, nil), stat.Quantile(0.8413, stat.LinInterp, sample, nil)
		v[k] = result.Value{Mean: best[k], Error: (upper - lower) / 2}
	}
	m := &Morse{Minimum: v[0], Length: v[1], Range: v[2], Depth: v[3], ChiSquare: fit.ChiSquare, DegreesOfFreedom: len(r) - parameters}
	m.Probability = stats.ChiSquareProbability(m.ChiSquare, m.DegreesOfFreedom)
	if mass > 0 {
		m.Harmonic, m.Anharmonic, m.Binding = &v[4], &v[5], &v[6]
	}
	return m, nil
}

// morseConstants uses that, for a given a, the curve is a parabola in exp(-ar). So only a needs a search.
func morseConstants(r []float64, energies []result.Value, mass float64) (constants []float64, fit stats.Fit, ok bool) {
	const lowest, highest, coarse, halvings = 0.02, 8.0, 24, 24
	origin, x := slices.Min(r), make([]float64, len(r))
	misfit := func(logA float64) float64 {
		for i := range r {
			x[i] = math.Expm1(-math.Exp(logA) * (r[i] - origin))
		}
		var err error
		if fit, err = result.FitValues(x, energies, 2); err != nil {
			return math.Inf(1)
		}
		if fit.ChiSquare > 0 {
			return fit.ChiSquare
		}
		squares := 0.0 // of energies without errors
		for i, e := range energies {
			squares += math.Pow(e.Mean-fit.At(x[i]), 2)
		}
		return squares
	}
	step, centre, least := math.Log(highest/lowest)/coarse, 0.0, math.Inf(1)
	for i := range coarse + 1 {
		at := math.Log(lowest) + float64(i)*step
		if m := misfit(at); m < least {
			centre, least = at, m
		}
	}
	for range halvings {
		step /= 2
		for _, at := range [...]float64{centre - step, centre + step} {
			if m := misfit(at); m < least {
				centre, least = at, m
			}
		}
	}
	a := math.Exp(centre)
	least = misfit(centre) // which leaves the best fit in fit
	if math.IsInf(least, 0) || a <= lowest || a >= highest {
		return nil, fit, false
	}
	c := fit.Coefficients
	bottom := -c[1] / (2 * c[2])
	length, depth := origin-math.Log1p(bottom)/a, c[2]*(1+bottom)*(1+bottom)
	constants = []float64{fit.At(bottom), length, a, depth}
	if mass > 0 {
		harmonic, anharmonic := a*math.Sqrt(2*depth/mass), a*a/(2*mass)
		constants = append(constants, text.Wavenumber*harmonic, text.Wavenumber*anharmonic, depth-harmonic/2+anharmonic/4)
	}
	return constants, fit, depth > 0 && length > origin && length < slices.Max(r)
}
