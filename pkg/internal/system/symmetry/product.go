package symmetry

import (
	"math"
	"slices"
	"strings"
)

// Product returns the index of the product of two representations, or -1 if that is reducible.
func (g *Group) Product(a, b int) int {
	return slices.IndexFunc(g.Irreps, func(irrep Irrep) bool {
		return !slices.ContainsFunc(g.elements, func(r matrix) bool {
			return math.Abs(irrep.character(r)-g.Irreps[a].character(r)*g.Irreps[b].character(r)) > 1e-6
		})
	})
}

// Terms lists the names that the representations have for states.
func (g *Group) Terms() (names []string) {
	for _, irrep := range g.Irreps {
		names = append(names, irrep.Term)
	}
	return names
}

// LookupTerm returns the index of the representation that a user has named for a state, or -1.
func (g *Group) LookupTerm(name string) int {
	plain := func(s string) string { return plainLetters.Replace(strings.ToLower(s)) }
	return slices.IndexFunc(g.Terms(), func(term string) bool { return plain(term) == plain(name) })
}

// OfOrbital returns the index of the representation in one of the OrbitalNames, or -1 for a mixture.
func (g *Group) OfOrbital(name string) int { return g.Lookup(strings.TrimLeft(name, "0123456789")) }
