package program

import (
	"encoding/json"
	"math"
	"os"
	"strings"
	"testing"

	"goqmc/tests/harness"
)

// runAll runs each job into a folder of its name.
func runAll(t *testing.T, jobs map[string]string) harness.Folder {
	t.Helper()
	f := harness.NewFolder(t, "")
	for name, job := range jobs {
		f.SetJob(job)
		f.Run(0, oneThread, "--out="+name).Expect(harness.Finished)
	}
	return f
}

// expectUnlike checks which keys a command warns of.
func expectUnlike(f harness.Folder, command string, keys ...string) {
	f.T.Helper()
	var output struct{ Warnings []string }
	f.Must(json.Unmarshal([]byte(f.Command(append(strings.Fields(command), "--json")...).Expect(harness.Finished).Stdout), &output))
	all := strings.Join(output.Warnings, "\n")
	isRight := strings.Count(all, "not of one Hamiltonian and method") == len(keys)
	for _, key := range keys {
		isRight = isRight && strings.Contains(all, key)
	}
	if !isRight {
		f.T.Errorf("%s should warn of %q, and warns:\n%s", command, keys, all)
	}
}

const briefVMC = "\nstages: [vmc: {walkers: 8, blocks: 4, steps: 2, timestep: 0.5, equilibration: 1}]"

func TestDiffComparesTheInteraction(t *testing.T) {
	t.Parallel()
	f := runAll(t, map[string]string{
		"mpc":   "system: {electron_gas: {rs: 2, up: 7, down: 7}, interaction: mpc}" + briefVMC,
		"ewald": "system: {electron_gas: {rs: 2, up: 7, down: 7}}" + briefVMC,
		"small": "system: {electron_gas: {rs: 2, up: 1, down: 1}, interaction: ewald}" + briefVMC,
	})
	expectUnlike(f, "diff mpc ewald", "mpc has system.interaction: mpc, and ewald has ewald")
	expectUnlike(f, "analyze --finite-size mpc small", "system.interaction")
	expectUnlike(f, "diff ewald 7*small")
	expectUnlike(f, "analyze --finite-size ewald small")
}

// An open-shell atom gets Hartree-Fock orbitals and a molecule LDA orbitals. That matters only for the solvers' energies.
func TestDiffComparesTheMeanField(t *testing.T) {
	t.Parallel()
	const basis = "\norbitals: {basis: ccecp-cc-pvdz}"
	f := runAll(t, map[string]string{
		"h2": "system: {atoms: [H 0 0 0, H 0 0 0.74]}" + basis + briefVMC,
		"hf": "system: {atoms: [H 0 0 0, H 0 0 0.74]}" + edit(basis, "}", ", method: rhf}") + briefVMC,
		"h":  "system: {atoms: [H 0 0 0]}" + basis + briefVMC,
	})
	expectUnlike(f, "diff h2 2*h --stage scf", "h2 has orbitals.method: lda, and h has rohf")
	expectUnlike(f, "diff hf 2*h --stage scf")
	expectUnlike(f, "diff h2 2*h")
}

// The keys of a stored folder compare equal to those that the same job has now, and unequal to another job's.
func TestDiffReadsTheKeysOfStoredFolders(t *testing.T) {
	t.Parallel()
	f := harness.NewFolder(t, "")
	for _, name := range []string{"determinant", "expansion", "gas", "geminal"} {
		f.Must(os.CopyFS(f.File(name), os.DirFS("testdata/format1/"+name+"/output")))
		f.Must(os.CopyFS(f.File(name+".now"), os.DirFS(f.File(name))))
		f.SetJob(harness.Folder{T: t}.Read("testdata/format1/" + name + "/job.yaml"))
		f.Run(0, oneThread, "--out="+name+".now").Expect(harness.Finished, "resuming in")
		// With another seed, diff does not take the two for one run.
		now := name + ".now/results.json"
		f.Write(now, edit(f.Read(now), `"seed": `, `"seed": 9`))
		expectUnlike(f, "diff "+name+" "+name+".now")
	}
	expectUnlike(f, "diff geminal determinant.now --stage vmc", "wavefunction.antisymmetric: agp", "wavefunction.jastrow")
}

// The default trial function of the oscillator is exact, so the virial theorem gives the well 3/4 Ha.
func TestAWellIsNotCalledANucleus(t *testing.T) {
	t.Parallel()
	f := harness.NewFolder(t, edit(oscillator, "blocks: 10", "blocks: 100"))
	if o := f.Run(0, oneThread).Expect(harness.Finished, ", well "); strings.Contains(o.Stdout, "e-n") {
		t.Errorf("a system without nuclei has their energy:\n%s", o.Stdout)
	}
	var r struct {
		Stages []struct{ Components map[string]harness.Value }
	}
	f.Decode("job.run/results.json", &r)
	parts := r.Stages[0].Components
	withinErrors(t, "the energy of the well", parts["well"], 0.75, 0.02)
	if nuclei := parts["electron_nucleus_local"]; math.Abs(nuclei.Mean) > 0 {
		t.Errorf("the nuclei have the energy %s", nuclei)
	}
}

func TestDiffOfTwoStatesAndSignedTerms(t *testing.T) {
	t.Parallel()
	const vmc = "{walkers: 8, blocks: 4, steps: 2, equilibration: 1, state: "
	f := harness.NewFolder(t, "system: {atoms: [H 0 0 0, H 0 0 0.74]}\nwavefunction: {jastrow: none}\n"+
		"orbitals: {basis: ccecp-cc-pvdz, active: {electrons: 2, orbitals: 4}, states: 2}\nstages: [vmc: "+vmc+"1}, vmc: "+vmc+"2}]")
	f.Run(0, oneThread).Expect(harness.Finished, "Ha of state 1", "VMC energy of state 2:")
	stages := f.Results().Stages
	first, second := stages[2].Energy.Mean, stages[3].Energy.Mean
	for terms, want := range map[string]float64{
		"job.run:4 job.run:3": second - first, "job.run job.run --stage 4,3": second - first,
		"job.run +job.run:3": second + first, "job.run + 2*job.run:3": second + 2*first, "job.run -1/2*job.run:3": second + first/2,
		"job.run - job.run:3": second - first,
	} {
		var got struct {
			Hartree harness.Value
			KJ      harness.Value `json:"kj_per_mol"`
			PerCm   harness.Value `json:"per_cm"`
		}
		f.Must(json.Unmarshal([]byte(f.Command(strings.Fields("diff "+terms+" --json")...).Expect(harness.Finished).Stdout), &got))
		closeTo(t, terms, got.Hartree.Mean, want, 1e-12)
		closeTo(t, "kJ/mol", got.KJ.Mean, 4.184*627.5094741*want, 1e-5)
		closeTo(t, "cm⁻¹", got.PerCm.Mean, 2*109737.31568*want, 1e-3)
	}
	f.Command("diff", "job.run:4", "job.run:3").Expect(harness.Finished, "of state 2", "kJ/mol", "cm⁻¹")
	f.Command("diff", "job.run", "job.run", "--stage=4,3,2").Expect(harness.BadInput, "3 stages for 2 terms")
	f.Command("diff", "job.run", "job.run", "+").Expect(harness.BadInput, "no term")
}
