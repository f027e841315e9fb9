package program

import (
	"math"
	"testing"

	"goqmc/tests/harness"
)

// Beryllium's 2s² → 2p² moves the nodes. With ccECP the exact energy is -1.010239, and one determinant gives -1.0089(2) in DMC
// (Annaberdiyev et al. 2020).
func TestHighAccuracyReachesBerylliumsExactEnergy(t *testing.T) {
	t.Parallel()
	f := harness.NewFolder(t, "system: {atoms: [Be 0 0 0]}\n")
	f.Run(0, "--accuracy=high", "--target-error=0.2mHa", oneThread).
		Expect(harness.Finished, "2 electrons in 4 orbitals", "jastrow, determinants, orbitals", "time: about")
	withinErrors(t, "the energy", f.Results().Last().Energy, -1.010239, 2e-4)
}

func TestInitSpellsOutTheHighAccuracy(t *testing.T) {
	t.Parallel()
	f := harness.NewFolder(t, "")
	f.Write("hcl.xyz", "H 0 0 0\nCl 0 0 1.27\n")
	template := f.Command("init", "hcl.xyz", "--accuracy", "HIGH").Expect(harness.Finished,
		"accuracy: high", "Cl: ccecp-cc-pvqz", "H: ccecp-cc-pvtz", "polarised: true", "orbitals: 10", "loss: 0.022").Stdout
	f.SetJob(template)
	if again := f.Command("init", "job.yaml").Expect(harness.Finished).Stdout; again != template {
		t.Errorf("the job file gives\n%s\nand not itself,\n%s", again, template)
	}
	f.SetJob("accuracy: high\nsystem: {electron_gas: {rs: 2, up: 7, down: 7}}\n")
	f.Command("check", "job.yaml").Expect(harness.BadInput, "job.yaml:1", "the accuracy high")
}

// PySCF 2.14 started this CASSCF, of 8 electrons in 10 orbitals, from the natural orbitals of MP2.
func TestThePolarisedSpaceMatchesPySCF(t *testing.T) {
	t.Parallel()
	job := activeJob("atoms: [H 0 0 0, Cl 0 0 1.27]", "basis: ccecp-cc-pvdz, active: {valence: true, polarised: true, selection: 2e-4}")
	s := finished(t, job).Results().Last()
	if got := s.Energy.Mean + s.Active.SecondOrder[0]; math.Abs(got+15.42596733) > 5e-5 {
		t.Errorf("got %.8f", got)
	}
}

// The VMC energy of a bare expansion is its CI energy, so it shows what the truncation has lost.
func TestATruncationLosesTheEnergyThatItReports(t *testing.T) {
	t.Parallel()
	f := harness.NewFolder(t, `
system: {atoms: [N 0 0 0, N 0 0 1.1]}
orbitals: {basis: ccecp-cc-pvdz, active: {valence: true, loss: 80mHa}}
wavefunction: {jastrow: none}
stages: [vmc: {walkers: 64, target_error: 0.006}]
`)
	f.Run(0, oneThread).Expect(harness.Finished, "all those that are left out")
	r := f.Results()
	cas := r.Stages[1]
	if lost := cas.Active.Lost[0]; lost > 0.08 || lost < 0.03 {
		t.Errorf("%d determinants have lost %g Ha", cas.Active.Determinants, lost)
	}
	withinErrors(t, "the VMC energy", r.Last().Energy, cas.Energy.Mean+cas.Active.Lost[0], 0.006)
}
