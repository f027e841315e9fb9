package program

import (
	"math"
	"slices"
	"strings"
	"syscall"
	"testing"

	"gonum.org/v1/gonum/floats"

	"goqmc/tests/harness"
)

const (
	waterSystem   = "atoms: [O 0 0 0.1173, H 0 0.7572 -0.4692, H 0 -0.7572 -0.4692]"
	hydrideSystem = "atoms: [Li 0 0 0, H 0 0 1.595], ecp: none"
)

func activeJob(system, orbitals string) string {
	return "system: {" + system + "}\norbitals: {" + orbitals + "}\nstages: []"
}

// The energies are those of PySCF 2.14, which was given the active orbitals of each symmetry.
func TestValenceCASSCFMatchesPySCF(t *testing.T) {
	t.Parallel()
	for _, c := range []struct {
		system, keys string
		electrons    float64
		energies     []float64
	}{
		{"atoms: [N 0 0 0, N 0 0 1.098]", "basis: ccecp-cc-pvdz", 10, []float64{-19.59249648}},
		{waterSystem, "basis: ccecp-cc-pvdz", 8, []float64{-16.98495357}},
		{"atoms: [C 0 0 0.11, H 0 0.989 -0.33, H 0 -0.989 -0.33], multiplicity: 3", "basis: ccecp-cc-pvtz", 6, []float64{-6.60283548}},
		{"atoms: [Be 0 0 0], ecp: none", "basis: cc-pvtz", 2, []float64{-14.61643826}},
		{hydrideSystem, "basis: cc-pvdz", 2, []float64{-8.01326912}},
		{hydrideSystem, "basis: cc-pvdz, states: 2", 2, []float64{-8.00906291, -7.88467956}},
	} {
		s := finished(t, activeJob(c.system, c.keys+", active: valence")).Results().Last()
		for i, want := range c.energies {
			if got := s.States[i].Energy.Mean; math.Abs(got-want) > 1e-6 {
				t.Errorf("%s, state %d: got %.8f, want %.8f", c.system, i+1, got, want)
			}
		}
		if s.Kind != "casscf" || math.Abs(floats.Sum(s.Active.Occupations)-c.electrons) > 1e-9 {
			t.Errorf("%s: %s has the occupations %v", c.system, s.Kind, s.Active.Occupations)
		}
	}
}

// At 5 Å, nitrogen is two ⁴S atoms, whose valence space has only Hartree-Fock's determinant.
func TestCASSCFBreaksATripleBond(t *testing.T) {
	t.Parallel()
	atom := finished(t, orbitalsJob("atoms: [N 0 0 0]", "method: rohf")).Results().Last().Energy.Mean
	apart := finished(t, orbitalsJob("atoms: [N 0 0 0, N 0 0 5]", "active: valence")).Results().Last().Energy.Mean
	if math.Abs(apart-2*atom) > 2e-5 {
		t.Errorf("got %.7f, want %.7f", apart, 2*atom)
	}
}

// The references are PySCF's CI among all determinants of those orbitals.
func TestSelectedCIApproachesTheFullCI(t *testing.T) {
	t.Parallel()
	for _, c := range []struct {
		system, keys string
		full         float64
	}{
		{hydrideSystem, "basis: cc-pvdz, active: {electrons: 4, orbitals: 19, selection: ", -8.01472803},
		{waterSystem, "basis: ccecp-cc-pvdz, active: {electrons: 8, orbitals: 13, selection: ", -17.04563639},
	} {
		last := 0.02
		for _, threshold := range []string{"3e-3", "5e-4"} {
			s := finished(t, activeJob(c.system, c.keys+threshold+"}")).Results().Last()
			above := s.Energy.Mean - c.full
			if left := above + s.Active.SecondOrder[0]; above < 0 || above > last/3 || math.Abs(left) > above/10 {
				t.Errorf("%s at %s lies %.1e above the full CI, and %.1e with the second order", c.system, threshold, above, left)
			}
			last = above
		}
	}
}

// With a threshold that keeps every determinant, the sparse Hamiltonian and its densities must give the same CASSCF.
func TestSelectedAndFittedCASSCF(t *testing.T) {
	t.Parallel()
	for keys, tolerance := range map[string]float64{"active: {valence: true, selection: 1e-8}": 1e-5, "active: valence, integrals: fitted": 2e-4} {
		if got := finished(t, orbitalsJob(waterSystem, keys)).Results().Last().Energy.Mean; math.Abs(got+16.98495357) > tolerance {
			t.Errorf("%s gives %.8f", keys, got)
		}
	}
}

func TestCASSCFKeepsItsDigitsAcrossKills(t *testing.T) {
	t.Parallel()
	job := "system: {atoms: [C 0 0 0, N 0 0 1.17]}\norbitals: {active: valence}\nwavefunction: {jastrow: none}" + briefVMC
	f := harness.NewFolder(t, job)
	p := f.Run(2, oneThread, everySegment)
	p.Await("its second stage", func() bool { return strings.Contains(f.Status().Stage, "casscf") })
	awaitCheckpoints(f, p, 2)
	p.Signal(0, syscall.SIGKILL)
	p.Wait()
	f.Run(3, oneThread).Expect(harness.Finished, "resuming")
	f.ExpectDigits(undisturbed(t, job))
}

// In a diffuse basis, ethylene's lowest empty orbital is not π*.
func TestUselessActiveSpaceIsReported(t *testing.T) {
	t.Parallel()
	const ethylene = "atoms: [C 0 0 0.667, C 0 0 -0.667, H 0 0.923 1.232, H 0 -0.923 1.232, H 0 0.923 -1.232, H 0 -0.923 -1.232]"
	f := harness.NewFolder(t, activeJob(ethylene, "basis: {C: ccecp-aug-cc-pvdz, H: ccecp-cc-pvdz}, active: {electrons: 2, orbitals: 2}"))
	f.Run(0).Expect(harness.Finished, "use active: valence")
	if useful := finished(t, orbitalsJob(ethylene, "active: {electrons: 2, orbitals: 2}")); !slices.Equal(useful.Results().AllWarnings(), nil) {
		t.Errorf("with π*, got %q", useful.Results().AllWarnings())
	}
}

// Hartree-Fock lies 0.05 and 0.1 Ha higher, and a wrong sign would be higher still.
func TestVMCOfAnActiveSpaceGivesItsEnergy(t *testing.T) {
	t.Parallel()
	const vmc = "wavefunction: {jastrow: none}\nstages: [vmc: {walkers: 64, target_error: 5 mHa}]"
	for _, active := range []string{"valence", "{electrons: 8, orbitals: 13, selection: 5e-3}"} {
		stages := finished(t, edit(orbitalsJob(waterSystem, "active: "+active), "stages: []", vmc)).Results().Stages
		if got, want := stages[2].Energy, stages[1].Energy.Mean; math.Abs(got.Mean-want) > 4*got.Error || got.Error > 0.0055 {
			t.Errorf("%s: got %s, want %.5f", active, got, want)
		}
	}
}
