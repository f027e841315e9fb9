package integral

import (
	"math"
	"unsafe"

	"gonum.org/v1/gonum/floats"

	"goqmc/pkg/internal/system"
	"goqmc/pkg/internal/system/basis"
)

// The cost of the integrals is estimated without computing any. Pairs of atoms with the same shells and about the same
// distance are counted once. The Schwarz bound of a product of two primitives is taken to be that of two s functions,
//
//	√(ab|ab) = (2π⁵)^(1/4) p^(-5/4) exp(-αβ AB²/p),
//
// times the size of the polynomials about P. Histograms over these bounds then tell how much is left after screening.

// Workload is an estimate of what the integrals of a basis cost. Times are those of one core.
type Workload struct {
	Integrals float64 // the repulsion integrals that screening leaves

	functions   float64 // of the basis
	products    float64 // of two functions, in the significant pairs
	pairBytes   float64
	passSeconds float64 // to compute all repulsion integrals once

	oneBodySeconds float64
}

// bytesPerIntegral allows for what the allocator adds to the eight bytes of a stored integral.
const bytesPerIntegral = 8.5

// The times of the elementary operations, fitted to one core of an AMD EPYC.
const (
	primitiveQuartetSeconds = 76e-9
	multiplyAddSeconds      = 0.72e-9
	integralSeconds         = 3.7e-9 // to contract one integral over the primitives and write it
	coulombSeconds          = 2e-9   // to add it to the Coulomb matrix
	exchangeSeconds         = 3.2e-9 // to add it to one exchange matrix
	attractionSeconds       = 150e-9 // for a product of primitives and a nucleus
	projectionSeconds       = 1e-3   // for a shell and a pseudopotential
	collectionSeconds       = 1e-3   // of the garbage, in each call of Contract
)

// WorkingBytes is the memory of the pairs, and of Contract for some threads and exchange matrices, without stored integrals.
func (w Workload) WorkingBytes(threads, spins int) float64 {
	const scratch = 1.5e6 // a thread's kernel and tile
	matrix := 8 * w.functions * w.functions
	sums := 8*w.products + float64(spins)*matrix
	const wordsPerSum = 5 // a task's number, and the thread's exact sum
	return w.pairBytes + float64(threads)*(wordsPerSum*sums+scratch) + sums + 8*w.products + float64(2+spins)*matrix
}

// StorageLimit returns the argument of NewRepulsion for which the stored integrals take at most some bytes of memory.
func StorageLimit(bytes float64) int64 { return int64(max(bytes, 0) * 8 / bytesPerIntegral) }

// StoredBytes is the memory that one of some ranks' stored integrals take, under a storage limit for each.
func (w Workload) StoredBytes(limit int64, ranks int) float64 {
	return bytesPerIntegral * min(w.Integrals/float64(ranks), float64(limit)/8)
}

// SetupSeconds is the time of OneElectron and NewRepulsion, on some ranks of some threads.
func (w Workload) SetupSeconds(limit int64, ranks, threads int) float64 {
	return (w.oneBodySeconds + w.passSeconds - w.recomputeSeconds(limit, ranks)) / min(float64(ranks*threads), chunks)
}

// BuildSeconds is the time of one call of Contract, with some exchange matrices.
func (w Workload) BuildSeconds(limit int64, spins, ranks, threads int) float64 {
	work := w.recomputeSeconds(limit, ranks) + w.Integrals*(coulombSeconds+float64(spins)*exchangeSeconds)
	return collectionSeconds + work/min(float64(ranks*threads), chunks)
}

// recomputeSeconds is the time of the integrals that are not stored. They are the cheaper ones.
func (w Workload) recomputeSeconds(limit int64, ranks int) float64 {
	left := max(1-float64(ranks)*float64(limit)/(8*w.Integrals+1), 0)
	return left * left * w.passSeconds
}

// Estimate takes a time that is quadratic in the atoms, with a small factor, and memory that is linear in them.
func Estimate(b basis.Set) Workload {
	c := takeCensus(b.InGaussians())
	w := Workload{functions: float64(b.Size()), products: c.products.total(), pairBytes: c.bytes, oneBodySeconds: c.oneBodySeconds(b)}
	w.Integrals = (c.products.screened(&c.products, pairCutoff) + c.diagonalIntegrals) / 2
	quartets := c.primitives.screened(&c.primitives, primitiveCutoff) / 2
	multiplyAdds := c.hermites.screened(&c.hermiteTerms, primitiveCutoff) / 2
	w.passSeconds = quartets*primitiveQuartetSeconds + multiplyAdds*multiplyAddSeconds + w.Integrals*integralSeconds
	return w
}

// census counts what the significant pairs hold.
type census struct {
	products                           histogram // of two functions, by the bound of their pair
	primitives, hermites, hermiteTerms histogram // by the bound of the product of primitives
	diagonalIntegrals                  float64   // of each pair with itself
	bytes                              float64
	fitted                             fittedCensus

	maker pairMaker
	terms map[angularPair]float64 // remembers countTerms
}

func takeCensus(b basis.Set) *census {
	c := &census{terms: map[angularPair]float64{}}
	for _, class := range classifyAtomPairs(b) {
		c.addAtomPairs(class)
	}
	return c
}

func (c *census) oneBodySeconds(b basis.Set) float64 {
	const neighbours = 40 // the most pseudopotentials that a shell reaches
	centers, _, _ := classifyAtoms(b)
	atoms := float64(len(centers))
	return c.primitives.total()*atoms*attractionSeconds + float64(len(b))*min(atoms, neighbours)*projectionSeconds
}

func (c *census) addAtomPairs(class *atomPairClass) {
	var displacement system.Vec
	for axis := range class.axes {
		displacement[axis] = class.distances / class.count / math.Sqrt(float64(class.axes))
	}
	for i, a := range class.a {
		if class.axes == 0 {
			for _, b := range class.b[:i+1] {
				c.addPairs(emptyPair(a, b), class)
			}
			continue
		}
		for _, b := range class.b {
			moved := *b
			moved.center = displacement
			c.addPairs(emptyPair(a, &moved), class)
		}
	}
}

// addPairs counts one pair of shell groups for each pair of atoms in a class.
func (c *census) addPairs(p *pair, class *atomPairClass) {
	const allocatorFactor = 1.1 // it rounds sizes up
	terms := c.countTerms(p.a, p.b, class.axes)
	var pairBound, bytes float64
	for g := range p.products(p.a == p.b) {
		bound := p.approximateBound(g)
		if bound < negligibleBound {
			continue
		}
		pairBound += bound
		if count := class.count * float64(hermiteCount(p.degree)); bound >= fittedCutoff {
			c.fitted.primitives += class.count
			c.fitted.hermites += count
			c.fitted.expansion += count * float64(len(p.functions))
		}
		c.primitives.add(bound, class.count)
		c.hermites.add(bound, class.count*float64(padded(hermiteCount(p.degree))))
		c.hermiteTerms.add(bound, class.count*(terms+float64(p.components)))
		bytes += sizeOf[primitive]() + terms*sizeOf[term]() + float64(p.components)*sizeOf[int32]()
		if len(p.functions) > p.components { // a general contraction
			c.hermiteTerms.add(bound, class.count*float64(len(g.weights)*p.components))
			bytes += float64(cap(g.weights)) * sizeOf[memberWeight]()
		}
	}
	if pairBound == 0 {
		return
	}
	products := float64(len(p.functions))
	c.products.add(pairBound, class.count*products)
	if pairBound >= fittedCutoff {
		c.fitted.products += class.count * products
	}
	c.diagonalIntegrals += class.count * products * products
	// Repulsion lists the products a second time, and has a pointer, an offset and a row for each pair.
	bytes += sizeOf[pair]() + 2*products*sizeOf[[2]int32]() + sizeOf[*pair]() + sizeOf[int]() + sizeOf[[]float64]()
	c.bytes += class.count * bytes * allocatorFactor
}

func sizeOf[T any]() float64 {
	var value T
	return float64(unsafe.Sizeof(value))
}

var schwarzFactor = math.Pow(2*math.Pow(math.Pi, 5), 0.25)

// approximateBound is the Schwarz bound of a product of primitives, by the equation above.
func (p *pair) approximateBound(g gaussianProduct) float64 {
	weight := 0.0
	for _, w := range g.weights {
		weight = max(weight, math.Abs(w.weight))
	}
	polynomial := func(group *shellGroup) float64 {
		d := g.center.Sub(group.center)
		return math.Pow(d.Dot(d)+0.25/g.exponent, float64(group.l)/2)
	}
	return schwarzFactor * weight * math.Pow(g.exponent, -1.25) * polynomial(p.a) * polynomial(p.b)
}

// angularPair is all that the number of Hermite terms in a product of primitives depends on.
type angularPair struct{ la, lb, componentsA, componentsB, axes int }

// countTerms expands one product of primitives with the angular parts of two groups, whose centres differ along some axes.
func (c *census) countTerms(a, b *shellGroup, axes int) float64 {
	key := angularPair{a.l, b.l, len(a.components), len(b.components), axes}
	if _, known := c.terms[key]; !known {
		onePrimitive := func(g *shellGroup, exponent float64) *shellGroup {
			shell := member{coefficients: map[float64]float64{exponent: 1}}
			return &shellGroup{l: g.l, components: g.components, exponents: []float64{exponent}, members: []member{shell}}
		}
		left, right := onePrimitive(a, 0.7), onePrimitive(b, 1.3)
		copy(right.center[:axes], []float64{0.9, 0.53, 0.31}) // in no special direction
		c.terms[key] = float64(c.maker.pair(left, right).terms)
	}
	return c.terms[key]
}

// histogram sums amounts by the binary exponent of a Schwarz bound, from leastBinaryExponent up.
type histogram [64]float64

const leastBinaryExponent = -48

func (h *histogram) add(bound, amount float64) {
	h[min(max(math.Ilogb(bound)-leastBinaryExponent, 0), len(h)-1)] += amount
}

func (h *histogram) total() float64 { return floats.Sum(h[:]) }

// screened returns Σ h_i other_j over the bins whose bounds multiply to at least cutoff.
func (h *histogram) screened(other *histogram, cutoff float64) float64 {
	sum := 0.0
	for i, x := range h {
		for j, y := range other {
			if math.Ldexp(2, i+j+2*leastBinaryExponent) >= cutoff { // with the geometric centre of each bin
				sum += x * y
			}
		}
	}
	return sum
}
