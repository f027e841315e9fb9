package setup

import (
	"cmp"
	"math"
	"slices"

	"goqmc/pkg/internal/format"
	"goqmc/pkg/internal/format/determinants"
	"goqmc/pkg/internal/system/ci"
)

// readOccupations reads the determinants or the occupation that the job names, if any.
func (r *resolver) readOccupations(orbitals [2]int, electrons int) (*ci.Expansion, error) {
	o := &r.Spec.Orbitals
	if o.Determinants != "" && (o.Occupation != "" || o.Active != nil) {
		return nil, r.Place("orbitals.determinants").Errorf("determinants lists the whole expansion, " +
			"so it cannot go with occupation or active; keep one")
	}
	if o.Determinants != "" {
		path, name, err := r.locate("orbitals.determinants", r.Place("orbitals.determinants"), o.Determinants)
		if err != nil {
			return nil, err
		}
		o.Determinants = name
		expansion, err := determinants.Read(path, orbitals, electrons)
		if err != nil {
			return nil, err
		}
		return expansion, r.record(path)
	}
	if o.Occupation == "" {
		return nil, nil
	}
	at := r.Place("orbitals.occupation")
	if determinants.ArePromotions(o.Occupation) {
		return nil, at.Errorf(`a promotion needs built-in orbitals, which can be relaxed; list the file's orbitals, as in "1 2 | 1 3"`)
	}
	d, _, err := determinants.ParseOccupation(o.Occupation, orbitals)
	if err != nil {
		return nil, at.Errorf("%v", err)
	}
	if n := len(d.Up) + len(d.Down); n != electrons && electrons != determinants.AnyElectrons {
		return nil, at.Errorf("the occupation has %d electrons, and the system has %d; list every occupied orbital", n, electrons)
	}
	o.Occupation = determinants.Occupation(d)
	return ci.Single(d), nil
}

// occupyFile settles the determinants of an orbital file, and with them its electrons of each spin.
// It returns the orbitals' numbers, the most occupied first.
func (r *resolver) occupyFile(file *format.OrbitalFile) (order []int, err error) {
	orbitals, electrons := [2]int{len(file.Orbitals.Spin(0)), len(file.Orbitals.Spin(1))}, file.Up+file.Down
	required := electrons
	if file.OneSpin {
		required = determinants.AnyElectrons
	}
	if r.Expansion, err = r.readOccupations(orbitals, required); err != nil {
		return nil, err
	}
	if r.Expansion == nil && file.Uncounted != nil {
		return nil, file.Uncounted
	}
	order = ci.Aufbau(orbitals[0], 0).Up
	slices.SortStableFunc(order, func(a, b int) int {
		byOccupation := cmp.Compare(file.Occupations[b], file.Occupations[a])
		return cmp.Or(byOccupation, cmp.Compare(file.Orbitals.Up[a].Energy, file.Orbitals.Up[b].Energy))
	})
	if o := &r.Spec.Orbitals; o.Occupation != "" && o.Active == nil && !file.OneSpin && file.Orbitals.Restricted() {
		d := r.Expansion.Determinants[0]
		r.Unrelaxed = slices.ContainsFunc(slices.Concat(d.Up, d.Down), func(k int) bool { return file.Occupations[k] == 0 })
	}
	spin := r.multiplicity()
	fractional := slices.ContainsFunc(file.Occupations, func(n float64) bool { return math.Abs(n-math.Round(n)) > 1e-4 })
	switch {
	case r.Expansion != nil:
		file.Up, file.Down = len(r.Expansion.Determinants[0].Up), len(r.Expansion.Determinants[0].Down)
	case r.Spec.Orbitals.Active == nil:
		r.Expansion = file.Expansion
	case spin.given && spin.value >= 1 && spin.value <= electrons+1 && (electrons+spin.value)%2 == 1:
		file.Up, file.Down = (electrons+spin.value-1)/2, (electrons-spin.value+1)/2
	case fractional && file.Expansion == nil && !spin.given:
		return nil, r.Place("orbitals.active").Errorf("the file has fractional occupations, which do not show the spin; " +
			"give system.multiplicity")
	}
	return order, nil
}

// occupyBuiltIn reads the determinants of built-in orbitals. They settle the multiplicity if nothing else does.
func (r *resolver) occupyBuiltIn(electrons, charge int, spin *setting) (err error) {
	n := r.Basis.Size()
	usual, reason := groundMultiplicity(nuclei(r.System.Atoms), charge, electrons)
	r.ground = bySpin(electrons, usual)
	if determinants.ArePromotions(r.Spec.Orbitals.Occupation) {
		return r.promote(electrons, usual, reason != guessedLowest, spin)
	}
	if r.Expansion, err = r.readOccupations([2]int{n, n}, electrons); err != nil || r.Expansion == nil {
		return err
	}
	d := r.Expansion.Determinants[0]
	own := 1 + len(d.Up) - len(d.Down)
	switch {
	case own < 1:
		return r.Place("orbitals").Errorf("the determinants have more down than up electrons; put the larger number first")
	case spin.given && spin.value != own:
		return spin.at.Errorf("%s is %d, but the determinants have %d up and %d down electrons; remove it, or change them",
			spin.name, spin.value, len(d.Up), len(d.Down))
	}
	spin.value, spin.given = own, true
	if reason == guessedLowest {
		r.ground = bySpin(electrons, own)
	}
	return nil
}

// resolveExpansion finishes the determinants, given the orbitals' numbers in the order in which they fill.
func (r *resolver) resolveExpansion(order []int, restricted bool) error {
	o := r.Spec.Orbitals
	if o.Active != nil {
		return r.resolveActive(order, restricted)
	}
	if r.Expansion == nil {
		if o.Truncation > 0 {
			return r.Place("orbitals.truncation").Errorf("there is only one determinant; remove truncation, or give determinants or active")
		}
		return nil
	}
	if up, down := r.Expansion.Determinants[0].Unpaired(); (o.Occupation != "" || r.Relaxed != nil) && restricted && min(up, down) > 0 {
		if up+down > ci.MaxUnpaired {
			return r.Place("orbitals.occupation").Errorf("%d unpaired electrons are too many to couple, the limit is %d; "+
				"give determinants", up+down, ci.MaxUnpaired)
		}
		r.Expansion = ci.SpinAdapted(r.Expansion.Determinants[0])
		r.chose("occupation: coupled to the lowest spin, in %d determinants", len(r.Expansion.Determinants))
	}
	if all := len(r.Expansion.Determinants); o.Truncation > 0 {
		r.Expansion = r.Expansion.Truncated(o.Truncation, restricted)
		r.chose("truncation: %d of %d determinants are kept", len(r.Expansion.Determinants), all)
	}
	if o.Occupation == "" && restricted {
		squared := r.Expansion.SpinSquared(0)
		if pure := r.Expansion.NearestSpin(squared); math.Abs(squared-pure) > 0.05 {
			r.warn("orbitals.determinants", "the expansion has <S²> = %.3f, not %g; "+
				"check that its signs are for up orbitals before down ones, each in the order listed", squared, pure)
		}
	}
	return nil
}
