package integral

import (
	"fmt"
	"math"
	"slices"

	"goqmc/pkg/internal/system"
	"goqmc/pkg/internal/system/basis"
)

// atomPairClass stands for the pairs of centres that have the same shells, and about the same distance.
type atomPairClass struct {
	a, b      []*shellGroup
	axes      int // those along which the centres differ; a product has fewer Hermite terms along the others
	count     float64
	distances float64 // summed over the pairs
}

// classifyAtomPairs returns the classes of all pairs of centres that are near enough to overlap, each centre with itself included.
func classifyAtomPairs(b basis.Set) []*atomPairClass {
	const binsPerLog = 20 // the distances in a class differ by up to 5%
	type key struct{ a, b, axes, bin int }
	centers, kindOf, kinds := classifyAtoms(b)
	index := map[key]*atomPairClass{}
	var classes []*atomPairClass
	for i, center := range centers {
		for j, other := range centers[:i+1] {
			k := key{a: max(kindOf[i], kindOf[j]), b: min(kindOf[i], kindOf[j])}
			alpha, beta := kinds[k.a].leastExponent, kinds[k.b].leastExponent
			d := center.Sub(other)
			if alpha*beta*d.Dot(d) > negligibleDecay*(alpha+beta) {
				continue
			}
			for _, x := range d {
				if x != 0 {
					k.axes++
				}
			}
			distance := d.Norm()
			if i != j {
				k.bin = int(binsPerLog * math.Log(distance))
			}
			class := index[k]
			if class == nil {
				class = &atomPairClass{a: kinds[k.a].groups, b: kinds[k.b].groups, axes: k.axes}
				index[k] = class
				classes = append(classes, class)
			}
			class.count++
			class.distances += distance
		}
	}
	return classes
}

// atomKind is the shells that some centres have in common, moved to the origin.
type atomKind struct {
	shells        basis.Set
	groups        []*shellGroup
	leastExponent float64
}

// classifyAtoms returns the distinct centres of a basis, and for each its index among the kinds.
func classifyAtoms(b basis.Set) (centers []system.Vec, kindOf []int, kinds []atomKind) {
	shells := map[system.Vec]basis.Set{}
	for _, s := range b {
		if shells[s.Center] == nil {
			centers = append(centers, s.Center)
		}
		atOrigin := basis.Shell{L: s.L, Cartesian: s.Cartesian, Exponents: s.Exponents, Coefficients: s.Coefficients}
		shells[s.Center] = append(shells[s.Center], atOrigin)
	}
	index := map[string]int{}
	for _, center := range centers {
		key := fmt.Sprint(shells[center])
		if _, known := index[key]; !known {
			index[key] = len(kinds)
			kind := atomKind{shells: shells[center], groups: groupShells(shells[center]), leastExponent: math.Inf(1)}
			for _, s := range shells[center] {
				kind.leastExponent = min(kind.leastExponent, slices.Min(s.Exponents))
			}
			kinds = append(kinds, kind)
		}
		kindOf = append(kindOf, index[key])
	}
	return centers, kindOf, kinds
}
