// Package ci describes expansions in determinants and their spin symmetry:
//
//	Ψ = Σ_k c_k det(up_k) det(down_k),
//
// where the columns of a determinant are its orbitals in ascending order, with no further sign.
package ci

import (
	"encoding/binary"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"
)

// MaxDeterminants is the longest expansion that is read or made.
const MaxDeterminants = 1_000_000

// Determinant lists the occupied orbitals, ascending, counted from 0 in each spin's list.
type Determinant struct{ Up, Down []int }

// Aufbau fills the first orbitals.
func Aufbau(up, down int) Determinant {
	numbers := make([]int, max(up, down))
	for i := range numbers {
		numbers[i] = i
	}
	return Determinant{numbers[:up:up], numbers[:down:down]}
}

// Spin returns the orbitals of spin 0 (up) or 1 (down).
func (d Determinant) Spin(spin int) []int {
	if spin == 0 {
		return d.Up
	}
	return d.Down
}

// withSpin replaces the orbitals of one spin.
func (d Determinant) withSpin(spin int, orbitals []int) Determinant {
	if spin == 0 {
		return Determinant{orbitals, d.Down}
	}
	return Determinant{d.Up, orbitals}
}

// Key identifies the determinant in a map.
func (d Determinant) Key() string { return Key(d.Up, d.Down) }

// Key identifies some lists of orbitals in a map.
func Key(lists ...[]int) string {
	var key []byte
	for _, list := range lists {
		for _, n := range list {
			key = binary.AppendUvarint(key, uint64(n+1))
		}
		key = append(key, 0)
	}
	return string(key)
}

// Parity is the sign of the permutation that sorts a list.
func Parity(list []int) float64 {
	sign := 1.0
	for i, a := range list {
		for _, b := range list[:i] {
			if b > a {
				sign = -sign
			}
		}
	}
	return sign
}

// excite replaces one orbital of a list by another. The sign is 0 if that is not possible.
func excite(list []int, from, to int) (excited []int, sign float64) {
	i, present := slices.BinarySearch(list, from)
	if !present || slices.Contains(list, to) {
		return nil, 0
	}
	excited = slices.Delete(slices.Clone(list), i, i+1)
	j, _ := slices.BinarySearch(excited, to)
	return slices.Insert(excited, j, to), float64(1 - (i+j)%2*2)
}

// Expansion is one or more states in the same determinants. It is not changed once it is made.
type Expansion struct {
	Determinants []Determinant
	States       [][]float64 // [state][determinant]
}

// Single is the expansion of one determinant.
func Single(d Determinant) *Expansion { return &Expansion{[]Determinant{d}, [][]float64{{1}}} }

// Leading returns the determinant that has the largest coefficient in a state.
func (e *Expansion) Leading(state int) Determinant {
	c := e.States[state]
	best := 0
	for k := range c {
		if math.Abs(c[k]) > math.Abs(c[best]) {
			best = k
		}
	}
	return e.Determinants[best]
}

// Normalized scales each state to Σc² = 1.
func (e *Expansion) Normalized() *Expansion {
	out := &Expansion{Determinants: e.Determinants}
	for _, c := range e.States {
		out.States = append(out.States, floats.ScaleTo(make([]float64, len(c)), 1/floats.Norm(c, 2), c))
	}
	return out
}

// Used lists, for each spin, the orbitals that some determinant occupies. If the spins share their orbitals,
// both get the same list.
func (e *Expansion) Used(restricted bool) (used [2][]int) {
	for spin := range used {
		seen := map[int]bool{}
		for _, d := range e.Determinants {
			for _, n := range d.Spin(spin) {
				if !seen[n] {
					seen[n] = true
					used[spin] = append(used[spin], n)
				}
			}
		}
		slices.Sort(used[spin])
	}
	if restricted {
		both := slices.Compact(slices.Sorted(slices.Values(slices.Concat(used[0], used[1]))))
		return [2][]int{both, both}
	}
	return used
}

// Renumbered replaces each orbital by its index in its spin's list. The lists are ascending, and hold all orbitals in use.
func (e *Expansion) Renumbered(lists [2][]int) *Expansion {
	out := &Expansion{Determinants: make([]Determinant, len(e.Determinants)), States: e.States}
	for k, d := range e.Determinants {
		for spin, list := range lists {
			numbers := make([]int, len(d.Spin(spin)))
			for i, n := range d.Spin(spin) {
				numbers[i], _ = slices.BinarySearch(list, n)
			}
			out.Determinants[k] = out.Determinants[k].withSpin(spin, numbers)
		}
	}
	return out
}

// Kept marks the determinants of the configurations whose share of Σc² reaches a weight in some state. A configuration is dropped
// as a whole, so the spin is kept, and each state keeps at least its configuration of largest weight.
func (e *Expansion) Kept(weight float64, restricted bool) []bool {
	groups := e.configurations(restricted)
	keep := make([]bool, len(e.Determinants))
	for _, c := range e.Normalized().States {
		weights := configurationWeights(groups, c)
		least := min(weight, slices.Max(weights))
		for g, members := range groups {
			for _, k := range members {
				keep[k] = keep[k] || weights[g] >= least
			}
		}
	}
	return keep
}

// Truncated has only the determinants that Kept marks.
func (e *Expansion) Truncated(weight float64, restricted bool) *Expansion {
	keep, out := e.Kept(weight, restricted), &Expansion{States: make([][]float64, len(e.States))}
	for k, d := range e.Determinants {
		if keep[k] {
			out.Determinants = append(out.Determinants, d)
			for i, c := range e.States {
				out.States[i] = append(out.States[i], c[k])
			}
		}
	}
	return out
}

// configurations groups the determinants that differ only in their spins. With unrestricted orbitals, each is a group.
func (e *Expansion) configurations(restricted bool) (groups [][]int) {
	index := map[string]int{}
	for k, d := range e.Determinants {
		key := d.Key()
		if restricted {
			key = Key(slices.Sorted(slices.Values(slices.Concat(d.Up, d.Down))))
		}
		g, known := index[key]
		if !known {
			g = len(groups)
			index[key] = g
			groups = append(groups, nil)
		}
		groups[g] = append(groups[g], k)
	}
	return groups
}

// configurationWeights returns Σc² over each group of determinants.
func configurationWeights(groups [][]int, c []float64) []float64 {
	weights := make([]float64, len(groups))
	for g, members := range groups {
		for _, k := range members {
			weights[g] += c[k] * c[k]
		}
	}
	return weights
}

// IsHighSpin reports whether it is one determinant, in which every down electron shares its orbital with an up one.
func (e *Expansion) IsHighSpin() bool {
	d := e.Determinants[0]
	return len(e.Determinants) == 1 && !slices.ContainsFunc(d.Down, func(k int) bool { return !slices.Contains(d.Up, k) })
}
