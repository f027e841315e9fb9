// Package casci finds the states of an active space: a few orbitals among which the electrons take all determinants, while
// the others are doubly occupied or empty. It can choose those orbitals, select the determinants that matter, and relax the
// orbitals (CASSCF). The result is the same to the last bit for any number of threads and any memory limit, and after any restart.
package casci

import (
	"context"
	"runtime/debug"
	"slices"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"

	"goqmc/pkg/internal/base/pool"
	"goqmc/pkg/internal/system"
	"goqmc/pkg/internal/system/basis"
	"goqmc/pkg/internal/system/ci"
	"goqmc/pkg/internal/system/symmetry"
)

// Limits on a complete active space, and on the orbitals of one whose determinants are selected.
const MaxOrbitals, MaxDeterminants, MaxSelectedOrbitals = 30, 250_000, 40

// Problem asks for the lowest states that have the reference's symmetry and the lowest spin of its electron counts.
type Problem struct {
	Reference ci.Determinant // outside the active orbitals it has only pairs
	Active    []int
	States    int
	// Valence first mixes the reference's paired orbitals, and its empty ones, so that the active ones are the atoms' valence orbitals.
	Valence bool
	// Polarised counts the low d shells of the heavier main-group atoms among those.
	Polarised bool
	// Relax minimises the states' mean energy over the orbitals too.
	Relax bool
	// Selection, if positive, is the threshold in hartree with which the determinants are selected.
	Selection float64
	// Loss, if positive, is the energy in hartree that each state may lose to the selection and a truncation together.
	Loss   float64
	Fitted bool // the repulsion integrals are those of density fitting

	Threads int   // 0 for all cores
	Memory  int64 // in bytes; repulsion integrals are stored as far as they fit within it, beside all else

	// These functions, if not nil, are called on a goroutine of the solver.
	Progress func(Progress)
	Save     func(steps int, checkpoint []byte)
	Resume   []byte // the last checkpoint that was saved, or nil
}

// Result is those states.
type Result struct {
	Orbitals    *basis.Orbitals // the inactive, the active, then the rest
	Expansion   *ci.Expansion
	Energies    []float64
	SecondOrder []float64 // of each state: what the determinants that were not selected would add
	Lost        []float64 // by each state, with Loss: that energy and the truncation's, both as positive numbers
	Occupations []float64 // of the natural active orbitals, for the mean of the states, in falling order
	Reference   float64   // the energy of the reference determinant, in the starting orbitals
}

// Solve finds the states in orbitals that both spins share. If ctx ends it returns ctx.Err() at once; a matrix operation
// that is under way then finishes in the background.
func Solve(ctx context.Context, sys *system.System, orbitals *basis.Orbitals, p Problem) (*Result, error) {
	return pool.Await(ctx, func() (*Result, error) {
		defer debug.FreeOSMemory()
		s, err := p.newSolver(ctx, sys, orbitals)
		if err != nil {
			return nil, err
		}
		return s.solve(ctx)
	})
}

// solver holds what stays fixed.
type solver struct {
	Problem
	sys       *system.System
	start     *basis.Orbitals
	inactive  int
	electrons [2]int         // active
	reference strings        // of the active orbitals
	target    symmetry.Label // of the states
	field     *field
	last      struct { // the phases of the work often start from the orbitals at which the one before has ended
		orbitals *mat.Dense
		*hamiltonian
	}
	course
}

// course is all that changes, and so a checkpoint. That stores it by its field names.
type course struct {
	Steps        int        // that have been saved
	Orbitals     *mat.Dense // a row of coefficients for each
	Labels       []symmetry.Label
	Determinants []strings   // that have been selected
	Vectors      [][]float64 // of the states, as far as they are known
	Reference    float64
	Phase        int // the index of the part of the work that is under way
	Descent      descent
}

func (p Problem) newSolver(ctx context.Context, sys *system.System, orbitals *basis.Orbitals) (s *solver, err error) {
	p.Threads = pool.Threads(p.Threads)
	p.report(ctx, Progress{Phase: Integrals})
	if p.Valence || p.Relax {
		orbitals = orbitals.Completed(nil)
	}
	if p.Valence {
		if orbitals, err = p.withValence(ctx, sys, orbitals); err != nil {
			return nil, err
		}
	}
	orbitals, classes, inactive := p.arrange(orbitals)
	orbitals, labels := symmetry.Adapt(sys, orbitals, [][]int{classes})
	s = &solver{Problem: p, sys: sys, start: orbitals, inactive: inactive, electrons: [2]int{sys.Up - inactive, sys.Down - inactive}}
	s.Orbitals, s.Labels = basis.Matrix(orbitals.Up), labels[0]
	for i, n := range p.Active {
		for spin := range s.reference {
			if slices.Contains(p.Reference.Spin(spin), n) {
				s.reference[spin] |= 1 << i
				s.target ^= s.Labels[inactive+i]
			}
		}
	}
	s.field, err = s.newField(ctx)
	return s, err
}

func (s *solver) activeLabels() []symmetry.Label { return s.Labels[s.inactive:][:len(s.Active)] }

// solve does the parts of the work that a checkpoint has left. A selection is made again in the relaxed, natural orbitals,
// which need fewer determinants.
func (s *solver) solve(ctx context.Context) (*Result, error) {
	if err := s.restore(); err != nil {
		return nil, err
	}
	phases := []func(context.Context) error{s.selectDeterminants}
	if s.Relax {
		phases = append(phases, s.relax, s.naturalise, s.selectDeterminants)
	}
	if s.Relax && s.Selection > 0 {
		phases = append(phases, s.relax)
	}
	for s.Phase < len(phases) {
		if err := phases[s.Phase](ctx); err != nil {
			return nil, err
		}
		s.Phase, s.Descent = s.Phase+1, descent{}
	}
	return s.result(ctx)
}

func (s *solver) result(ctx context.Context) (*Result, error) {
	h, err := s.hamiltonian(ctx, s.Orbitals)
	if err != nil {
		return nil, err
	}
	s.field = nil // the integrals make room for the determinants
	debug.FreeOSMemory()
	found, err := s.diagonalize(ctx, h, s.Vectors)
	if err != nil {
		return nil, err
	}
	one, _, err := found.densities(ctx)
	if err != nil {
		return nil, err
	}
	const negligibleWeight = 1e-12 // of a configuration that vanishes by a symmetry without a label
	r := &Result{
		Orbitals:  s.start.WithLists([][]basis.Orbital{basis.WithMatrix(s.start.Up, s.Orbitals)}),
		Expansion: found.space.expansion(found.vectors, s.inactive).Truncated(negligibleWeight, true),
		Energies:  slices.Clone(found.energies), Occupations: occupations(one), Reference: s.course.Reference,
	}
	floats.AddConst(h.core, r.Energies)
	for i := 0; (s.Relax || s.Valence) && i < len(r.Orbitals.Up); i++ {
		r.Orbitals.Up[i].Energy = 0 // these are no eigenvectors of a Fock operator
	}
	if s.Selection > 0 {
		s.report(ctx, Progress{Phase: Perturbation})
		r.SecondOrder, err = s.secondOrder(ctx, h, found)
	}
	if s.Loss > 0 && err == nil {
		err = s.truncate(ctx, found, r)
	}
	return r, err
}

// inactiveOrbitals lists the doubly occupied orbitals outside the active space.
func (p Problem) inactiveOrbitals() []int {
	return slices.DeleteFunc(slices.Clone(p.Reference.Up), func(n int) bool { return slices.Contains(p.Active, n) })
}

// arrange puts the inactive orbitals first and the active ones next. It returns their classes for symmetry.Adapt: one for
// the inactive orbitals, one for each occupation that an active orbital can have in the reference, and 0 for the rest.
func (p Problem) arrange(orbitals *basis.Orbitals) (arranged *basis.Orbitals, classes []int, inactive int) {
	const virtualClass, inactiveClass, firstActiveClass = 0, 1, 2
	order := p.inactiveOrbitals()
	inactive = len(order)
	classes = slices.Repeat([]int{inactiveClass}, inactive)
	for _, n := range p.Active {
		class := firstActiveClass
		for spin := range 2 {
			if slices.Contains(p.Reference.Spin(spin), n) {
				class += 1 << spin
			}
		}
		order = append(order, n)
		classes = append(classes, class)
	}
	for n := range orbitals.Up {
		if !slices.Contains(order[:inactive+len(p.Active)], n) {
			order = append(order, n)
			classes = append(classes, virtualClass)
		}
	}
	return orbitals.Select([2][]int{order}), classes, inactive
}
