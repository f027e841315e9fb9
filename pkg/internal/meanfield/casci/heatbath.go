package casci

import (
	"cmp"
	"context"
	"math"
	"math/bits"
	"slices"

	"gonum.org/v1/gonum/stat/combin"

	"goqmc/pkg/internal/base/fault"
	"goqmc/pkg/internal/numeric/stats"
	"goqmc/pkg/internal/parallel/team"
	"goqmc/pkg/internal/system/symmetry"
)

// Heat-bath CI (Holmes, Tubman and Umrigar 2016) adds each determinant a for which |H_ai c_i| exceeds a threshold, for some
// determinant i of some state. The double excitations of each two orbitals are sorted by size, so the rest are never looked at.
// The determinants that are left out add, to second order,
//
//	Σ_a (Σ_i H_ai c_i)² / (E - H_aa).

const (
	leastGrowth       = 0.01 // the share of new determinants at which the selection ends
	perturbationShare = 0.02 // the threshold of the terms of the second order, over that of the selection
)

// double is an excitation to two orbitals.
type double struct {
	r, s int32
	size float64
}

// heatBath holds those of each two orbitals p and q, at p·orbitals + q, by falling size.
type heatBath struct {
	labels          []symmetry.Label
	parallel, mixed [][]double // for p < q of one spin; for p up and q down
}

func newHeatBath(h *hamiltonian, labels []symmetry.Label) *heatBath {
	n := len(labels)
	b := &heatBath{labels, make([][]double, n*n), make([][]double, n*n)}
	for pq := range n * n {
		p, q := pq/n, pq%n
		for rs := range n * n {
			r, s := rs/n, rs%n
			if labels[p]^labels[q] != labels[r]^labels[s] || r == p || s == q {
				continue
			}
			direct := h.twoBody.At(pairIndex(p, r), pairIndex(q, s))
			b.mixed[pq] = append(b.mixed[pq], double{int32(r), int32(s), math.Abs(direct)})
			if p < q && r < s {
				exchange := h.twoBody.At(pairIndex(p, s), pairIndex(q, r))
				b.parallel[pq] = append(b.parallel[pq], double{int32(r), int32(s), math.Abs(direct - exchange)})
			}
		}
		for _, list := range [][]double{b.parallel[pq], b.mixed[pq]} {
			slices.SortStableFunc(list, func(x, y double) int { return cmp.Compare(y.size, x.size) })
		}
	}
	return b
}

// eachExcitation visits the determinants of d's symmetry whose element with d exceeds a size.
func (b *heatBath) eachExcitation(e *element, d strings, least float64, visit func(strings)) {
	n := len(b.labels)
	doubles := func(list []double, first, second, p, q int) {
		for _, x := range list {
			if x.size <= least {
				return
			}
			if d[first]>>x.r&1 == 0 && d[second]>>x.s&1 == 0 {
				a := d
				a[first] ^= 1<<p | 1<<x.r
				a[second] ^= 1<<q | 1<<x.s
				visit(a)
			}
		}
	}
	for spin := range d {
		for p := range members(d[spin]) {
			for r := range members(^d[spin] & (1<<n - 1)) {
				a := d
				if a[spin] ^= 1<<p | 1<<r; b.labels[p] == b.labels[r] && math.Abs(e.between(a, d)) > least {
					visit(a)
				}
			}
			for q := range members(d[spin] >> p << p) {
				doubles(b.parallel[p*n+q], spin, spin, p, q)
			}
		}
	}
	for p := range members(d[0]) {
		for q := range members(d[1]) {
			doubles(b.mixed[p*n+q], 0, 1, p, q)
		}
	}
}

// configuration returns all determinants that have d's doubly and singly occupied orbitals.
func configuration(d strings) (all []strings) {
	open := slices.Collect(members(d[0] ^ d[1]))
	for _, ups := range combin.Combinations(len(open), bits.OnesCount64(d[0]&^d[1])) {
		mask := uint64(0)
		for _, i := range ups {
			mask |= 1 << open[i]
		}
		all = append(all, strings{d[0]&d[1] | mask, (d[0] | d[1]) &^ mask})
	}
	return all
}

func setOf(determinants []strings) map[strings]bool {
	set := make(map[strings]bool, len(determinants))
	for _, d := range determinants {
		set[d] = true
	}
	return set
}

// selectDeterminants grows the list until it settles. It does nothing for a complete space.
func (s *solver) selectDeterminants(ctx context.Context) error {
	if s.Selection == 0 {
		return nil
	}
	h, err := s.hamiltonian(ctx, s.Orbitals)
	if err != nil {
		return err
	}
	bath := newHeatBath(h, s.activeLabels())
	if s.Determinants == nil {
		s.Determinants = configuration(s.seed(h))
		s.Vectors = [][]float64{slices.Repeat([]float64{1}, len(s.Determinants))}
	}
	for {
		before := len(s.Determinants)
		if err := s.extend(ctx, h, bath); err != nil {
			return err
		}
		start := s.Vectors
		if s.Descent.Steps == 0 || s.States > 1 { // new determinants may bring a state below those that are known
			start = nil
		}
		found, err := s.quietly().diagonalize(ctx, h, start)
		if err != nil {
			return err
		}
		s.Vectors, s.Descent.Steps = found.vectors, s.Descent.Steps+1
		s.report(ctx, Progress{Phase: Selection, Step: len(s.Determinants), Energy: h.core + found.energies[0]})
		if s.Descent.Steps > 1 && float64(len(s.Determinants)-before) <= leastGrowth*float64(before) {
			return nil
		}
		if err := s.save(); err != nil {
			return err
		}
	}
}

// seed is the reference. In natural orbitals it is the lowest determinant of the right symmetry that one or two moves from
// the fullest orbitals give.
func (s *solver) seed(h *hamiltonian) strings {
	if s.Phase == 0 {
		return s.reference
	}
	labels, e := s.activeLabels(), &element{hamiltonian: h}
	near := []strings{{1<<s.electrons[0] - 1, 1<<s.electrons[1] - 1}}
	best, lowest := s.reference, math.Inf(1)
	for moves := 0; moves <= 2 && math.IsInf(lowest, 1); moves++ {
		var next []strings
		for _, d := range near {
			var label symmetry.Label
			for p := range members(d[0] ^ d[1]) {
				label ^= labels[p]
			}
			if energy := e.between(d, d); label == s.target && energy < lowest {
				best, lowest = d, energy
			}
			for spin := 0; spin < 2 && moves < 2; spin++ {
				for q := range members(d[spin]) {
					for p := range members(^d[spin] & (1<<len(labels) - 1)) {
						moved := d
						moved[spin] ^= 1<<p | 1<<q
						next = append(next, moved)
					}
				}
			}
		}
		near = next
	}
	return best
}

// extend appends the configurations of the determinants that pass the threshold.
func (s *solver) extend(ctx context.Context, h *hamiltonian, bath *heatBath) error {
	known, found := setOf(s.Determinants), make([][]strings, len(s.Determinants))
	err := eachRow(ctx, s.Threads, len(found), func() func(int) {
		e := &element{hamiltonian: h}
		return func(i int) {
			largest := 0.0
			for _, c := range s.Vectors {
				largest = max(largest, math.Abs(c[i]))
			}
			bath.eachExcitation(e, s.Determinants[i], s.Selection/largest, func(a strings) {
				if !known[a] {
					found[i] = append(found[i], a)
				}
			})
		}
	})
	for _, a := range slices.Concat(found...) {
		if known[a] {
			continue
		}
		for _, d := range configuration(a) {
			known[d], s.Determinants = true, append(s.Determinants, d)
		}
		if len(s.Determinants) > MaxDeterminants {
			return fault.Place{}.Errorf("the selection has grown beyond the limit of %d determinants; "+
				"give active.selection a threshold above %g", MaxDeterminants, s.Selection)
		}
	}
	return err
}

// secondOrder returns each state's correction. The outer determinants are divided among tasks, which bounds the memory.
func (s *solver) secondOrder(ctx context.Context, h *hamiltonian, found states) ([]float64, error) {
	const parts = 8
	bath, known := newHeatBath(h, s.activeLabels()), setOf(s.Determinants)
	return team.Alone(s.Threads).Sum(ctx, parts*s.States, s.States, func() func(int, stats.Sums) {
		e := &element{hamiltonian: h}
		return func(task int, sums stats.Sums) {
			state, outer := task/parts, map[strings]float64{}
			for i := 0; i < len(s.Determinants) && ctx.Err() == nil; i++ {
				d, c := s.Determinants[i], found.vectors[state][i]
				bath.eachExcitation(e, d, perturbationShare*s.Selection/math.Abs(c), func(a strings) {
					if a.hash()%parts == task%parts && !known[a] {
						outer[a] += e.between(a, d) * c
					}
				})
			}
			for a, coupling := range outer {
				sums.Add(state, coupling*coupling/(found.energies[state]-e.between(a, a)))
			}
		}
	})
}
