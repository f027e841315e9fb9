package scf

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"maps"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"

	"goqmc/pkg/internal/base/fault"
	"goqmc/pkg/internal/system/ci"
	"goqmc/pkg/internal/system/symmetry"
)

// An open d shell has many states of one spin, and an approximate functional often puts a mixture of two below both.
// So each state is relaxed with a fixed number of electrons in each species. The search moves one electron at a time
// from the lowest state so far, until no move gains.

const (
	movesTried = 8 // from each state
	// The most energy between the two levels of a move is that of a functional, plus a part for each unit of exact exchange,
	// which parts an occupied d level from an empty one.
	mostMoveEnergy, perExactExchange = 0.25, 0.6
	mostSearched                     = 24 // states
)

// counts gives the electrons of each spin in each species.
type counts [2]map[symmetry.Species]int

// byCounts fills the lowest levels of each species.
func (s *solver) byCounts(c counts) filling {
	return func(set int, l levels) (filled []int) {
		spins := []int{set}
		if s.sets == 1 {
			spins = []int{1, 0}
		}
		for _, spin := range spins {
			left := maps.Clone(c[spin])
			for level, species := range l.species {
				if left[species]--; left[species] >= 0 && !slices.Contains(filled, level) {
					filled = append(filled, level)
				}
			}
		}
		return filled
	}
}

// fixedIrreps gives the electrons of each spin in some representations, by their indices.
type fixedIrreps map[int][2]int

// lowestCounts fills the levels of a Fock matrix from the bottom, with some representations fixed. It may run out of levels.
func (s *solver) lowestCounts(f *mat.Dense, fixed fixedIrreps) (c counts) {
	l, _ := s.diagonalize(f, true) // the guess is finite
	for spin, free := range s.electrons {
		c[spin] = map[symmetry.Species]int{}
		for _, n := range fixed {
			free -= n[spin]
		}
		taken := map[int]int{}
		for _, species := range l.species {
			n, isFixed := fixed[species.Irrep]
			if isFixed && taken[species.Irrep] < n[spin] || !isFixed && free > 0 {
				c[spin][species]++
				taken[species.Irrep]++
				if !isFixed {
					free--
				}
			}
		}
	}
	return c
}

// isPossible reports whether the counts hold all electrons, and for shared orbitals no down electron without an up one.
func (s *solver) isPossible(c counts) bool {
	var total [2]int
	for spin := range c {
		for species, n := range c[spin] {
			if total[spin] += n; s.sets == 1 && c[1][species] > c[0][species] {
				return false
			}
		}
	}
	return total == s.electrons
}

// relaxCounts converges the state with some counts, from one Fock matrix or one for each set.
func (s *solver) relaxCounts(ctx context.Context, c counts, focks ...*mat.Dense) (*state, error) {
	d, err := s.fill(slices.Repeat(focks, s.sets/len(focks)), true, s.byCounts(c))
	if err != nil {
		return nil, err
	}
	return s.rememberState("counts", &state{determinant: d}, func() (*state, error) {
		x, err := s.evaluate(ctx, d)
		if err != nil {
			return nil, err
		}
		return s.converge(ctx, x, s.byCounts(c))
	})
}

// searchSymmetries returns the lowest state that keeps some representations' electrons, and the others that it has tried.
func (s *solver) searchSymmetries(ctx context.Context, guess *mat.Dense, named map[string][2]int) (*state, []Rival, error) {
	fixed := fixedIrreps{}
	for name, electrons := range named {
		fixed[s.group.Lookup(name)] = electrons
	}
	c := s.lowestCounts(guess, fixed)
	if !s.isPossible(c) {
		return nil, nil, fault.Place{}.Errorf("the basis has too few orbitals of some symmetry for these electrons; " +
			"check the numbers, or use a larger basis")
	}
	best, err := s.relaxCounts(ctx, c, guess)
	if err != nil {
		return nil, nil, err
	}
	rivals, tried := []Rival{s.rival(best)}, map[string]bool{s.describe(c): true}
	for from := (*state)(nil); from != best; {
		from = best
		for _, next := range s.moves(from, fixed) {
			if tried[s.describe(next)] || len(tried) == mostSearched {
				continue
			}
			tried[s.describe(next)] = true
			s.announce(fmt.Sprint("occupation ", len(tried)))
			x, err := s.candidate().relaxCounts(ctx, next, s.orthonormalFocks(from)...)
			if errors.Is(err, ErrNotConverged) {
				continue
			} else if err != nil {
				return nil, nil, err
			}
			if rivals = append(rivals, s.rival(x)); x.energy.Total() < best.energy.Total()-degeneracyTolerance {
				best = x
			}
		}
	}
	s.announce("")
	best, err = s.converge(ctx, best, s.byCounts(s.countsOf(best)))
	return best, ranked(rivals)[1:], err
}

// candidate returns a solver that converges just enough to compare energies, and gives up early.
func (s *solver) candidate() *solver {
	loose := *s
	loose.tolerance, loose.restarts = max(s.tolerance, 3*looseTolerance), maxRestarts/2
	return &loose
}

// ranked sorts rivals, keeps the lowest of each name, and measures their energies from the first.
func ranked(rivals []Rival) (list []Rival) {
	slices.SortStableFunc(rivals, func(a, b Rival) int { return cmp.Compare(a.Energy, b.Energy) })
	for _, r := range rivals {
		if r.Energy -= rivals[0].Energy; !slices.ContainsFunc(list, func(lower Rival) bool { return lower.State == r.State }) {
			list = append(list, r)
		}
	}
	return list
}

func (s *solver) countsOf(x *state) (c counts) {
	for spin, n := range s.electrons {
		c[spin] = map[symmetry.Species]int{}
		for _, species := range x.species[s.set(spin)][:n] {
			c[spin][species]++
		}
	}
	return c
}

// describe is the same for counts that differ only in the order of each representation's components.
// An atom's components are not equivalent in that way.
func (s *solver) describe(c counts) string {
	var words []string
	occupied := maps.Clone(c[0])
	maps.Copy(occupied, c[1])
	for species := range occupied {
		up, down := c[0][species], c[1][species]
		if !s.group.IsAtom() {
			species.Component = 0
		}
		if up+down > 0 {
			words = append(words, fmt.Sprint(species, up, down))
		}
	}
	slices.Sort(words)
	return fmt.Sprint(words)
}

// moves lists the counts that differ from a canonical state's by one electron, or for a closed shell by a pair, the cheapest first.
func (s *solver) moves(x *state, fixed fixedIrreps) (list []counts) {
	type move struct {
		to     counts
		energy float64
	}
	var all []move
	now, most := s.countsOf(x), mostMoveEnergy+perExactExchange*exactExchange(s.method)
	for spin, n := range s.electrons {
		species, f := x.species[s.set(spin)], x.fock[spin]
		for from := range n {
			for to := n; to < s.orbitalCount; to++ {
				_, leavesFixed := fixed[species[from].Irrep]
				_, entersFixed := fixed[species[to].Irrep]
				energy := f.At(to, to) - f.At(from, from)
				if energy > most || (leavesFixed || entersFixed) && species[from].Irrep != species[to].Irrep {
					continue
				}
				next := counts{maps.Clone(now[0]), maps.Clone(now[1])}
				next[spin][species[from]]--
				next[spin][species[to]]++
				if s.closedShell() {
					next[1-spin] = next[spin]
				}
				all = append(all, move{next, energy + tieBreak*float64(species[from].Component+2*species[to].Component)})
			}
		}
	}
	slices.SortStableFunc(all, func(a, b move) int { return cmp.Compare(a.energy, b.energy) })
	seen := map[string]bool{s.describe(now): true}
	for _, m := range all {
		if len(list) < movesTried && s.isPossible(m.to) && !seen[s.describe(m.to)] {
			seen[s.describe(m.to)], list = true, append(list, m.to)
		}
	}
	return list
}

// release lets the orbitals of a state with imposed symmetry lose what its own density does not keep, as in any other solution.
// It returns the state itself if the result is another one.
func (s *solver) release(ctx context.Context, x *state) (*state, error) {
	if x.species == nil {
		return x, nil
	}
	free, err := s.evaluate(ctx, determinant{orbitals: x.orbitals})
	if err == nil {
		free, err = s.runDIIS(ctx, free, s.likeState(x))
	}
	if err != nil {
		return nil, err
	}
	hasMixed := floats.Distance(s.stateShares(free), s.stateShares(x), math.Inf(1)) > 0.01
	if free.residual() > s.tolerance || hasMixed || s.hasLeftConfiguration(free) {
		return x, nil
	}
	return s.canonical(free)
}

func (s *solver) rival(x *state) Rival {
	multiplicity := 1 + s.electrons[0] - s.electrons[1]
	return Rival{s.group.StateName(multiplicity, s.stateShares(x)), multiplicity, x.energy.Total()}
}

// stateShares are the weights of the group's representations in a state.
func (s *solver) stateShares(x *state) []float64 {
	var orbitals, duals [2]*mat.Dense
	for spin := range orbitals {
		orbitals[spin] = s.multiply(x.orbitals[s.set(spin)].Slice(0, s.electrons[0], 0, s.orbitalCount), s.orthogonalizer)
		duals[spin] = s.multiply(orbitals[spin], s.overlap)
	}
	return s.group.StateShares(orbitals, duals, ci.Single(ci.Aufbau(s.electrons[0], s.electrons[1])))
}
