package xc

import (
	"math"

	"goqmc/pkg/internal/system/basis"
)

// Workload is an estimate of what the grid of a basis costs.
type Workload struct {
	functions float64
	centers   float64
	points    float64
	reaching  float64 // the functions that reach a typical batch of points
}

// The times of the elementary operations for one point, fitted to one core of an AMD EPYC with AVX-512.
const (
	cellWeightSeconds  = 2.5e-9 // for each pair of centres
	pointSeconds       = 300e-9 // to make and sort it
	functionalSeconds  = 100e-9 // for each term
	valueSeconds       = 1.5e-9 // for each function and part
	multiplyAddSeconds = 0.04e-9
)

// Estimate counts the functions that reach some of the centres, without building the grid.
func Estimate(b basis.Set, level *Level) Workload {
	const (
		samples     = 16
		batchRadius = 1 // bohr
		bond        = 2.5
	)
	all := centers(b)
	w := Workload{functions: float64(b.Size()), centers: float64(len(all))}
	for k := range level.radii {
		r, _ := level.radius(k)
		w.points += w.centers * math.Pow(float64(level.degrees[zone(r, bond)]+1), 2) / 3
	}
	for i := range b {
		reach := 0.0
		for k := range b[i].Exponents {
			reach = max(reach, math.Sqrt(squaredRange(&b[i], k, level.valueCutoff))+batchRadius)
		}
		for sample := range samples {
			if b[i].Center.Sub(all[sample*len(all)/samples]).Norm() < reach {
				w.reaching += float64(b[i].Size()) / samples
			}
		}
	}
	return w
}

// PointBytes is the memory of the points, which the ranks share: a position and a weight for each.
func (w Workload) PointBytes() float64 { return 32 * w.points }

// ThreadBytes is the memory of Evaluate on each thread, for some spins.
func (w Workload) ThreadBytes(spins int) float64 {
	const wordsPerSum = 5 // a task's number, and the thread's exact sum
	return 8 * w.functions * (6*batchSize + w.functions*(1+wordsPerSum*float64(spins)/2))
}

// SetupSeconds is the time of NewGrid on one core.
func (w Workload) SetupSeconds() float64 {
	return w.points * (pointSeconds + w.centers*(w.centers+1)/2*cellWeightSeconds)
}

// EvaluateSeconds is the time of one call of Evaluate on one core, given the spins and the orbitals of them all.
func (w Workload) EvaluateSeconds(f *Functional, spins, orbitals int) float64 {
	parts, triangles := 1.0, 1.0
	if f.HasGradient {
		parts, triangles = 4, 2
	}
	multiplyAdds := w.reaching * (parts*float64(orbitals) + triangles*float64(spins)*w.reaching/2)
	return w.points * (float64(len(f.terms))*functionalSeconds + parts*w.reaching*valueSeconds + multiplyAdds*multiplyAddSeconds)
}
