package casci

import (
	"context"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"

	"goqmc/pkg/internal/meanfield/integral"
	"goqmc/pkg/internal/numeric/dense"
	"goqmc/pkg/internal/parallel/team"
)

// With the density matrix D of one spin of the inactive orbitals, their Fock matrix and energy are
//
//	F = h + 2 J[D] - K[D],   E_core = E_nuclei + tr D (h + F).

// field has the integrals over the basis.
type field struct {
	core      *mat.Dense // h
	repulsion interface {
		Field(ctx context.Context, orbitals [][]float64) (*mat.Dense, error)
		Transform(ctx context.Context, orbitals *mat.Dense) (*mat.Dense, error)
	}
}

func (s *solver) newField(ctx context.Context) (*field, error) {
	set, crew := s.start.Basis.InGaussians(), team.Alone(s.Threads)
	oneBody, err := integral.OneElectron(ctx, crew, s.sys.Atoms, set)
	if err != nil {
		return nil, err
	}
	f := &field{core: oneBody.Sum()}
	if s.Fitted {
		f.repulsion, err = integral.NewFitted(ctx, crew, set)
	} else {
		f.repulsion, err = integral.NewRepulsion(ctx, crew, set, newWorkload(s.sys, set, s.Problem).storageLimit())
	}
	return f, err
}

// hamiltonian is that of the active orbitals in the field of the inactive ones.
type hamiltonian struct {
	core    float64
	oneBody *mat.Dense // F_pq
	twoBody *mat.Dense // (pq|rs), by pairIndex

	// These have basis functions too, for the gradient.
	inactiveFock *mat.Dense
	mixed        *mat.Dense // (au|vw), as integral's Transform gives it
}

// pairIndex numbers the unordered pairs of orbitals.
func pairIndex(p, q int) int { return pairCount(max(p, q)) + min(p, q) }

func pairCount(orbitals int) int { return dense.Triangle(orbitals) }

// activeRows views the active orbitals among all.
func (s *solver) activeRows(orbitals *mat.Dense) *mat.Dense {
	_, n := orbitals.Dims()
	return orbitals.Slice(s.inactive, s.inactive+len(s.Active), 0, n).(*mat.Dense)
}

// hamiltonian takes orbitals of which the inactive come first, and the active next.
func (s *solver) hamiltonian(ctx context.Context, orbitals *mat.Dense) (h *hamiltonian, err error) {
	if s.last.orbitals == orbitals {
		return s.last.hamiltonian, nil
	}
	h = &hamiltonian{core: s.sys.NuclearRepulsion(), inactiveFock: mat.DenseCopyOf(s.field.core)}
	active := s.activeRows(orbitals)
	count, n := active.Dims()
	if s.inactive > 0 {
		var inactive [][]float64
		for i := range s.inactive {
			inactive = append(inactive, orbitals.RawRowView(i))
		}
		field, err := s.field.repulsion.Field(ctx, inactive)
		if err != nil {
			return nil, err
		}
		h.inactiveFock.Add(h.inactiveFock, field)
		field.Add(h.inactiveFock, s.field.core)
		h.core += floats.Dot(integral.Density(n, inactive).RawMatrix().Data, field.RawMatrix().Data)
	}
	if h.mixed, err = s.field.repulsion.Transform(ctx, active); err != nil {
		return nil, err
	}
	h.oneBody, h.twoBody = dense.Between(s.Threads, active, h.inactiveFock), mat.NewDense(pairCount(count), pairCount(count), nil)
	for p := range count {
		lower := dense.Of(h.twoBody).Block(pairCount(p), 0, p+1, pairCount(count))
		dense.NewMultiplier().Add(lower, dense.Of(active).Block(0, 0, p+1, n), dense.Of(h.mixed).Block(p*n, 0, n, pairCount(count)))
	}
	if s.course.Reference == 0 {
		s.course.Reference = h.core + h.determinantEnergy(s.reference.occupied(nil), s.electrons[0])
	}
	s.last.orbitals, s.last.hamiltonian = orbitals, h
	return h, nil
}

// determinantEnergy is <D|H|D> without the core, given the active orbitals of a determinant with its up orbitals first.
func (h *hamiltonian) determinantEnergy(occupied []int, up int) (energy float64) {
	for i, p := range occupied {
		energy += h.oneBody.At(p, p)
		for j, q := range occupied[:i] {
			energy += h.twoBody.At(pairIndex(p, p), pairIndex(q, q))
			if sameSpin := (i < up) == (j < up); sameSpin {
				energy -= h.twoBody.At(pairIndex(p, q), pairIndex(p, q))
			}
		}
	}
	return energy
}
