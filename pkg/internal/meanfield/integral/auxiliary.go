package integral

import (
	"math"
	"slices"

	"goqmc/pkg/internal/numeric/lane"
	"goqmc/pkg/internal/system"
	"goqmc/pkg/internal/system/basis"
)

// The auxiliary basis is made for the orbital basis, whatever that is. Each centre gets even-tempered exponents that span
// those of its products of two shells, much as in Stoychev, Auer and Neese (2017). An auxiliary function is the solid
// harmonic S_lm(∂/∂C) exp(-γ |r-C|²), which is a sum of Hermite Gaussians of degree l.

// auxiliaryShell is one exponent on one centre.
type auxiliaryShell struct {
	center   system.Vec
	exponent float64
}

// spacing returns the ratio of successive exponents, and the factor by which they reach beyond the effective exponent of
// a contracted product. Both are more generous for an angular momentum that two occupied orbitals can make.
func spacing(l, occupied int) (ratio, reach float64) {
	switch {
	case l == 0:
		return 2, 20
	case l <= 2*occupied:
		return 2.1, 6
	}
	return 2.6, 2.5
}

// auxiliaryShells lists the shells by angular momentum.
func auxiliaryShells(b basis.Set) (shells [basis.MaxL + 1][]auxiliaryShell) {
	centers, kindOf, kinds := classifyAtoms(b)
	for l := range shells {
		exponents := make([][]float64, len(kinds))
		for k, kind := range kinds {
			exponents[k] = auxiliaryExponents(kind.shells, l)
		}
		for i, center := range centers {
			for _, exponent := range exponents[kindOf[i]] {
				shells[l] = append(shells[l], auxiliaryShell{center, exponent})
			}
		}
	}
	return shells
}

// auxiliaryExponents returns those of one centre and angular momentum. Only the products that have an occupied orbital matter.
// The highest shell with a contraction stands for those orbitals; in a basis without one, the highest of all does.
func auxiliaryExponents(shells basis.Set, l int) (exponents []float64) {
	occupied, highest := -1, 0
	for _, s := range shells {
		highest = max(highest, s.L)
		if len(s.Exponents) > 1 {
			occupied = max(occupied, s.L)
		}
	}
	if occupied < 0 {
		occupied = highest
	}
	ratio, reach := spacing(l, occupied)
	least, most := math.Inf(1), 0.0
	for i := range shells {
		for j := range shells {
			a, b := &shells[i], &shells[j]
			if a.L+b.L < l || b.L > max(occupied, 1) || l > highest+1 && l > 2*occupied {
				continue
			}
			least = min(least, slices.Min(a.Exponents)+slices.Min(b.Exponents))
			tightest := slices.Max(a.Exponents) + slices.Max(b.Exponents)
			if max(a.L-b.L, b.L-a.L) <= l {
				most = max(most, min(tightest, reach*(effectiveExponent(a)+effectiveExponent(b))))
			}
		}
	}
	for exponent := least; exponent < most*math.Sqrt(ratio); exponent *= ratio {
		exponents = append(exponents, exponent)
	}
	return exponents
}

// effectiveExponent is that of the single Gaussian with a shell's kinetic energy.
func effectiveExponent(s *basis.Shell) float64 {
	var kinetic, norm float64
	for i, a := range s.Exponents {
		for j, b := range s.Exponents {
			overlap := s.Coefficients[i] * s.Coefficients[j] * math.Pow(a+b, -float64(s.L)-1.5)
			kinetic, norm = kinetic+overlap*2*a*b/(a+b), norm+overlap
		}
	}
	return kinetic / norm
}

// auxiliaryGroup has one shell in each lane. An idle lane has the scale 0.
type auxiliaryGroup struct {
	center          lane.Vec3
	exponent, scale lane.V // the scale is (-1)^l 2π^(5/2)/γ times the function's coefficient
}

// auxiliaryChunk is some groups of one angular momentum. Its functions are numbered by group, component and lane.
type auxiliaryChunk struct {
	l      int
	groups []auxiliaryGroup
	first  int // the number of its first function
}

func (c *auxiliaryChunk) vectors() int { return len(c.groups) * (2*c.l + 1) }

// hermites is the number of Hermite Gaussians of degree l.
func (c *auxiliaryChunk) hermites() int { return (c.l + 1) * (c.l + 2) / 2 }

func (c *auxiliaryChunk) size() int { return c.vectors() * lane.Width }

// paddedSize fills whole tiles of a product.
func (c *auxiliaryChunk) paddedSize() int {
	return (c.size() + lane.TileColumns - 1) / lane.TileColumns * lane.TileColumns
}

// auxiliaryCoefficient makes the self-repulsion of a function independent of its exponent.
func auxiliaryCoefficient(l int, exponent float64) float64 {
	return math.Pow(exponent, 1.25-float64(l)/2)
}

// auxiliaryChunks deals the shells to lanes, and returns the number of functions, idle ones included.
func auxiliaryChunks(shells [basis.MaxL + 1][]auxiliaryShell) (chunks []auxiliaryChunk, size int) {
	const leastSize = 64
	for l, list := range shells {
		tiles := (leastSize-1)/((2*l+1)*lane.TileColumns) + 1
		for part := range slices.Chunk(list, tiles*lane.TileColumns) {
			c := auxiliaryChunk{l: l, first: size, groups: make([]auxiliaryGroup, (len(part)+lane.Width-1)/lane.Width)}
			for i := range c.groups {
				lane.Fill(&c.groups[i].exponent, 1)
			}
			for i, s := range part {
				g, at := &c.groups[i/lane.Width], i%lane.Width
				g.center.SetLane(at, s.center)
				lane.Floats(&g.exponent)[at] = s.exponent
				lane.Floats(&g.scale)[at] = float64(1-2*(l%2)) * repulsionFactor / s.exponent * auxiliaryCoefficient(l, s.exponent)
			}
			chunks = append(chunks, c)
			size += c.size()
		}
	}
	return chunks, size
}
