package setup

import (
	"slices"

	"goqmc/pkg/internal/app/job"
	"goqmc/pkg/internal/format/determinants"
	"goqmc/pkg/internal/meanfield/scf"
	"goqmc/pkg/internal/system/ci"
	"goqmc/pkg/internal/system/subshell"
)

// An occupation of built-in orbitals is relaxed. Promotions count the orbitals of the ground state, in the job's method.
// A list counts those of the lowest state of the job's own multiplicity, and those of Hartree-Fock unless the job names a method.

// relaxesOccupation reports whether the job has an occupation that is the whole state, or a promotion.
func (r *resolver) relaxesOccupation() bool {
	o := &r.Spec.Orbitals
	return o.Occupation != "" && (o.Active == nil || r.promotes) && o.States < 2 && !o.Frozen && (!r.FirstSolver || r.promotes)
}

// bySpin divides some electrons for a multiplicity.
func bySpin(electrons, multiplicity int) [2]int {
	up := (electrons + multiplicity - 1) / 2
	return [2]int{up, electrons - up}
}

// promote reads an occupation such as "6 -> 7". A multiplicity two above the ground state's turns a spin. Any other that
// the job gives takes the ground state's place.
func (r *resolver) promote(electrons, usual int, isKnown bool, spin *setting) error {
	o, at := &r.Spec.Orbitals, r.Place("orbitals.occupation")
	if !spin.given && r.stated.Spin.Given() {
		value, err := r.stated.Multiplicity(electrons, usual)
		if err != nil {
			return err
		}
		*spin = setting{value, true, "the comment's multiplicity", r.stated.Spin.At}
	}
	raisesSpin := isKnown && spin.given && spin.value == usual+2
	switch {
	case !isKnown && !spin.given:
		return at.Errorf("a promotion starts from the ground state, whose spin is not known for an open d or f shell; give multiplicity")
	case spin.given && (spin.value < 1 || spin.value > electrons+1 || (electrons+spin.value)%2 == 0):
		return nil // the count of the electrons reports it
	case o.Determinants != "" || o.Frozen || o.States > 1:
		return at.Errorf(`a promotion gives one relaxed state; ` +
			`with states, determinants or frozen, list the orbitals, as in "1 2 | 1 3"`)
	case spin.given && !raisesSpin:
		r.ground = bySpin(electrons, spin.value)
	}
	promotions, err := determinants.ParsePromotions(o.Occupation, r.Basis.Size())
	if err != nil {
		return at.Errorf("%v", err)
	}
	d, err := promotions.Apply(ci.Aufbau(r.ground[0], r.ground[1]), raisesSpin)
	if err != nil {
		return at.Errorf("%v", err)
	}
	o.Occupation, r.Expansion, r.promotes = promotions.String(), ci.Single(d), true
	spin.value, spin.given = 1+len(d.Up)-len(d.Down), true
	return nil
}

// keepHartreeFockNumbers spells out what a list means in a job whose method is a functional by default.
func (r *resolver) keepHartreeFockNumbers() {
	o, sys := &r.Spec.Orbitals, &r.System
	if !r.relaxesOccupation() || r.promotes || !scf.IsFunctional(o.Method) {
		return
	}
	if o.Numbering == "" && !r.isAufbau() {
		o.Numbering = restrictedHartreeFock(sys.Up, sys.Down)
		r.chose("occupation: its numbers are those of the %s orbitals, since the job names no method", o.Numbering)
	}
	if o.Spin == "" && sys.Up != sys.Down {
		o.Spin = job.Restricted
	}
}

func (r *resolver) isAufbau() bool {
	return r.Expansion.Determinants[0].Key() == ci.Aufbau(r.System.Up, r.System.Down).Key()
}

// isOpenShellSingletAtom reports whether the job is for such a ground state, as cerium has, and leaves the occupation open.
func (r *resolver) isOpenShellSingletAtom() bool {
	o, atoms, charge := &r.Spec.Orbitals, nuclei(r.System.Atoms), r.Spec.System.Charge
	if len(atoms) > 1 || r.System.Up != r.System.Down || groundStates[ion{formula(atoms), charge}] != 1 {
		return false
	}
	valence := subshell.Valence(atoms[0], charge)
	isFree := !r.FirstSolver && !o.NumbersOrbitals() && o.Symmetry == nil && !r.Spec.Wavefunction.IsGeminal()
	return isFree && valence.Unpaired(3) == 1 && valence.Unpaired(0) == 2
}

// resolveRelaxation hands an occupation to the solver, which returns its orbitals in order. The expansion is then in those.
func (r *resolver) resolveRelaxation() error {
	o, sys := &r.Spec.Orbitals, &r.System
	if o.Numbering != "" && (!r.relaxesOccupation() || r.promotes || o.Numbering == scf.RHF && sys.Up != sys.Down) {
		return r.Place("orbitals.numbering").Errorf("numbering names the method whose orbitals a relaxed list in occupation counts, " +
			"and must suit the multiplicity; remove it")
	}
	switch {
	case o.Frozen && o.Occupation == "":
		return r.Place("orbitals.frozen").Errorf("frozen is for the orbitals of an occupation; remove it, or give one")
	case r.isOpenShellSingletAtom() && r.Model.Restricted && o.Method != scf.RHF:
		d := ci.Aufbau(sys.Up, sys.Down)
		d.Down = append(slices.Clone(d.Down[:sys.Down-1]), sys.Down)
		triplet := scf.Reference{Model: r.Model, Up: sys.Up + 1, Down: sys.Down - 1}
		r.Relaxed = &scf.Occupation{Determinant: d, Reference: triplet, IsLowest: true}
		r.chose("occupation: %s, as an open-shell singlet", subshell.Valence(nuclei(sys.Atoms)[0], r.Spec.System.Charge))
	case !r.relaxesOccupation():
		r.Unrelaxed = o.Occupation != "" && o.Active == nil && !r.isAufbau()
		return nil
	case r.isAufbau() && !r.promotes:
		r.Expansion = nil
		return nil
	default:
		r.Relaxed = r.relaxation()
		r.chose("occupation: its orbitals are relaxed in %s", o.Method)
	}
	r.Expansion = nil
	if paired, up, down := r.Relaxed.Determinant.Split(); r.Model.Restricted && len(down) > 0 {
		d := ci.Aufbau(len(paired)+len(up)+len(down), 0)
		r.Expansion = ci.Single(ci.Determinant{Up: d.Up[:sys.Up], Down: slices.Concat(d.Up[:len(paired)], d.Up[sys.Up:])})
	}
	return nil
}

func (r *resolver) relaxation() *scf.Occupation {
	o, sys := &r.Spec.Orbitals, &r.System
	ground := scf.Reference{Model: r.modelFor(r.ground[0], r.ground[1]), Up: r.ground[0], Down: r.ground[1]}
	relaxed := &scf.Occupation{Determinant: r.Expansion.Determinants[0], Reference: ground}
	if r.promotes {
		return relaxed
	}
	relaxed.Reference = scf.Reference{Model: r.Model, Up: sys.Up, Down: sys.Down}
	if o.Numbering != "" {
		relaxed.Reference.Model = scf.NewModel(o.Numbering, sys.Up, sys.Down)
		relaxed.Reference.Restricted = relaxed.Reference.Restricted || r.Model.Restricted
	}
	if ground != relaxed.Reference && !r.Given("orbitals.numbering") {
		relaxed.Ground = &ground
	}
	return relaxed
}
