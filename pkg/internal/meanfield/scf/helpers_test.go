package scf

import (
	"math"
	"slices"
	"strings"
	"testing"

	"goqmc/pkg/internal/format/xyz"
	"goqmc/pkg/internal/parallel/team"
	"goqmc/pkg/internal/system"
	"goqmc/pkg/internal/system/basis"
	"goqmc/pkg/internal/system/library"
	"goqmc/pkg/internal/testkit/reference"
)

// must fails the test by a panic if a step of its set-up fails.
func must[T any](value T, err error) T {
	if err != nil {
		panic(err)
	}
	return value
}

func atom(symbol string, x, y, z float64) system.Atom {
	number, _ := system.Number(symbol)
	return system.Atom{Number: number, Position: system.Vec{x, y, z}}
}

// molecule builds a system and its basis. The basis's name implies the pseudopotential.
func molecule(basisName string, charge, multiplicity int, atoms ...system.Atom) (*system.System, basis.Set) {
	sys := &system.System{Atoms: slices.Clone(atoms)}
	family, _, _ := strings.Cut(basisName, "-")
	electrons := -charge
	for i := range sys.Atoms {
		if slices.Contains(library.ECPNames(), family) {
			sys.Atoms[i].ECP = must(library.ECP(family)).Get(atoms[i].Number)
		}
		electrons += sys.Atoms[i].Charge()
	}
	sys.Up, sys.Down = (electrons+multiplicity-1)/2, (electrons-multiplicity+1)/2
	return sys, must(must(library.Basis(basisName)).Build(sys.Atoms))
}

var waterAtoms = []system.Atom{atom("O", 0, 0, 0), atom("H", 0, 1.430428808428, 1.107157044045), atom("H", 0, -1.430428808428, 1.107157044045)}

// options are those that a method's name implies.
func options(method string, sys *system.System) Options {
	return Options{Model: NewModel(method, sys.Up, sys.Down)}
}

func solve(t *testing.T, sys *system.System, b basis.Set, opt Options) *Result {
	t.Helper()
	result, err := Solve(t.Context(), team.Alone(0), sys, b, opt)
	if err != nil {
		t.Fatal(err)
	}
	return result
}

func near(t *testing.T, what string, got, want, tolerance float64) {
	t.Helper()
	if !(math.Abs(got-want) <= tolerance) {
		t.Errorf("%s = %.10f, want %.10f within %g (off by %.1e)", what, got, want, tolerance, got-want)
	}
}

// hartreeFockCases returns every single-determinant reference.
func hartreeFockCases() []reference.Case {
	cases := must(reference.SCFEnergies())
	for _, name := range reference.Names() {
		if c := must(reference.Load(name)); c.Determinants == 1 {
			cases = append(cases, *c)
		}
	}
	return cases
}

func build(c reference.Case) (*system.System, basis.Set) {
	sys := c.System(func(number int) *system.ECP { return must(library.ECP(c.ECP)).Get(number) })
	b := must(must(library.Basis(c.Basis)).Build(sys.Atoms))
	for i := range b {
		b[i].Cartesian = c.Cartesian && b[i].L >= 2
	}
	return sys, b
}

// compare solves a case and checks its energy against PySCF's.
func compare(t *testing.T, c reference.Case, method string, tolerance float64) *Result {
	t.Helper()
	sys, b := build(c)
	r := solve(t, sys, b, options(method, sys))
	t.Logf("%-14s %-4s reference %15.9f  result %15.9f  difference %8.1e  Fock matrices %d",
		c.Name, method, c.Energy.Total, r.Energy, r.Energy-c.Energy.Total, r.Iterations)
	near(t, "energy", r.Energy, c.Energy.Total, tolerance)
	return r
}

// checkHartreeFock also checks the parts, whose errors are of first order in both programs' residuals.
func checkHartreeFock(t *testing.T, c reference.Case) {
	t.Helper()
	r := compare(t, c, strings.ToLower(c.Method), 1e-6)
	near(t, "kinetic", r.Components.Kinetic, c.Energy.Kinetic, 1e-4)
	near(t, "local", r.Components.ElectronNucleusLocal, c.Energy.ElectronNucleusLocal, 1e-4)
	near(t, "non-local", r.Components.ECPNonlocal, c.Energy.ECPNonlocal, 1e-4)
	near(t, "electron-electron", r.Components.ElectronElectron, c.Energy.ElectronElectron, 1e-4)
	near(t, "<S²>", r.SpinSquared, c.SpinSquared, 1e-5)
}

// buildFunctionalCase returns a case's system, and the options for one of its functionals.
func buildFunctionalCase(c reference.FunctionalCase, method string) (*system.System, basis.Set, Options) {
	var atoms []system.Atom
	for _, line := range c.Atoms {
		atoms = append(atoms, must(xyz.ParseAtom(line, system.Angstrom)))
	}
	sys, b := molecule(c.Basis, c.Charge, c.Multiplicity, atoms...)
	return sys, b, Options{Model: Model{method, c.Restricted}}
}

func checkFunctionals(t *testing.T, c reference.FunctionalCase) {
	t.Helper()
	for _, method := range []string{PBE, PBE0, B3LYP} {
		sys, b, opt := buildFunctionalCase(c, method)
		r := solve(t, sys, b, opt)
		t.Logf("%-18s %-5s reference %14.8f  difference %8.1e  Fock matrices %d", c.Name, method, c.Energies[method], r.Energy-c.Energies[method], r.Iterations)
		near(t, method, r.Energy, c.Energies[method], 5e-5)
	}
}
