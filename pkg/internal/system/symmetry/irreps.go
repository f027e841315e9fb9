package symmetry

import (
	"fmt"
	"math"
	"strings"

	"gonum.org/v1/gonum/integrate/quad"

	"goqmc/pkg/internal/system/basis"
	"goqmc/pkg/internal/system/subshell"
)

// Irrep is an irreducible representation by real matrices.
type Irrep struct {
	Term      string // its name for a state, such as "B1u" or "Σg+"
	Orbital   string // and in plain letters for an orbital, such as "b1u" or "sigma_g"; "" if no orbital can have it
	Dimension int
	character func(r matrix) float64 // in the group's axes
}

func newIrrep(term string, dimension int, character func(matrix) float64) Irrep {
	return Irrep{term, strings.ToLower(term), dimension, character}
}

func one(matrix) float64 { return 1 }

func finiteIrreps(name string, elements []matrix) []Irrep {
	rotations := func() []Irrep {
		if strings.ContainsAny(name[:1], "TOI") {
			return polyhedralIrreps(name)
		}
		return axialIrreps(name, elements)
	}
	switch {
	case inversion.isIn(elements):
		return withParity(rotations(), inversion, "g", "u", matrix.handedness)
	case mirrorXY.isIn(elements):
		return withParity(rotations(), mirrorXY, "'", "''", matrix.handedness)
	}
	return rotations()
}

// withParity doubles the representations of a subgroup, for a mirror or the inversion. sign is 1 within the subgroup.
func withParity(irreps []Irrep, operation matrix, even, odd string, sign func(matrix) float64) (doubled []Irrep) {
	for parity, suffix := range []string{even, odd} {
		for _, irrep := range irreps {
			doubled = append(doubled, newIrrep(irrep.Term+suffix, irrep.Dimension, func(r matrix) float64 {
				if sign(r) > 0 {
					return irrep.character(r)
				}
				return float64(1-2*parity) * irrep.character(r.times(operation))
			}))
		}
	}
	return doubled
}

// In the plane xy, an element of an axial group turns by the angle φ, or reflects about a line at the angle φ/2.

func inPlaneSign(r matrix) float64 { return math.Copysign(1, r[0][0]*r[1][1]-r[0][1]*r[1][0]) }

func inPlaneCosine(k int, r matrix) float64 {
	return math.Cos(float64(k) * math.Atan2(r[1][0], r[0][0]))
}

// pairCharacter is that of cos kφ and sin kφ together.
func pairCharacter(k int) func(matrix) float64 {
	return func(r matrix) float64 { return (1 + inPlaneSign(r)) * inPlaneCosine(k, r) }
}

// axialIrreps are those of the group, or of its rotations if it has the inversion or a horizontal mirror.
func axialIrreps(name string, elements []matrix) []Irrep {
	onlyRotations := inversion.isIn(elements) || mirrorXY.isIn(elements)
	turns, hasReflections := 0, false
	for _, r := range elements {
		switch {
		case onlyRotations && r.handedness() < 0:
		case inPlaneSign(r) > 0:
			turns++
		default:
			hasReflections = true
		}
	}
	alternating := func(r matrix) float64 { return inPlaneCosine(turns/2, r) }
	both := func(r matrix) float64 { return alternating(r) * inPlaneSign(r) }
	irreps := []Irrep{newIrrep("A", 1, one), newIrrep("B", 1, alternating)}
	switch {
	case name == "D2" || name == "D2h":
		return []Irrep{irreps[0], newIrrep("B1", 1, inPlaneSign), newIrrep("B2", 1, both), newIrrep("B3", 1, alternating)}
	case hasReflections:
		irreps = []Irrep{newIrrep("A1", 1, one), newIrrep("A2", 1, inPlaneSign), newIrrep("B1", 1, alternating), newIrrep("B2", 1, both)}
	}
	if turns%2 == 1 {
		irreps = irreps[:len(irreps)/2]
	}
	for k := 1; 2*k < turns; k++ {
		term := "E"
		if turns > 4 {
			term += fmt.Sprint(k)
		}
		irreps = append(irreps, newIrrep(term, 2, pairCharacter(k)))
	}
	return irreps
}

// sphereCharacter is that of the harmonics of one l.
func sphereCharacter(l int) func(matrix) float64 {
	return func(r matrix) float64 {
		angle, sum := math.Acos(max(-1, min(1, (r.proper().trace()-1)/2))), 1.0
		for m := 1; m <= l; m++ {
			sum += 2 * math.Cos(float64(m)*angle)
		}
		return sum
	}
}

// polyhedralIrreps are those of T, O or I. The rotations of a cube permute its axes, and Td is O with an inversion in the odd ones.
func polyhedralIrreps(name string) []Irrep {
	vector := sphereCharacter(1)
	pair := func(r matrix) float64 { return math.Abs(r[0][0]) + math.Abs(r[1][1]) + math.Abs(r[2][2]) - 1 }
	permutationSign := func(r matrix) float64 { return math.Copysign(1, math.Abs(pair(r))-0.5) }
	switch name {
	case "T", "Th":
		return []Irrep{newIrrep("A", 1, one), newIrrep("E", 2, pair), newIrrep("T", 3, vector)}
	case "I", "Ih":
		conjugate := func(r matrix) float64 { // it exchanges the two classes of fivefold rotations
			if c := vector(r); math.Abs(c-math.Round(c)) > 0.1 {
				return 1 - c
			}
			return vector(r)
		}
		return []Irrep{
			newIrrep("A", 1, one), newIrrep("T1", 3, vector), newIrrep("T2", 3, conjugate),
			newIrrep("G", 4, func(r matrix) float64 { return sphereCharacter(3)(r) - conjugate(r) }), newIrrep("H", 5, sphereCharacter(2)),
		}
	}
	return []Irrep{
		newIrrep("A1", 1, one), newIrrep("A2", 1, permutationSign), newIrrep("E", 2, pair),
		newIrrep("T1", 3, vector), newIrrep("T2", 3, func(r matrix) float64 { return vector(r) * permutationSign(r) }),
	}
}

// linearGroup stands for C∞v or D∞h by a subgroup, which tells apart the angular momenta up to basis.MaxL.
func (m *molecule) linearGroup(axes matrix) *Group {
	irreps := []Irrep{newIrrep("Σ+", 1, one), newIrrep("Σ-", 1, inPlaneSign)}
	for k, term := range strings.Fields("Π Δ Φ Γ H I") {
		irreps = append(irreps, newIrrep(term, 2, pairCharacter(k+1)))
	}
	generators := []matrix{turnZ(2*basis.MaxL + 4), mirrorXZ}
	g := m.newGroup("D∞h", axes, generate(append(generators, inversion)...), nil)
	if g == nil {
		g = m.newGroup("C∞v", axes, generate(generators...), nil)
	} else {
		irreps = withParity(irreps, inversion, "g", "u", func(r matrix) float64 { return r[2][2] })
	}
	parityFirst := strings.NewReplacer("+g", "g+", "+u", "u+", "-g", "g-", "-u", "u-")
	spelled := strings.NewReplacer("Σ+", "sigma", "Π", "pi", "Δ", "delta", "Φ", "phi", "Γ", "gamma", "H", "eta", "I", "iota",
		"g", "_g", "u", "_u")
	for _, irrep := range irreps {
		irrep.Term, irrep.Orbital = parityFirst.Replace(irrep.Term), spelled.Replace(irrep.Term)
		if strings.HasSuffix(irrep.Term, "-") {
			irrep.Orbital = ""
		}
		g.Irreps = append(g.Irreps, irrep)
	}
	return g
}

// atomGroup stands for O(3) by a quadrature over the Euler angles. It is exact for angular momenta up to one beyond the basis's.
func (m *molecule) atomGroup() *Group {
	top := 1
	for i := range m.set {
		top = max(top, min(m.set[i].L+1, basis.MaxL))
	}
	turns, cosines, shares := generate(turnZ(2*top+1)), make([]float64, top+1), make([]float64, top+1)
	quad.Legendre{}.FixedLocations(cosines, shares, -1, 1)
	var elements []matrix
	var weights []float64
	for k, cosine := range cosines {
		for _, before := range turns {
			for _, after := range turns {
				r := after.times(rotation(identity[1], math.Acos(cosine))).times(before)
				elements, weights = append(elements, r, r.times(inversion)), append(weights, shares[k], shares[k])
			}
		}
	}
	g := m.newGroup(atomName, identity, elements, weights)
	var irreps []Irrep
	for l := range top + 1 {
		irreps = append(irreps, newIrrep(strings.ToUpper(subshell.Letters[l:l+1]), 2*l+1, sphereCharacter(l)))
	}
	g.Irreps = withParity(irreps, inversion, "", "°", matrix.handedness)
	for i := range g.Irreps {
		l, parity := i%len(irreps), i/len(irreps)
		if g.Irreps[i].Orbital = ""; l%2 == parity {
			g.Irreps[i].Orbital = irreps[l].Orbital
		}
	}
	return g
}
