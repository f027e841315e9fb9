package optimize

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"goqmc/pkg/internal/qmc/result"
	"goqmc/pkg/internal/wavefunction/trial"
)

// The methods, as jobs name them.
const (
	Auto            = "auto"
	Linear          = "linear"
	Newton          = "newton"
	Reconfiguration = "sr"
	Perturbative    = "perturbative"
	Variance        = "variance"
	Deviation       = "mad"
)

// Guarded is the default strategy. It restrains the steps where there are no samples (tails.go), stops as soon as a step
// gains nothing, and judges the result on new walkers (judge.go). The first release's is "plain"; its runs have "".
const Guarded = "guarded"

// Settings say how a stage optimises.
type Settings struct {
	Method         string
	Strategy       string
	LongMoves      bool
	Walkers        int
	Iterations     int // 0: until it has converged
	Samples        int // 0: from JastrowSamples and the number of parameters
	JastrowSamples int // the samples that the system's Jastrow factor needs
	Alternate      bool
	Reweight       bool
	VarianceWeight float64
	Weights        []float64 // of the states; nil for equal ones

	Light            bool // the samples are those of the light plan
	IsMolecule       bool
	JastrowAlone     bool // no other group varies
	VariesExpansion  bool // the determinants' coefficients do
	JastrowIsDefault bool // it has been neither optimised nor read from a file
	JastrowOptimised bool // by an earlier stage
}

// mostMatrixParameters is the number of parameters beyond which Auto is stochastic reconfiguration. The derivatives by rare
// configurations have long tails, which make the linear method's matrices so noisy that its steps stay short.
func (s Settings) mostMatrixParameters() int {
	if s.isGuarded() && s.VariesExpansion {
		return 300
	}
	return 1500
}

// Resolved fills in what depends on the number of one state's parameters, and of states.
func (s Settings) Resolved(parameters, states int) Settings {
	const fewestLight, keptNumbers = 40_000, 4e8
	if s.Method == Auto {
		s.Method = Linear
		if parameters > s.mostMatrixParameters() && states == 1 && s.VarianceWeight == 0 {
			s.Method = Reconfiguration
		}
	}
	if s.Samples == 0 {
		fewest := 2 * s.JastrowSamples
		if s.Light {
			fewest = fewestLight
		}
		s.Samples = max(fewest, s.samplesPerParameter()*parameters)
		if s.averages() { // more iterations serve it better than larger ones
			s.Samples = max(fewest, s.samplesPerParameter()*parameters/sampleGrowth)
		}
		if s.Method == Reconfiguration {
			s.Samples = max(20_000, min(s.Samples, keptNumbers/max(1, parameters*states)))
		}
	}
	if s.Weights == nil {
		s.Weights = slices.Repeat([]float64{1}, states)
	}
	s.Weights = floats.ScaleTo(make([]float64, states), 1/floats.Sum(s.Weights), s.Weights)
	s.Alternate = s.Alternate || s.Method == Perturbative
	return s
}

// samplesPerParameter is what a step at full size takes.
func (s Settings) samplesPerParameter() int {
	if s.Light {
		return 100
	}
	return 400
}

func (s Settings) isGuarded() bool { return s.Strategy == Guarded }

// usesFixedSample reports whether the method works on a fixed sample.
func (s Settings) usesFixedSample() bool { return s.Method == Variance || s.Method == Deviation }

// startsWithVariance reports whether the first iterations vary only the Jastrow factor, to lower the variance.
func (s Settings) startsWithVariance(groups trial.Groups) bool {
	freshJastrow := groups.Has(trial.Jastrow) && !s.JastrowOptimised
	return freshJastrow && !s.usesFixedSample() && (s.JastrowIsDefault || s.Method == Linear)
}

// keepsSamples reports whether the method holds an iteration's samples in memory.
func (s Settings) keepsSamples() bool { return s.usesFixedSample() || s.Method == Reconfiguration }

// cycle lists the groups that successive iterations vary.
func (s Settings) cycle(groups trial.Groups) []trial.Groups {
	if s.Alternate && groups != 0 {
		return groups.Each()
	}
	return []trial.Groups{groups}
}

// cost is what the stage minimises. The errors of a variance and a mean deviation are rough, from the samples' number.
func (s Settings) cost(energy result.Value, variance, deviation, roughError float64) result.Value {
	x := s.VarianceWeight
	switch s.Method {
	case Deviation:
		return result.Value{Mean: deviation, Error: roughError}
	case Variance:
		x = 1
	}
	return result.Value{Mean: (1-x)*energy.Mean + x*variance, Error: math.Hypot((1-x)*energy.Error, x*roughError)}
}

// scheduledSamples is the number of samples that an iteration takes if their count is fixed.
// The early ones are far from the minimum and need fewer, unless their steps are short.
func (s Settings) scheduledSamples(iteration int) int {
	if left := s.Iterations - iteration; left > (s.Iterations+2)/3 && s.Method != Reconfiguration {
		return (s.Samples + 3) / 4
	}
	return s.Samples
}

// ExpectedSamples adds up the samples of all iterations; the final check counts as one more.
func (s Settings) ExpectedSamples() (total int) {
	if s.followsGain() {
		return 3 * s.Samples
	}
	if s.Iterations == 0 {
		return 5 * s.Samples
	}
	for i := range s.Iterations + 1 {
		total += s.scheduledSamples(i)
	}
	return total
}
