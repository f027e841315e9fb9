package symmetry

import (
	"cmp"
	"fmt"
	"math"
	"slices"

	"goqmc/pkg/internal/system"
	"goqmc/pkg/internal/system/basis"
)

// samePlace is the distance within which two positions count as one, in bohr. It allows for three decimals in ångström.
const samePlace = 4e-3

// Find returns the point group of a molecule with a basis.
func Find(sys *system.System, set basis.Set) *Group { return newMolecule(sys, set, samePlace).group() }

func (m *molecule) group() *Group {
	far := slices.MaxFunc(m.positions, func(a, b system.Vec) int { return cmp.Compare(a.Norm(), b.Norm()) })
	if far.Norm() < m.tolerance/2 {
		return m.atomGroup()
	}
	offAxis := func(r system.Vec) float64 { return r.Cross(far).Norm() / far.Norm() }
	wide := slices.MaxFunc(m.positions, func(a, b system.Vec) int { return cmp.Compare(offAxis(a), offAxis(b)) })
	if offAxis(wide) < m.tolerance/2 {
		return m.linearGroup(axesAlong(far, across(unit(far))))
	}
	return m.finiteGroup(m.transformations(far, wide))
}

// transformations finds the symmetries by where they take two atoms that are not in line with the centre.
func (m *molecule) transformations(a, b system.Vec) (found []matrix) {
	isNear := func(x, y float64) bool { return math.Abs(x-y) < 2*m.tolerance }
	for _, p := range m.positions {
		for _, q := range m.positions {
			if !isNear(p.Norm(), a.Norm()) || !isNear(q.Norm(), b.Norm()) || !isNear(p.Sub(q).Norm(), a.Sub(b).Norm()) {
				continue
			}
			for _, hand := range []matrix{identity, mirrorXZ} {
				r := axesAlong(p, q).transposed().times(hand).times(axesAlong(a, b))
				if _, ok := m.operation(r); ok && !r.isIn(found) {
					found = append(found, r)
				}
			}
		}
	}
	return found
}

// recipe is a finite group in its standard axes.
type recipe struct {
	name       string
	order      int
	generators []matrix
}

// recipes lists the groups up to some order, the largest first.
func recipes(most int) []recipe {
	threefold := rotation(unit(system.Vec{1, 1, 1}), 2*math.Pi/3)
	fivefold := rotation(unit(system.Vec{0, 1, math.Phi}), 2*math.Pi/5)
	list := []recipe{
		{"C1", 1, nil}, {"Cs", 2, []matrix{mirrorXY}}, {"Ci", 2, []matrix{inversion}},
		{"T", 12, []matrix{threefold, turnX}}, {"Th", 24, []matrix{threefold, turnX, inversion}},
		{"Td", 24, []matrix{threefold, turnZ(4).times(mirrorXY)}},
		{"O", 24, []matrix{threefold, turnZ(4)}}, {"Oh", 48, []matrix{threefold, turnZ(4), inversion}},
		{"I", 60, []matrix{threefold, turnX, fivefold}}, {"Ih", 120, []matrix{threefold, turnX, fivefold, inversion}},
	}
	for n := 2; n <= most; n++ {
		turn, twist := turnZ(n), turnZ(2*n).times(mirrorXY)
		list = append(list,
			recipe{fmt.Sprint("C", n), n, []matrix{turn}}, recipe{fmt.Sprint("S", 2*n), 2 * n, []matrix{twist}},
			recipe{fmt.Sprint("C", n, "v"), 2 * n, []matrix{turn, mirrorXZ}},
			recipe{fmt.Sprint("C", n, "h"), 2 * n, []matrix{turn, mirrorXY}},
			recipe{fmt.Sprint("D", n), 2 * n, []matrix{turn, turnX}}, recipe{fmt.Sprint("D", n, "d"), 4 * n, []matrix{twist, turnX}},
			recipe{fmt.Sprint("D", n, "h"), 4 * n, []matrix{turn, turnX, mirrorXY}})
	}
	slices.SortStableFunc(list, func(a, b recipe) int { return cmp.Compare(b.order, a.order) })
	return slices.DeleteFunc(list, func(r recipe) bool { return r.order > most })
}

// frames lists the axes that a group with some transformations may have. The Cartesian ones come first.
func frames(found []matrix) []matrix {
	var axes []system.Vec
	for _, r := range found {
		axis, ok := r.axis()
		if ok && !slices.ContainsFunc(axes, func(known system.Vec) bool { return known.Cross(axis).Norm() < 0.01 }) {
			axes = append(axes, axis)
		}
	}
	var list []matrix
	for _, z := range axes {
		first := len(list)
		for _, other := range axes {
			if math.Abs(z.Dot(other)) < 0.01 {
				list = append(list, axesAlong(z, other), axesAlong(z, other.Cross(z)))
			}
		}
		if len(list) == first {
			list = append(list, axesAlong(z, across(z)))
		}
	}
	return append([]matrix{identity}, list...)
}

// finiteGroup returns the largest group that the transformations hold, in the axes that Mulliken's rules prefer.
func (m *molecule) finiteGroup(found []matrix) *Group {
	all := frames(found)
	for _, r := range recipes(max(len(found), 1)) {
		fitting := slices.DeleteFunc(slices.Clone(all), func(axes matrix) bool {
			return slices.ContainsFunc(r.generators, func(g matrix) bool { return !g.from(axes).isIn(found) })
		})
		slices.SortStableFunc(fitting, func(a, b matrix) int { return slices.Compare(m.preference(r, b), m.preference(r, a)) })
		for _, axes := range fitting {
			elements := generate(r.generators...)
			if g := m.newGroup(r.name, axes, elements, nil); g != nil {
				g.Irreps = finiteIrreps(r.name, elements)
				return g
			}
		}
	}
	panic("symmetry: the identity is no symmetry")
}

// preference counts the atoms on z, and then those in the plane xz. The groups with only twofold axes have them in yz instead.
func (m *molecule) preference(r recipe, axes matrix) []int {
	normal := axes[1]
	if slices.Contains([]string{"C2v", "D2", "D2h"}, r.name) {
		normal = axes[0]
	}
	counts := make([]int, 2)
	for _, position := range m.positions {
		for k, distance := range []float64{position.Cross(axes[2]).Norm(), math.Abs(position.Dot(normal))} {
			if distance < m.tolerance && r.order > 1 {
				counts[k]++
			}
		}
	}
	return counts
}
