package integral

import (
	"math"

	"goqmc/pkg/internal/numeric/lane"
	"goqmc/pkg/internal/system/basis"
)

// Cost is that of exact or of fitted integrals, under a limit on the bytes that a rank stores.
type Cost interface {
	WorkingBytes(threads, spins int) float64
	StoredBytes(limit int64, ranks int) float64
	SetupSeconds(limit int64, ranks, threads int) float64
	// BuildSeconds is for the Coulomb matrix and the exchange matrices of some spins.
	BuildSeconds(limit int64, spins, ranks, threads int) float64
}

// EstimateEither is EstimateFitted or Estimate.
func EstimateEither(b basis.Set, fitted bool, orbitals int) Cost {
	if fitted {
		return EstimateFitted(b, orbitals)
	}
	return Estimate(b)
}

// FittedWorkload is an estimate of what the fitted integrals of a basis cost.
type FittedWorkload struct {
	functions, auxiliary, orbitals float64
	chunks                         int
	pairs                          fittedCensus
	groups                         float64 // of auxiliary shells
	oneBodySeconds                 float64
}

// fittedCensus counts what the pairs hold that fittedCutoff leaves.
type fittedCensus struct {
	products, primitives float64
	hermites             float64 // summed over the primitives
	expansion            float64 // elements
}

// The times of the elementary operations, fitted to one core of an AMD EPYC with AVX-512.
const (
	groupSeconds     = 40e-9                // for a product of primitives and a group of auxiliary shells
	hermiteSeconds   = 4e-9                 // for each Hermite Gaussian of that product, and each vector of auxiliary functions
	matrixSeconds    = 0.35e-9 / lane.Width // for a multiplication in a product of matrices
	expansionSeconds = 3e-6                 // to expand a product of primitives
)

// EstimateFitted is Estimate for density fitting, with the exchange of some orbitals.
func EstimateFitted(b basis.Set, orbitals int) FittedWorkload {
	b = b.InGaussians()
	c := takeCensus(b)
	chunks, size := auxiliaryChunks(auxiliaryShells(b))
	w := FittedWorkload{
		functions: float64(b.Size()), auxiliary: float64(size), orbitals: float64(orbitals), chunks: len(chunks), pairs: c.fitted,
		oneBodySeconds: c.oneBodySeconds(b),
	}
	for _, chunk := range chunks {
		w.groups += float64(len(chunk.groups))
	}
	return w
}

// WorkingBytes is the memory of the pairs and the metric, and of some threads that make the matrices of some spins.
func (w FittedWorkload) WorkingBytes(threads, spins int) float64 {
	const scratch, chunkSize, wordsPerSum = 3e6, 200, 4
	thread := scratch + 8*w.functions*(max(w.auxiliary, chunkSize*w.orbitals)+w.functions*(1+wordsPerSum*float64(spins)/2))
	return 8*(w.pairs.expansion+w.pairs.products+4*w.pairs.primitives+w.auxiliary*w.auxiliary) + float64(threads)*thread
}

func (w FittedWorkload) batch(limit int64, ranks int) float64 {
	return float64(exchangeBatch(w.functions*w.auxiliary, int(w.orbitals), ranks, limit))
}

// StoredBytes is a rank's memory for a batch of orbitals.
func (w FittedWorkload) StoredBytes(limit int64, ranks int) float64 {
	return w.batch(limit, ranks) * exchangeBytes(w.functions*w.auxiliary, ranks)
}

// SetupSeconds is the time of OneElectron and NewFitted. Each rank prepares all pairs and the metric.
func (w FittedWorkload) SetupSeconds(_ int64, ranks, threads int) float64 {
	own := w.pairs.primitives*expansionSeconds + w.auxiliary*w.auxiliary*w.auxiliary/6*matrixSeconds
	return (w.oneBodySeconds/float64(ranks) + own) / float64(threads)
}

// BuildSeconds is the time of Coulomb, and for any spins that of Exchange, whose steps have fewer tasks.
func (w FittedWorkload) BuildSeconds(limit int64, spins, ranks, threads int) float64 {
	cores := float64(ranks * threads)
	pass := w.pairs.primitives*w.groups*groupSeconds + w.pairs.hermites*w.auxiliary/lane.Width*hermiteSeconds
	if spins == 0 {
		return 2 * pass / cores
	}
	batch := w.batch(limit, ranks)
	integrals := math.Ceil(w.orbitals/batch) * (pass + w.pairs.expansion*w.auxiliary*matrixSeconds)
	transformation := 2 * w.pairs.products * w.auxiliary * w.orbitals * matrixSeconds
	squares := w.orbitals * w.functions * w.auxiliary * (w.auxiliary + w.functions) / 2 * matrixSeconds
	return 2*pass/cores + (integrals+transformation)/min(cores, float64(w.chunks)) + squares/min(cores, batch)
}
