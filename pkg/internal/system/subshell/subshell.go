// Package subshell gives the ground configurations of atoms and atomic ions (NIST Atomic Spectra Database).
package subshell

import (
	"fmt"
	"math"
	"slices"
	"strings"

	"goqmc/pkg/internal/system"
)

// Subshell is a principal quantum number and an angular momentum.
type Subshell struct{ N, L int }

// Letters name the angular momenta.
const Letters = "spdfghi"

// Capacity is the number of electrons that fill it.
func (s Subshell) Capacity() int { return 4*s.L + 2 }

func list(names string) (subshells []Subshell) {
	for name := range strings.FieldsSeq(names) {
		subshells = append(subshells, Subshell{int(name[0] - '0'), strings.IndexByte(Letters, name[1])})
	}
	return subshells
}

var (
	// All lists the subshells by n, then l.
	All          = list("1s 2s 2p 3s 3p 3d 4s 4p 4d 4f 5s 5p 5d 5f 6s 6p 6d 7s 7p 8s")
	fillingOrder = list("1s 2s 2p 3s 3p 4s 3d 4p 5s 4d 5p 6s 4f 5d 6p 7s 5f 6d 7p 8s")
	leavingOrder = list("8s 7p 7s 6d 5f 6p 6s 5d 4f 5p 5s 4d 4p 4s 3d 3p 3s 2p 2s 1s") // from a cation
)

type ion struct {
	symbol string
	charge int
}

// promotions move electrons to where those orders do not put them. Each pair of subshells moves one.
var promotions = map[ion]string{
	{"Cr", 0}: "4s 3d", {"Cu", 0}: "4s 3d", {"V", 1}: "4s 3d", {"Co", 1}: "4s 3d", {"Ni", 1}: "4s 3d",
	{"Nb", 0}: "5s 4d", {"Mo", 0}: "5s 4d", {"Ru", 0}: "5s 4d", {"Rh", 0}: "5s 4d", {"Pd", 0}: "5s 4d 5s 4d", {"Ag", 0}: "5s 4d",
	{"Y", 1}: "4d 5s", {"La", 1}: "6s 5d", {"Ce", 1}: "6s 5d", {"Lu", 1}: "5d 6s", {"Hf", 1}: "5d 6s",
	{"La", 0}: "4f 5d", {"Ce", 0}: "4f 5d", {"Gd", 0}: "4f 5d", {"Pt", 0}: "6s 5d", {"Au", 0}: "6s 5d",
	{"Ac", 0}: "5f 6d", {"Th", 0}: "5f 6d 5f 6d", {"Pa", 0}: "5f 6d", {"U", 0}: "5f 6d", {"Np", 0}: "5f 6d", {"Cm", 0}: "5f 6d",
}

// Configuration gives the electrons in each subshell.
type Configuration map[Subshell]int

// Ground returns the configuration of an element with a charge.
func Ground(number, charge int) Configuration {
	c := Configuration{}
	if charge > 0 {
		c = Ground(number, 0)
		c.remove(charge, leavingOrder)
	} else {
		left := number - charge
		for _, s := range fillingOrder {
			c[s] = min(left, s.Capacity())
			left -= c[s]
		}
	}
	for move := range slices.Chunk(list(promotions[ion{system.Symbol(number), charge}]), 2) {
		c[move[0]]--
		c[move[1]]++
	}
	return c
}

// Valence returns the ground configuration outside an atom's pseudopotential.
func Valence(atom system.Atom, charge int) Configuration {
	c, core := Ground(atom.Number, charge), atom.Number-atom.Charge()
	if core == 54 || core == 86 { // xenon and radon leave an inner f shell in the valence
		c.remove(core, fillingOrder)
	} else {
		c.remove(core, All)
	}
	return c
}

// Bonding lists an atom's valence subshells, as far as its pseudopotential leaves them: ns and np in a main group, and for a metal
// ns, (n-1)d and any open f shell.
func Bonding(atom system.Atom) (subshells []Subshell) {
	if atom.Number == 0 {
		return nil
	}
	period, last, left := 0, Subshell{}, atom.Number // the last subshell in the order of filling gives the block
	for _, s := range fillingOrder {
		if left > 0 {
			period, last, left = max(period, s.N), s, left-s.Capacity()
		}
	}
	subshells = []Subshell{{period, 0}, {period, 1}}
	switch {
	case period == 1:
		subshells = subshells[:1]
	case last.L >= 2:
		subshells[1] = Subshell{period - 1, 2}
	}
	ground, valence := Ground(atom.Number, 0), Valence(atom, 0)
	if f := (Subshell{period - 2, 3}); ground[f] > 0 && ground[f] < f.Capacity() {
		subshells = append(subshells, f)
	}
	return slices.DeleteFunc(subshells, func(s Subshell) bool { return valence[s] < ground[s] })
}

// BondingElectrons is the number that the neutral atom has in those subshells.
func BondingElectrons(atom system.Atom) (electrons int) {
	for _, s := range Bonding(atom) {
		electrons += Valence(atom, 0)[s]
	}
	return electrons
}

// HasLowD reports whether an atom is of the p block beyond neon. Its empty d shell then takes part in its bonds.
func HasLowD(atom system.Atom) bool {
	const neon = 10
	bonding := Bonding(atom)
	return atom.Number > neon && len(bonding) == 2 && bonding[1].L == 1 && Ground(atom.Number, 0)[bonding[1]] > 0
}

// Outermost is the occupied subshell that loses an electron first.
func (c Configuration) Outermost() Subshell {
	return leavingOrder[max(slices.IndexFunc(leavingOrder, func(s Subshell) bool { return c[s] > 0 }), 0)]
}

// CoreShells counts the subshells of an angular momentum that an atom's pseudopotential replaces.
func CoreShells(atom system.Atom, l int) int {
	return (Ground(atom.Number, 0).Electrons(l) - Valence(atom, 0).Electrons(l)) / Subshell{L: l}.Capacity()
}

func (c Configuration) remove(electrons int, order []Subshell) {
	for _, s := range order {
		n := min(electrons, c[s])
		c[s] -= n
		electrons -= n
	}
}

// Electrons counts those of an angular momentum.
func (c Configuration) Electrons(l int) (count int) {
	for s, n := range c {
		if s.L == l {
			count += n
		}
	}
	return count
}

// Matches reports whether the configuration has about so many electrons of each angular momentum.
func (c Configuration) Matches(electrons []float64, tolerance float64) bool {
	for l, n := range electrons {
		if math.Abs(n-float64(c.Electrons(l))) > tolerance {
			return false
		}
	}
	return true
}

// HighestL is the highest angular momentum that is occupied.
func (c Configuration) HighestL() (l int) {
	for s, n := range c {
		if n > 0 {
			l = max(l, s.L)
		}
	}
	return l
}

// Unpaired counts the electrons, from some angular momentum up, that Hund's first rule leaves unpaired.
func (c Configuration) Unpaired(leastL int) (count int) {
	for s, n := range c {
		if s.L >= leastL {
			count += min(n, s.Capacity()-n)
		}
	}
	return count
}

// String is, for example, "3d6 4s2".
func (c Configuration) String() string {
	var words []string
	for _, s := range All {
		if c[s] != 0 {
			words = append(words, fmt.Sprintf("%d%c%d", s.N, Letters[s.L], c[s]))
		}
	}
	return strings.Join(words, " ")
}

// HasOpenDOrF reports whether an element is a transition metal, a lanthanide or an actinide.
func HasOpenDOrF(number int) bool { return Ground(number, 0).Unpaired(2) > 0 }
