package setup

import (
	"maps"
	"slices"
	"strings"

	"goqmc/pkg/internal/app/job"
	"goqmc/pkg/internal/base/text"
	"goqmc/pkg/internal/meanfield/scf"
	"goqmc/pkg/internal/system"
	"goqmc/pkg/internal/system/subshell"
	"goqmc/pkg/internal/system/symmetry"
)

// mostExactFunctions is the largest basis whose integrals are exact by default. They then take half a gigabyte.
const mostExactFunctions = 150

// defaultMethod has the lowest fixed-node energies in docs/orbitals.md, or is the cheapest of equals. An open-shell atom gets ROHF,
// which keeps whole occupations in a degenerate shell. Expansions and Slater functions get Hartree-Fock.
func (r *resolver) defaultMethod(up, down int) string {
	o, atoms := &r.Spec.Orbitals, nuclei(r.System.Atoms)
	isOpenShellGeminal := r.Spec.Wavefunction.IsGeminal() && r.System.Up != r.System.Down
	hartreeFock := o.NumbersOrbitals() && !r.relaxesOccupation() || o.Slater != nil || isOpenShellGeminal
	switch {
	case hartreeFock:
		return restrictedHartreeFock(r.System.Up, r.System.Down)
	case len(atoms) == 1 && (up != down || r.isOpenShellSingletAtom()):
		return scf.ROHF
	case slices.ContainsFunc(elements(atoms), subshell.HasOpenDOrF) && !r.FirstSolver:
		return scf.PBE0
	}
	return scf.LDA
}

func restrictedHartreeFock(up, down int) string {
	if up != down {
		return scf.ROHF
	}
	return scf.RHF
}

// modelFor is the job's method and treatment of spin, for some electrons.
func (j *Job) modelFor(up, down int) scf.Model {
	m := scf.NewModel(j.Spec.Orbitals.Method, up, down)
	if spin := j.Spec.Orbitals.Spin; spin != "" {
		m.Restricted = spin == job.Restricted
	}
	return m
}

// restricted reports whether both spins of a molecule have the same orbitals.
func (j *Job) restricted() bool {
	if j.Orbitals != nil {
		return j.Orbitals.Restricted()
	}
	return j.Basis == nil || j.Model.Restricted
}

// resolveMethod settles how the built-in solver makes the orbitals.
func (r *resolver) resolveMethod() error {
	o, sys := &r.Spec.Orbitals, &r.System
	up, down := sys.Up, sys.Down
	if r.relaxesOccupation() {
		up, down = r.ground[0], r.ground[1]
	}
	if o.Method == "" {
		o.Method = r.defaultMethod(up, down)
		r.chose("orbitals: %s", o.Method)
		r.keepHartreeFockNumbers()
	}
	r.shareOrbitals()
	r.Model = r.modelFor(sys.Up, sys.Down)
	if r.promotes {
		r.Model = r.modelFor(up, down)
	}
	switch {
	case o.Method == scf.RHF && sys.Up != sys.Down:
		return r.Place("orbitals.method").Errorf("rhf needs a closed shell, but the multiplicity is %d; use rohf, uhf or lda",
			1+sys.Up-sys.Down)
	case !scf.IsFunctional(o.Method) && r.Model.Restricted == (o.Method == scf.UHF):
		return r.Place("orbitals.spin").Errorf("spin is %s, which %s is not; remove spin, which is for the functionals", o.Spin, o.Method)
	}
	if o.Integrals == "" && r.Basis.Size() > mostExactFunctions && r.FirstSolver {
		r.chose("integrals: exact, as in the release that began this run or wrote its wave function; fitted ones are much faster")
	} else if o.Integrals == "" && r.Basis.Size() > mostExactFunctions && o.Slater == nil {
		o.Integrals = job.Fitted
		r.chose("integrals: fitted, for more than %d basis functions", mostExactFunctions)
	}
	return r.resolveSymmetry()
}

// resolveSymmetry checks the electrons that the job gives to some representations, and spells their names as the group does.
func (r *resolver) resolveSymmetry() error {
	o, at := &r.Spec.Orbitals, r.Place("orbitals.symmetry")
	if o.Symmetry == nil {
		return nil
	}
	if o.Occupation != "" && o.Active == nil {
		return at.Errorf("symmetry and occupation both choose the state; keep one")
	}
	group, spelled := symmetry.Find(&r.System, r.Basis), map[string][2]int{}
	var total [2]int
	for _, name := range slices.Sorted(maps.Keys(o.Symmetry)) {
		k, n := group.Lookup(name), o.Symmetry[name]
		if k < 0 {
			return at.Errorf("the point group is %s, which has no orbitals %.40q; choose from %s",
				group.Name, name, strings.Join(group.OrbitalSymmetries(), ", "))
		}
		name = group.Irreps[k].Orbital
		if _, isRepeated := spelled[name]; isRepeated {
			return at.Errorf("%s is given twice; keep one", name)
		}
		if r.Model.Restricted && n[1] > n[0] {
			return at.Errorf("%s has more down than up electrons, which restricted orbitals cannot hold; "+
				"give an open-shell singlet by occupation, or use unrestricted orbitals", name)
		}
		spelled[name], total[0], total[1] = n, total[0]+n[0], total[1]+n[1]
	}
	o.Symmetry = spelled
	up, down := r.System.Up-total[0], r.System.Down-total[1]
	if min(up, down) < 0 || r.Model.Restricted && down > up || len(spelled) == len(group.OrbitalSymmetries()) && up+down > 0 {
		return at.Errorf("symmetry gives %d up and %d down electrons, which does not fit the system's %d and %d; "+
			"check the numbers and the multiplicity", total[0], total[1], r.System.Up, r.System.Down)
	}
	return nil
}

// noteSpinOrbit names the elements whose atoms have about 1 kcal/mol of spin-orbit energy or more, and all beyond krypton.
func (r *resolver) noteSpinOrbit() {
	var heavy []string
	for _, z := range elements(r.System.Atoms) {
		if symbol := system.Symbol(z); z > 36 || slices.Contains(strings.Fields("Fe Co Ni Ga Ge Se Br"), symbol) {
			heavy = append(heavy, symbol)
		}
	}
	if heavy != nil {
		r.chose("spin-orbit coupling is left out, although it matters for %s; add it before comparing with experiment", text.And(heavy))
	}
}
