package setup

import (
	"cmp"
	"slices"

	"goqmc/pkg/internal/base/text"
	"goqmc/pkg/internal/format/determinants"
	"goqmc/pkg/internal/meanfield/casci"
	"goqmc/pkg/internal/meanfield/scf"
	"goqmc/pkg/internal/system/ci"
	"goqmc/pkg/internal/system/subshell"
)

// defaultSelection is the threshold, in hartree, of an active space that is too large to be complete.
const defaultSelection = 5e-4

// inactive is the number of doubly occupied orbitals outside the active space.
func (j *Job) inactive() int { return (j.System.Electrons() - j.Spec.Orbitals.Active.Electrons) / 2 }

// resolveActive settles the active orbitals, given all orbitals' numbers in the order in which they fill.
func (r *resolver) resolveActive(order []int, restricted bool) error {
	r.polariseSpace()
	a, sys, at := r.Spec.Orbitals.Active, &r.System, r.Place("orbitals.active")
	if !restricted {
		return at.Errorf("an active space needs orbitals that both spins share; use rhf or rohf orbitals, or spin: restricted")
	}
	if a.Valence {
		if err := r.countValence(len(order)); err != nil {
			return err
		}
	} else if a.Extra > 0 || a.Polarised {
		return at.Errorf("extra and polarised add orbitals to the valence space; add valence: true, or raise orbitals")
	}
	a.Orbitals = cmp.Or(a.Orbitals, len(a.Select))
	inactive := r.inactive()
	up, down := sys.Up-inactive, sys.Down-inactive
	switch {
	case a.Electrons == 0 || a.Orbitals == 0:
		return at.Errorf("active needs both of its sizes; write {electrons: 6, orbitals: 6}, or valence")
	case inactive < 0 || up+down != a.Electrons || min(up, down) < 0:
		return at.Errorf("%d active electrons of %d up and %d down do not leave the others in pairs; "+
			"give %d, or less by an even number down to %d",
			a.Electrons, sys.Up, sys.Down, sys.Electrons(), max(sys.Up-sys.Down, sys.Down-sys.Up, 2-sys.Electrons()%2))
	case a.Orbitals < max(up, down) || inactive+a.Orbitals > len(order):
		return at.Errorf("%d active orbitals are not possible for %d active electrons; give from %d to %d",
			a.Orbitals, a.Electrons, max(up, down), len(order)-inactive)
	case a.Orbitals > casci.MaxSelectedOrbitals:
		return at.Errorf("the active space has %d orbitals, beyond the limit of %d; "+
			"give a smaller one, as in active: {electrons: 12, orbitals: 12}, or bring determinants from another program",
			a.Orbitals, casci.MaxSelectedOrbitals)
	}
	r.shortenExpansion(up, down)
	if a.Selection == 0 && !casci.CanBeComplete(a.Orbitals, up, down) {
		a.Selection = defaultSelection
		r.chose("active.selection: %g, as the space has more than %d orbitals or %d determinants",
			a.Selection, casci.MaxOrbitals, casci.MaxDeterminants)
	}
	if r.Expansion == nil {
		lowest := func(count int) []int { return slices.Sorted(slices.Values(order[:count])) }
		r.Expansion = ci.Single(ci.Determinant{Up: lowest(sys.Up), Down: lowest(sys.Down)})
	}
	return r.listActive(order, inactive)
}

// countValence gives the active space the sizes of the atoms' valence shells, as far as there are orbitals.
func (r *resolver) countValence(available int) error {
	a, sys := r.Spec.Orbitals.Active, &r.System
	electrons, orbitals := sys.Electrons(), 0
	for _, atom := range sys.Atoms {
		electrons += subshell.BondingElectrons(atom) - atom.Charge()
		for _, s := range subshell.Bonding(atom) {
			orbitals += s.Capacity() / 2
		}
	}
	if a.Polarised {
		orbitals += len(scf.PolarisingOrbitals(sys, r.Functions()))
	}
	orbitals = min(orbitals+a.Extra, available-(sys.Electrons()-electrons)/2)
	unpaired, at := max(sys.Up-sys.Down, sys.Down-sys.Up), r.Place("orbitals.active")
	switch {
	case a.Select != nil || cmp.Or(a.Electrons, electrons) != electrons || cmp.Or(a.Orbitals, orbitals) != orbitals:
		return at.Errorf("valence chooses the active space, which is %d electrons in %d orbitals; remove electrons, orbitals and select",
			electrons, orbitals)
	case electrons < max(unpaired, 1) || electrons+unpaired > 2*orbitals:
		return at.Errorf("the atoms' %d valence orbitals cannot hold a state of %d valence electrons with %d unpaired; "+
			"give the sizes, as in {electrons: 6, orbitals: 6}", orbitals, max(electrons, 0), unpaired)
	}
	if a.Electrons == 0 {
		r.chose("active: the valence space has %s in %s", text.Count(electrons, "electron"), text.Count(orbitals, "orbital"))
	}
	a.Electrons, a.Orbitals = electrons, orbitals
	return nil
}

// listActive finds the numbers of the active orbitals. Those of a valence space only keep places, which the solver fills.
func (r *resolver) listActive(order []int, inactive int) error {
	a, reference := r.Spec.Orbitals.Active, r.Expansion.Determinants[0]
	if a.Valence {
		order = slices.SortedStableFunc(slices.Values(order), func(p, q int) int { return reference.Electrons(q) - reference.Electrons(p) })
	}
	r.Active = slices.Clone(order[inactive:][:a.Orbitals])
	if a.Select != nil {
		r.Active = nil
		for _, n := range a.Select {
			if n > len(order) || slices.Contains(r.Active, n-1) || len(a.Select) != a.Orbitals {
				return r.Place("orbitals.active.select").Errorf("select must name the active orbitals; "+
					"give %d different numbers from 1 to %d", a.Orbitals, len(order))
			}
			r.Active = append(r.Active, n-1)
		}
	}
	outside := func(spin int) []int {
		return slices.DeleteFunc(slices.Clone(reference.Spin(spin)), func(n int) bool { return slices.Contains(r.Active, n) })
	}
	if !slices.Equal(outside(0), outside(1)) || len(outside(0)) != inactive {
		return r.Place("orbitals.active").Errorf("the active orbitals must hold %d electrons of the occupation %s, "+
			"all unpaired ones among them; choose them with select", a.Electrons, determinants.Occupation(reference))
	}
	return nil
}
