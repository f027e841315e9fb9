package integral

import (
	"iter"
	"math"

	"goqmc/pkg/internal/system"
	"goqmc/pkg/internal/system/basis"
)

// The product of two primitives is a short sum of Hermite Gaussians about one point,
//
//	P_a exp(-α r_A²) P_b exp(-β r_B²) = exp(-αβ AB²/p) Σ_tuv E_tuv Λ_tuv,   p = α + β,  P = (αA + βB)/p.

// pair holds the products of the functions of two shell groups. They are numbered by member of the first
// group, member of the second, component of the first, component of the second.
type pair struct {
	a, b       *shellGroup
	degree     int
	components int // products of components
	functions  [][2]int32
	primitives []primitive
	terms      int     // the most terms in a primitive
	bound      float64 // √max(ab|ab)
}

// primitive is the product of two primitives, for all components.
type primitive struct {
	exponent float64
	center   system.Vec
	bound    float64
	terms    []term
	ends     []int32        // where the terms of each product of components end
	weights  []memberWeight // nil when the pair has one product of members, whose weight is then in the terms
}

// term is one E_tuv that is not zero.
type term struct {
	value         float64
	offset, index uint16 // of (t, u, v) in a cube and in hermites
}

// memberWeight is the contraction coefficient of a primitive in one product of members.
type memberWeight struct {
	members int
	weight  float64
}

// gaussianProduct is the radial part of a primitive, before its expansion.
type gaussianProduct struct {
	beta, exponent float64
	center         system.Vec
	weights        []memberWeight
}

// negligibleDecay is the αβ AB²/p beyond which a product is dropped: a factor of 1e-26.
const negligibleDecay = 60

// emptyPair numbers the products of two shell groups but expands none.
func emptyPair(a, b *shellGroup) *pair {
	p := &pair{a: a, b: b, degree: a.l + b.l, components: len(a.components) * len(b.components)}
	p.functions = make([][2]int32, 0, len(a.members)*len(b.members)*p.components)
	for _, ma := range a.members {
		for _, mb := range b.members {
			for i := range a.components {
				for j := range b.components {
					p.functions = append(p.functions, [2]int32{int32(ma.first + i), int32(mb.first + j)})
				}
			}
		}
	}
	return p
}

// products yields the products of primitives. If folded, (α, β) stands for (β, α) too,
// which is right for the plain product of a shell group with itself.
func (p *pair) products(folded bool) iter.Seq[gaussianProduct] {
	return func(yield func(gaussianProduct) bool) {
		ab := p.b.center.Sub(p.a.center)
		for i, alpha := range p.a.exponents {
			for j, beta := range p.b.exponents {
				g := gaussianProduct{beta: beta, exponent: alpha + beta}
				decay := alpha * beta / g.exponent * ab.Dot(ab)
				if decay > negligibleDecay || (folded && j > i) {
					continue
				}
				for axis := range g.center {
					g.center[axis] = p.a.center[axis] + beta/g.exponent*ab[axis]
				}
				g.weights = p.weights(alpha, beta, math.Exp(-decay), folded)
				if !yield(g) {
					return
				}
			}
		}
	}
}

// weights returns the contraction coefficients of two exponents, times scale, for each product of members that has both.
func (p *pair) weights(alpha, beta, scale float64, folded bool) []memberWeight {
	var weights []memberWeight
	for i, ma := range p.a.members {
		for j, mb := range p.b.members {
			weight := ma.coefficients[alpha] * mb.coefficients[beta]
			if folded && alpha != beta {
				weight += ma.coefficients[beta] * mb.coefficients[alpha]
			}
			if weight != 0 {
				weights = append(weights, memberWeight{i*len(p.b.members) + j, weight * scale})
			}
		}
	}
	return weights
}

// pairMaker is the scratch space for expanding pairs.
type pairMaker struct {
	axes  [3]expansion
	sum   cube
	terms []term
}

// pair expands all products of primitives of two shell groups.
func (m *pairMaker) pair(a, b *shellGroup) *pair { return m.significantPart(a, b, 0) }

// significantPart expands those whose approximate Schwarz bound reaches a cutoff.
func (m *pairMaker) significantPart(a, b *shellGroup, cutoff float64) *pair {
	p := emptyPair(a, b)
	for g := range p.products(a == b) {
		if len(g.weights) == 0 || cutoff > 0 && p.approximateBound(g) < cutoff {
			continue
		}
		expand(&m.axes, a.l, b.l, g.exponent, g.center.Sub(a.center), g.center.Sub(b.center))
		prim := primitive{exponent: g.exponent, center: g.center, weights: g.weights, ends: make([]int32, 0, p.components)}
		scale := 1.0
		if len(p.functions) == p.components { // one product of members
			scale = g.weights[0].weight
			prim.weights = nil
		}
		m.terms = m.terms[:0]
		for _, pa := range a.components {
			for _, pb := range b.components {
				m.multiply(pa, pb)
				m.collect(p.degree, scale)
				prim.ends = append(prim.ends, int32(len(m.terms)))
			}
		}
		prim.terms = append(prim.terms, m.terms...)
		p.terms = max(p.terms, len(prim.terms))
		p.primitives = append(p.primitives, prim)
	}
	return p
}

// multiply adds the E_tuv of two components to m.sum.
func (m *pairMaker) multiply(pa, pb basis.Polynomial) {
	for _, ma := range pa {
		for _, mb := range pb {
			var e [3][]float64
			for axis := range e {
				i, j := ma.Powers[axis], mb.Powers[axis]
				e[axis] = m.axes[axis][i][j][:i+j+1]
			}
			for t, x := range e[0] {
				for u, y := range e[1] {
					xy := ma.Coefficient * mb.Coefficient * x * y
					for v, z := range e[2] {
						m.sum[cubeOffset(t, u, v)] += xy * z
					}
				}
			}
		}
	}
}

// collect moves what is not zero from m.sum to m.terms.
func (m *pairMaker) collect(degree int, scale float64) {
	for index, h := range hermites[:hermiteCount(degree)] {
		if e := m.sum[h.offset]; e != 0 {
			m.terms = append(m.terms, term{scale * e, h.offset, uint16(index)})
			m.sum[h.offset] = 0
		}
	}
}

// distribute adds src, which has a row per product of components, to each product of members in dst.
func distribute(dst, src []float64, weights []memberWeight) {
	for _, s := range weights {
		part := dst[s.members*len(src):][:len(src)]
		for i, x := range src {
			part[i] += s.weight * x
		}
	}
}

// zeroed returns n zeros, in the storage of buffer if it is large enough.
func zeroed(buffer *[]float64, n int) []float64 {
	if cap(*buffer) < n {
		*buffer = make([]float64, n)
	}
	s := (*buffer)[:n]
	clear(s)
	return s
}
