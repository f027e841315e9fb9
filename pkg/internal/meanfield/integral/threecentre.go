package integral

import (
	"slices"
	"sync"

	"goqmc/pkg/internal/numeric/dense"
	"goqmc/pkg/internal/numeric/lane"
	"goqmc/pkg/internal/system"
	"goqmc/pkg/internal/system/basis"
)

// The repulsion between a Hermite Gaussian Λ_h at P and an auxiliary function Σ_k S_k Λ_k at C is
//
//	(h|lm) = (-1)^l Σ_k S_k R_{h+k}(P - C),
//
// with the R of two charge distributions. Each lane has an auxiliary shell of its own.

// charge is a product of two primitives, or an auxiliary shell, without its angular part.
type charge struct {
	center   system.Vec
	exponent float64
}

// hermiteRoom is a power of two above the number of indices up to maxFittedDegree.
const hermiteRoom = 2048

// harmonicTerm is one S_k.
type harmonicTerm struct {
	spread      lane.V // the coefficient
	index       int    // of k in hermites
	coefficient float64
}

// laneTables hold the recurrence and the harmonics by the indices of hermites, instead of the places in a cube.
type laneTables struct {
	factors      []lane.V
	less1, less2 []uint16
	axis         []uint8

	shifted   [][]uint16                       // the index of h + k, by k and h
	harmonics [basis.MaxL + 1][][]harmonicTerm // by l and component
}

var sharedLaneTables = sync.OnceValue(func() *laneTables {
	t, indexOf := new(laneTables), map[uint16]uint16{}
	for i, h := range hermites[:hermiteCount(maxFittedDegree)] {
		indexOf[h.offset] = uint16(i)
		t.factors = append(t.factors, lane.Splat(h.factor))
		t.less1, t.less2, t.axis = append(t.less1, indexOf[h.less1]), append(t.less2, indexOf[h.less2]), append(t.axis, h.axis)
	}
	for l := range t.harmonics {
		for _, component := range (&basis.Shell{L: l}).Components() {
			var terms []harmonicTerm
			for _, m := range component {
				index := int(indexOf[uint16(cubeOffset(m.Powers[0], m.Powers[1], m.Powers[2]))])
				terms = append(terms, harmonicTerm{lane.Splat(m.Coefficient), index, m.Coefficient})
			}
			t.harmonics[l] = append(t.harmonics[l], terms)
		}
	}
	for _, k := range hermites[:hermiteCount(basis.MaxL)] {
		var indices []uint16
		for _, h := range hermites[:hermiteCount(2*basis.MaxL)] {
			indices = append(indices, indexOf[h.offset+k.offset])
		}
		t.shifted = append(t.shifted, indices)
	}
	lane.Leave()
	return t
})

// laneCharge is a charge in every lane.
type laneCharge struct {
	center            lane.Vec3
	exponent, inverse lane.V
}

// laneKernel is one thread's scratch space for integrals with the auxiliary functions.
type laneKernel struct {
	r        [hermiteRoom]lane.V
	f        [maxFittedDegree + 1]lane.V
	distance [4]lane.V

	*laneTables
	*dense.Multiplier
	boys    *laneBoys
	degree  int
	charges []laneCharge
	table   []lane.V
}

func newLaneKernel() *laneKernel {
	k := lane.New[laneKernel]()
	k.laneTables, k.boys, k.Multiplier = sharedLaneTables(), sharedLaneBoys(), dense.NewMultiplier()
	return k
}

// load sets the charges, and the degree of their Hermite Gaussians.
func (k *laneKernel) load(charges []charge, degree int) {
	k.degree, k.charges = degree, slices.Grow(k.charges[:0], len(charges))[:len(charges)]
	for i, c := range charges {
		to := &k.charges[i]
		lane.Fill(&to.center.X, c.center[0])
		lane.Fill(&to.center.Y, c.center[1])
		lane.Fill(&to.center.Z, c.center[2])
		lane.Fill(&to.exponent, c.exponent)
		lane.Fill(&to.inverse, 1/c.exponent)
	}
}

// repel returns (h|lm), with a row for each charge and h, and a padded column for each function of a chunk.
// It is a view of k.table.
func (k *laneKernel) repel(c *auxiliaryChunk) dense.View {
	rows, vectors := len(k.charges)*hermiteCount(k.degree), c.paddedSize()/lane.Width
	if len(k.table) < rows*vectors {
		k.table = make([]lane.V, 2*rows*vectors)
	}
	k.fillTable(c, vectors)
	return dense.Packed(lane.Flatten(k.table), rows, c.paddedSize())
}

//goqmc:hot
func (k *laneKernel) fillTable(c *auxiliaryChunk, stride int) {
	count, components := hermiteCount(k.degree), k.harmonics[c.l]
	for i := range k.charges {
		for g := range c.groups {
			k.recur(&k.charges[i], &c.groups[g], k.degree+c.l)
			for m := range components {
				k.writeHarmonic(k.table[i*count*stride+g*len(components)+m:], stride, components[m], count)
			}
		}
	}
	lane.Leave()
}

// writeHarmonic writes Σ_k S_k R_{h+k} to out[h·stride], for the first count indices. It takes up to three terms at once.
//
//goqmc:hot
func (k *laneKernel) writeHarmonic(out []lane.V, stride int, terms []harmonicTerm, count int) {
	r := &k.r
	for first := 0; first < len(terms); first += 3 {
		a, b, c := &terms[first], &terms[min(first+1, len(terms)-1)], &terms[min(first+2, len(terms)-1)]
		sa, sb, sc := a.spread, b.spread, c.spread
		ia, ib, ic := k.shifted[a.index][:count], k.shifted[b.index][:count], k.shifted[c.index][:count]
		if b == a {
			sb = lane.Zero
		}
		if c == b {
			sc = lane.Zero
		}
		for h := range ia {
			sum := sa.MulAdd(r[ia[h]%hermiteRoom], sb.MulAdd(r[ib[h]%hermiteRoom], sc.Mul(r[ic[h]%hermiteRoom])))
			if first > 0 {
				sum = sum.Add(out[h*stride])
			}
			out[h*stride] = sum
		}
	}
}

// recur computes R up to a degree, in place as cube.fill does.
//
//goqmc:hot
func (k *laneKernel) recur(c *laneCharge, g *auxiliaryGroup, degree int) {
	x, y, z := c.center.Minus(&g.center)
	k.distance[0], k.distance[1], k.distance[2] = x, y, z
	inverse := lane.One.Div(c.exponent.Add(g.exponent))
	alpha := c.exponent.Mul(g.exponent).Mul(inverse)
	f, r := k.f[:degree+1], &k.r
	k.boys.eval(f, alpha.Mul(lane.Dot3(x, y, z, x, y, z)))
	scale, step := g.scale.Mul(c.inverse).Mul(inverse.Sqrt()), lane.Neg(alpha.Add(alpha))
	for n := range f {
		f[n] = f[n].Mul(scale)
		scale = scale.Mul(step)
	}
	r[0] = f[degree]
	for top := 1; top <= degree; top++ {
		factors := k.factors[:hermiteCount(top)]
		less1, less2, axis := k.less1[:len(factors)], k.less2[:len(factors)], k.axis[:len(factors)]
		for i := len(factors) - 1; i >= 10; i-- {
			r[i%hermiteRoom] = k.distance[axis[i]&3].MulAdd(r[less1[i]%hermiteRoom], factors[i].Mul(r[less2[i]%hermiteRoom]))
		}
		s := r[0]
		if top > 1 {
			rx, ry, rz := r[1], r[2], r[3]
			r[4], r[5], r[6], r[7], r[8], r[9] = x.MulAdd(rx, s), x.Mul(ry), x.Mul(rz), y.MulAdd(ry, s), y.Mul(rz), z.MulAdd(rz, s)
		}
		r[0], r[1], r[2], r[3] = f[degree-top], x.Mul(s), y.Mul(s), z.Mul(s)
	}
}
