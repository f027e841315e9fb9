package symmetry

import (
	"fmt"
	"slices"
	"strings"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"

	"goqmc/pkg/internal/numeric/dense"
	"goqmc/pkg/internal/system"
	"goqmc/pkg/internal/system/basis"
	"goqmc/pkg/internal/system/subshell"
)

// Pure is the share of one representation from which an orbital or a state is named after it.
const Pure = 0.9

// OrbitalNames names orbitals, such as "2b1" or "1pi_u", given their Shares. The members of a degenerate level have one number.
// An orbital that is a mixture has a question mark after its largest part.
func (g *Group) OrbitalNames(sys *system.System, shares *mat.Dense) (names []string) {
	count, _ := shares.Dims()
	seen := make([]int, len(g.Irreps))
	for i := range count {
		k := floats.MaxIdx(shares.RawRowView(i))
		irrep := g.Irreps[k]
		number := seen[k]/irrep.Dimension + 1
		seen[k]++
		if l := irrep.Dimension / 2; g.IsAtom() {
			number += l + subshell.CoreShells(sys.Atoms[0], l)
		}
		name := fmt.Sprint(number, irrep.Orbital)
		if shares.At(i, k) < Pure {
			name += "?"
		}
		names = append(names, name)
	}
	return names
}

// Names returns the OrbitalNames of each spin's orthonormal orbitals.
func (g *Group) Names(sys *system.System, orbitals *basis.Orbitals) (names [2][]string) {
	overlap := mat.DenseCopyOf(orbitals.Basis.Overlap())
	for spin, list := range orbitals.Lists() {
		if len(list) > 0 {
			c := basis.Matrix(list)
			names[spin] = g.OrbitalNames(sys, g.Shares(c, dense.Product(1, c, overlap)))
		}
	}
	if orbitals.Restricted() {
		names[1] = names[0]
	}
	return names
}

// OrbitalSymmetries lists the representations that orbitals can have.
func (g *Group) OrbitalSymmetries() (names []string) {
	for _, irrep := range g.Irreps {
		if irrep.Orbital != "" {
			names = append(names, irrep.Orbital)
		}
	}
	return names
}

var plainLetters = strings.NewReplacer("σ", "sigma", "π", "pi", "δ", "delta", "φ", "phi", "γ", "gamma", "_", "", "+", "", " ", "",
	`"`, "''", "′", "'", "″", "''")

// Lookup returns the index of the representation that a user has named for orbitals, or -1.
func (g *Group) Lookup(name string) int {
	name = plainLetters.Replace(strings.ToLower(name))
	return slices.IndexFunc(g.Irreps, func(irrep Irrep) bool { return name != "" && plainLetters.Replace(irrep.Orbital) == name })
}

var superscripts = strings.NewReplacer("0", "⁰", "1", "¹", "2", "²", "3", "³", "4", "⁴", "5", "⁵", "6", "⁶", "7", "⁷", "8", "⁸", "9", "⁹")

// StateName is the term symbol, such as "³Δ", given StateShares. That of a mixture lists the parts, as in "75% ⁵Σ+, 25% ⁵Δ".
func (g *Group) StateName(multiplicity int, shares []float64) string {
	const leastPart = 0.045
	spin := superscripts.Replace(fmt.Sprint(multiplicity))
	if k := floats.MaxIdx(shares); shares[k] >= Pure {
		return spin + g.Irreps[k].Term
	}
	sorted, order := slices.Clone(shares), make([]int, len(shares))
	floats.ArgsortStable(sorted, order)
	var parts []string
	for _, k := range slices.Backward(order) {
		if shares[k] > leastPart || parts == nil {
			parts = append(parts, fmt.Sprintf("%.0f%% %s%s", 100*shares[k], spin, g.Irreps[k].Term))
		}
	}
	return strings.Join(parts, ", ")
}

// ByAngularMomentum adds up the Shares of an atom's orbitals for each l.
func (g *Group) ByAngularMomentum(shares *mat.Dense) []float64 {
	electrons := make([]float64, basis.MaxL+1)
	for k, irrep := range g.Irreps {
		electrons[irrep.Dimension/2] += mat.Sum(shares.ColView(k))
	}
	return electrons
}
