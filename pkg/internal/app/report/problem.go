package report

import (
	"fmt"
	"maps"
	"path/filepath"
	"slices"
	"strings"

	"goqmc/pkg/internal/app/analysis"
	"goqmc/pkg/internal/app/job"
	"goqmc/pkg/internal/base/text"
	"goqmc/pkg/internal/qmc/papers"
	"goqmc/pkg/internal/qmc/result"
	"goqmc/pkg/internal/system/library"
	"goqmc/pkg/internal/wavefunction/terms"
)

// These are the sentences on the system, its Hamiltonian and the trial function.

var tableNames = strings.NewReplacer(
	"ccecp", "ccECP", "bfd-vdz", "BFD-VDZ", "bfd-vtz", "BFD-VTZ", "bfd-vqz", "BFD-VQZ", "bfd", "BFD",
	"pvdz", "pVDZ", "pvtz", "pVTZ", "pvqz", "pVQZ",
)

// tables names basis sets or pseudopotentials with their papers, and their elements if there are several.
func (m *paragraph) tables(byElement map[string]string) string {
	var parts []string
	names := slices.Compact(slices.Sorted(maps.Values(byElement)))
	for _, name := range names {
		if name == "none" {
			continue
		}
		part := "from the file " + filepath.Base(name)
		if papers := library.Sources(name); papers != nil {
			part = tableNames.Replace(name) + " " + m.Cite(papers...)
		}
		if len(names) > 1 {
			elements := slices.DeleteFunc(slices.Sorted(maps.Keys(byElement)), func(e string) bool { return byElement[e] != name })
			part += " for " + text.And(elements)
		}
		parts = append(parts, part)
	}
	return text.And(parts)
}

func (m *paragraph) hamiltonian(r *analysis.Run) {
	potentials := m.tables(r.Job.System.ECP)
	switch s := r.System; {
	case potentials != "":
		m.Say("The pseudopotentials were %s, with a %d-point quadrature.", potentials, r.Job.System.Quadrature)
	case s != nil && slices.ContainsFunc(s.Atoms, func(a result.Atom) bool { return a.ECP != "" }):
		m.Say("The pseudopotentials were those of the orbital file, with a %d-point quadrature.", r.Job.System.Quadrature)
	case s != nil && len(s.Atoms) > 0:
		m.Say("All electrons were treated explicitly.")
	}
}

// potentials describes what a Hamiltonian has besides clamped atoms and the uniform gas.
func (m *paragraph) potentials(s *job.System) {
	if model := s.Model; model != nil {
		m.Say("The system was a %d-dimensional %s with %d particles.", model.Dimensions, model.Potential, model.Up+model.Down+model.Bosons)
	}
	if g := s.ElectronGas; g != nil && g.Cosine != nil {
		m.Say("The external potential was 2φ cos(q·r), with φ = %g Ha and q = %d in reciprocal vectors.", g.Cosine.Amplitude, g.Cosine.Q)
	} else if g != nil && g.Slab != nil {
		m.Say("The background was a slab %g bohr thick, periodic in its plane only.", g.Slab.Thickness)
	} else if g != nil && g.Protons != "" {
		m.Say("The positive charge was protons on a %s lattice.", g.Protons)
	}
	if s.Strength() < 1 {
		m.Say("The electrons' repulsion was scaled by %g.", s.Strength())
	}
	if s.Masses != nil {
		m.Say("Nuclei were quantum particles with the masses %s.", strings.TrimPrefix(fmt.Sprint(s.Masses), "map"))
	}
	if s.Polarisation != nil {
		m.Say("The cores had polarisation potentials %s.", m.Cite(papers.Mueller1984))
	}
	if s.Pseudo != nil {
		m.Say("Pseudo-Hamiltonians %s took the place of the non-local potentials.", m.Cite(papers.Bachelet1989))
	}
	for _, option := range s.Options() {
		m.Say("%s", option.Describe())
	}
}

func (m *paragraph) boundaries(r *analysis.Run) {
	s := r.Job.System
	if r.System == nil || r.System.Volume == 0 {
		return
	}
	if g := s.ElectronGas; g != nil {
		orbitals := "plane waves"
		if g.Crystal != "" {
			orbitals = "Gaussians on the sites of a Wigner crystal"
		} else if g.Cosine != nil || g.Slab != nil {
			orbitals = "the orbitals of a one-dimensional potential"
		}
		m.Say("The system was an electron gas at rs = %g, with %d up and %d down electrons in %s.", g.Rs, g.Up, g.Down, orbitals)
	} else {
		m.Say("The simulation cell held %d primitive cells.", r.System.PrimitiveCells)
	}
	m.Say("Coulomb energies were Ewald sums %s.", m.Cite(papers.Natoli1995))
	if s.Interaction == job.ModelCoulomb {
		m.Say("The energy was measured with the model periodic Coulomb interaction %s.", m.Cite(papers.Foulkes2001))
	}
	if n := s.Twists; n != nil {
		m.Say("Results were averaged over a grid of %d×%d×%d twists %s.", n[0], n[1], n[2], m.Cite(papers.Lin2001))
	} else if s.Twist != nil {
		m.Say("The twist was %.4g.", *s.Twist)
	}
}

var functionalPapers = map[string][]string{
	"lda": {papers.Perdew1981}, "pbe": {papers.Perdew1996}, "pbe0": {papers.Perdew1996, papers.Adamo1999}, "b3lyp": {papers.Stephens1994},
}

// state says how the built-in solver's state was found.
func (m *paragraph) state(r *analysis.Run) {
	o := &r.Job.Orbitals
	if o.Integrals == job.Fitted {
		m.Say("Their repulsion integrals were density-fitted %s.", m.Cite(papers.Vahtras1993))
	}
	switch {
	case r.Term() == "":
	case o.Occupation != "" && o.File == "" && !o.Frozen:
		m.Say("The state was %s, with the occupation %s, for which the orbitals were relaxed %s.",
			r.Term(), o.Occupation, m.Cite(papers.Gilbert2008))
	case o.Occupation != "":
		m.Say("The state was %s, with the occupation %s.", r.Term(), o.Occupation)
	default:
		m.Say("The state was %s.", r.Term())
	}
}

func (m *paragraph) trialFunction(r *analysis.Run) {
	o, w := r.Job.Orbitals, r.Job.Wavefunction
	method := strings.ToUpper(o.Method)
	if sources := functionalPapers[o.Method]; sources != nil {
		method = strings.TrimSpace(o.Spin+" "+method) + " " + m.Cite(sources...)
	}
	switch {
	case o.File != "" && o.Spacing > 0:
		m.Say("The orbitals were read from %s and represented by B-splines %s with a spacing of %.3g bohr.",
			filepath.Base(o.File), m.Cite(papers.Alfe2004), o.Spacing)
	case o.File != "":
		m.Say("The orbitals were read from %s.", filepath.Base(o.File))
	case o.Slater != nil:
		m.Say("The orbitals came from %s in the Slater functions %s.", method, text.And(o.Slater))
	case o.Basis != nil:
		m.Say("The orbitals came from %s in the basis %s.", method, m.tables(o.Basis))
	}
	m.state(r)
	if o.CuspCorrection && r.System != nil && slices.ContainsFunc(r.System.Atoms, func(a result.Atom) bool { return a.ECP == "" }) {
		m.Say("The orbitals were given the cusps of the bare nuclei by a variant of the scheme of %s.", m.Cite(papers.Ma2005))
	}
	switch {
	case w.IsGeminal():
		m.Say("The orbitals were the start of an antisymmetrised geminal power %s of fixed rank %s.",
			m.Cite(papers.Casula2003), m.Cite(papers.Becca2017))
	case o.Active != nil:
		m.active(o.Active)
	case o.Determinants != "":
		m.Say("The determinants were read from %s, and were evaluated as in %s.", filepath.Base(o.Determinants), m.Cite(papers.Filippi2016))
	}
	var used []string
	for _, term := range terms.Table {
		if term.Words != "" && slices.Contains(w.Jastrow, term.Name) {
			used = append(used, term.Words)
		}
	}
	switch {
	case len(w.Jastrow) == 0:
		m.Say("There was no Jastrow factor.")
	case used == nil:
		m.Say("The Jastrow factor had the form of Schmidt and Moskowitz %s.", m.Cite(papers.Schmidt1990))
	default:
		m.Say("The Jastrow factor had %s terms (compare %s).", text.And(used), m.Cite(papers.Drummond2004))
	}
	if w.Backflow {
		m.Say("The determinants had backflow %s.", m.Cite(papers.LopezRios2006))
	}
	if w.File != "" {
		m.Say("The starting parameters were those of an earlier run.")
	}
}

func (m *paragraph) active(a *job.Active) {
	kind := "CASCI"
	if a.Relaxes() {
		kind = "CASSCF"
	}
	solver := papers.Knowles1984
	if a.Selection > 0 {
		solver = papers.Holmes2016
	}
	m.Say("The determinants were those of a %s calculation %s with %d electrons in %d orbitals, and were evaluated as in %s.",
		kind, m.Cite(solver), a.Electrons, a.Orbitals, m.Cite(papers.Filippi2016))
	if a.Valence {
		m.Say("The active orbitals were found by projection on the atoms' valence orbitals %s.", m.Cite(papers.Sayfutyarova2017))
	}
	if a.Polarised {
		m.Say("They included a d shell for each p-block atom beyond neon.")
	}
	if a.Selection > 0 {
		m.Say("The determinants were selected by the heat-bath criterion, with a threshold of %g Ha.", a.Selection)
	}
	if a.Loss > 0 {
		m.Say("The configurations of least weight were dropped until the energy had risen by %g Ha at most.", a.Loss)
	}
}
