package setup

import (
	"cmp"
	"errors"
	"fmt"
	"slices"

	"goqmc/pkg/internal/base/fault"
	"goqmc/pkg/internal/numeric/lattice"
	"goqmc/pkg/internal/wavefunction/orbital"
	"goqmc/pkg/internal/wavefunction/orbital/confined"
	"goqmc/pkg/internal/wavefunction/pairbasis"
	"goqmc/pkg/internal/wavefunction/terms"
	"goqmc/pkg/internal/wavefunction/trial"
)

// psiBuilder makes a job's trial function.
type psiBuilder struct {
	*Job
	// tabulated is the orbitals of a crystal or a slab. It is nil until Prepare has made them.
	tabulated orbital.Set

	stored          *trial.File
	density         func() trial.Density // of a periodic system
	isStored        bool                 // the wave-function file has settled a molecule's antisymmetric factor
	statesSolved    bool                 // the upper states are more than first guesses
	notes, warnings []string
}

func (b *psiBuilder) build() (*trial.Function, error) {
	if err := b.readStored(); err != nil {
		return nil, err
	}
	b.density = func() trial.Density { return trial.Density{} }
	antisymmetric, err := b.antisymmetric()
	if err != nil {
		return nil, b.unsuited(err)
	}
	correlation, err := b.jastrow()
	if err == nil {
		err = b.checkUnused()
	}
	if err != nil {
		return nil, b.unsuited(err)
	}
	return &trial.Function{Components: slices.Concat([]trial.Component{b.withNuclei(antisymmetric)}, correlation)}, nil
}

// readStored reads the job's wave-function file, or takes an empty one.
func (b *psiBuilder) readStored() (err error) {
	w := &b.Spec.Wavefunction
	if b.WavefunctionData == nil {
		b.stored = trial.NewFile()
		return nil
	}
	b.stored, err = trial.ReadFile(w.File, b.WavefunctionData)
	if err == nil && b.stored.IsEmpty() && len(w.Jastrow) > 0 {
		err = b.Place("wavefunction.file").Errorf("%s holds no Jastrow factor; use the wavefunction.json of a run that had one", w.File)
	}
	return err
}

// unsuited gives the place of the wave-function file to an error that has none.
func (b *psiBuilder) unsuited(err error) error {
	if fault.IsInput(err) {
		return err
	}
	return b.Place("wavefunction.file").Errorf("%s does not suit this job: %v", b.Spec.Wavefunction.File, err)
}

func (b *psiBuilder) note(format string, args ...any) {
	b.notes = append(b.notes, fmt.Sprintf(format, args...))
}

func (b *psiBuilder) warn(format string, args ...any) {
	b.warnings = append(b.warnings, fmt.Sprintf(format, args...))
}

// warnOnlyJastrow says why the stored antisymmetric factor is left out.
func (b *psiBuilder) warnOnlyJastrow(cause any) {
	b.warn("only the Jastrow factor of %s is used, because %v", b.Spec.Wavefunction.File, cause)
}

func (b *psiBuilder) antisymmetric() (trial.Component, error) {
	switch w := &b.Spec.Wavefunction; {
	case b.System.Model != nil:
		b.statesSolved = true
		shape := confined.Shape{Widening: cmp.Or(w.Width, 1) - 1, Shift: w.NodeShift, Bend: w.NodeBend}
		return trial.NewConfined(&b.System, shape, max(1, b.Spec.Orbitals.States)), nil
	case b.Crystal != nil:
		return b.crystalFactor()
	case b.System.Cell != nil:
		return b.gasFactor()
	}
	return b.molecularFactor()
}

func (b *psiBuilder) withNuclei(antisymmetric trial.Component) trial.Component {
	if b.System.NucleiMove() {
		return trial.WithMovingNuclei(&b.System, antisymmetric)
	}
	return antisymmetric
}

func (b *psiBuilder) jastrow() ([]trial.Component, error) {
	w := &b.Spec.Wavefunction
	hasPlaneWaves := b.System.Cell != nil && (b.Crystal == nil || b.Crystal.Basis == nil)
	r := &terms.Request{
		System: &b.System, Names: w.Jastrow, Cutoff: w.Cutoff, Waves: w.Waves, Basis: (*pairbasis.Exponents)(w.JastrowBasis),
		NuclearCusps: hasPlaneWaves && b.Spec.Orbitals.CuspCorrection, Stored: b.stored, Form: w.Form, Released: b.Edition == 1,
		Diffuse: b.mayBeDiffuse(),
		Density: func() ([]lattice.Point, []complex128) { return b.density().Transform(b.System.Electrons()) },
	}
	components, err := terms.Build(r)
	b.notes, b.warnings = append(b.notes, r.Notes...), append(b.warnings, r.Warnings...)
	return components, err
}

// checkUnused refuses a wave-function file whose other parameters were optimised with a part that the job leaves out,
// and warns of any lesser part.
func (b *psiBuilder) checkUnused() error {
	unused := slices.DeleteFunc(b.stored.Unused(), func(name string) bool { return name == diffuseSection || name == firstSolverSection })
	switch {
	case slices.Contains(unused, trial.BackflowSection):
		return errors.New("it was optimised with backflow, which the job leaves out; set wavefunction.backflow to true")
	case slices.Contains(unused, trial.PairingSection) && b.System.Cell != nil:
		return errNeedsGeminal
	case slices.Contains(unused, terms.BasisSection):
		var stored terms.StoredBasis
		_, err := b.stored.Get(terms.BasisSection, &stored)
		return cmp.Or(err, stored.Mismatch())
	case len(unused) > 0 && !b.stored.IsUsed() && len(b.Spec.Wavefunction.Jastrow) > 0:
		return errors.New("it holds no Jastrow factor; use the wavefunction.json of a run that had one")
	case len(unused) > 0:
		b.warn("%s has parameters that this job has no term for: %q", b.Spec.Wavefunction.File, unused)
	}
	return nil
}

var errNeedsGeminal = errors.New("it has a geminal; set wavefunction.antisymmetric to agp")
