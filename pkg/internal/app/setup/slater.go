package setup

import (
	"slices"

	"goqmc/pkg/internal/app/job"
	"goqmc/pkg/internal/system"
	"goqmc/pkg/internal/system/basis"
)

// resolveSlater gives the atoms the job's Slater functions, and the pseudopotentials that it names.
func (r *resolver) resolveSlater() error {
	at := r.Place("orbitals.slater")
	if r.Given("orbitals.basis") {
		return at.Errorf("slater and basis both give the basis; keep one")
	}
	for _, z := range elements(r.System.Atoms) {
		p, err := r.typedPotential(z)
		if err != nil {
			return err
		}
		if p == nil {
			p = &potential{name: none}
		}
		r.attach(z, p)
	}
	for i, atom := range r.System.Atoms {
		for _, line := range r.Spec.Orbitals.Slater {
			if typed, _ := job.ParseSlater(line); typed.Element == atom.BasisElement() { // it has been checked
				shell := basis.NewSlater(typed.L, typed.Power, typed.Exponent)
				shell.Atom, shell.Center = i, atom.Position
				r.Basis = append(r.Basis, shell)
			}
		}
		if atom.Number > 0 && !slices.ContainsFunc(r.Basis, func(s basis.Shell) bool { return s.Atom == i }) {
			return at.Errorf("slater has no shell for %s; add lines such as \"%[1]s 1s 1.0\"", system.Symbol(atom.Number))
		}
	}
	return nil
}
