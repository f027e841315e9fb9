package diagnose

import (
	"math"
	"slices"

	"goqmc/pkg/internal/base/text"
	"goqmc/pkg/internal/meanfield/scf"
	"goqmc/pkg/internal/qmc/result"
	"goqmc/pkg/internal/system"
	"goqmc/pkg/internal/system/basis"
	"goqmc/pkg/internal/wavefunction/trial"
)

// omittedTerms marks the energy of a solver, whose Hamiltonian lacks the terms that job keys add. That is no fault while
// the solver only makes the orbitals for later stages.
func omittedTerms(s *subject) *finding {
	s.Omits = s.problem.KeysBeyondSolvers()
	if s.Omits == nil || len(s.problem.Spec.Stages) > 0 {
		return nil
	}
	return warn("the %s energy leaves out %s; add a vmc or dmc stage, which has the whole Hamiltonian", s.Kind, text.And(s.Omits)).
		rejectIf(true, "it leaves out "+text.And(s.Omits))
}

// meanField describes the determinant that the job's state consists of or grows from. It is nil if that is not known.
func (s *subject) meanField() *result.MeanField {
	if !s.hasMeanField {
		s.knownMeanField, s.hasMeanField = s.findMeanField(), true
	}
	return s.knownMeanField
}

func (s *subject) findMeanField() *result.MeanField {
	switch p := s.problem; {
	case p.Functions() == nil || p.System.Coupling() != 1:
		return nil
	case p.Spec.Orbitals.Occupation != "" && p.Expansion != nil && p.Active == nil:
		return s.meanFieldOfOccupation()
	case p.Expansion != nil && p.Active == nil:
		return nil
	case p.Orbitals != nil:
		return meanFieldOf(&p.System, p.Orbitals)
	case s.earlier[0].MeanField == nil && p.Active == nil && p.WavefunctionData == nil: // the SCF is from a checkpoint of format 1
		if in, ok := trial.Find[trial.InBasis](s.start.State(0)); ok && !p.Spec.Wavefunction.IsGeminal() {
			return meanFieldOf(&p.System, in.BasisOrbitals())
		}
	}
	return s.earlier[0].MeanField
}

// meanFieldOfOccupation is that of the leading determinant. A wave-function file may have renumbered the orbitals.
func (s *subject) meanFieldOfOccupation() *result.MeanField {
	p := s.problem
	in, ok := trial.Find[trial.InBasis](s.start.State(0))
	if !ok || p.WavefunctionData != nil || p.Spec.Wavefunction.IsGeminal() {
		return nil
	}
	all, leading := in.BasisOrbitals(), p.Expansion.Leading(0)
	bySpin := all.WithLists([][]basis.Orbital{all.Spin(0), all.Spin(1)})
	occupied := bySpin.Select([2][]int{leading.Up, leading.Down})
	return meanFieldOf(&p.System, occupied)
}

// meanFieldOf needs all two-electron integrals, so it is nil for a large basis, and if the orbitals' own energies show
// that the electrons are well bound. Those cannot show the opposite, since Kohn-Sham and virtual levels lie too high.
func meanFieldOf(sys *system.System, orbitals *basis.Orbitals) *result.MeanField {
	const mostFunctions = 200
	highest := math.Inf(-1)
	for spin, n := range []int{sys.Up, sys.Down} {
		for _, o := range orbitals.Spin(spin)[:n] {
			highest = max(highest, o.Energy)
		}
	}
	if orbitals.Basis.HasSlater() || orbitals.Basis.Size() > mostFunctions || -highest >= leastBinding*smallestExponent(orbitals.Basis) {
		return nil
	}
	d, err := scf.DeterminantOf(sys, orbitals, 1)
	if err != nil { // the stages have sampled the determinant, so only this check is lost
		return nil
	}
	return new(result.MeanField(d))
}

// The least ratios of an electron's binding energy to the smallest exponent: for no warning, and for a usable energy.
const leastBinding, leastUsableBinding = 0.75, 0.4

func smallestExponent(functions basis.Set) float64 {
	smallest := math.Inf(1)
	for i := range functions {
		smallest = min(smallest, slices.Min(functions[i].Exponents))
	}
	return smallest
}

const diffuseRemedy = "give orbitals.basis a set with more diffuse functions (aug-, or a file)"

// unboundOrbital finds an electron that only the basis holds, since removing it would lower the energy.
func unboundOrbital(s *subject) *finding {
	m := s.meanField()
	switch {
	case m == nil || m.HighestLevel < 0:
		return nil
	case s.problem.Spec.System.Charge >= 0: // the Coulomb tail binds an electron in any state
		return warn("the basis is too compact for this state: its highest electron has the positive orbital energy %.3f Ha; %s",
			m.HighestLevel, diffuseRemedy).rejectIf(true, "the basis is too compact")
	}
	return warn("an electron is not bound: its Hartree-Fock orbital energy is +%.3f Ha, so only the basis keeps it from drifting away; "+
		"check charge and multiplicity, and if the anion is stable, %s", m.HighestLevel, diffuseRemedy).
		rejectIf(true, "an electron is not bound")
}

// compactBasis compares the tail of the highest orbital with the widest Gaussian. An orbital of energy ε = -κ²/2 falls like
// exp(-κr). A Gaussian of exponent α falls faster beyond r = κ/2α, where the true density is down by exp(-2|ε|/α).
func compactBasis(s *subject) *finding {
	m, functions := s.meanField(), s.problem.Functions()
	if m == nil || m.HighestLevel >= 0 || functions.HasSlater() {
		return nil
	}
	binding, widest := -m.HighestLevel, smallestExponent(functions)
	if binding >= leastBinding*widest {
		return nil
	}
	return warn("the basis is too compact for this state: an electron is bound by only %.2g Ha, which needs exponents below that, "+
		"and the smallest is %.2g; %s", binding, widest, diffuseRemedy).
		rejectIf(binding < leastUsableBinding*widest, "the basis is too compact")
}

// unrelaxedOrbital finds an excited state in the orbitals of another state. A wave-function file may hold better ones.
func unrelaxedOrbital(s *subject) *finding {
	variesOrbitals := func(earlier result.Stage) bool { return earlier.Parameters["orbitals"] > 0 }
	if !s.problem.Unrelaxed || s.isOptimisation() || s.problem.HasStoredDeterminants() || slices.ContainsFunc(s.earlier, variesOrbitals) {
		return nil
	}
	return warn("the occupation fills an orbital that was empty when it was made, which can put an excitation 1 eV too high; " +
		"use built-in orbitals without frozen, which are relaxed, or optimize: {parameters: [jastrow, orbitals]}")
}
