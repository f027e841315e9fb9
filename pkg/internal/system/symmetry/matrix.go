package symmetry

import (
	"math"
	"slices"

	"goqmc/pkg/internal/numeric/lattice"
	"goqmc/pkg/internal/system"
)

// matrix is an orthogonal transformation, or three axes, by rows.
type matrix [3]system.Vec

var (
	identity  = matrix{{1, 0, 0}, {0, 1, 0}, {0, 0, 1}}
	inversion = flip(7)
	mirrorXY  = flip(4)
	mirrorXZ  = flip(2)
	turnX     = flip(6) // by half
)

// flip reverses the axes whose bits are set.
func flip(bits int) (m matrix) {
	for k := range m {
		m[k][k] = float64(1 - 2*(bits>>k&1))
	}
	return m
}

// rotation turns about a unit vector.
func rotation(axis system.Vec, angle float64) (m matrix) {
	sin, cos := math.Sincos(angle)
	for k, unit := range identity {
		m[k] = unit.Scale(cos).Add(axis.Scale((1 - cos) * axis[k])).Sub(axis.Cross(unit).Scale(sin))
	}
	return m
}

// turnZ is a rotation by 2π/n.
func turnZ(n int) matrix { return rotation(identity[2], 2*math.Pi/float64(n)) }

func (m matrix) of(r system.Vec) system.Vec { return lattice.Basis(m).Project(r) }

func (m matrix) times(other matrix) (product matrix) {
	for k := range m {
		product[k] = lattice.Basis(other).Combine(m[k])
	}
	return product
}

func (m matrix) transposed() matrix {
	return matrix{{m[0][0], m[1][0], m[2][0]}, {m[0][1], m[1][1], m[2][1]}, {m[0][2], m[1][2], m[2][2]}}
}

// from converts a transformation that is given in some axes.
func (m matrix) from(axes matrix) matrix { return axes.transposed().times(m).times(axes) }

func (m matrix) trace() float64 { return m[0][0] + m[1][1] + m[2][2] }

// handedness is 1 for a rotation, and otherwise -1.
func (m matrix) handedness() float64 { return math.Copysign(1, lattice.Basis(m).Determinant()) }

// proper is the rotation that m is, with or without an inversion.
func (m matrix) proper() matrix { return matrix(lattice.Basis(m).Scale(m.handedness())) }

// axis is that of the proper rotation, unless that is the identity.
func (m matrix) axis() (axis system.Vec, ok bool) {
	q := m.proper()
	t := q.transposed()
	for k := range q { // each row of Q + Qᵀ + 1 - tr Q lies along the axis
		if row := q[k].Add(t[k]).Add(identity[k].Scale(1 - q.trace())); row.Norm() > axis.Norm() {
			axis = row
		}
	}
	return unit(axis), axis.Norm() > 1e-3
}

// isIn allows for the errors of transformations that were found from rounded coordinates.
func (m matrix) isIn(list []matrix) bool {
	return slices.ContainsFunc(list, func(other matrix) bool {
		return m[0].Dot(other[0])+m[1].Dot(other[1])+m[2].Dot(other[2]) > 3-4e-4
	})
}

// generate returns all products of some transformations, the identity first.
func generate(generators ...matrix) []matrix {
	all := []matrix{identity}
	for i := 0; i < len(all); i++ {
		for _, g := range generators {
			if product := g.times(all[i]); !product.isIn(all) {
				all = append(all, product)
			}
		}
	}
	return all
}

func unit(v system.Vec) system.Vec { return v.Scale(1 / v.Norm()) }

// axesAlong returns right-handed axes, given z and a direction in the xz plane.
func axesAlong(z, toward system.Vec) matrix {
	z = unit(z)
	y := unit(z.Cross(toward))
	return matrix{y.Cross(z), y, z}
}

// across returns a Cartesian axis that is not along a unit vector.
func across(z system.Vec) system.Vec {
	if math.Abs(z[0]) < 0.9 {
		return identity[0]
	}
	return identity[1]
}
