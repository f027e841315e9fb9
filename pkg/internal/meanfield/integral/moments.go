package integral

import (
	"math"

	"gonum.org/v1/gonum/mat"

	"goqmc/pkg/internal/system"
	"goqmc/pkg/internal/system/basis"
)

// With the volume v = (π/p)^(3/2) of a product of primitives, and P measured from the origin,
//
//	∫ Λ_0 = v,   ∫ x Λ_100 = v,   ∫ x² Λ_0 = v (Px² + 1/2p),   ∫ x² Λ_100 = 2v Px,   ∫ x² Λ_200 = 2v.

// Moments returns the matrices of x, y, z and r², about an origin.
func Moments(b basis.Set, origin system.Vec) (moments [4]*mat.Dense) {
	for k := range moments {
		moments[k] = mat.NewDense(b.Size(), b.Size(), nil)
	}
	groups, maker, r := groupShells(b), new(pairMaker), new(cube)
	for i, a := range groups {
		for _, other := range groups[:i+1] {
			p := maker.significantPart(a, other, 1e-6)
			for k, m := range moments {
				for at, x := range p.moment(r, k, origin) {
					m.Set(int(p.functions[at][0]), int(p.functions[at][1]), x)
					m.Set(int(p.functions[at][1]), int(p.functions[at][0]), x)
				}
			}
		}
	}
	return moments
}

// moment returns a pair's block of the k-th matrix.
func (p *pair) moment(r *cube, k int, origin system.Vec) []float64 {
	block := make([]float64, len(p.functions))
	for i := range p.primitives {
		prim := &p.primitives[i]
		d, volume := prim.center.Sub(origin), math.Pow(math.Pi/prim.exponent, 1.5)
		r[0] = volume * [4]float64{d[0], d[1], d[2], d.Dot(d) + 1.5/prim.exponent}[k]
		for axis, step := range [3]int{stepX, stepY, stepZ} {
			switch k {
			case 3:
				r[step], r[2*step] = 2*volume*d[axis], 2*volume
			case axis:
				r[step], r[2*step] = volume, 0
			default:
				r[step], r[2*step] = 0, 0
			}
		}
		dst := block
		if prim.weights != nil {
			dst = make([]float64, p.components)
		}
		prim.contract(dst, 1, r)
		distribute(block, dst, prim.weights)
	}
	return block
}
