package program

import (
	"encoding/json"
	"math"
	"os"
	"regexp"
	"strings"
	"testing"

	"goqmc/tests/harness"
)

// A plan is a job with its other files, and what `goqmc check` must say about it.
type plan struct {
	name, job string
	files     map[string]string
	flags     string
	status    int
	want      []string // with no "warning" among them, there must be none
}

func checkPlans(t *testing.T, prepare func(harness.Folder), plans []plan) {
	t.Parallel()
	for _, p := range plans {
		parallel(t, p.name, func(t *testing.T) {
			f := harness.NewFolder(t, p.job+"\nstages: []\n")
			if prepare != nil {
				prepare(f)
			}
			for name, content := range p.files {
				f.Write(name, content)
			}
			o := f.Command(append([]string{"check", "job.yaml"}, strings.Fields(p.flags)...)...).Expect(p.status, p.want...)
			if strings.Contains(o.Stdout, "warning") != strings.Contains(strings.Join(p.want, ""), "warning") {
				t.Errorf("want %q in\n%s", p.want, o.Stdout)
			}
		})
	}
}

func says(phrases ...string) []string { return phrases }

// scfEnergy runs a job without stages and compares its energy with PySCF's.
func scfEnergy(t *testing.T, job string, files map[string]string, want float64) {
	t.Helper()
	f := harness.NewFolder(t, job+"stages: []\n")
	for name, content := range files {
		f.Write(name, content)
	}
	f.Run(0, oneThread).Expect(harness.Finished)
	if r := f.Results(); math.Abs(r.Last().Energy.Mean-want) > 1e-6 {
		t.Errorf("the energy is %.8f, want %.8f", r.Last().Energy.Mean, want)
	}
}

const fromXYZ = "system: {geometry: g.xyz}\n"

func carbonMonoxide(comment string) map[string]string {
	return map[string]string{"g.xyz": "2\n" + comment + "\nC 0 0 0\nO 0 0 1.115\n"}
}

func TestEnergyOfACationFromTheComment(t *testing.T) {
	t.Parallel()
	scfEnergy(t, fromXYZ+"orbitals: {basis: ccecp-cc-pvdz, method: rohf}\n", carbonMonoxide("Charge: +1"), -20.781583)
}

func TestChargeAndSpinOfAGeometry(t *testing.T) {
	const ok, bad = harness.Finished, harness.BadInput
	co := carbonMonoxide
	hydroxide := map[string]string{"g.xyz": "2\n-1 1\nO 0 0 0\nH 0 0 0.964\n"}
	methylene := map[string]string{"g.xyz": "3\ncharge=0 multiplicity=1\nC 0 0 0\nH 0 0.86 0.70\nH 0 -0.86 0.70\n"}
	helium := map[string]string{"g.xyz": "1\ncharge=1\nHe 0 0 0\n"}
	checkPlans(t, nil, []plan{
		{"ASE", fromXYZ, co("Properties=species:S:1:pos:R:3 charge=1 spin=2"), "", ok, says("5 up and 4 down", `"spin=2" in g.xyz:2`)},
		{"bare pair", fromXYZ, hydroxide, "", ok, says("4 up and 4 down", "ccecp-aug-cc-pvtz")},
		{"not the ground state", fromXYZ, methylene, "", ok, says("3 up and 3 down")},
		{"flag", fromXYZ, co("0 1"), "--charge 1", ok, says("5 up and 4 down", `instead of "0 1"`, "for another charge")},
		{"key", "system: {geometry: g.xyz, multiplicity: 3}\n", methylene, "", ok, says("4 up and 2 down", `instead of "multiplicity=1"`)},
		{"ambiguous", fromXYZ, co("spin=2"), "", bad, says("g.xyz:2: ", "multiplicity 3 or 5")},
		{"settled", fromXYZ, co("spin=2 charge=half"), "--multiplicity 3 --charge 0", ok, says("6 up and 4 down")},
		{"impossible", fromXYZ, co("1 1"), "", bad, says("g.xyz:2: ", "impossible with 9 electrons")},
		{"hint", fromXYZ, co("triplet cation"), "", ok, says(`warning: g.xyz:2: "cation"`, `says "triplet"`)},
		{"orbital file", fromXYZ + `orbitals: {file: "$CASES/he/orbitals.molden"}`, helium, "", ok, says(`warning: g.xyz:2: "charge=1"`)},
	})
}

func TestScanKeepsTheChargeOfItsGeometry(t *testing.T) {
	t.Parallel()
	f := harness.NewFolder(t, "system: {geometry: g.xyz, ecp: none}\norbitals: {basis: cc-pvdz, method: rohf}\n"+
		"wavefunction: {jastrow: none}\nstages: [vmc: {walkers: 8, blocks: 2, steps: 2}]\n")
	f.Write("g.xyz", "2\ncharge=1\nH 0 0 0\nH 0 0 1\n")
	f.Write("frames.xyz", "2\n\nH 0 0 0\nH 0 0 1\n2\n\nH 0 0 0\nH 0 0 1.1\n")
	f.Write("neutral.xyz", "2\n0 1\nH 0 0 0\nH 0 0 1\n2\n0 1\nH 0 0 0\nH 0 0 1.1\n")
	for out, points := range map[string]string{"a": "--lengths 2,2.1 --units bohr", "b": "--frames frames.xyz"} {
		f.Command(strings.Fields("scan job.yaml --threads 1 --out " + out + " " + points)...).Expect(harness.Finished)
		folders, err := os.ReadDir(f.File(out))
		f.Must(err)
		cations := 0
		for _, folder := range folders {
			if name := out + "/" + folder.Name() + "/results.json"; f.Has(name) {
				var r struct {
					Job struct{ System struct{ Charge int } }
				}
				f.Decode(name, &r)
				cations += r.Job.System.Charge
			}
		}
		if cations != 2 {
			t.Errorf("%s: %d of 2 points are cations", points, cations)
		}
	}
	f.Command("scan", "job.yaml", "--frames", "neutral.xyz").Expect(harness.BadInput, `"charge=1" contradicts "0 1"`)
}

func TestUnitOfLength(t *testing.T) {
	const ok, inBohr, inAngstrom = harness.Finished, "O 0 0 0, H 0 1.43 1.107, H 0 -1.43 1.107", "O 0 0 0, H 0 0.757 0.586, H 0 -0.757 0.586"
	file := map[string]string{"g.xyz": "3\nwater\n" + strings.ReplaceAll(inBohr, ", ", "\n")}
	checkPlans(t, nil, []plan{
		{"xyz", fromXYZ, file, "", ok, says("warning: g.xyz:4: no two atoms are within bonding distance", "1.81 angstrom")},
		{"list", "system: {atoms: [" + inBohr + "]}", nil, "", ok, says("warning: job.yaml:1: no two atoms", "units: bohr")},
		{"reverse", "system: {units: bohr, atoms: [" + inAngstrom + "]}", nil, "", ok, says("warning: job.yaml:1: ", "units: angstrom")},
		{"right", "system: {units: bohr, atoms: [" + inBohr + "]}", nil, "", ok, nil},
		{"stretched", "system: {units: angstrom, atoms: [H 0 0 0, H 0 0 1.4]}", nil, "", ok, nil},
	})
}

const (
	fluoride      = "system: {atoms: [F 0 0 0], charge: -1}\norbitals: {basis: f.nw, method: rhf}\n"
	fluorineBasis = "BASIS SPHERICAL\nF S\n3 1\nF S\n0.5 1\nF P\n4 1\nF P\n0.6 1\nEND\n"
	fluorineECP   = "ECP\nF nelec 2\nF ul\n2 1 0\nF S\n2 22 100\n2 11 19\nF P\n2 26 -15\nEND\n"
)

func TestEnergyWithTheECPOfABasisFile(t *testing.T) {
	t.Parallel()
	tight := edit(fluorineBasis, "END", "F S\n900 1\nF S\n130 1\nF S\n25 1\nEND")
	scfEnergy(t, fluoride, map[string]string{"f.nw": tight + fluorineECP}, -23.0957785909)
}

func TestFilesInNWChemFormat(t *testing.T) {
	const ok, bad = harness.Finished, harness.BadInput
	with := func(old, by string) map[string]string {
		return map[string]string{"f.nw": edit(fluorineBasis+fluorineECP, old, by)}
	}
	checkPlans(t, nil, []plan{
		{"fault in the ECP", fluoride, with("-15\n", "-15\nF D\n"), "", bad, says("f.nw:20: this channel has no terms")},
		{"SO block", fluoride, with("ECP\n", "SO\nF P\n2 1 1\nEND\nECP\n"), "", ok, says("warning: f.nw:16: the spin-orbit terms of F")},
		{"SO column", fluoride, with("-15", "-15 0.1"), "", ok, says("warning: f.nw:12: the spin-orbit terms of F")},
		{"other's SO", fluoride, with("ECP\n", "SO\nI P\n2 1 1\nEND\nECP\n"), "", ok, nil},
		{"core", fluoride, with("2 1 0", "1 8 7"), "", ok, nil},
		{"wrong core", fluoride, with("2 1 0", "1 8 9"), "", ok, says("warning: f.nw:12: the core of F has 2", "a core of 0")},
		{"unused ECP", edit(fluoride, "-1", "-1, ecp: ccecp"), with("ECP", "ECP"), "", ok, says("warning", "f.nw holds another")},
		{"Cartesian", fluoride, with(" SPHERICAL", "\nF D\n1 1"), "", ok, says("read as Cartesian", "14 basis functions")},
		{"byte in a comment", "# Anna\x92s job\n" + fluoride, with("ECP\n", "ECP # \xe9\x96\n"), "", ok, nil},
		{"byte in a number", fluoride, with("-15", "\x9615"), "", bad, says("f.nw:19: ", "not UTF-8")},
		{"byte in a value", edit(fluoride, "rhf", "rhf\xa0"), nil, "", bad, says("job.yaml:2: ", "not UTF-8")},
		{"byte as indentation", "system:\n  ecp: none\n\xa0\xa0charge:\xa01\n", nil, "", bad, says("job.yaml:3: ", "not UTF-8")},
	})
}

func TestMoldenFilesOfPySCF(t *testing.T) {
	const ok, bad, job = harness.Finished, harness.BadInput, "orbitals: {file: mo.molden"
	water := harness.Folder{T: t}.Read(harness.CaseFile("h2o_ccecp", "orbitals.molden"))
	fromMO := map[string]string{
		"mo.molden": strings.ReplaceAll(water, "Occup=    2.0", "Occup=    1.0"),
		"d.txt":     "0.99 1-4 | 1-4\n-0.05 1-3 5 | 1-3 5\n",
	}
	iodine := map[string]string{"mo.molden": strings.NewReplacer("O   1   6", "I   1   7", "1 : 2", "1 : 46").Replace(water)}
	checkPlans(t, nil, []plan{
		{"from_mo", job + "}", fromMO, "", bad, says("from_mo", "occ=")},
		{"determinants", job + ", determinants: d.txt}", fromMO, "", ok, says("4 up and 4 down")},
		{"too few", job + `, occupation: "1-4 | 1-3"}`, fromMO, "", bad, says("state the charge 1")},
		{"iodine", job + "}", iodine, "", bad, says("made them: ccecp or a file")},
	})
}

// softCarbon is a made-up potential, as a UPF file and in NWChem's format.
const (
	softCarbonUPF = "<PP_INFO>\n[Gaussinfo]\n4 2\n1 2\n2 4 20\n1 5 4\n2 4 -12\n</PP_INFO>\n<PP_HEADER element=\"C\" z_valence=\"4\"/>\n"
	softCarbon    = "C nelec 2\nC ul\n1 5 4\n2 4 -12\nC S\n2 4 20\n"
	ownSave       = "orbitals: {file: c.save}\n"
	ownUPF        = "c.save/C.ccECP.upf"
)

func copySave(name string) func(harness.Folder) {
	return func(f harness.Folder) {
		f.Must(os.CopyFS(f.File("c.save"), os.DirFS(harness.CaseFile("crystals", "small/"+name))))
	}
}

func TestUPFIsKnownByItsContent(t *testing.T) {
	const ok, bad = harness.Finished, harness.BadInput
	soft := map[string]string{ownUPF: softCarbonUPF, "soft.nw": softCarbon}
	ccECP := harness.Folder{T: t}.Read(harness.CaseFile("crystals", "small/C.ccECP.upf"))
	plain := map[string]string{ownUPF: edit(softCarbonUPF, "[Gaussinfo]", "")}
	checkPlans(t, copySave("gamma.save"), []plan{
		{"built in", ownSave, map[string]string{ownUPF: ccECP}, "", ok, says("C: ccecp, recognised by the content")},
		{"pseudo_dir", ownSave, map[string]string{"C.ccECP.upf": softCarbonUPF}, "", ok, says("the Gaussians of C.ccECP.upf")},
		{"matching ecp", ownSave + "system: {ecp: soft.nw}", soft, "", ok, nil},
		{"other ecp", ownSave + "system: {ecp: ccecp}", soft, "", bad, says("job.yaml:2: ", "another potential")},
		{"no Gaussians", ownSave, plain, "", bad, says("no Gaussians", `set "ecp"`)},
		{"no Gaussians, named", ownSave + "system: {ecp: ccecp}", plain, "", ok, says("not compared")},
		{"absent", ownSave, nil, "", bad, says("neither in the folder", `set "ecp"`)},
		{"absent, named", ownSave + "system: {ecp: ccecp}", nil, "", ok, says("not compared")},
		{"other element", ownSave, map[string]string{ownUPF: edit(softCarbonUPF, `"C"`, `"Si"`)}, "", bad, says("pseudopotential of Si")},
	})
}

func TestEnergyWithTheGaussiansOfAUPF(t *testing.T) {
	t.Parallel()
	const job = ownSave + "wavefunction: {jastrow: none}\n"
	f := harness.NewFolder(t, job)
	copySave("gamma.save")(f)
	f.Write(ownUPF, softCarbonUPF)
	f.Write("soft.nw", softCarbon)
	f.Write("points.json", `{"configurations": [{"positions_bohr": [[0.3, 0, 0.1], [1, 1.2, 0.8], [2, 1.5, 1.7], [-0.5, 0.9, 0],
		[0, -0.4, 0.2], [1.5, 1.9, 1.6], [0.7, 0, -1], [2.5, 0.5, 1]]}]}`)
	eval := func(job string) string {
		f.SetJob(job)
		return f.Command("eval", "job.yaml", "points.json").Expect(harness.Finished, "local_energy").Stdout
	}
	own := eval(job)
	f.Command("init", "c.save").Expect(harness.Finished, "ecp: "+ownUPF)
	asKey := eval(job + "system: {ecp: " + ownUPF + "}")
	f.Must(os.Remove(f.File(ownUPF)))
	if own != eval(job+"system: {ecp: soft.nw}") || own == eval(job+"system: {ecp: ccecp}") || own != asKey {
		t.Errorf("with the UPF file: %s", own)
	}
}

func TestRoundedMoment(t *testing.T) {
	const ok = harness.Finished
	// A cell gets 3.3 up and 4.7 down electrons.
	fractional := func(f harness.Folder) {
		copySave("spin.save")(f)
		const schema = "c.save/data-file-schema.xml"
		occupations := regexp.MustCompile(`(<occupations size="10">)[^<]*`)
		f.Write(schema, occupations.ReplaceAllString(f.Read(schema), "${1}1 1 1 0.3 0 1 1 1 1 0.7"))
	}
	checkPlans(t, fractional, []plan{
		{"rounded", ownSave + "system: {ecp: ccecp}", nil, "", ok, says("3 up and 5 down", "warning", "moment of -1.4", "rounded to -2")},
		{"confirmed", ownSave + "system: {ecp: ccecp, multiplicity: 3}", nil, "", ok, says("3 up and 5 down")},
		{"majority down", ownSave + "system: {ecp: ccecp, supercell: [2, 1, 1], multiplicity: 5}", nil, "", ok, says("6 up and 10 down")},
	})
}

// The values of ln|Ψ| are PySCF's.
func TestTREXIOFilesOfOtherPrograms(t *testing.T) {
	t.Parallel()
	harness.NeedHDF5(t)
	folder := harness.Checkout("tests", "program", "testdata", "hdf5")
	for name, want := range map[string]float64{"repeated.h5": -2.06242090868, "twice.h5": -2.15680928371} {
		f := harness.NewFolder(t, `orbitals: {file: "`+folder+"/"+name+`", cusp_correction: false}`+"\nwavefunction: {jastrow: none}\n")
		f.Write("points.json", `{"configurations": [{"positions_bohr": [[0.2, 0.1, 0.3], [-0.3, 0.4, 1.2]]}]}`)
		var got configurations
		f.Must(json.Unmarshal([]byte(f.Command("eval", "job.yaml", "points.json").Expect(harness.Finished).Stdout), &got))
		if value := numbers(t, got.Configurations[0]["log_abs_psi"])[0]; math.Abs(value-want) > 1e-10 {
			t.Errorf("%s: ln|Ψ| = %.11f, want %.11f", name, value, want)
		}
	}
	harness.NewFolder(t, "").Command("check", folder+"/pyscf.chk").Expect(harness.Finished, "PySCF's checkpoint")
}
