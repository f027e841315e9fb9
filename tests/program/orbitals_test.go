package program

import (
	"encoding/json"
	"fmt"
	"strings"
	"syscall"
	"testing"

	"goqmc/tests/harness"
)

// The energies here are those of PySCF 2.14, with irrep_nelec for a chosen state, and from CASSCF for the open-shell singlet.

const smallWater = "atoms: [O 0 0 0.1173, H 0 0.7572 -0.4692, H 0 -0.7572 -0.4692]"

func orbitalsJob(system, orbitals string) string {
	return fmt.Sprintf("system: {%s}\norbitals: {basis: ccecp-cc-pvdz, %s}\nstages: []\n", system, orbitals)
}

type orbitalTable struct {
	PointGroup  string `json:"point_group"`
	State, Hole string
	SpinSquared float64 `json:"spin_squared"`
	Levels      []struct {
		Energy              float64
		Extent              float64 `json:"extent_bohr"`
		Symmetry, Character string
	}
}

func tableOf(f harness.Folder, path string) (table orbitalTable) {
	f.T.Helper()
	f.Must(json.Unmarshal([]byte(f.Command("orbitals", path, "--json").Expect(harness.Finished).Stdout), &table))
	return table
}

func TestTableOfOrbitals(t *testing.T) {
	t.Parallel()
	f := finished(t, orbitalsJob(smallWater, "method: rhf"))
	f.Write("file.yaml", "orbitals: {file: job.run/orbitals.molden}")
	for _, path := range []string{"job.yaml", "job.run", "file.yaml"} {
		table := tableOf(f, path)
		top := table.Levels[3]
		if table.PointGroup != "C2v" || table.State != "¹A1" || top.Symmetry != "1b1" || !strings.HasPrefix(top.Character, "O p 9") {
			t.Errorf("%s: got %+v", path, table)
		}
		closeTo(t, "the highest level", top.Energy, -0.5021492, 1e-5)
		closeTo(t, "its extent", top.Extent, 1.5080115, 1e-5)
	}
	f.Command("orbitals", "job.run").Expect(harness.Finished, "extent, bohr", "state ¹A1 in C2v, <S²> = 0.0000")
	f.Command("orbitals", "job.run", "--csv").Expect(harness.Finished, ",2,1b2,")
	for file, phrase := range map[string]string{"orbitals.molden": "Sym= 1b1", "report.html": "<td>1b1</td>"} {
		if !strings.Contains(f.Read("job.run/"+file), phrase) {
			t.Errorf("%s lacks %q", file, phrase)
		}
	}
	if page := f.Read("job.run/report.html"); !strings.Contains(page, "The state was ¹A1") || !strings.Contains(page, "<td>0.75720</td>") {
		t.Error("the report lacks the state or the geometry")
	}
}

func TestChosenStates(t *testing.T) {
	t.Parallel()
	for _, c := range []struct {
		system, orbitals, state string
		energy                  float64
	}{
		{"", "method: rhf, occupation: 4 -> 5", "¹B1", -16.6451610},
		{"", `method: rhf, occupation: "1-4 | 1-3 5"`, "¹B1", -16.6451610},
		{"", `occupation: "1-4 | 1-3 5", frozen: true`, "¹B1", -16.9328945},
		{"multiplicity: 3", "method: rohf, occupation: 3 -> 5", "³A1", -16.5852093},
		{"multiplicity: 3", "occupation: 3 -> 5", "³A1", -16.7587370},
		{"multiplicity: 3", "spin: restricted, symmetry: {A1: [3, 1], b1: 2}", "³A1", -16.7587370},
		{"charge: 1", "method: pbe0, symmetry: {b2: 1}", "²B2", -16.5359745},
	} {
		parallel(t, c.orbitals, func(t *testing.T) {
			f := finished(t, orbitalsJob(smallWater+", "+c.system, c.orbitals))
			closeTo(t, "the energy", f.Results().Last().Energy.Mean, c.energy, 1e-5)
			table := tableOf(f, "job.run")
			if table.State != c.state || len(f.Results().AllWarnings()) > 0 {
				t.Errorf("the state is %s, with the warnings %q", table.State, f.Results().AllWarnings())
			}
			if c.state == "²B2" {
				closeTo(t, "<S²>", table.SpinSquared, 0.752137, 1e-5)
				if !strings.Contains(table.Hole, "(1b2) down lies") {
					t.Errorf("the hole is %q", table.Hole)
				}
			}
			f.SetJob(f.Command("init", "job.yaml").Expect(harness.Finished).Stdout)
			f.Run(0).Expect(harness.Finished, "resuming")
		})
	}
}

// A relaxed singlet has two determinants, whose energy without a Jastrow factor is the solver's.
func TestVMCOfARelaxedSinglet(t *testing.T) {
	t.Parallel()
	f := finished(t, "system: {atoms: [Be 0 0 0]}\norbitals: {basis: ccecp-cc-pvdz, method: rhf, occupation: 1 -> 2}\n"+
		"wavefunction: {jastrow: none}\nstages: [vmc: {walkers: 64, blocks: 100}]")
	stages := f.Results().Stages
	if got := stages[1].Energy; got.Error > 0.002 || tableOf(f, "job.run").State != "¹P°" {
		t.Errorf("got %s", got)
	}
	closeTo(t, "the VMC energy", stages[1].Energy.Mean, stages[0].Energy.Mean, 4*stages[1].Energy.Error)
}

func TestWarningsOfTheState(t *testing.T) {
	t.Parallel()
	for phrase, job := range map[string]string{
		"mixture of states (50% ¹": orbitalsJob("atoms: [N 0 0 0, H 0 0 1.04], multiplicity: 1", "method: rhf"),
		"would give another":       "system: {atoms: [Be 0 0 0]}\norbitals: {basis: ccecp-aug-cc-pvdz, occupation: 1 | 2}\nstages: []",
	} {
		if warnings := strings.Join(finished(t, job).Results().AllWarnings(), "\n"); !strings.Contains(warnings, phrase) {
			t.Errorf("%s\nwarns: %s", job, warnings)
		}
	}
}

func TestUnequalFootingIsSaid(t *testing.T) {
	t.Parallel()
	const beryllium = "system: {atoms: [Be 0 0 0]}\nwavefunction: {jastrow: none}\norbitals: {basis: ccecp-cc-pvdz, %s}" + briefVMC
	f := runAll(t, map[string]string{
		"ground": fmt.Sprintf(beryllium, ""), "relaxed": fmt.Sprintf(beryllium, "occupation: 1 | 2"),
		"frozen": fmt.Sprintf(beryllium, "occupation: 1 | 2, frozen: true"),
	})
	f.Command("diff", "frozen", "ground").Expect(harness.Finished, "not on an equal footing", "was empty when it was made")
	if o := f.Command("diff", "relaxed", "ground").Expect(harness.Finished); strings.Contains(o.Stdout, "footing") || strings.Contains(o.Stdout, "empty") {
		t.Error(o.Stdout)
	}
}

func TestBadChoicesOfAState(t *testing.T) {
	bad := func(system, orbitals string, phrases ...string) plan {
		return plan{orbitals, strings.TrimSuffix(orbitalsJob(system, orbitals), "stages: []\n"), nil, "", harness.BadInput, append(phrases, "job.yaml:2")}
	}
	checkPlans(t, nil, []plan{
		bad(smallWater, "symmetry: {pi: 2}", "C2v", "a1, a2, b1, b2"),
		bad(smallWater, "symmetry: {a1: [5, 5]}", "does not fit"),
		bad(smallWater, "symmetry: {a1: [1, 2]}", "more down than up"),
		bad(smallWater, "symmetry: {a1: [1, 2, 3]}", "such as [2, 1]"),
		bad(smallWater, "symmetry: {a1: 4}, occupation: 4 -> 5", "keep one"),
		bad(smallWater, "occupation: 5 -> 6", "no electron can go"),
		bad(smallWater, "occupation: 4 -> 5, frozen: true", "list the orbitals"),
		bad(smallWater, "method: uhf, spin: restricted", "remove spin"),
		bad(smallWater, "numbering: lda", "remove it"),
		bad("atoms: [Ti 0 0 0, O 0 0 1.6]", "occupation: 9 -> 10", "give multiplicity"),
	})
}

func TestGhostsHaveTheirFunctions(t *testing.T) {
	t.Parallel()
	for _, label := range []string{"X-He", "ghost-he", "Gh(He)", "@He", "He:", "He-Bq"} {
		ghost := label + " 0 0 1.5"
		f := finished(t, fmt.Sprintf("system: {atoms: [He 0 0 0, %q], ecp: none}\norbitals: {basis: cc-pvdz, method: rhf}\nstages: []", ghost))
		closeTo(t, label, f.Results().Last().Energy.Mean, -2.8552378583, 1e-9)
	}
}

// Scandium hydride's singlet and triplet are close. The run is killed while it compares them, and again while it solves for one.
func TestSolverChoosesTheSpinAndSurvivesKills(t *testing.T) {
	t.Parallel()
	job := "system: {atoms: [Sc 0 0 0, H 0 0 1.78], ecp: ccecp}\norbitals: {basis: ccecp-cc-pvdz, method: rohf}\n" +
		"wavefunction: {jastrow: none}" + briefVMC
	f := harness.NewFolder(t, job)
	for _, ranks := range []int{2, 0} {
		p := f.Run(ranks, oneThread, everySegment)
		awaitCheckpoints(f, p, 2)
		p.Signal(0, syscall.SIGKILL)
		p.Wait()
	}
	f.Run(3, oneThread).Expect(harness.Finished, "resuming in stage 1 (scf)", "multiplicity: 3, for the lowest mean-field energy; ³Δ")
	f.ExpectDigits(undisturbed(t, job))
	given := finished(t, strings.Replace(job, "ecp:", "multiplicity: 3, ecp:", 1))
	if got, want := f.Results().Last().Energy, given.Results().Last().Energy; got != want {
		t.Errorf("the chosen multiplicity gives %s, and the given one %s", got, want)
	}
}

func TestSlurmWarnsOfALongSolver(t *testing.T) {
	t.Parallel()
	var atoms []string
	for i := range 60 {
		atoms = append(atoms, fmt.Sprintf("C %g %g %g", 1.5*float64(i%4), 1.5*float64(i/4%4), 1.5*float64(i/16)))
	}
	for integrals, warns := range map[string]bool{"exact": true, "fitted": false} {
		f := harness.NewFolder(t, orbitalsJob("atoms: ["+strings.Join(atoms, ", ")+"]", "integrals: "+integrals))
		o := f.Command("slurm", "job.yaml", "--cpus-per-task=2", "--time=1:00:00").Expect(harness.Finished)
		if strings.Contains(o.Stderr, "before its first checkpoint") != warns {
			t.Errorf("%s integrals: %s", integrals, o.Stderr)
		}
	}
}

// With no Jastrow factor, VMC has the Hartree-Fock energy only if the file's pseudopotentials have been read rightly.
func TestCheckpointOfPySCF(t *testing.T) {
	harness.NeedHDF5(t)
	t.Parallel()
	f := finished(t, fmt.Sprintf("orbitals: {file: %q}\nwavefunction: {jastrow: none}\nstages: [vmc: {walkers: 64, blocks: 60}]",
		harness.Checkout("pkg", "internal", "format", "pyscf", "testdata", "iodide.chk")))
	got := f.Results().Last().Energy
	if got.Error > 0.006 {
		t.Errorf("got %s", got)
	}
	closeTo(t, "the energy", got.Mean, -11.8017808, 4*got.Error)
}
