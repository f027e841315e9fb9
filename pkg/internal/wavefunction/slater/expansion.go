package slater

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"goqmc/pkg/internal/system/ci"
)

// An expansion is Σ_ab C_ab D↑_a D↓_b over the distinct strings of orbitals a and b of the two spins. In the table
// method (Clark, Morales, McMinis, Kim and Scuseria 2011) each spin has a reference string with the matrix A, and
//
//	D_a/D_0 = ± det T[holes of a, particles of a],   T = A⁻¹ · (the other orbitals).
//
// A minor of order k is expanded along its last row into k smaller ones, which many strings share.

// Expansion is one state, laid out for that method. It is read-only and shared by all threads.
type Expansion struct {
	spins        [2]stringSet
	determinants []pair
}

// pair is a determinant's two strings, and the sign that makes it the product of their minors.
type pair struct {
	strings [2]int32
	sign    float64
}

// stringSet is one spin's side of an expansion.
type stringSet struct {
	columns             int   // orbitals
	reference, external []int // columns in the reference, and the others that are used
	strings             [][]int
	signs               []float64
	nodes               []int32 // of each string's minor
	helpers             []int32 // the nodes that are no string's

	// Node 0 is the number 1. Then come the entries of T, and the minors by their order.
	// laplaceTerms[k-2] has the Laplace expansion of each minor of order k, as k pairs (entry, smaller minor).
	laplaceTerms [][]int32
	size         int

	terms    [][]term  // of each string: the strings of the other spin
	byDegree []float64 // Σ|C|/max|C| over the determinants that are so many excitations from the reference
}

// term holds the bits of its coefficient, which can be broadcast without SSE.
type term struct {
	coefficient uint64
	other       int32
}

// NewExpansion lays out determinants that count within the given number of orbitals of each spin.
func NewExpansion(determinants []ci.Determinant, coefficients []float64, columns [2]int) *Expansion {
	x := &Expansion{determinants: make([]pair, len(determinants))}
	for spin := range x.spins {
		s, index := &x.spins[spin], map[string]int32{}
		var weights []float64
		for k, d := range determinants {
			key := ci.Key(d.Spin(spin))
			a, known := index[key]
			if !known {
				a, index[key] = int32(len(weights)), int32(len(weights))
				s.strings = append(s.strings, d.Spin(spin))
				weights = append(weights, 0)
			}
			x.determinants[k].strings[spin], weights[a] = a, weights[a]+coefficients[k]*coefficients[k]
		}
		s.columns, s.reference = columns[spin], s.strings[floats.MaxIdx(weights)]
		s.plan()
	}
	largest := floats.Norm(coefficients, math.Inf(1))
	for k, c := range coefficients {
		p := &x.determinants[k]
		p.sign = x.spins[0].signs[p.strings[0]] * x.spins[1].signs[p.strings[1]]
		for spin, a := range p.strings {
			s := &x.spins[spin]
			s.terms[a] = append(s.terms[a], term{math.Float64bits(p.sign * c), p.strings[1-spin]})
			s.byDegree[s.degree(s.nodes[a])] += math.Abs(c) / largest
		}
	}
	return x
}

// Reference returns the heaviest string of each spin.
func (x *Expansion) Reference() ci.Determinant {
	return ci.Determinant{Up: x.spins[0].reference, Down: x.spins[1].reference}
}

// minor is a set of rows and columns of T.
type minor struct{ holes, particles []int }

// excitation returns the minor of a string, and the sign of D_a/D_0 against it.
func (s *stringSet) excitation(orbitals []int) (m minor, sign float64) {
	for _, j := range orbitals {
		if p, outside := slices.BinarySearch(s.external, j); outside {
			m.particles = append(m.particles, p)
		}
	}
	placed := slices.Clone(s.reference)
	for h, j := range s.reference {
		if _, kept := slices.BinarySearch(orbitals, j); !kept {
			placed[h] = s.external[m.particles[len(m.holes)]]
			m.holes = append(m.holes, h)
		}
	}
	return m, ci.Parity(placed)
}

// smaller returns the minor without its last row and its column c.
func (m minor) smaller(c int) minor {
	return minor{m.holes[:len(m.holes)-1], slices.Delete(slices.Clone(m.particles), c, c+1)}
}

// plan finds the minors that the strings need, and numbers them.
func (s *stringSet) plan() {
	used := make([]bool, s.columns)
	for _, orbitals := range s.strings {
		for _, j := range orbitals {
			used[j] = true
		}
	}
	for j := range used {
		if used[j] && !slices.Contains(s.reference, j) {
			s.external = append(s.external, j)
		}
	}
	var orders [][]minor
	place := map[string]int{} // within its order
	var need func(m minor)
	need = func(m minor) {
		k, key := len(m.holes), ci.Key(m.holes, m.particles)
		if _, known := place[key]; known || k < 2 {
			return
		}
		for c := range k {
			need(m.smaller(c))
		}
		if len(orders) < k-1 {
			orders = append(orders, nil)
		}
		place[key] = len(orders[k-2])
		orders[k-2] = append(orders[k-2], m)
	}
	wanted := make([]minor, len(s.strings))
	s.signs = make([]float64, len(s.strings))
	for a, orbitals := range s.strings {
		wanted[a], s.signs[a] = s.excitation(orbitals)
		need(wanted[a])
	}
	s.number(orders, place, wanted)
	s.terms, s.byDegree = make([][]term, len(s.strings)), make([]float64, len(orders)+2)
}

func (s *stringSet) number(orders [][]minor, place map[string]int, wanted []minor) {
	var first []int
	s.size = s.entries()
	for _, minors := range orders {
		first = append(first, s.size)
		s.size = s.size + len(minors)
	}
	node := func(m minor) int32 {
		switch len(m.holes) {
		case 0:
			return 0
		case 1:
			return int32(1 + m.holes[0]*len(s.external) + m.particles[0])
		}
		return int32(first[len(m.holes)-2] + place[ci.Key(m.holes, m.particles)])
	}
	for _, minors := range orders {
		var factors []int32
		for _, m := range minors {
			for c := range m.particles {
				factors = append(factors, node(minor{m.holes[len(m.holes)-1:], m.particles[c : c+1]}), node(m.smaller(c)))
			}
		}
		s.laplaceTerms = append(s.laplaceTerms, factors)
	}
	for _, m := range wanted {
		s.nodes = append(s.nodes, node(m))
	}
	isString := make([]bool, s.size)
	for _, n := range s.nodes {
		isString[n] = true
	}
	for n := range int32(s.size) {
		if !isString[n] {
			s.helpers = append(s.helpers, n)
		}
	}
}

// entries is the first node after those of T.
func (s *stringSet) entries() int { return 1 + len(s.reference)*len(s.external) }

// degree is the order of a node's minor.
func (s *stringSet) degree(node int32) int {
	if node == 0 {
		return 0
	}
	degree, end := 1, s.entries()
	for int(node) >= end {
		end += len(s.laplaceTerms[degree-1]) / (2 * (degree + 1))
		degree++
	}
	return degree
}

// safeSize is the size t of T up to which round-off grows by no more than a factor. Near the reference's node
// T is large and nearly of rank one, and the terms of a minor of order k, of size t^k, cancel.
func (s *stringSet) safeSize(growth float64) float64 {
	for t := math.Sqrt(growth); ; t /= 1.25 {
		sum := 0.0
		for k, weight := range s.byDegree {
			sum += weight * math.Pow(t, float64(k))
		}
		if sum <= growth || t < 2 {
			return t
		}
	}
}
