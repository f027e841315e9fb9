//go:build validate

package scf

import (
	"encoding/json"
	"fmt"
	"os"
	"path/filepath"
	"strings"
	"testing"
	"time"

	"gonum.org/v1/gonum/mat"

	"goqmc/pkg/internal/format"
	"goqmc/pkg/internal/format/trexio"
	"goqmc/pkg/internal/meanfield/integral"
	"goqmc/pkg/internal/system"
	"goqmc/pkg/internal/system/basis"
	"goqmc/pkg/internal/system/library"
	"goqmc/pkg/internal/system/subshell"
	"goqmc/pkg/internal/testkit/reference"
)

func TestValidateHartreeFock(t *testing.T) {
	for _, c := range hartreeFockCases() {
		t.Run(c.Name, func(t *testing.T) {
			start := time.Now()
			checkHartreeFock(t, c)
			sys, b := build(c)
			opt := options(strings.ToLower(c.Method), sys)
			cost := Estimate(sys, b, opt, 1, 0)
			t.Logf("took %.1f s; estimated %.1f s and %.2f GB", time.Since(start).Seconds(), cost.Seconds, float64(cost.RankBytes+cost.RootBytes)/1e9)
		})
	}
}

func TestValidateLDA(t *testing.T) {
	for _, c := range must(reference.LDAEnergies()) {
		t.Run(c.Name, func(t *testing.T) { compare(t, c, LDA, 5e-5) })
	}
}

func TestValidateFunctionals(t *testing.T) {
	for _, c := range must(reference.FunctionalEnergies()) {
		t.Run(c.Name, func(t *testing.T) { checkFunctionals(t, c) })
	}
}

func TestValidateFit(t *testing.T) {
	for _, c := range must(reference.FunctionalEnergies()) {
		t.Run(c.Name, func(t *testing.T) {
			sys, b, opt := buildFunctionalCase(c, PBE0)
			checkFit(t, sys, b, opt)
		})
	}
}

// TestValidateWild compares Expectation with PySCF's integrals on files from other programs.
func TestValidateWild(t *testing.T) {
	const dir = "../../../../../shared/reference/wild"
	text, err := os.ReadFile(filepath.Join(dir, "index.json"))
	if err != nil {
		t.Skipf("skipped, as the files from other programs are not beside the repository: %v", err)
	}
	var entries []struct {
		File, Expect    string
		Energy, Kinetic float64
	}
	if err := json.Unmarshal(text, &entries); err != nil {
		t.Fatal(err)
	}
	for _, e := range entries {
		if e.Expect != "read" {
			continue
		}
		t.Run(e.File, func(t *testing.T) {
			if filepath.Ext(e.File) == ".h5" && !trexio.HDF5 {
				t.Skip("skipped, as it needs the build tag hdf5")
			}
			f, err := format.ReadOrbitals(filepath.Join(dir, e.File))
			if err != nil {
				t.Fatal(err)
			}
			got := must(Expectation(&system.System{Atoms: f.Atoms, Up: f.Up, Down: f.Down}, &f.Orbitals, 0))
			t.Logf("%-32s reference %15.8f  result %15.8f  difference %8.1e  kinetic %8.1e",
				e.File, e.Energy, got.Total(), got.Total()-e.Energy, got.Kinetic-e.Kinetic)
			near(t, "energy", got.Total(), e.Energy, 1e-6)
			near(t, "kinetic", got.Kinetic, e.Kinetic, 1e-6)
		})
	}
}

// TestValidateAtoms checks that ROHF finds the ground configuration of each atom that has a ccECP,
// by counting the electrons of each angular momentum.
func TestValidateAtoms(t *testing.T) {
	for number := 1; number <= system.MaxNumber; number++ {
		if must(library.ECP("ccecp")).Get(number) == nil {
			continue
		}
		t.Run(system.Symbol(number), func(t *testing.T) {
			sys, b := molecule("ccecp-cc-pvdz", 0, 1, system.Atom{Number: number})
			var want [basis.MaxL + 1]float64
			sys.Up, sys.Down = 0, 0
			for s, n := range subshell.Valence(sys.Atoms[0], 0) {
				up := min(n, s.Capacity()/2)
				sys.Up, sys.Down = sys.Up+up, sys.Down+n-up
				want[s.L] += float64(n)
			}
			r := solve(t, sys, b, options(ROHF, sys))
			got := populations(r.Orbitals, sys)
			t.Logf("%-2s energy %13.7f  s, p, d, f electrons %.3f  Fock matrices %d", system.Symbol(number), r.Energy, got[:4], r.Iterations)
			for l := range want {
				near(t, fmt.Sprint("electrons with l = ", l), got[l], want[l], 0.02)
			}
		})
	}
}

func populations(orbitals *basis.Orbitals, sys *system.System) (electrons [basis.MaxL + 1]float64) {
	b := orbitals.Basis
	var occupied [][]float64
	for spin, n := range []int{sys.Up, sys.Down} {
		for _, o := range orbitals.Spin(spin)[:n] {
			occupied = append(occupied, o.Coefficients)
		}
	}
	ds := serial.multiply(integral.Density(b.Size(), occupied), b.Overlap())
	for i := range b {
		first, end := b[:i].Size(), b[:i+1].Size()
		electrons[b[i].L] += mat.Trace(ds.Slice(first, end, first, end))
	}
	return electrons
}

// TestValidateDiatomics converges hard cases by every method, off the axes. UHF may not lie above ROHF.
func TestValidateDiatomics(t *testing.T) {
	for _, c := range []struct {
		a, b                 string
		angstrom             float64
		charge, multiplicity int
	}{
		{"O", "H", 0.97, 0, 2}, {"O", "H", 0.97, -1, 1}, {"N", "O", 1.15, 0, 2}, {"C", "N", 1.17, 0, 2},
		{"C", "H", 1.12, 0, 2}, {"O", "O", 1.21, 0, 3}, {"O", "O", 1.21, 0, 1}, {"O", "O", 1.35, -1, 2},
		{"C", "C", 1.24, 0, 1}, {"B", "B", 1.59, 0, 3}, {"Si", "Si", 2.25, 0, 3}, {"N", "N", 2.5, 0, 1},
		{"Li", "F", 8, 0, 1}, {"Ti", "O", 1.62, 0, 3}, {"Fe", "O", 1.62, 0, 5}, {"Ni", "H", 1.48, 0, 2},
	} {
		name := fmt.Sprintf("%s%s_charge%d_multiplicity%d", c.a, c.b, c.charge, c.multiplicity)
		t.Run(name, func(t *testing.T) {
			r := c.angstrom * system.Angstrom / 7
			sys, b := molecule("ccecp-cc-pvdz", c.charge, c.multiplicity, atom(c.a, 0, 0, 0), atom(c.b, 2*r, 3*r, 6*r))
			energies := map[string]float64{}
			for _, method := range []string{ROHF, UHF, LDA} {
				result := solve(t, sys, b, options(method, sys))
				energies[method] = result.Energy
				t.Logf("%-28s %-4s energy %13.7f  <S²> %.3f  Fock matrices %d", name, method, result.Energy, result.SpinSquared, result.Iterations)
			}
			if energies[UHF] > energies[ROHF]+1e-9 {
				t.Error("UHF lies above ROHF")
			}
		})
	}
}
