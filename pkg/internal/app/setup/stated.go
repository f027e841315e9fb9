package setup

import (
	"goqmc/pkg/internal/format/xyz"
)

// The comment of a geometry may state the charge and the spin. Flags and keys take precedence over it.

// takeStatedCharge takes the geometry's charge, unless the job gives one.
func (r *resolver) takeStatedCharge(state xyz.State) error {
	r.stated = state
	said, given := state.Charge, r.charge()
	value, err := state.NetCharge()
	switch {
	case !said.Given():
		if said.Kind == xyz.Hint && !given.given {
			r.warnAt(said.At, "%s suggests an ion, but the charge is 0; give charge or --charge", said.Quoted())
		}
	case given.given && (err != nil || value != given.value):
		r.chose("charge: %d, from %s, instead of %s in %s", given.value, given.name, said.Quoted(), said.At)
		if state.Spin.Given() && err == nil && !r.multiplicity().given {
			r.chose("%s in %s is left out, as it is for another charge", state.Spin.Quoted(), state.Spin.At)
			r.stated.Spin = xyz.Statement{}
		}
	case err != nil:
		return err
	case !given.given:
		r.statedCharge = &setting{value, true, "the comment's charge", said.At}
		r.chose("charge: %d, from %s in %s", value, said.Quoted(), said.At)
	}
	return nil
}

// chooseMultiplicity completes the job's multiplicity with the geometry's, or else with that of the likely ground state.
func (r *resolver) chooseMultiplicity(given setting, charge, electrons int) (setting, error) {
	said := r.stated.Spin
	usual, reason := groundMultiplicity(nuclei(r.System.Atoms), charge, electrons)
	if !said.Given() {
		if !given.given && reason == guessedLowest {
			given.value = r.leaveSpinToSolver(electrons)
		}
		if !given.given && given.value == 0 {
			given.value = usual
			r.reportGroundMultiplicity(usual, reason, charge)
		}
		return given, nil
	}
	value, err := r.stated.Multiplicity(electrons, usual)
	if !given.given {
		r.chose("multiplicity: %d, from %s in %s", value, said.Quoted(), said.At)
		return setting{value, true, "the comment's multiplicity", said.At}, err
	}
	if err != nil || value != given.value {
		r.chose("multiplicity: %d, from the job, instead of %s in %s", given.value, said.Quoted(), said.At)
	}
	return given, nil
}

func (r *resolver) reportGroundMultiplicity(multiplicity int, reason groundReason, charge int) {
	if reason == guessedLowest {
		r.warn("system", "the lowest multiplicity, %d, is only a guess for a molecule with an open d or f shell; "+
			"give multiplicity or --multiplicity", multiplicity)
		reason = lowestSpin
	}
	if said := r.stated.Spin; said.Kind == xyz.Hint && said.Value != multiplicity {
		r.warnAt(said.At, "the comment says %s, but the multiplicity is %d; give multiplicity or --multiplicity",
			said.Quoted(), multiplicity)
	}
	r.chose("multiplicity: %d (%s), for charge %d", multiplicity, reason, charge)
}

// compareStated warns of a geometry whose comment disagrees with the orbital file, which fixes the electrons.
func (r *resolver) compareStated(state xyz.State) {
	const remedy = "check that the two files are of one system"
	s := &r.Spec.System
	if charge, err := state.NetCharge(); state.Charge.Given() && (err != nil || charge != s.Charge) {
		r.warnAt(state.Charge.At, "%s is left out, as the orbital file has the charge %d; %s", state.Charge.Quoted(), s.Charge, remedy)
	}
	if spin, err := state.Multiplicity(r.System.Electrons(), s.Multiplicity); state.Spin.Given() && (err != nil || spin != s.Multiplicity) {
		r.warnAt(state.Spin.At, "%s is left out, as the orbital file has the multiplicity %d; %s",
			state.Spin.Quoted(), s.Multiplicity, remedy)
	}
}
