package setup

import (
	"cmp"
	"errors"
	"fmt"
	"slices"

	"goqmc/pkg/internal/base/text"
	"goqmc/pkg/internal/meanfield/casci"
	"goqmc/pkg/internal/qmc/stage"
	"goqmc/pkg/internal/system/basis"
	"goqmc/pkg/internal/system/ci"
	"goqmc/pkg/internal/system/symmetry"
	"goqmc/pkg/internal/wavefunction/geminal"
	"goqmc/pkg/internal/wavefunction/trial"
)

func (b *psiBuilder) molecule() trial.Molecule {
	return trial.Molecule{System: &b.System, CorrectCusps: b.Spec.Orbitals.CuspCorrection}
}

// molecularFactor is the stored one if that suits, else that of the orbital file, else the outline of what the solvers will find.
func (b *psiBuilder) molecularFactor() (trial.Component, error) {
	hasGeminal, hasDeterminants := b.stored.Has(trial.GeminalSection), b.stored.Has(trial.DeterminantsSection)
	restore := b.storedDeterminants
	switch {
	case hasGeminal && hasDeterminants:
		return trial.Component{}, errors.New("it has both a geminal and determinants; restore the file as goqmc wrote it")
	case (hasGeminal || hasDeterminants) && b.System.NucleiMove():
		return trial.Component{}, errors.New("moving nuclei take no stored orbitals; use a file of a run with masses")
	case hasGeminal:
		restore = b.storedGeminal
	}
	if hasGeminal || hasDeterminants {
		b.isStored = true
		c, err := restore()
		if !errors.Is(err, trial.ErrOtherSystem) {
			return c, err
		}
		b.isStored = false
		b.warnOnlyJastrow(err)
	}
	b.statesSolved = b.Active != nil
	if b.Orbitals == nil || b.Active != nil {
		return b.outline()
	}
	return b.occupy(b.Orbitals, b.Expansion)
}

func (b *psiBuilder) storedDeterminants() (trial.Component, error) {
	var stored trial.StoredDeterminants
	if _, err := b.stored.Get(trial.DeterminantsSection, &stored); err != nil {
		return trial.Component{}, err
	}
	orbitals, expansion, err := stored.Restore(&b.System, b.Functions())
	if err != nil {
		return trial.Component{}, err
	}
	b.note("the orbitals and %s of %s replace the job's", text.Count(len(expansion.Determinants), "determinant"), b.Spec.Wavefunction.File)
	c, err := b.occupy(orbitals, expansion)
	b.statesSolved = err == nil && c.Size().States == len(stored.States)
	return c, err
}

func (b *psiBuilder) storedGeminal() (trial.Component, error) {
	w := &b.Spec.Wavefunction
	var stored trial.StoredGeminal
	if _, err := b.stored.Get(trial.GeminalSection, &stored); err != nil {
		return trial.Component{}, err
	}
	g, err := stored.Restore(&b.System, b.Functions())
	switch {
	case err != nil:
		return trial.Component{}, err
	case !w.IsGeminal():
		return trial.Component{}, errNeedsGeminal
	case w.Rank > 0 && w.Rank < g.Rank():
		return trial.Component{}, fmt.Errorf("its geminal has rank %d; give at least that, or remove rank", g.Rank())
	}
	if counts := b.Hybrids(); counts == nil || !slices.Equal(counts, g.Hybrids) {
		g = b.contracted(g.Released(b.Orbitals).Raised(w.Rank))
	}
	g = g.Raised(w.Rank)
	b.note("the geminal of %s, at rank %d, replaces the job's orbitals", w.File, g.Rank())
	return b.molecule().Geminal(g, w.Reach(), true), nil
}

// contracted returns a geminal in the job's hybrids, if it has any.
func (b *psiBuilder) contracted(g *geminal.Geminal) *geminal.Geminal {
	if counts := b.Hybrids(); counts != nil {
		return g.Contracted(counts)
	}
	return g
}

// withStates gives an expansion as many states as the job asks for. nil stands for the lowest orbitals.
func (b *psiBuilder) withStates(expansion *ci.Expansion, restricted bool) (*ci.Expansion, error) {
	states := b.Spec.Orbitals.States
	if states > 0 && expansion != nil {
		expansion = expansion.WithStates(states, restricted)
	}
	if expansion != nil {
		states = len(expansion.States)
	}
	if expansion == nil && states > 1 || states > stage.MaxStates {
		return nil, b.Place("orbitals.states").Errorf("the determinants cannot hold %d states of one spin, and a job has at most %d; "+
			"ask for fewer, or give more determinants or an active space", states, stage.MaxStates)
	}
	return expansion, nil
}

// occupy returns the factor of some orbitals and determinants.
func (b *psiBuilder) occupy(orbitals *basis.Orbitals, expansion *ci.Expansion) (trial.Component, error) {
	expansion, err := b.withStates(expansion, orbitals.Restricted())
	switch {
	case err != nil:
		return trial.Component{}, err
	case b.Spec.Wavefunction.IsGeminal():
		return b.pairUp(orbitals, expansion)
	case b.isStored:
		return b.molecule().Optimised(orbitals, expansion), nil
	}
	return b.molecule().Expansion(orbitals, expansion), nil
}

// pairUp starts a geminal from a determinant.
func (b *psiBuilder) pairUp(orbitals *basis.Orbitals, expansion *ci.Expansion) (trial.Component, error) {
	if !orbitals.Restricted() || expansion != nil && !expansion.IsHighSpin() { // the job's own have been checked
		return trial.Component{}, errors.New("a geminal cannot start from its determinants; " +
			"use a file with one determinant of restricted orbitals")
	}
	if expansion != nil {
		d := expansion.Determinants[0]
		order := slices.Clone(d.Down)
		for _, k := range slices.Concat(d.Up, ci.Aufbau(len(orbitals.Up), 0).Up) {
			if !slices.Contains(order, k) {
				order = append(order, k)
			}
		}
		orbitals = orbitals.Select([2][]int{order})
	}
	w := &b.Spec.Wavefunction
	g := geminal.New(orbitals.Completed(b.Orbitals), b.System.Up, b.System.Down, w.Rank)
	return b.molecule().Geminal(b.contracted(g), w.Reach(), b.isStored), nil
}

// outline is the size of the factor that the solvers will find.
func (b *psiBuilder) outline() (trial.Component, error) {
	sys, w, functions := &b.System, &b.Spec.Wavefunction, b.Functions().Size()
	if w.IsGeminal() {
		return trial.Outline(trial.GeminalName, b.molecule().GeminalSize(functions, w.Rank, w.Hybrids != nil)), nil
	}
	var shape trial.Shape
	if b.Active != nil {
		inactive := b.inactive()
		strings, all := casci.Size(sys, b.activeProblem())
		shape = trial.Shape{
			Functions: functions, Restricted: true, Orbitals: [2]int{inactive + len(b.Active), inactive + len(b.Active)},
			Strings: strings, Determinants: b.expectedDeterminants(all), States: max(1, b.Spec.Orbitals.States),
		}
	} else {
		expansion, err := b.withStates(b.Expansion, b.restricted())
		if err != nil {
			return trial.Component{}, err
		}
		shape = trial.ShapeOf(cmp.Or(expansion, ci.Single(ci.Aufbau(sys.Up, sys.Down))), functions, b.restricted())
	}
	return trial.Outline(trial.DeterminantsName, b.molecule().ExpansionSize(shape)), nil
}

// expectedDeterminants estimates how many of all those of an active space CASCI will keep.
func (b *psiBuilder) expectedDeterminants(all int) int {
	const perConfiguration = 4
	o := &b.Spec.Orbitals
	kept := float64(all)
	if o.Active.Selection == 0 {
		kept /= float64(symmetry.Order(&b.System, b.Functions()))
	}
	if a := o.Active; a.Loss > 0 { // about as many as there are double excitations
		pairs := float64(a.Electrons*(2*a.Orbitals-a.Electrons)) / 4
		kept = min(kept, 3*pairs*pairs*float64(max(1, o.States))/float64(symmetry.Order(&b.System, b.Functions())))
	}
	if o.Truncation > 0 { // the weights of a state's configurations add up to 1
		kept = min(kept, perConfiguration*float64(max(1, o.States))/o.Truncation)
	}
	return max(min(all, 2), int(kept))
}

// solved returns a function with what the last solver has found, unless the wave-function file has settled that.
func (b *psiBuilder) solved(f *trial.Function, found *solution) *trial.Function {
	if b.isStored || found.Expansion == nil && b.Active != nil {
		return f
	}
	c, err := b.occupy(found.Orbitals, cmp.Or(found.Expansion, b.Expansion))
	if err != nil {
		panic(err) // the outline has counted the states
	}
	return f.With(b.withNuclei(c))
}
