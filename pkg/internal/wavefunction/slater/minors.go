package slater

import "goqmc/pkg/internal/numeric/lane"

// minors is one spin of an expansion on a batch. With weights w_a from the other spin and χ = Σ_a w_a D_a/D_0,
// one pass back through the minors gives Y = ∂lnχ/∂T, and from that the row of any electron i
// (Filippi, Assaraf and Moroni 2016):
//
//	row[p] = Σ_h A⁻¹[i][h] Y[h][p],   row[h] = A⁻¹[i][h] - Σ_p T[h][p] row[p].
type minors struct {
	*stringSet
	values         []lane.V // [electron][column]
	inverse, spare inverse
	work           []lane.V // by node
	adjoint        []lane.V // ∂χ/∂node
	ratios         []lane.V // by string, up to a factor that they share
	weights        []lane.V
	total          lane.V   // χ
	rows           []lane.V // [electron][column]
	fresh          []bool   // by electron: its row is up to date
	own, outer     []lane.V // scratch, by reference and by external orbital

	safeSquare     lane.V
	illConditioned lane.Mask // lanes in which the reference nearly vanishes
	pivoted        [lane.Width]*pivotedMinors
}

func newMinors(s *stringSet, growth float64) *minors {
	n, t := len(s.reference), s.safeSize(growth)
	m := &minors{
		stringSet: s, values: make([]lane.V, n*s.columns), rows: make([]lane.V, n*s.columns), fresh: make([]bool, n),
		inverse: newInverse(n), spare: newInverse(n), work: make([]lane.V, s.size), adjoint: make([]lane.V, s.size),
		ratios: make([]lane.V, len(s.strings)), weights: make([]lane.V, len(s.strings)),
		own: make([]lane.V, n), outer: make([]lane.V, len(s.external)), safeSquare: lane.Splat(t * t), illConditioned: lane.None,
	}
	m.work[0] = lane.One
	for l := range m.pivoted {
		m.pivoted[l] = newPivotedMinors(s)
	}
	return m
}

//goqmc:hot
func (m *minors) valuesOf(i int) []lane.V { return m.values[i*m.columns:][:m.columns] }

// line is a row of T, or of its adjoint.
//
//goqmc:hot
func (m *minors) line(nodes []lane.V, h int) []lane.V {
	return nodes[1+h*len(m.external):][:len(m.external)]
}

func gather(dst, values []lane.V, columns []int) []lane.V {
	for k, j := range columns {
		dst[k] = values[j]
	}
	return dst
}

// rebuild computes the inverse and T from the values, in the lanes of the mask, and returns the reference's determinant.
//
//goqmc:hot
func (m *minors) rebuild(mask lane.Mask) (logAbs, sign lane.V) {
	for i := range m.reference {
		m.spare.setColumn(i, gather(m.own, m.valuesOf(i), m.reference))
	}
	logAbs, sign = m.spare.invert()
	for k, x := range m.spare.entries {
		m.inverse.entries[k] = x.Merge(m.inverse.entries[k], mask)
	}
	for h := range m.reference {
		for p, j := range m.external {
			sum := lane.Zero
			for i := range m.reference {
				sum = m.spare.row(i)[h].MulAdd(m.values[i*m.columns+j], sum)
			}
			t := &m.line(m.work, h)[p]
			*t = sum.Merge(*t, mask)
		}
	}
	return logAbs, sign
}

// update moves electron i. A lane that is or was ill-conditioned is rebuilt, since an update would keep its round-off.
//
//goqmc:hot
func (m *minors) update(i int, values []lane.V, mask lane.Mask) {
	stored := m.valuesOf(i)
	for j := range stored {
		stored[j] = values[j].Merge(stored[j], mask)
	}
	own, beyond := gather(m.own, values, m.reference), gather(m.outer, values, m.external)
	for h, v := range own {
		addScaled(beyond, lane.Neg(v), m.line(m.work, h))
	}
	m.inverse.update(i, own, dot(m.inverse.row(i), own).Merge(lane.One, mask))
	for h, a := range m.inverse.row(i) {
		addScaled(m.line(m.work, h), a, beyond)
	}
	if needsRebuild := m.illConditioned.Or(m.findIllConditioned()).And(mask); lane.Any(needsRebuild) {
		m.rebuild(needsRebuild)
	}
	m.expand(mask)
}

// findIllConditioned marks the lanes in which T is too large, or not a number.
//
//goqmc:hot
func (m *minors) findIllConditioned() lane.Mask {
	t := m.work[1:m.entries()]
	return lane.One.Masked(dot(t, t).Less(m.safeSquare)).Equal(lane.Zero)
}

// expand computes the strings' ratios, after the values have changed in the lanes of the mask.
//
//goqmc:hot
func (m *minors) expand(mask lane.Mask) {
	node := m.entries()
	for k, factors := range m.laplaceTerms {
		order := k + 2
		lane.Laplace(m.work[node:], m.work, factors, order)
		node += len(factors) / (2 * order)
	}
	gatherNodes(m.ratios, m.work, m.nodes, mask)
	m.illConditioned = selectMask(mask, m.findIllConditioned(), m.illConditioned)
	for l := 0; l < lane.Width && lane.Any(m.illConditioned); l++ {
		if lane.Has(m.illConditioned.And(mask), l) {
			lane.Leave()
			m.pivoted[l].expand(lane.Flatten(m.ratios)[l:], lane.Flatten(m.values)[l:])
		}
	}
}

//goqmc:hot
//go:noinline
func gatherNodes(dst, work []lane.V, nodes []int32, mask lane.Mask) {
	dst = dst[:len(nodes)]
	for a, node := range nodes {
		dst[a] = work[node].Merge(dst[a], mask)
	}
}

// seedAdjoint gives each node its string's weight, or zero, and returns χ. One pass does both, since a long expansion outgrows the cache.
//
//goqmc:hot
func (m *minors) seedAdjoint() lane.V {
	adjoint, weights, ratios := m.adjoint, m.weights[:len(m.nodes)], m.ratios[:len(m.nodes)]
	zero := lane.Zero
	even, odd := zero, zero
	for _, node := range m.helpers {
		adjoint[node] = zero
	}
	for a, node := range m.nodes {
		weight := weights[a]
		adjoint[node], even, odd = weight, odd, weight.MulAdd(ratios[a], even)
	}
	return even.Add(odd)
}

// selectMask is a where the mask is set, and b elsewhere.
func selectMask(mask, a, b lane.Mask) lane.Mask {
	return lane.One.Masked(a).Merge(lane.One.Masked(b), mask).Greater(lane.Zero)
}

// setWeights sets each w_a = Σ_b C_ab D_b/D_0, given those ratios of the other spin.
//
//goqmc:hot
func (m *minors) setWeights(others []lane.V) { sumTerms(m.weights, m.terms, others) }

// sumTerms multiplies some values by a sparse matrix.
//
//goqmc:hot
//go:noinline
func sumTerms(dst []lane.V, rows [][]term, values []lane.V) {
	for a, terms := range rows {
		var even, odd lane.V
		for k := range terms {
			even, odd = odd, lane.FromBits(lane.SplatBits(terms[k].coefficient)).MulAdd(values[terms[k].other], even)
		}
		dst[a] = even.Add(odd)
	}
}

// differentiate computes χ and its derivatives by the entries of T.
//
//goqmc:hot
func (m *minors) differentiate() {
	adjoint, node := m.adjoint, m.size
	m.total = m.seedAdjoint()
	for order := len(m.laplaceTerms) + 1; order >= 2; order-- {
		factors := m.laplaceTerms[order-2]
		node -= len(factors) / (2 * order)
		lane.LaplaceAdjoint(adjoint, adjoint[node:], m.work, factors, order)
	}
	scale(adjoint[:m.entries()], lane.One.Div(m.total))
	for i := 0; i < len(m.fresh); i++ {
		m.fresh[i] = false
	}
	for l := 0; l < lane.Width && lane.Any(m.illConditioned); l++ {
		if lane.Has(m.illConditioned, l) {
			lane.Leave()
			m.pivoted[l].differentiate(lane.Flatten(m.rows)[l:], lane.Flatten(m.weights)[l:])
		}
	}
}

//goqmc:hot
func (m *minors) row(i int) []lane.V {
	row := m.rows[i*m.columns:][:m.columns]
	if m.fresh[i] {
		return row
	}
	m.fresh[i] = true
	inverse := m.inverse.row(i)
	lane.Clear(m.outer)
	for h, a := range inverse {
		addScaled(m.outer, a, m.line(m.adjoint, h))
	}
	for p, j := range m.external {
		row[j] = row[j].Merge(m.outer[p], m.illConditioned)
	}
	for h, j := range m.reference {
		row[j] = row[j].Merge(inverse[h].Sub(dot(m.line(m.work, h), m.outer)), m.illConditioned)
	}
	return row
}
