package setup

import (
	"crypto/sha256"
	"fmt"
	"path/filepath"
	"reflect"
	"slices"
	"strings"
	"testing"

	"goqmc/pkg/internal/app/job"
	"goqmc/pkg/internal/base/text"
	"goqmc/pkg/internal/qmc/result"
	"goqmc/pkg/internal/system"
	"goqmc/pkg/internal/system/subshell"
)

func TestBareGeometry(t *testing.T) {
	workIn(t)
	j := loadFile(t, "water.xyz", Overrides{})
	want := job.Spec{
		Seed:   1,
		System: job.System{Geometry: "water.xyz", Multiplicity: 1, ECP: map[string]string{"H": ccecp, "O": ccecp}, Quadrature: 12},
		Orbitals: job.Orbitals{
			Basis: map[string]string{"H": "ccecp-cc-pvtz", "O": "ccecp-cc-pvtz"}, Method: "lda", Memory: 6e9, CuspCorrection: true,
		},
		Wavefunction: job.Wavefunction{Jastrow: []string{"ee", "en", "een"}, Cutoff: defaultCutoff},
		Stages:       loadText(t, water+"stages: [optimize, vmc: {walkers: 32, steps: 8}, dmc]").Spec.Stages,
	}
	if !reflect.DeepEqual(j.Spec, want) {
		t.Errorf("got\n%s", j.Template())
	}
	if j.Name != "water" || j.System.Up != 4 || j.System.Down != 4 || j.Basis.Size() != 57 || j.Orbitals != nil || j.Warnings != nil {
		t.Errorf("name %s, %d+%d electrons, %d functions, warnings %q", j.Name, j.System.Up, j.System.Down, j.Basis.Size(), j.Warnings)
	}
	if inputs := []result.Input{{Path: "water.xyz", SHA256: fmt.Sprintf("%x", sha256.Sum256([]byte(waterXYZ)))}}; !slices.Equal(j.Inputs, inputs) {
		t.Errorf("inputs %v", j.Inputs)
	}
	write(t, "geom", waterXYZ)
	if other := loadFile(t, "geom", Overrides{}); !reflect.DeepEqual(other.System, j.System) {
		t.Errorf("a geometry without an extension gives %v", other.System)
	}
}

func TestGroundStates(t *testing.T) {
	for _, series := range []struct {
		first, charge int
		want          string
	}{
		{1, 0, "21" + "21234321" + "21234321" + "212347654321234321" + "212367654121234321"},
		{19, 1, "123456763212123432"},
		{21, 2, "2345654321"},
		{5, -1, "34321"},
	} {
		for i, digit := range series.want {
			z := series.first + i
			if got := 1 + subshell.Ground(z, series.charge).Unpaired(0); got != int(digit-'0') {
				t.Errorf("%s with charge %d: multiplicity %d, want %c", system.Symbol(z), series.charge, got, digit)
			}
		}
	}
}

func TestChoices(t *testing.T) {
	workIn(t)
	const oh = "atoms: [O 0 0 0, H 0 0 1]"
	for _, c := range []struct{ system, orbitals, want, warning string }{
		{"atoms: [N 0 0 0]", "", "ccecp; ccecp-cc-pvtz; rohf 4+1 q12", ""},
		{"atoms: [Ni 0 0 0], ecp: bfd", "", "bfd; bfd-vtz; rohf 10+8 q26", ""},
		{"atoms: [Br 0 0 0]", "", "ccecp; ccecp-cc-pvtz; rohf 4+3 q26", ""},
		{"atoms: [O 0 0 0, O 0 0 1.2]", "", "ccecp; ccecp-cc-pvtz; lda 7+5 q12", ""},
		{"atoms: [H 0 0 1, N 0 0 0]", "basis: cc-pVDZ", "none; cc-pvdz; lda 5+3 q12", ""},
		{"atoms: [Fe 0 0 0, O 0 0 1.6]", "", "ccecp; ccecp-cc-pvtz; pbe0 12+10 q26", ""},
		{"atoms: [He 0 0 0, X 0 0 0]", "", "ccecp; ccecp-cc-pvtz; lda 1+1 q12", "ghost atoms"},
		{"atoms: [F 0 0 0, Ne 0 0 3], charge: -1", "", "ccecp; F: ccecp-aug-cc-pvtz, Ne: ccecp-cc-pvtz; lda 8+8 q12", ""},
		{oh + ", charge: -1, ecp: none", "", "none; aug-cc-pvtz; lda 5+5 q12", ""},
		{oh + ", charge: -1, ecp: bfd", "", "bfd; bfd-vtz; lda 4+4 q12", "diffuse functions"},
		{oh, "basis: bfd-vdz, method: uhf", "bfd; bfd-vdz; uhf 4+3 q12", ""},
		{oh + ", ecp: {O: bfd, H: none, C: bfd}", "", "H: none, O: bfd; H: cc-pvtz, O: bfd-vtz; lda 4+3 q12", ""},
		{oh + ", ecp: {O: ccecp, H: none}", "basis: cc-pvdz", "H: none, O: ccecp; H: cc-pvdz, O: ccecp-cc-pvdz; lda 4+3 q12", ""},
		{oh, "basis: {O: bfd-vqz, H: cc-pvdz}", "H: none, O: bfd; H: cc-pvdz, O: bfd-vqz; lda 4+3 q12", ""},
		{oh + ", ecp: ref/h2o_ccecp/ecp.nwchem", "", "ref/h2o_ccecp/ecp.nwchem; ccecp-cc-pvtz; lda 4+3 q12", ""},
		{oh + ", ecp: own.ecp", "", "H: none, O: own.ecp; H: cc-pvtz, O: ccecp-cc-pvtz; lda 4+3 q12", "no entry for H"},
		{oh, "basis: both.bas", "H: none, O: both.bas; both.bas; lda 4+3 q12", ""},
		{"atoms: [Li 0 0 0], ecp: bfd", "basis: tiny.bas", "bfd; tiny.bas; rohf 1+0 q12", "all-electron basis"},
	} {
		j := loadText(t, "system: {"+c.system+"}\norbitals: {"+c.orbitals+"}")
		got := fmt.Sprintf("%s; %s; %s %d+%d q%d", job.ListNames(j.Spec.System.ECP), job.ListNames(j.Spec.Orbitals.Basis),
			j.Spec.Orbitals.Method, j.System.Up, j.System.Down, j.Spec.System.Quadrature)
		if got != c.want || !mentions(j.Warnings, c.warning) || c.warning == "" && j.Warnings != nil {
			t.Errorf("%s, %s:\n got %s %q\nwant %s %q", c.system, c.orbitals, got, j.Warnings, c.want, c.warning)
		}
		checkRoundTrips(t, j)
	}
}

func TestTimestepsShrinkForHeavyAtoms(t *testing.T) {
	workIn(t)
	atom := func(symbol, ecp string) float64 {
		j := loadText(t, "system: {atoms: ["+symbol+" 0 0 0], ecp: "+ecp+"}\nstages: [dmc]")
		return slices.Min(stageKey(j, 0, "timesteps").([]float64))
	}
	if steps := []float64{atom("Ne", none), atom("Li", none), atom("O", ccecp)}; !slices.IsSorted(steps) || atom("Ni", ccecp) >= steps[2] {
		t.Errorf("smallest time steps %v, and %g for nickel", steps, atom("Ni", ccecp))
	}
}

func TestStages(t *testing.T) {
	workIn(t)
	for content, want := range map[string]string{
		"":                                       "optimize, vmc, dmc",
		"wavefunction: {jastrow: none}":          "vmc, dmc",
		"stages: []":                             "",
		"stages: vmc":                            "vmc",
		"stages:\n- Optimise\n- vmc:\n- dmc: {}": "optimize, vmc, dmc",
	} {
		var kinds []string
		for _, stage := range loadText(t, helium+content).Spec.Stages {
			kinds = append(kinds, stage.Kind)
		}
		if text.Commas(kinds) != want {
			t.Errorf("%q gives %v", content, kinds)
		}
	}

	j, err := tryText(t, helium+"stages:\n- dmc: {blocks: 5, walkers: 4}\n- vmc\n- vmc\n- optimize",
		Overrides{Charge: new(1), TargetError: new(0.02)})
	if err != nil {
		t.Fatal(err)
	}
	dmc, first, last := sampling(j, 0), sampling(j, 1), sampling(j, 2)
	if dmc.TargetError != 0 || first.Blocks != 100 || first.TargetError != 0 || last.Blocks != 0 || last.TargetError != 0.02 ||
		j.System.Up != 1 || j.System.Down != 0 || !mentions(j.Warnings, "job.yaml:3: dmc with 4 walkers") {
		t.Errorf("%q in\n%s", j.Warnings, j.Template())
	}
	for key, want := range map[string]int{"stages.0.walkers": 3, "stages.1": 4, "stages.2.steps": 5, "system.charge": 1, "orbitals.file": 0} {
		if got := j.Place(key); got.File != "job.yaml" || got.Line != want {
			t.Errorf("%s is at %s, want line %d", key, got, want)
		}
	}
}

func TestFilesAsPeopleTypeThem(t *testing.T) {
	workIn(t)
	const clean = `seed: 10
system:
  atoms:
    - He 0 0 0
  ecp: none
orbitals:
  memory: 4GB
  cusp_correction: false
wavefunction:
  jastrow: [ee, en]
stages:
  - vmc:
      walkers: 100000
  - dmc:
      walkers: 100000
      timesteps: [0.02, 0.01]
      target_error: 0.001
      nonlocal: dla+tmoves
`
	want := loadText(t, clean).Spec
	for _, changes := range [][]string{
		{"\n", "\r\n"}, {"\n", "\r"}, {"seed", "\ufeffseed"}, {"  ", "\t"}, {": ", ":\t"}, {" ", "\u00a0"}, {"\n", "  # note\n\n"},
		{"seed", "---\nseed", "moves\n", "moves\n---\n"},
		{"system", "SYSTEM", "none", "None", "dmc", "DMC", "target_error", "Target-Error", "dla+tmoves", "DLA + T-moves"},
		{"seed: 10", "seed: 010"}, {"seed: 10", "seed: 1e1"}, {"100000", "1e5"}, {"100000", "100_000"}, {"100000", `"100000.0"`},
		{"0.001", "1.0D-3"}, {"false", "No"}, {"4GB", "4000 mb"}, {"4GB", "4g"},
		{"[ee, en]", "en, ee"}, {"[0.02, 0.01]", ".01 .02"}, {"timesteps", "timestep"},
		{"- He 0 0 0", "- [He, 0, 0, 0]"}, {"\n    - He 0 0 0", " |\n    He  0 0 0 # alone"},
		{"wavefunction:", "wavefunction:\n  backflow: false\n  antisymmetric: slater"},
		{"vmc:", "vmc: &size", "dmc:\n      walkers: 100000", "dmc:\n      <<: *size"},
		{"vmc:\n      walkers:", "vmc:\n      walkers: &n", "dmc:\n      walkers: 100000", "dmc:\n      <<: {walkers: 1}\n      walkers: *n"},
	} {
		if got := loadText(t, strings.NewReplacer(changes...).Replace(clean)); !reflect.DeepEqual(got.Spec, want) {
			t.Errorf("%q gives\n%s", changes, got.Template())
		}
	}
}

func TestPaths(t *testing.T) {
	workIn(t)
	home, err := filepath.Abs(".")
	if err != nil {
		t.Fatal(err)
	}
	t.Setenv("HOME", home)
	write(t, "sub/job.yml", "system: {geometry: ../water.xyz}\nwavefunction: {file: ~/earlier.txt, jastrow: none}")
	j := loadFile(t, "sub/job.yml", Overrides{})
	if string(j.WavefunctionData) != fixtures["earlier.txt"] || len(j.Inputs) != 3 || j.Inputs[0].Path != "sub/job.yml" {
		t.Errorf("read %q from %v", j.WavefunctionData, j.Inputs)
	}

	// The template of an input in another folder works from anywhere, and gives the same Spec beside it.
	write(t, "sub/inner.xyz", waterXYZ)
	j = loadFile(t, "sub/inner.xyz", Overrides{})
	loadText(t, j.Template())
	write(t, "sub/job.yml", j.Template())
	if again := loadFile(t, "sub/job.yml", Overrides{}); !reflect.DeepEqual(again.Spec, j.Spec) {
		t.Errorf("got %+v, want %+v", again.Spec, j.Spec)
	}
}
