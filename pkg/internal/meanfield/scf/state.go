package scf

import (
	"context"
	"slices"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"

	"goqmc/pkg/internal/numeric/dense"
	"goqmc/pkg/internal/system/symmetry"
)

// Every method minimises an energy over rotations φ_q → φ_q + κ φ_p between orbitals that some spin
// fills differently. With the occupations n^σ and the Fock matrices in the basis of the orbitals,
//
//	∂E/∂κ = 2 Σ_σ (n^σ_q - n^σ_p) F^σ_pq,   ∂²E/∂κ² ≈ 2 Σ_σ (n^σ_q - n^σ_p) (F^σ_pp - F^σ_qq).

// rotation mixes the less occupied orbital p into q.
type rotation struct {
	set, p, q int
	weights   [2]float64 // n_q - n_p for each spin that uses the set
}

// determinant is a full set of orbitals, of which the electrons fill the first.
type determinant struct {
	orbitals []*mat.Dense         // by set, in the orthonormal basis
	species  [][]symmetry.Species // by set and orbital; nil unless the orbitals must keep them
}

// speciesOf is nil if no symmetry is imposed.
func (d determinant) speciesOf(set int) []symmetry.Species {
	if d.species == nil {
		return nil
	}
	return d.species[set]
}

// state is a determinant with its energy and derivatives. It is not changed once made.
type state struct {
	determinant
	fock     [2]*mat.Dense // by spin, in the basis of that spin's orbitals; zero between two species
	energy   Components
	gradient []float64 // by rotation
}

func (x *state) residual() float64 { return floats.Norm(x.gradient, 2) }

// set returns the set of orbitals that a spin uses.
func (s *solver) set(spin int) int { return min(spin, s.sets-1) }

func (s *solver) listRotations() []rotation {
	var list []rotation
	for set := range s.sets {
		for q := range s.electrons[set] {
			for p := q + 1; p < s.orbitalCount; p++ {
				r := rotation{set: set, p: p, q: q}
				for spin, n := range s.electrons {
					if s.set(spin) == set && q < n && p >= n {
						r.weights[spin] = 1
					}
				}
				if r.weights != [2]float64{} {
					list = append(list, r)
				}
			}
		}
	}
	return slices.Clone(list) // without spare capacity
}

// evaluate builds the Fock matrices of a determinant.
func (s *solver) evaluate(ctx context.Context, d determinant) (*state, error) {
	if err := ctx.Err(); err != nil {
		return nil, err
	}
	var coefficients []*mat.Dense
	for _, u := range d.orbitals {
		coefficients = append(coefficients, s.multiply(u, s.orthogonalizer))
	}
	occupied := [][][]float64{rows(coefficients[0], s.electrons[0])}
	if !s.closedShell() {
		occupied = append(occupied, rows(coefficients[s.set(1)], s.electrons[1]))
	}
	focks, energy, err := s.fock(ctx, request{s.method, s.grid, occupied})
	if err != nil {
		return nil, err
	}
	x := &state{determinant: d, energy: energy}
	for spin, f := range focks {
		x.fock[spin] = s.transform(coefficients[s.set(spin)], f)
		separate(x.fock[spin], d.speciesOf(s.set(spin)))
	}
	if s.closedShell() {
		x.fock[1] = x.fock[0]
	}
	if s.coupling == openSinglet {
		if err := s.coupleSinglet(ctx, x, coefficients[0]); err != nil {
			return nil, err
		}
	}
	x.gradient = s.gradient(x)
	if !finite(x.energy.Total() + x.residual()) {
		return nil, errNotFinite
	}
	s.report(func(p *Progress) {
		*p = Progress{Phase: p.Phase, Iteration: s.journal.builds, Energy: x.energy.Total(), Residual: x.residual(), Left: s.buildsLeft(x)}
	})
	return x, nil
}

// separate clears the elements between orbitals of different species.
func separate(f *mat.Dense, species []symmetry.Species) {
	for p := range species {
		for q := range species {
			if species[p] != species[q] {
				f.Set(p, q, 0)
			}
		}
	}
}

func (s *solver) gradient(x *state) []float64 {
	g := make([]float64, len(s.rotations))
	for i, r := range s.rotations {
		for spin, w := range r.weights {
			g[i] += 2 * w * x.fock[spin].At(r.p, r.q)
		}
	}
	return g
}

// leastCurvature keeps the estimated curvatures positive where orbitals are degenerate or out of order.
const leastCurvature = 0.25

// hessianDiagonal estimates the diagonal of the Hessian of a canonical state.
func (s *solver) hessianDiagonal(x *state) []float64 {
	h := make([]float64, len(s.rotations))
	for i, r := range s.rotations {
		for spin, w := range r.weights {
			h[i] += 2 * w * (x.fock[spin].At(r.p, r.p) - x.fock[spin].At(r.q, r.q))
		}
		h[i] = max(h[i], leastCurvature)
	}
	return h
}

// antisymmetric spreads a vector over the rotations into an antisymmetric matrix for each set.
func (s *solver) antisymmetric(angles []float64) []*mat.Dense {
	k := make([]*mat.Dense, s.sets)
	for set := range k {
		k[set] = mat.NewDense(s.orbitalCount, s.orbitalCount, nil)
	}
	for i, r := range s.rotations {
		k[r.set].Set(r.q, r.p, angles[i])
		k[r.set].Set(r.p, r.q, -angles[i])
	}
	return k
}

// rotate returns the state at the angles length · direction from x.
func (s *solver) rotate(ctx context.Context, x *state, length float64, direction []float64) (*state, error) {
	d := determinant{species: x.species}
	for set, k := range s.antisymmetric(direction) {
		k.Scale(length, k)
		d.orbitals = append(d.orbitals, dense.Rotate(s.threads, k, x.orbitals[set]))
	}
	return s.evaluate(ctx, d)
}

// effectiveFock returns the matrix whose eigenvectors a set's orbitals should be, in their own basis.
// For shared orbitals it is the mean of the spins' matrices, except that an element between two
// classes comes only from the spins that tell them apart (Guest and Saunders 1974).
func (s *solver) effectiveFock(x *state, set int) *mat.Dense {
	if s.sets == 2 {
		return x.fock[set]
	}
	var f mat.Dense
	f.Add(x.fock[0], x.fock[1])
	f.Scale(0.5, &f)
	for i, r := range s.rotations {
		element := x.gradient[i] / (2 * (r.weights[0] + r.weights[1]))
		f.Set(r.p, r.q, element)
		f.Set(r.q, r.p, element)
	}
	return &f
}

// orthonormalFocks returns the effective Fock matrices in the orthonormal basis.
func (s *solver) orthonormalFocks(x *state) (focks []*mat.Dense) {
	for set, u := range x.orbitals {
		focks = append(focks, s.transform(u.T(), s.effectiveFock(x, set)))
	}
	return focks
}

// classEdges bound the classes of a set's orbitals, which can be mixed among themselves without a change of the state:
// doubly filled, singly filled and empty. Only with high spin are the singly filled ones a single class.
func (s *solver) classEdges(set int) []int {
	if s.sets == 2 {
		return []int{0, s.electrons[set], s.orbitalCount}
	}
	edges := []int{0, s.electrons[1]}
	for open := s.electrons[1] + 1; open < s.electrons[0] && s.coupling != highSpin; open++ {
		edges = append(edges, open)
	}
	return append(edges, s.electrons[0], s.orbitalCount)
}

// canonical returns the same determinant, with the effective Fock matrix diagonal within each class of orbitals.
func (s *solver) canonical(x *state) (*state, error) {
	y := &state{energy: x.energy}
	for set, orbitals := range x.orbitals {
		l, err := blockLevels(s.effectiveFock(x, set), s.classEdges(set), x.speciesOf(set))
		if err != nil {
			return nil, err
		}
		y.orbitals = append(y.orbitals, s.multiply(l.vectors, orbitals))
		if x.species != nil {
			y.species = append(y.species, l.species)
		}
		for spin, f := range x.fock {
			if s.set(spin) == set {
				y.fock[spin] = s.transform(l.vectors, f)
			}
		}
	}
	y.gradient = s.gradient(y)
	return y, nil
}
