package setup

import (
	"slices"
	"strings"

	"goqmc/pkg/internal/app/job"
	"goqmc/pkg/internal/system"
	"goqmc/pkg/internal/system/basis"
	"goqmc/pkg/internal/system/ci"
)

// resolveBuiltIn prepares a job whose orbitals the built-in solver makes.
func (r *resolver) resolveBuiltIn(g geometry) error {
	if g.atoms == nil {
		return r.Place("system").Errorf("the job has no atoms; " +
			"give system: {geometry: FILE.xyz}, system: {atoms: [...]} or orbitals: {file: FILE}")
	}
	r.System.Atoms = g.atoms
	r.readStoredOrbitals()
	r.resolveGhosts()
	if err := r.takeStatedCharge(g.state); err != nil {
		return err
	}
	resolveBasis := r.resolveGaussians
	if r.Spec.Orbitals.Slater != nil {
		resolveBasis = r.resolveSlater
	}
	if err := resolveBasis(); err != nil {
		return err
	}
	if err := r.countElectrons(); err != nil {
		return err
	}
	if size := r.Basis.Size(); size < r.System.Up {
		return r.Place("orbitals.basis").Errorf("the basis has %d functions, too few for %d electrons of one spin; "+
			"give a larger basis, or check charge and multiplicity",
			size, r.System.Up)
	}
	if err := r.resolveMethod(); err != nil {
		return err
	}
	if err := r.resolveRelaxation(); err != nil {
		return err
	}
	return r.resolveExpansion(ci.Aufbau(r.Basis.Size(), 0).Up, r.restricted())
}

// resolveGhosts warns of those that get no functions.
func (r *resolver) resolveGhosts() {
	atoms := r.System.Atoms
	for i := 0; r.FirstSolver && i < len(atoms); i++ {
		atoms[i].GhostOf = 0
	}
	if slices.ContainsFunc(atoms, func(a system.Atom) bool { return a.BasisElement() == 0 }) {
		r.warn("system", "ghost atoms get no built-in basis functions, so they have no effect, unless they name an element, as X-He does, "+
			"in a run that is not the first release's")
	}
}

// resolveGaussians gives the atoms their pseudopotentials and the basis sets that go with them.
func (r *resolver) resolveGaussians() error {
	r.chooseDiffuse()
	sets, err := r.pairElements()
	if err != nil {
		return err
	}
	r.Spec.Orbitals.Basis = map[string]string{}
	for i, atom := range r.System.Atoms {
		if atom.BasisElement() == 0 {
			continue
		}
		set := sets[atom.BasisElement()]
		r.Spec.Orbitals.Basis[system.Symbol(atom.BasisElement())] = set.name
		for _, shell := range set.shells {
			shell.Atom, shell.Center = i, atom.Position
			shell.Exponents, shell.Coefficients = slices.Clone(shell.Exponents), slices.Clone(shell.Coefficients)
			r.Basis = append(r.Basis, shell)
		}
	}
	r.reportTables()
	return nil
}

// reportTables says which pseudopotentials and basis sets were chosen for the user.
func (r *resolver) reportTables() {
	if !r.Given("system.ecp") {
		r.chose("pseudopotential: %s", job.ListNames(r.Spec.System.ECP))
	}
	sets := job.ListNames(r.Spec.Orbitals.Basis)
	if _, uniform := job.SharedName(r.Spec.Orbitals.Basis); !r.Given("orbitals.basis") || !isMap(r.typed.Orbitals.Basis) && !uniform {
		r.chose("basis: %s (%d functions)", sets, r.Basis.Size())
	}
	if isCartesian(r.Basis) {
		r.chose("basis: read as Cartesian (6 d, 10 f functions), as in NWChem, since its BASIS line does not say SPHERICAL")
	}
	if !r.Given("orbitals.basis") && r.charge().value < 0 && !strings.Contains(sets, "aug-") {
		r.warn("system.charge", "an anion needs diffuse functions, and none are built in for this system; give a basis file that has them")
	}
}

func isCartesian(set basis.Set) bool {
	return slices.ContainsFunc(set, func(s basis.Shell) bool { return s.Cartesian && !s.Slater })
}
