package setup

import (
	"slices"

	"goqmc/pkg/internal/app/job"
	"goqmc/pkg/internal/format"
	"goqmc/pkg/internal/format/trexio"
	"goqmc/pkg/internal/system"
	"goqmc/pkg/internal/system/basis"
)

// matchPotentials gives the atoms of an orbital file their pseudopotentials: the file's own, those that
// the job names, or those that the basis was made for. The file's CheckCores refuses what is still missing.
func (r *resolver) matchPotentials(file *format.OrbitalFile, path string) error {
	named := r.Given("system.ecp")
	if !named && slices.ContainsFunc(file.Atoms, system.Atom.HasECP) {
		r.chose("pseudopotential: the orbital file's own")
		return nil
	}
	// A TREXIO or PySCF file that shows no trace of a pseudopotential has none, whatever its basis.
	allElectron := !file.UsesECP() && trexio.Detect(path)
	for _, z := range elements(file.Atoms) {
		p, err := r.typedPotential(z)
		if err != nil {
			return err
		}
		atom := slices.IndexFunc(file.Atoms, func(a system.Atom) bool { return a.Number == z })
		family, core := foreign, file.Cores[atom]
		if !allElectron {
			shells := slices.DeleteFunc(slices.Clone(file.Orbitals.Basis), func(s basis.Shell) bool { return s.Atom != atom })
			family = recognise(shells, z)
		}
		switch {
		case p == nil:
			r.attach(z, r.recognisedPotential(family, z, core))
		case slices.ContainsFunc(file.Atoms, func(a system.Atom) bool { return a.Number == z && a.HasECP() }):
			err = r.keepOwn(z, p, path)
		default:
			err = r.attachNamed(z, p, family, core)
		}
		if err != nil {
			return err
		}
	}
	if uniform, _ := job.SharedName(r.Spec.System.ECP); !named && uniform != none {
		r.chose("pseudopotential: %s, recognised by the basis exponents", job.ListNames(r.Spec.System.ECP))
	}
	return nil
}

// recognisedPotential returns the pseudopotential of the basis's family, if it removes the core that the orbitals lack.
func (r *resolver) recognisedPotential(family string, z, core int) *potential {
	if ecp := r.builtInECP(family, z); ecp != nil && (ecp.Core == core || core == format.UnknownCore) {
		return &potential{ecp: ecp, name: family}
	}
	return &potential{name: none}
}

// keepOwn checks that the job names the very pseudopotential that the file holds.
func (r *resolver) keepOwn(z int, p *potential, path string) error {
	for _, a := range r.System.Atoms {
		if a.Number == z && !sameECP(a.ECP, p.ecp) {
			return p.at.Errorf("ecp gives %s %s, but %s holds another pseudopotential for it; remove ecp, and the file's own is used",
				system.Symbol(z), p.name, path)
		}
	}
	r.noteECP(z, p.name)
	return nil
}

// attachNamed uses the job's pseudopotential for orbitals whose basis is of the given family.
func (r *resolver) attachNamed(z int, p *potential, family string, core int) error {
	symbol := system.Symbol(z)
	if p.absentIn != "" && (family != foreign || core != 0) {
		return p.at.Errorf("%s has no entry for %s, but its orbitals were made for a pseudopotential; "+
			"add %[2]s to the file, or give ecp as a map",
			p.absentIn, symbol)
	}
	if family != foreign && p.family != family {
		r.warn("system.ecp", "the orbitals of %s are in a basis for %s, but ecp gives it %s; check that they were made with that",
			symbol, family, p.name)
	}
	r.attach(z, p)
	return nil
}
