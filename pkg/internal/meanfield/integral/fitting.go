package integral

import (
	"context"
	"errors"
	"slices"

	"gonum.org/v1/gonum/floats"

	"goqmc/pkg/internal/base/pool"
	"goqmc/pkg/internal/numeric/dense"
	"goqmc/pkg/internal/numeric/lane"
	"goqmc/pkg/internal/parallel/team"
	"goqmc/pkg/internal/system/basis"
)

// Density fitting in the Coulomb metric (Vahtras, Almlöf and Feyereisen 1993) has
//
//	(ab|cd) ≈ Σ_PQ (ab|P) (V⁻¹)_PQ (Q|cd),   V_PQ = (P|Q).
//
// The integrals (ab|P) cost so little on the vector unit that none are stored.

const (
	fittedCutoff = 1e-9  // the Schwarz bound below which a product of two primitives is dropped
	metricShift  = 1e-11 // of the diagonal of V, relative; it takes care of dependent auxiliary functions
)

// Fitted gives Coulomb and exchange matrices by density fitting.
type Fitted struct {
	crew      *team.Crew
	size      int // basis functions
	blocks    []centrePair
	chunks    []auxiliaryChunk
	auxiliary int // functions, with those of idle lanes
	metric    dense.Cholesky
}

// span is consecutive functions of the basis on one centre.
type span struct {
	first, size int
	groups      []*shellGroup
}

// centrePair holds the significant products of the functions of two spans.
type centrePair struct {
	a, b  *span
	pairs []fittedPair
}

// fittedPair is a pair with its expansion as a full matrix.
type fittedPair struct {
	functions [][2]int32
	degree    int
	isSquare  bool // of one shell group with itself, so that it has both ab and ba
	charges   []charge
	expansion dense.View // a row for each product of functions, and a column for each charge and h
}

// NewFitted prepares the products of a basis, its auxiliary basis and the metric.
func NewFitted(ctx context.Context, crew *team.Crew, b basis.Set) (*Fitted, error) {
	f := &Fitted{crew: crew, size: b.Size()}
	spans := splitSpans(b)
	for i, a := range spans {
		for _, other := range spans[:i+1] {
			f.blocks = append(f.blocks, centrePair{a: a, b: other})
		}
	}
	err := pool.Each(ctx, crew.Threads, len(f.blocks), func() func(int) {
		maker := new(pairMaker)
		return func(i int) { f.blocks[i].expand(maker) }
	})
	if err != nil {
		return nil, err
	}
	f.blocks = slices.DeleteFunc(f.blocks, func(c centrePair) bool { return c.pairs == nil })
	f.chunks, f.auxiliary = auxiliaryChunks(auxiliaryShells(b))
	return f, f.factorizeMetric(ctx)
}

func splitSpans(b basis.Set) (spans []*span) {
	for first := 0; len(b) > 0; {
		end := 1
		for end < len(b) && b[end].Center == b[0].Center {
			end++
		}
		s := &span{first, b[:end].Size(), groupShells(b[:end])}
		spans, b, first = append(spans, s), b[end:], first+s.size
	}
	return spans
}

// expand finds the pairs. Their functions are numbered within the spans.
func (c *centrePair) expand(maker *pairMaker) {
	for i, a := range c.a.groups {
		for j, b := range c.b.groups {
			if c.a == c.b && j > i {
				break
			}
			if p := maker.significantPart(a, b, fittedCutoff); len(p.primitives) > 0 {
				c.pairs = append(c.pairs, newFittedPair(p))
			}
		}
	}
}

func newFittedPair(p *pair) fittedPair {
	count := hermiteCount(p.degree)
	rows, columns := len(p.functions), len(p.primitives)*count
	e := dense.Packed(make([]float64, rows*columns), rows, columns)
	out := fittedPair{p.functions, p.degree, p.a == p.b, make([]charge, len(p.primitives)), e}
	for i, prim := range p.primitives {
		out.charges[i] = charge{prim.center, prim.exponent}
		weights := prim.weights
		if weights == nil {
			weights = []memberWeight{{0, 1}}
		}
		for _, w := range weights {
			start := int32(0)
			for c, end := range prim.ends {
				for _, t := range prim.terms[start:end] {
					e.Row(w.members*p.components + c)[i*count+int(t.index)] = w.weight * t.value
				}
				start = end
			}
		}
	}
	return out
}

var errMetric = errors.New("the auxiliary functions for density fitting are too dependent; give orbitals: {integrals: exact}")

// factorizeMetric computes V. An idle lane's function only has a 1 on the diagonal.
func (f *Fitted) factorizeMetric(ctx context.Context) error {
	v := dense.Packed(make([]float64, f.auxiliary*f.auxiliary), f.auxiliary, f.auxiliary)
	err := pool.Each(ctx, f.crew.Threads, len(f.chunks), func() func(int) {
		k := newLaneKernel()
		return func(i int) {
			for shell := range len(f.chunks[i].groups) * lane.Width {
				k.metricRows(v, f.chunks[:i+1], shell/lane.Width, shell%lane.Width)
			}
		}
	})
	if err != nil {
		return err
	}
	for i := range v.Rows {
		if v.Row(i)[i] *= 1 + metricShift; v.Row(i)[i] == 0 {
			v.Row(i)[i] = 1
		}
	}
	var ok bool
	if f.metric, ok = dense.Factorize(f.crew.Threads, v); !ok {
		return errMetric
	}
	return nil
}

// metricRows fills the rows of V for one group and lane of the last of some chunks, in the columns of all of them.
func (k *laneKernel) metricRows(v dense.View, chunks []auxiliaryChunk, group, at int) {
	own := &chunks[len(chunks)-1]
	g := &own.groups[group]
	if lane.Floats(&g.scale)[at] == 0 {
		return
	}
	exponent := lane.Floats(&g.exponent)[at]
	k.load([]charge{{g.center.Lane(at), exponent}}, own.l)
	coefficient := auxiliaryCoefficient(own.l, exponent)
	for i := range chunks {
		c := &chunks[i]
		table := k.repel(c)
		for m, terms := range k.harmonics[own.l] {
			row := v.Row(own.first + (group*(2*own.l+1)+m)*lane.Width + at)[c.first:][:c.size()]
			for _, t := range terms {
				floats.AddScaled(row, coefficient*t.coefficient, table.Row(t.index)[:c.size()])
			}
		}
	}
}
