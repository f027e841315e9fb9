package program

import (
	"math"
	"os"
	"reflect"
	"strconv"
	"strings"
	"syscall"
	"testing"

	"goqmc/tests/harness"
)

const kcalPerMol = 627.5094740631

const hydrides = `2
name=H2 reference=109.5 unit=kcal/mol
H 0 0 0
H 0 0 0.7414
2
name="=Li<b>H" reference=2.515 unit=eV
Li 0 0 0
H 0 0 1.5949
`

const hartreeFock = "system: {ecp: none}\norbitals: {basis: cc-pvdz, method: rohf}\nstages: []\n"

const briefDMC = `
orbitals: {basis: ccecp-cc-pvdz}
wavefunction: {jastrow: [ee, en]}
stages:
  - optimize: {iterations: 2, samples: 1000, walkers: 24}
  - dmc: {walkers: 40, timestep: 0.1}
`

func readSet(f harness.Folder, dir string) (s harness.Set) {
	f.T.Helper()
	f.Decode(dir+"/set.json", &s)
	return s
}

func speciesNames(s harness.Set) string {
	var names []string
	for _, x := range s.Species {
		names = append(names, x.Name)
	}
	return strings.Join(names, " ")
}

// Two-electron singlets have no nodes, so DMC is exact: H2's atomisation energy is 109.49 kcal/mol (Pachucki 2010).
func TestSetGivesTheAtomisationEnergyOfHydrogen(t *testing.T) {
	t.Parallel()
	f := harness.NewFolder(t, "")
	f.Write("molecules/H2.xyz", "2\nreference=109.49 unit=kcal/mol\nH 0 0 0\nH 0 0 0.7414\n")
	f.Write("molecules/notes.txt", "not a geometry")
	f.Command("set", "molecules", "--quantity=atomisation", "--target-error=0.4kcal/mol", oneThread).
		Expect(harness.Finished, "atomisation energy, kcal/mol", "mean absolute deviation of 1 reaction", "noise alone")
	s := readSet(f, "molecules.set")
	withinErrors(t, "the atomisation energy", *s.Reactions[0].Energy, 109.49/kcalPerMol, 0.4/kcalPerMol)
	if !s.Complete || speciesNames(s) != "H2 H_atom" || math.Abs(*s.Reactions[0].Reference*kcalPerMol-109.49) > 1e-9 {
		t.Errorf("the set is %+v", s)
	}
	contains(t, f.Read("molecules.set/report.html"), "Deviations from the references")
	f.Command("status", "molecules.set").Expect(harness.Finished, "finished", "2 of 2 species", "H2 ")
	f.Command("report", "molecules.set", "--plots=svg").Expect(harness.Finished, "deviations.svg")
}

// The energies are PySCF's, in cc-pVDZ.
func TestSetsOfHartreeFockEnergies(t *testing.T) {
	t.Parallel()
	const h, li, h2, lih, liPlus = -0.4992784034, -7.4324198797, -1.1287149590, -7.9836152748, -7.2361186423
	f := harness.NewFolder(t, hartreeFock)
	f.Write("h.xyz", hydrides)
	f.Write("mixed.yaml", `
job: job.yaml
unit: eV
species:
  H: {atoms: [H 0 0 0]}
  Li: {atoms: [Li 0 0 0]}
  Li+: {atoms: [Li 0 0 0], charge: 1}
  H2: {atoms: [H 0 0 0, H 0.7414 0 0]}
  LiH: lih.xyz
  unused: {atoms: [Ar 0 0 0]}
reactions:
  - LiH + H -> Li + H2
  - {name: ionisation, equation: Li -> Li+, reference: 5.39}
  - 1/2 H2 = H
`)
	f.Write("lih.xyz", "Li 0 0 0\nH 0 1.5949 0\n")
	for out, c := range map[string]struct {
		args    []string
		species int
		want    []float64
	}{
		"a.set": {[]string{"h.xyz", "--job=job.yaml", "--quantity=atomization"}, 4, []float64{2*h - h2, li + h - lih}},
		"e.set": {[]string{"h.xyz", "--job=job.yaml", "--quantity=energy"}, 2, []float64{h2, lih}},
		"y.set": {[]string{"mixed.yaml"}, 5, []float64{li + h2 - lih - h, liPlus - li, h - h2/2}},
	} {
		f.Command(append([]string{"set", "--out", out, oneThread}, c.args...)...).Expect(harness.Finished)
		s := readSet(f, out)
		for i, want := range c.want {
			if got := s.Reactions[i].Energy.Mean; math.Abs(got-want) > 1e-7 || len(s.Species) != c.species {
				t.Errorf("%s has %.9f, not %.9f, from %s", s.Reactions[i].Name, got, want, speciesNames(s))
			}
		}
	}
	contains(t, f.Read("a.set/set.csv"), "\n'=Li<b>H,32.")
	if strings.Contains(f.Read("a.set/report.html"), "Li<b>") {
		t.Error("a name has become markup")
	}
}

func TestSetHasTheSameDigitsOnRanksAndAcrossKills(t *testing.T) {
	t.Parallel()
	args := []string{"set", "h.xyz", "--quantity=atomisation", "--job=job.yaml", "--target-error=1mHa", "--checkpoint-every=20ms", oneThread}
	plain, f := harness.NewFolder(t, briefDMC), harness.NewFolder(t, briefDMC)
	plain.Write("h.xyz", hydrides)
	f.Write("h.xyz", hydrides)
	plain.Command(args...).Expect(harness.Finished)
	f.Start(harness.Launch{Ranks: 3}, append(args, segments(9))...).Expect(harness.Stopped, "the runs that are left")
	f.Command("status", "h.set").Expect(harness.Finished, "stopped", "unfinished")
	checkpoints := func() int {
		count, _ := strconv.Atoi(strings.Fields(f.Command("status", "--short", "h.set").Expect(harness.Finished).Stdout)[2])
		return count
	}
	for range 2 {
		before, p := checkpoints(), f.Command(args...)
		p.Await("it had come further", func() bool { return checkpoints() > before+2 })
		p.Signal(0, syscall.SIGKILL)
		p.Wait()
	}
	f.Start(harness.Launch{Ranks: 3}, args...).Expect(harness.Finished)
	for _, name := range []string{"h.set/set.json", "h.set/set.csv"} {
		if got, want := f.Read(name), plain.Read(name); got != want {
			t.Errorf("got %s\nwant %s", got, want)
		}
	}
	for _, r := range readSet(f, "h.set").Reactions {
		if r.Energy.Error > 0.001 {
			t.Errorf("%s has the error bar %g", r.Name, r.Energy.Error)
		}
	}
}

func TestSetIsExtendedAndSurvivesAFailure(t *testing.T) {
	t.Parallel()
	f := harness.NewFolder(t, briefDMC)
	set := func(flags ...string) *harness.Process {
		return f.Command(append([]string{"set", "h.xyz", "--quantity=atomisation", "--job=job.yaml", oneThread}, flags...)...)
	}
	f.Write("h.xyz", hydrides[:strings.Index(hydrides, "2\nname=\"")])
	set("--target-error=3mHa").Expect(harness.Finished)
	first := readSet(f, "h.set")

	f.Write("h.xyz", hydrides)
	f.Write("h.set/Li_atom.run", "a file where a folder should be")
	set("--target-error=3mHa").Expect(harness.Failed, "1 run failed, and the others are kept", "3 of 4 species")
	if s := readSet(f, "h.set"); s.Complete || s.Reactions[1].Energy != nil || *s.Species[0].Energy != *first.Species[0].Energy {
		t.Errorf("after the failure the set is %+v", s)
	}

	f.Must(os.Remove(f.File("h.set/Li_atom.run")))
	set("--target-error=0.8mHa").Expect(harness.Finished)
	if s := readSet(f, "h.set"); !s.Complete || s.Reactions[0].Energy.Error > 0.0008 || first.Reactions[0].Energy.Error < 0.0008 {
		t.Errorf("the error bar has gone from %v to %v", first.Reactions[0].Energy, s.Reactions[0].Energy)
	}
	finished := f.Read("h.set/set.csv")
	set("--target-error=5mHa").Expect(harness.Finished)
	if f.Read("h.set/set.csv") != finished {
		t.Error("a larger target has changed the table")
	}

	before := tree(f, "h.set")
	f.Write("h.xyz", strings.Replace(hydrides, "0.7414", "0.75", 1))
	set().Expect(harness.BadInput, "H2.run", "--fresh")
	if !reflect.DeepEqual(tree(f, "h.set"), before) {
		t.Error("a refused set changed the folder")
	}
}

// Two hydrogen molecules 6 Å apart do not interact. They are one species, since the second is the first turned.
func TestInteractionOfDistantMolecules(t *testing.T) {
	t.Parallel()
	f := harness.NewFolder(t, "orbitals: {basis: ccecp-cc-pvdz}\nstages: [optimize: {samples: 4000, walkers: 64}, dmc]\n")
	f.Write("d.xyz", "4\nname=far\nH 0 0 0\nH 0 0 0.74\nH 6 0 0\nH 6 0.74 0\n")
	f.Command("set", "d.xyz", "--quantity=interaction", "--job=job.yaml", "--target-error=0.7mHa", oneThread).
		Expect(harness.Finished, "time-step error that does not cancel")
	s := readSet(f, "d.set")
	withinErrors(t, "the interaction energy", *s.Reactions[0].Energy, 0, 0.0007)
	if speciesNames(s) != "far far_a" {
		t.Errorf("the species are %s", speciesNames(s))
	}
	for _, phrase := range []string{"starts from those of the monomers", "nonlocal is dla+tmoves", "the time step 0.05,", "the damping 4,"} {
		contains(t, f.Read("d.set/far.run/goqmc.log"), phrase)
	}
	before := tree(f, "d.set")
	f.Write("d.xyz", "4\nname=far\nH 0 0 0\nH 0 0 0.74\nH 5 0 0\nH 5 0.74 0\n")
	f.Command("set", "d.xyz", "--quantity=interaction", "--job=job.yaml").Expect(harness.BadInput, "far.run")
	if !reflect.DeepEqual(tree(f, "d.set"), before) {
		t.Error("a complex of another geometry changed the folder")
	}
	f.Command("check", "d.xyz", "--quantity=interaction").Expect(harness.Finished, "ccecp-aug-cc-pvtz", "time: about", "d.xyz is valid")
}

func TestExcitedStatesHaveTheSymmetryOfTheirNames(t *testing.T) {
	t.Parallel()
	f := harness.NewFolder(t, "orbitals: {basis: ccecp-aug-cc-pvdz}\nstages: []\n")
	const atoms = "\nO 0 0 -0.0699\nH 0 0.7575 0.5184\nH 0 -0.7575 0.5184\n"
	f.Write("w.xyz", "3\nname=water_1B1_1"+atoms+"3\nname=other state=3A2"+atoms+"3\nname=lowest multiplicity=3"+atoms)
	for out, flag := range map[string]string{"s.set": "--accuracy=standard", "h.set": "--accuracy=high"} {
		f.Command("set", "w.xyz", "--quantity=excitation", "--job=job.yaml", "--out", out, flag, oneThread).Expect(harness.Finished)
		s := readSet(f, out)
		// QUEST's estimates are 7.63, 9.24 and 7.25 eV. These mean fields lack the correlation, or some of it.
		for i, want := range []float64{7.63, 9.24, 7.25} {
			got, state := 27.2114*s.Reactions[i].Energy.Mean, s.Species[i+1].State
			if math.Abs(got-want) > 1.3 || out == "s.set" && state != []string{"¹B1", "³A2", "³B1"}[i] || len(s.Species) != 4 {
				t.Errorf("%s: %s is %s at %.2f eV, from %s", flag, s.Reactions[i].Name, state, got, speciesNames(s))
			}
		}
	}
	contains(t, f.Read("h.set/water_1B1_1.run/goqmc.log"), "8 electrons in 7 orbitals")
}

func TestSetRefusesBadInputBeforeAnyWork(t *testing.T) {
	t.Parallel()
	f := harness.NewFolder(t, "orbitals: {occupation: 1 -> 2}")
	const h2 = "\nH 0 0 0\nH 0 0 0.74\n"
	const species = "species: {H: {atoms: [H 0 0 0]}, H2: h2.xyz}\nreactions:\n  - "
	for name, text := range map[string]string{
		"h2.xyz": "2\n" + h2, "twice.xyz": "2\nname=a" + h2 + "2\nname=a" + h2, "unit.xyz": "2\nreference=4.7" + h2,
		"ion.xyz": "2\ncharge=1 atoms_a=1" + h2, "spin.xyz": "2\nname=a" + h2 + "2\nname=b multiplicity=2" + h2,
		"term.xyz": "2\nstate=1B1" + h2, "root.xyz": "2\nstate=1Σu+_2" + h2,
		"balance.yaml": species + "H2 -> H", "name.yaml": species + "H2 -> 2 h", "arrow.yaml": species + "H2 2 H",
		"key.yaml": species + "H2 -> 2 H\njob:\n  stages: [dmc: {walker: 5}]",
	} {
		f.Write(name, text)
	}
	before := len(contents(f, "."))
	for phrase, args := range map[string]string{
		"add --quantity":                      "h2.xyz",
		"--quantity is":                       "h2.xyz --quantity=heat",
		"--accuracy is":                       "h2.xyz --quantity=energy --accuracy=best",
		"twice.xyz:6: the name":               "twice.xyz --quantity=energy",
		"unit.xyz:2: the reference has no":    "unit.xyz --quantity=energy",
		"is an ion":                           "ion.xyz --quantity=atomisation",
		"write charge_a=N":                    "ion.xyz --quantity=interaction",
		"is one molecule":                     "h2.xyz --quantity=interaction",
		"spin.xyz:6: the comment's multiplic": "spin.xyz --quantity=energy",
		"has no state":                        "term.xyz --quantity=excitation",
		"not the lowest state":                "root.xyz --quantity=excitation --accuracy=high",
		"job.yaml:1: orbitals.occupation":     "h2.xyz --quantity=energy --job=job.yaml",
		"balance.yaml:3: the reaction":        "balance.yaml",
		"name.yaml:3: there is no species":    "name.yaml",
		"has no arrow":                        "arrow.yaml",
		"key.yaml:5: unknown key":             "key.yaml",
	} {
		f.Command(append([]string{"set"}, strings.Fields(args)...)...).Expect(harness.BadInput, phrase)
	}
	f.Command("set", "job.yaml").Expect(harness.BadInput, "this is not a set")
	f.Command("run", "name.yaml").Expect(harness.BadInput, "give it to goqmc set")
	if len(contents(f, ".")) != before {
		t.Error("a refused set wrote files")
	}
}

func TestSlurmTakesASet(t *testing.T) {
	t.Parallel()
	f := harness.NewFolder(t, briefDMC)
	f.Write("h.xyz", hydrides)
	f.Command("slurm", "h.xyz", "--time=1h", "--quantity=atomisation", "--job=job.yaml", "--accuracy=high").
		Expect(harness.Finished, "verb=set", "/h.set", "--quantity=atomisation", "/job.yaml", "--accuracy=high")
}
