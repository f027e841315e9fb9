package scf

import (
	"context"

	"gonum.org/v1/gonum/mat"

	"goqmc/pkg/internal/meanfield/integral"
	"goqmc/pkg/internal/meanfield/xc"
	"goqmc/pkg/internal/parallel/team"
	"goqmc/pkg/internal/system"
	"goqmc/pkg/internal/system/basis"
)

// With the density matrices D^σ of the two spins, their sum D, and the share a of exact exchange,
//
//	F^σ = h + J[D] - a K[D^σ] + V^σ_xc,   E = tr D (h + J/2) - a Σ_σ tr D^σ K[D^σ]/2 + E_xc.
//
// Hartree-Fock has a = 1 and no functional.

// Components are the parts of an energy.
type Components struct {
	NuclearRepulsion     float64
	Kinetic              float64
	ElectronNucleusLocal float64 // with the pseudopotentials' local channels
	ECPNonlocal          float64
	ElectronElectron     float64 // Hartree, exchange and correlation
}

// Total is the sum of the parts.
func (c Components) Total() float64 {
	return c.NuclearRepulsion + c.Kinetic + c.ElectronNucleusLocal + c.ECPNonlocal + c.ElectronElectron
}

// gridLevel is an index of gridLevels.
type gridLevel int

const (
	coarseGrid gridLevel = iota
	fineGrid
	firstReleaseGrid
)

var gridLevels = [...]*xc.Level{xc.Coarse, xc.Fine, xc.FirstRelease}

// hamiltonian makes Fock matrices and energies, in the basis of Gaussians, on all ranks of a crew.
type hamiltonian struct {
	crew     *team.Crew
	sys      *system.System
	basis    basis.Set
	axes     [3]system.Vec // of the grids
	memory   int64         // of this rank: for exact integrals, or for the work space of the fitted exchange
	announce func(phase string)

	oneBody *integral.OneBody
	exact   *integral.Repulsion
	fitted  *integral.Fitted // instead of exact
	grids   [len(gridLevels)]*xc.Grid
}

// newExactHamiltonian returns one for some threads of this rank alone.
func newExactHamiltonian(ctx context.Context, sys *system.System, b basis.Set, threads int, memory int64) (*hamiltonian, error) {
	h := &hamiltonian{crew: team.Alone(threads), sys: sys, basis: b, memory: memory, announce: func(string) {}}
	return h, h.prepare(ctx, false)
}

func (h *hamiltonian) prepare(ctx context.Context, fitted bool) (err error) {
	h.announce("one-electron integrals")
	if h.oneBody, err = integral.OneElectron(ctx, h.crew, h.sys.Atoms, h.basis); err != nil {
		return err
	}
	if fitted {
		h.announce("auxiliary basis")
		h.fitted, err = integral.NewFitted(ctx, h.crew, h.basis)
	} else {
		h.announce("repulsion integrals")
		h.exact, err = integral.NewRepulsion(ctx, h.crew, h.basis, h.memory)
	}
	h.announce("initial guess")
	return err
}

// request asks for the Fock matrices of each spin's occupied orbitals. A single spin stands for both, and none ends the work.
// A partly filled orbital is scaled by the root of its occupation.
type request struct {
	Method string // any that is not a functional stands for Hartree-Fock
	Grid   gridLevel
	Spins  [][][]float64
}

// serve takes part in rank 0's calls of fock, until that calls dismiss.
func (h *hamiltonian) serve(ctx context.Context) error {
	for {
		var r request
		if err := h.crew.Share(ctx, &r); err != nil || r.Spins == nil {
			return err
		}
		if _, err := h.interact(ctx, r); err != nil {
			return err
		}
	}
}

func (h *hamiltonian) dismiss(ctx context.Context) error { return h.crew.Share(ctx, &request{}) }

// fock returns the Fock matrix of each spin and the energy.
func (h *hamiltonian) fock(ctx context.Context, r request) ([]*mat.Dense, Components, error) {
	if err := h.crew.Share(ctx, &r); err != nil {
		return nil, Components{}, err
	}
	field, err := h.interact(ctx, r)
	if err != nil {
		return nil, Components{}, err
	}
	core := h.oneBody.Sum()
	for _, f := range field.potentials {
		f.Add(f, core)
	}
	return field.potentials, Components{
		NuclearRepulsion:     h.sys.NuclearRepulsion(),
		Kinetic:              frobenius(field.density, h.oneBody.Kinetic),
		ElectronNucleusLocal: frobenius(field.density, h.oneBody.Local),
		ECPNonlocal:          frobenius(field.density, h.oneBody.Nonlocal),
		ElectronElectron:     field.energy,
	}, nil
}

// interaction is the electrons' field on each other.
type interaction struct {
	density    *mat.Dense   // of both spins
	potentials []*mat.Dense // by spin
	energy     float64
}

func (h *hamiltonian) interact(ctx context.Context, r request) (field interaction, err error) {
	var densities []*mat.Dense
	for _, orbitals := range r.Spins {
		densities = append(densities, integral.Density(h.basis.Size(), orbitals))
	}
	field.density = new(mat.Dense)
	field.density.Add(densities[0], densities[len(densities)-1])
	exactShare := exactExchange(r.Method)
	if functional := xc.Functionals[r.Method]; functional != nil {
		if field.energy, field.potentials, err = h.integrate(ctx, functional, r); err != nil {
			return field, err
		}
	} else {
		for range r.Spins {
			field.potentials = append(field.potentials, mat.NewDense(h.basis.Size(), h.basis.Size(), nil))
		}
	}
	if exactShare == 0 {
		densities, r.Spins = nil, nil
	}
	coulomb, exchange, err := h.repel(ctx, field.density, densities, r.Spins)
	if err != nil {
		return field, err
	}
	for s, k := range exchange {
		k.Scale(-exactShare, k)
		field.energy += frobenius(densities[s], k) / float64(len(exchange))
		field.potentials[s].Add(field.potentials[s], k)
	}
	for _, v := range field.potentials {
		v.Add(v, coulomb)
	}
	field.energy += frobenius(field.density, coulomb) / 2
	return field, nil
}

func (h *hamiltonian) integrate(ctx context.Context, f *xc.Functional, r request) (energy float64, potentials []*mat.Dense, err error) {
	if h.grids[r.Grid] == nil {
		if h.grids[r.Grid], err = xc.NewGrid(ctx, h.crew, h.basis, gridLevels[r.Grid], h.axes); err != nil {
			return 0, nil, err
		}
	}
	return h.grids[r.Grid].Evaluate(ctx, f, r.Spins)
}

// repel returns the Coulomb matrix, and the exchange matrices of some spins, which are given both as densities and as orbitals.
func (h *hamiltonian) repel(ctx context.Context, total *mat.Dense, densities []*mat.Dense, spins [][][]float64) (
	coulomb *mat.Dense, exchange []*mat.Dense, err error,
) {
	if h.fitted == nil {
		return h.exact.Contract(ctx, total, densities...)
	}
	if coulomb, err = h.fitted.Coulomb(ctx, total); err == nil && spins != nil {
		exchange, err = h.fitted.Exchange(ctx, h.memory, spins)
	}
	return coulomb, exchange, err
}
