// Package system describes the particles of a calculation, in bohr and hartree.
// Electrons are numbered with the up spins first.
package system

import (
	"math"

	"goqmc/pkg/internal/numeric/lattice"
)

// Angstrom is one ångström in bohr (CODATA 2018).
const Angstrom = 1 / 0.529177210903

// Vec is a point or a displacement.
type Vec = lattice.Vec

// Atom is a nucleus, or a ghost: a centre that only carries basis functions.
type Atom struct {
	Number   int // atomic number; 0 for a ghost
	GhostOf  int // the element whose built-in basis functions a ghost gets, if any
	Position Vec
	ECP      *ECP    // nil for an all-electron atom
	Mass     float64 // in electron masses; 0 if it is clamped

	Polarisation *Polarisation
	Pseudo       *PseudoHamiltonian // takes the place of the ECP, once the orbitals are made
}

// Charge is the charge that the electrons see: the atomic number less the pseudopotential's core.
func (a Atom) Charge() int {
	if a.ECP != nil {
		return a.Number - a.ECP.Core
	}
	return a.Number
}

// BasisElement is the element whose basis functions the atom has.
func (a Atom) BasisElement() int { return max(a.Number, a.GhostOf) }

// Label is the atom's symbol. That of a ghost with helium's functions is X-He.
func (a Atom) Label() string {
	if a.GhostOf > 0 {
		return "X-" + Symbol(a.GhostOf)
	}
	return Symbol(a.Number)
}

// HasECP reports whether a pseudopotential stands for the atom's core.
func (a Atom) HasECP() bool { return a.ECP != nil }

// AllElectron reports whether the atom is a bare nucleus, at which Ψ has a cusp.
func (a Atom) AllElectron() bool { return a.ECP == nil && a.Number > 0 }

// System is a set of atoms and the electrons that move among them.
type System struct {
	Atoms    []Atom
	Up, Down int
	Cell     *lattice.Cell // the simulation cell; nil for open boundaries

	Weakened float64 // 1 - Coupling, so that the zero value is the full repulsion
	Model    *Model
	Cosine   *Cosine
	Slab     *Slab
}

// Electrons is the number of electrons outside the pseudopotentials' cores.
func (s *System) Electrons() int { return s.Up + s.Down }

// NuclearRepulsion is Σ Z_I Z_J / R_IJ over pairs of atoms, with open boundaries.
func (s *System) NuclearRepulsion() float64 {
	energy := 0.0
	for i, a := range s.Atoms {
		for _, b := range s.Atoms[:i] {
			if zz := a.Charge() * b.Charge(); zz != 0 {
				energy += float64(zz) / a.Position.Sub(b.Position).Norm()
			}
		}
	}
	return energy
}

// Supercell repeats a periodic system: all atoms of the first translation, then those of the next.
func (s *System) Supercell(m lattice.Matrix) *System {
	super := &System{Up: s.Up * m.Cells(), Down: s.Down * m.Cells(), Cell: s.Cell.Supercell(m)}
	for _, n := range m.Translations() {
		for _, a := range s.Atoms {
			a.Position = a.Position.Add(s.Cell.Cartesian(n.Vec()))
			super.Atoms = append(super.Atoms, a)
		}
	}
	return super
}

// Rs is the radius of a sphere that holds one electron at the mean density of a cell.
func (s *System) Rs() float64 {
	if s.Slab != nil {
		return math.Cbrt(3 / (4 * math.Pi * s.Slab.Density))
	}
	return math.Cbrt(3 * s.Cell.Volume / (4 * math.Pi * float64(s.Electrons())))
}

// Scales returns the typical length and imaginary time of the electrons. With atoms they are the atomic units, and in a model
// those of its lowest orbital. For the gas they are rs and about the inverse of the plasma frequency.
func (s *System) Scales() (length, time float64) {
	if m := s.Model; m != nil {
		for axis := range m.Dimensions {
			length = max(length, m.Length(axis))
		}
		return length, length * length
	}
	if s.Cell == nil || len(s.Atoms) > 0 {
		return 1, 1
	}
	return s.Rs(), math.Pow(s.Rs(), 1.5)
}

// GasCell returns the cell of a shape that holds so many electrons at a density, or nil if it has no volume.
func GasCell(shape lattice.Basis, rs float64, electrons int) *lattice.Cell {
	cell, _ := lattice.New(shape.Scale(rs * math.Cbrt(4*math.Pi/3*float64(electrons)/shape.Determinant())))
	return cell
}
