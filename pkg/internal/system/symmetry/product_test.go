package symmetry

import (
	"testing"

	"goqmc/pkg/internal/system"
)

// The products are those of the textbooks' tables.
func TestProductsOfOrbitals(t *testing.T) {
	water := []system.Atom{{Number: 8}, {Number: 1, Position: system.Vec{0, 1.4, 1.1}}, {Number: 1, Position: system.Vec{0, -1.4, 1.1}}}
	nitrogen := []system.Atom{{Number: 7}, {Number: 7, Position: system.Vec{0, 0, 2}}}
	for _, c := range []struct {
		atoms      []system.Atom
		a, b, term string
	}{
		{water, "1b1", "2b2", "A2"}, {water, "3a1", "1b1", "B1"}, {water, "1b2", "2b2", "A1"},
		{nitrogen, "2sigma_g", "1pi_g", "Πg"}, {nitrogen, "1sigma_u", "1pi_g", "pi_u"}, {nitrogen, "1pi_u", "1pi_g", "reducible"},
	} {
		g := Find(withShells(c.atoms, 0, 1))
		got, want := g.Product(g.OfOrbital(c.a), g.OfOrbital(c.b)), g.LookupTerm(c.term)
		if got != want || (want < 0) != (c.term == "reducible") || g.Product(g.OfOrbital(c.a), 0) != g.OfOrbital(c.a) {
			t.Errorf("%s × %s is number %d, and %s is %d", c.a, c.b, got, c.term, want)
		}
	}
}
