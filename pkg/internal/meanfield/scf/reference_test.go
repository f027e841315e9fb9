package scf

import (
	"slices"
	"testing"

	"goqmc/pkg/internal/system"
	"goqmc/pkg/internal/system/basis"
	"goqmc/pkg/internal/testkit/reference"
)

// slowCases are left to the validate tag.
var slowCases = []string{"benzene_ccecp", "n2_qz", "mn_ccecp", "zn_ccecp", "ar", "li2", "sih4_bfd", "h2o"}

func TestHartreeFockEnergies(t *testing.T) {
	for _, c := range hartreeFockCases() {
		if !slices.Contains(slowCases, c.Name) {
			t.Run(c.Name, func(t *testing.T) { checkHartreeFock(t, c) })
		}
	}
}

func TestLDAEnergies(t *testing.T) {
	for _, c := range must(reference.LDAEnergies()) {
		if c.Name == "lih" || c.Name == "n_uhf" {
			t.Run(c.Name, func(t *testing.T) { compare(t, c, LDA, 5e-5) })
		}
	}
}

func TestFunctionalEnergies(t *testing.T) {
	for _, c := range must(reference.FunctionalEnergies()) {
		if c.Name == "amino" || c.Name == "oxygen" || c.Name == "chloride" {
			t.Run(c.Name, func(t *testing.T) { checkFunctionals(t, c) })
		}
	}
}

// The fit may move the energy, but the orbitals must be those of the exact integrals to second order.
func checkFit(t *testing.T, sys *system.System, b basis.Set, opt Options) {
	t.Helper()
	exact := solve(t, sys, b, opt)
	opt.Fitted = true
	fitted := solve(t, sys, b, opt)
	unfitted := must(Expectation(sys, fitted.Orbitals, 0)).Total()
	t.Logf("%-5s the fit moves the energy by %8.1e, and that of the determinant by %8.1e", opt.Method, fitted.Energy-exact.Energy, unfitted-exact.Determinant.Energy)
	near(t, "the fitted energy", fitted.Energy, exact.Energy, 5e-5*float64(sys.Electrons()))
	near(t, "the energy of the fitted determinant", unfitted, exact.Determinant.Energy, 5e-6*float64(sys.Electrons()))
}

func TestFittedIntegrals(t *testing.T) {
	sys, b := molecule("ccecp-cc-pvtz", 0, 1, waterAtoms...)
	checkFit(t, sys, b, options(RHF, sys))
	sys, b = molecule("cc-pvdz", 1, 2, waterAtoms...)
	checkFit(t, sys, b, options(PBE0, sys))
}
