package setup

import (
	"slices"

	"goqmc/pkg/internal/app/job"
	"goqmc/pkg/internal/base/fault"
	"goqmc/pkg/internal/system"
	"goqmc/pkg/internal/system/subshell"
)

// A setting is the charge or the multiplicity, as a flag or a key gives it.
type setting struct {
	value int
	given bool
	name  string // as the user wrote it
	at    fault.Place
}

func (r *resolver) setting(name string, flag *int, value int) setting {
	if flag != nil {
		return setting{*flag, true, "--" + name, fault.Place{File: r.Path}}
	}
	return setting{value, r.Given("system." + name), name, r.Place("system." + name)}
}

func (r *resolver) charge() setting {
	if r.statedCharge != nil {
		return *r.statedCharge
	}
	return r.setting("charge", r.over.Charge, r.typed.System.Charge)
}

func (r *resolver) multiplicity() setting {
	return r.setting("multiplicity", r.over.Multiplicity, r.typed.System.Multiplicity)
}

// nuclearCharge is the sum of the charges that the electrons see.
func nuclearCharge(atoms []system.Atom) int {
	total := 0
	for _, a := range atoms {
		total += a.Charge()
	}
	return total
}

// countElectrons sets the electrons of each spin from the charge and the multiplicity.
func (r *resolver) countElectrons() error {
	atoms := nuclei(r.System.Atoms)
	charge, spin, neutral := r.charge(), r.multiplicity(), nuclearCharge(atoms)
	if lowest := -2 * len(atoms); charge.value < lowest {
		return charge.at.Errorf("%s %d adds more electrons than %s can hold; give %d or more",
			charge.name, charge.value, formula(atoms), lowest)
	}
	electrons := neutral - charge.value
	if electrons < 1 {
		return charge.at.Errorf("%s %d leaves no electrons, as the neutral system has %d outside its cores; give %d or less",
			charge.name, charge.value, neutral, neutral-1)
	}
	if electrons > job.MaxElectrons {
		return r.Place("system").Errorf("the system has %d electrons; give one with at most %d", electrons, job.MaxElectrons)
	}
	if err := r.occupyBuiltIn(electrons, charge.value, &spin); err != nil {
		return err
	}
	spin, err := r.chooseMultiplicity(spin, charge.value, electrons)
	if err != nil {
		return err
	}
	unpaired, lowest := spin.value-1, 1+electrons%2
	if spin.value < 1 || unpaired > electrons || (electrons-unpaired)%2 != 0 {
		return spin.at.Errorf("%s %d is impossible with %d electrons (charge %d); give 2S+1, an %s number from %d to %d",
			spin.name, spin.value, electrons, charge.value, []string{"odd", "even"}[electrons%2], lowest, electrons+1)
	}
	r.Spec.System.Charge, r.Spec.System.Multiplicity = charge.value, spin.value
	r.System.Up, r.System.Down = (electrons+unpaired)/2, (electrons-unpaired)/2
	return nil
}

// A groundReason says why a multiplicity is taken for that of the ground state.
type groundReason string

const (
	lowestSpin    groundReason = "the lowest"
	guessedLowest groundReason = "a guess"
	knownSpin     groundReason = "the known ground state"
	hundsRule     groundReason = "Hund's rule"
)

// groundMultiplicity returns the likeliest multiplicity of the ground state of some nuclei.
func groundMultiplicity(atoms []system.Atom, charge, electrons int) (int, groundReason) {
	lowest := 1 + electrons%2
	multiplicity, reason := lowest, lowestSpin
	switch known := groundStates[ion{formula(atoms), charge}]; {
	case known != 0:
		multiplicity, reason = known, knownSpin
	case len(atoms) == 1:
		multiplicity, reason = 1+subshell.Ground(atoms[0].Number, charge).Unpaired(0), hundsRule
	case slices.ContainsFunc(elements(atoms), subshell.HasOpenDOrF):
		reason = guessedLowest
	}
	if multiplicity > electrons+1 || multiplicity%2 != lowest%2 { // a core holds part of the open shell
		return lowest, lowestSpin
	}
	return multiplicity, reason
}
