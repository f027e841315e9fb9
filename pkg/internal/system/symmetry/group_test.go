package symmetry

import (
	"fmt"
	"math"
	"math/rand/v2"
	"slices"
	"strings"
	"testing"

	"gonum.org/v1/gonum/mat"

	"goqmc/pkg/internal/numeric/dense"
	"goqmc/pkg/internal/system"
	"goqmc/pkg/internal/system/basis"
)

// withShells puts shells of some angular momenta on each atom.
func withShells(atoms []system.Atom, ls ...int) (*system.System, basis.Set) {
	var set basis.Set
	for i, a := range atoms {
		for _, l := range ls {
			set = append(set, basis.Shell{Atom: i, Center: a.Position, L: l, Exponents: []float64{2}, Coefficients: []float64{basis.PrimitiveNorm(l, 2)}})
		}
	}
	return &system.System{Atoms: atoms}, set
}

func randomVector(random *rand.Rand) system.Vec {
	return system.Vec{random.NormFloat64(), random.NormFloat64(), random.NormFloat64()}
}

// Three orbits of points in general position have a group and no more. They are turned, moved and rounded.
func TestEveryGroupIsFoundWithItsCharacters(t *testing.T) {
	random := rand.New(rand.NewPCG(1, 1))
	for _, r := range recipes(120) {
		if r.order > 32 && !strings.ContainsAny(r.name[:1], "OI") {
			continue
		}
		turn, shift := rotation(unit(randomVector(random)), 1), randomVector(random)
		var atoms []system.Atom
		for number := 1; number <= 4; number++ {
			seed := randomVector(random).Scale(4)
			for _, element := range generate(r.generators...) {
				atoms = append(atoms, system.Atom{Number: number, Position: turn.of(element.of(seed)).Add(shift).Add(randomVector(random).Scale(1e-4))})
			}
		}
		g := Find(withShells(atoms))
		if g.Name != r.name || len(g.elements) != r.order {
			t.Errorf("%s of order %d is found as %s of order %d", r.name, r.order, g.Name, len(g.elements))
			continue
		}
		// The projectors add up to the identity only if the characters are orthogonal and complete.
		for k := range g.elements {
			sum := 0.0
			for _, irrep := range g.Irreps {
				sum += g.coefficients(irrep)[k]
			}
			if math.Abs(sum-math.Max(0, float64(1-k))) > 1e-6 {
				t.Errorf("%s: element %d has the coefficient %g in the sum of the projectors", r.name, k, sum)
				break
			}
		}
	}
}

func ring(number, n int, radius, z, phase float64) (atoms []system.Atom) {
	for i := range n {
		sin, cos := math.Sincos(2 * math.Pi * (float64(i) + phase) / float64(n))
		atoms = append(atoms, system.Atom{Number: number, Position: system.Vec{radius * cos, radius * sin, z}})
	}
	return atoms
}

// The counts are those of the character tables for an s and a p shell on each atom, or for s to f on a lone one.
func TestSpeciesOfKnownMolecules(t *testing.T) {
	centre := []system.Atom{{Number: 8}}
	for _, c := range []struct {
		atoms []system.Atom
		want  string
	}{
		{centre, "O(3): 5 d, 7 f, 3 p, 1 s in 16"},
		{ring(1, 2, 1, 0, 0.1), "D∞h: 2 pi_g, 2 pi_u, 2 sigma_g, 2 sigma_u in 6"},
		{slices.Concat(centre, ring(1, 1, 2, 1, 0.3)), "C∞v: 4 pi, 4 sigma in 3"},
		{slices.Concat(centre, ring(1, 2, 1.4, 1.1, 0)), "C2v: 5 a1, 1 a2, 2 b1, 4 b2 in 4"},
		{slices.Concat(centre, ring(1, 3, 1.8, 0.7, 0.2)), "C3v: 5 a1, 1 a2, 10 e in 4"},
		{slices.Concat(centre, ring(1, 3, 2, 0, 0.2)), "D3h: 3 a1', 1 a2', 2 a2'', 8 e', 2 e'' in 7"},
		{slices.Concat(centre, ring(1, 2, math.Sqrt2, 1, 0), ring(1, 2, math.Sqrt2, -1, 0.5)), "Td: 3 a1, 2 e, 3 t1, 12 t2 in 8"},
		{ring(6, 6, 2.6, 0, 0.3), "D6h: 2 a1g, 1 a2g, 1 a2u, 2 b1u, 1 b2g, 1 b2u, 2 e1g, 6 e1u, 6 e2g, 2 e2u in 14"},
	} {
		ls := []int{0, 1}
		if len(c.atoms) == 1 {
			ls = append(ls, 2, 3)
		}
		sys, set := withShells(c.atoms, ls...)
		g, overlap := Find(sys, set), mat.DenseCopyOf(set.Overlap())
		functions := basis.Matrix((&basis.Orbitals{Basis: set}).Completed(nil).Up)
		combinations, species := g.Adapted(1, functions, overlap)
		orbitals := dense.Product(1, combinations, functions)
		shares, counts := g.Shares(orbitals, dense.Product(1, orbitals, overlap)), map[string]int{}
		for i, s := range species {
			if counts[g.Irreps[s.Irrep].Orbital]++; math.Abs(shares.At(i, s.Irrep)-1) > 1e-6 {
				t.Errorf("%s: orbital %d has the share %g of its species", g.Name, i, shares.At(i, s.Irrep))
			}
		}
		var words []string
		for _, name := range slices.Sorted(slices.Values(g.OrbitalSymmetries())) {
			if counts[name] > 0 {
				words = append(words, fmt.Sprint(counts[name], " ", name))
			}
		}
		if got := fmt.Sprintf("%s: %s in %d", g.Name, strings.Join(words, ", "), len(slices.Compact(species))); got != c.want {
			t.Errorf("got  %s\nwant %s", got, c.want)
		}
	}
}
