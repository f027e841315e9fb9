package scf

import (
	"cmp"
	"context"
	"fmt"
	"math"
	"slices"

	"gonum.org/v1/gonum/mat"
)

// Where the initial orbitals lie close together at the Fermi level, their order does not tell which occupation has
// the lowest energy, and each occupation can be a true local minimum: σ¹π³ and σ²π² in Si₂, for example.
// So the occupations that differ from the aufbau one by a low single excitation are relaxed too.

const (
	maxExcitationEnergy = 0.1
	maxExcitations      = 4
	degeneracyTolerance = 1e-4 // the energy within which orbitals belong to one level
)

// leastEnergyGain is the energy by which a solution must be lower to replace another. Smaller gains come from
// slightly broken symmetry, as in ROHF for O₂, and the symmetric solution is the one that is wanted.
const leastEnergyGain = 1e-3

// excitation moves an electron of one spin between two orbitals.
type excitation struct {
	spin, from, to int
	energy         float64
}

// lowExcitations returns the excitations of lowest energy, one for each pair of levels.
func (s *solver) lowExcitations(levels []float64) []excitation {
	var list []excitation
	for spin, n := range s.electrons {
		for from := n - 1; from >= 0; from-- {
			for to := n; to < s.orbitalCount && levels[to]-levels[from] < maxExcitationEnergy; to++ {
				e := excitation{spin, from, to, levels[to] - levels[from]}
				degenerate := func(other excitation) bool {
					return other.spin == spin && math.Abs(other.energy-e.energy) < degeneracyTolerance
				}
				if e.energy > degeneracyTolerance && !slices.ContainsFunc(list, degenerate) {
					list = append(list, e)
				}
			}
		}
	}
	slices.SortStableFunc(list, func(a, b excitation) int { return cmp.Compare(a.energy, b.energy) })
	return list[:min(len(list), maxExcitations)]
}

// tryExcitations relaxes the low excitations of the initial orbitals, and returns the lowest of them and a converged state.
func (s *solver) tryExcitations(ctx context.Context, lowest *state, levels []float64, initial *mat.Dense) (*state, error) {
	for i, e := range s.lowExcitations(levels) {
		s.announce(fmt.Sprint("occupation ", i+2))
		swapped := mat.DenseCopyOf(initial)
		swapped.SetRow(e.from, initial.RawRowView(e.to))
		swapped.SetRow(e.to, initial.RawRowView(e.from))
		orbitals := slices.Repeat([]*mat.Dense{initial}, s.sets)
		orbitals[s.set(e.spin)] = swapped
		excited, err := s.evaluate(ctx, determinant{orbitals: orbitals})
		if err != nil {
			return nil, err
		}
		if lowest, err = s.lowerOf(ctx, lowest, excited); err != nil {
			return nil, err
		}
	}
	return lowest, nil
}

// lowerOf relaxes a candidate and returns it, converged, if it ends clearly below the current state. Otherwise it returns that.
func (s *solver) lowerOf(ctx context.Context, current, candidate *state) (*state, error) {
	candidate, err := s.minimize(ctx, candidate, looseTolerance)
	if err != nil {
		return nil, err
	}
	if candidate.energy.Total() > current.energy.Total()-leastEnergyGain {
		return current, nil
	}
	return s.minimize(ctx, candidate, s.tolerance)
}
