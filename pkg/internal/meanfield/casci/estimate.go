package casci

import (
	"gonum.org/v1/gonum/stat/combin"

	"goqmc/pkg/internal/base/pool"
	"goqmc/pkg/internal/meanfield/integral"
	"goqmc/pkg/internal/system"
	"goqmc/pkg/internal/system/basis"
)

// Memory estimates the bytes by which Solve raises the peak resident size of the process, to a factor of 1.5, for orbitals
// in a basis. It exceeds the problem's limit only if LeastMemory does.
func Memory(sys *system.System, b basis.Set, p Problem) int64 {
	w := newWorkload(sys, b, p)
	return int64(max(w.transformationBytes()+w.integrals.StoredBytes(w.storageLimit(), 1), w.diagonalizationBytes()))
}

// LeastMemory is Memory when no integrals are stored.
func LeastMemory(sys *system.System, b basis.Set, p Problem) int64 {
	p.Memory = 0
	return Memory(sys, b, p)
}

// Seconds estimates the wall time of Solve, to a factor of a few. It knows neither the symmetry nor the number of iterations.
func Seconds(sys *system.System, b basis.Set, p Problem) float64 {
	w := newWorkload(sys, b, p)
	return w.transformationSeconds() + w.diagonalizationSeconds()
}

// workload holds the sizes on which the cost of Solve depends.
type workload struct {
	integrals    integral.Workload
	functions    float64
	orbitals     int    // active
	electrons    [2]int // active
	strings      [2]float64
	determinants float64
	pairs        float64 // of active orbitals
	states       int
	threads      int
	memoryLimit  int64
}

func newWorkload(sys *system.System, b basis.Set, p Problem) workload {
	inactive := len(p.inactiveOrbitals())
	w := workload{
		integrals: integral.Estimate(b), functions: float64(b.Size()),
		orbitals: len(p.Active), electrons: [2]int{sys.Up - inactive, sys.Down - inactive}, pairs: float64(pairCount(len(p.Active))),
		states: p.States, threads: pool.Threads(p.Threads), memoryLimit: p.Memory,
	}
	for spin, n := range w.electrons {
		w.strings[spin] = float64(combin.Binomial(w.orbitals, n))
	}
	w.determinants = w.strings[0] * w.strings[1]
	return w
}

// smallObjects allows for the bytes that are not counted.
const smallObjects = 3e6

// transformationBytes is the memory for the active-space integrals, without the stored integrals over the basis.
func (w workload) transformationBytes() float64 {
	const matrices = 16 // the orbitals, the one-electron terms, the inactive field and a density; or the symmetry operations
	return smallObjects + w.integrals.WorkingBytes(w.threads, 1) + 8*(matrices*w.functions*w.functions+w.pairs*w.pairs)
}

// storageLimit is the number of bytes of integrals that may be stored.
func (w workload) storageLimit() int64 {
	return integral.StorageLimit(float64(w.memoryLimit) - w.transformationBytes())
}

// excitationsPerString is the number of operators E_pq that do not annihilate a string.
func (w workload) excitationsPerString(spin int) float64 {
	return float64(w.electrons[spin] * (w.orbitals - w.electrons[spin] + 1))
}

// subspace is the most vectors that Davidson's method holds.
func (w workload) subspace() float64 {
	return min(float64(restartVectors(w.states)+w.states+1), w.determinants)
}

func (w workload) diagonalizationBytes() float64 {
	const (
		otherVectors       = 9 // the diagonal, its sorted copy and order, and scratch space
		wordsPerString     = 6 // its slice, its mask and its entry in the index
		wordsPerExcitation = 2
	)
	words := 2*w.functions*w.functions + 2*w.pairs*w.pairs + w.determinants*(w.pairs+2*w.subspace()+otherVectors)
	for spin, strings := range w.strings {
		words += strings * (wordsPerString + float64(w.electrons[spin]) + wordsPerExcitation*w.excitationsPerString(spin))
	}
	return smallObjects + 8*words
}

// The times of the elementary operations, fitted to one core of an AMD EPYC.
const (
	multiplyAddSeconds = 0.3e-9 // in a long vector
	indexedSeconds     = 1.5e-9 // a multiply-add through a list of excitations
	elementSeconds     = 4e-9   // all passes over one element of the intermediate matrix
	symmetrySeconds    = 1e-8   // per cubed number of functions
)

func (w workload) transformationSeconds() float64 {
	limit := w.storageLimit()
	parallel := w.integrals.SetupSeconds(limit, 1, 1) + w.integrals.BuildSeconds(limit, 1, 1, 1) +
		w.pairs*w.integrals.BuildSeconds(limit, 0, 1, 1)
	return parallel/float64(w.threads) + symmetrySeconds*w.functions*w.functions*w.functions
}

func (w workload) diagonalizationSeconds() float64 {
	const (
		iterations   = 25
		nonzeroShare = 0.4 // of the elements of D that the occupations allow; it is 1 without symmetry, and 1/8 with the most
	)
	// The operations for one determinant, in each product with H.
	excitations := w.excitationsPerString(0) + w.excitationsPerString(1)
	buildG := nonzeroShare * min(excitations, w.pairs) * w.pairs * multiplyAddSeconds
	buildD := excitations*indexedSeconds/2 + w.pairs*elementSeconds/2
	buildSigma := buildD
	upDiagonal, upOther := excitationCounts(w.orbitals, w.electrons[0])
	downDiagonal, downOther := excitationCounts(w.orbitals, w.electrons[1])
	spinFlips := float64(w.orbitals) * (float64(upDiagonal*downDiagonal) + float64(w.orbitals-1)*float64(upOther*downOther))
	lowest, highest := spinRange(w.orbitals, w.electrons[0], w.electrons[1])
	projection := 2 * (highest - lowest) * spinFlips / w.determinants * indexedSeconds
	perProduct := buildD/float64(w.threads) + buildSigma + projection + 4*w.subspace()*multiplyAddSeconds

	// The starting vectors are so sparse that G costs nothing.
	corrections := float64(iterations * (w.states + 1))
	products := float64(startingVectors(w.states)) + corrections
	restarts := iterations * 2.5 * w.subspace() * w.subspace() * multiplyAddSeconds
	return w.determinants * (products*perProduct + corrections*buildG/float64(w.threads) + restarts)
}
