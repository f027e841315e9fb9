package setup

import (
	"fmt"
	"math"
	"os"
	"strings"
	"testing"

	"goqmc/pkg/internal/app/job"
	"goqmc/pkg/internal/base/fault"
	"goqmc/pkg/internal/base/key"
)

// A refusal is a job file, and the start of its message after "job.yaml:".
type refusal struct{ job, want string }

func checkRefusals(t *testing.T, cases []refusal) {
	t.Helper()
	for _, c := range cases {
		_, err := tryText(t, c.job, Overrides{})
		checkError(t, c.job, err, "job.yaml:"+c.want)
	}
}

func checkError(t *testing.T, input string, err error, want string) {
	t.Helper()
	if !fault.IsInput(err) || !strings.HasPrefix(err.Error(), want) || !strings.Contains(err.Error(), "; ") {
		t.Errorf("%.200q\n got %v\nwant %s", input, err, want)
	}
}

func TestStageErrors(t *testing.T) {
	workIn(t)
	dmc := func(keys string) string { return helium + "stages:\n- dmc: {" + keys + "}\n" }
	checkRefusals(t, []refusal{
		{strings.Repeat("#", key.MaxBytes+1), " the file is larger than 1 MiB"},
		{helium + "stages: [vmc: {blocks: 0}]", "2: the stage would never end"},
		{helium + "wavefunction: {jastrow: none}\nstages: [optimize]", "3: optimize has no parameters of the Jastrow factor"},
		{dmc("target_error: 0"), "3: the stage would never end"},
		{dmc("timestep: 5"), "3: time step 5 is outside"},
		{dmc("timesteps: [0.02, 0.01], extrapolation: quadratic"), "3: a quadratic extrapolation needs 3 or more"},
	})
}

func TestSystemErrors(t *testing.T) {
	workIn(t)
	with := func(system, orbitals string) string {
		return "system: {geometry: water.xyz, " + system + "}\norbitals: {" + orbitals + "}\n"
	}
	row := func(symbol string, n int) string {
		job := "system:\n  atoms:\n"
		for i := range n {
			job += fmt.Sprintf("  - %s 0 0 %d\n", symbol, 3*i)
		}
		return job
	}
	checkRefusals(t, []refusal{
		{"seed: 1", " the job has no atoms"},
		{"seed: 1\nsystem:\n  geometry: lost.xyz", `3: system.geometry "lost.xyz": the file does not exist`},
		{water + "wavefunction: {file: lost.json}", `2: wavefunction.file "lost.json": the file does not exist`},
		{water + "wavefunction: {file: empty.txt}", `2: wavefunction.file "empty.txt" is empty`},
		{"system: {geometry: ref/he/orbitals.molden}", `1: "ref/he/orbitals.molden" is not an xyz file`},
		{with("atoms: [H 0 0 0]", ""), "1: both geometry and atoms"},
		{with("units: bohr", ""), "1: units is bohr, but an xyz file is always in angstrom"},
		{"system:\n  atoms: |\n    H 0 0 0\n    Qq 0 0 1\n", `4: "Qq" is not an element`},
		{"system: {atoms: [H 0 0 0 H 0 0 1]}", `1: "H 0 0 0 H 0 0 1" has 8 fields`},
		{"system: {atoms: [X 0 0 0]}", "1: all atoms are ghosts"},
		{"system:\n  atoms:\n  - H 0 0 0\n  - O 0 0 0\n", "4: atoms 1 (H) and 2 (O) are two nuclei on the same spot"},
		{"system: {atoms: [H 0 0 0, H 0 0 0.074]}", "1: atoms 1 (H) and 2 (H) are only 0.14 bohr apart"},
		{row("H", job.MaxAtoms+1), "2003: there are 2001 atoms"},
		{row("Zn", 501), "1: the system has 10020 electrons"},
		{with("charge: 8", ""), "1: charge 8 leaves no electrons"},
		{with("charge: -20", ""), "1: charge -20 adds more electrons than H2O can hold"},
		{with("multiplicity: 2", ""), "1: multiplicity 2 is impossible with 8 electrons (charge 0); give 2S+1, an odd number from 1 to 9"},
		{with("multiplicity: 11", ""), "1: multiplicity 11 is impossible"},
		{with("multiplicity: 3", "method: rhf"), "2: rhf needs a closed shell"},
		{"system: {atoms: [Li 0 0 0]}\norbitals: {basis: tiny.bas}", "2: the basis has 1 functions, too few for 2 electrons"},

		{with("ecp: cecp", ""), `1: ecp "cecp" is neither built in nor a file; did you mean "ccecp"?`},
		{with("ecp: lost.ecp", ""), `1: ecp "lost.ecp": the file does not exist`},
		{with("ecp: {O: bfd}", ""), "1: ecp has no entry for H"},
		{with("", "basis: 6-31g"), `2: basis "6-31g" is neither built in nor a file; give aug-cc-pvdz,`},
		{with("", "basis: tiny.bas"), "2: basis set tiny.bas has no functions for H"},
		{"system: {atoms: [Xe 0 0 0]}", "1: the built-in ccecp table has no pseudopotential for Xe"},
		{"system: {atoms: [Fe 0 0 0], ecp: none}", "1: the built-in basis cc-pvtz has no functions for Fe"},
		{"system: {atoms: [Mg 0 0 0], ecp: own.ecp}", "1: no built-in basis suits the 2-electron core"},
		{with("ecp: ccecp", "basis: cc-pvtz"), "1: H has the pseudopotential ccecp, but cc-pvtz is an all-electron basis"},
		{with("ecp: bfd", "basis: ccecp-cc-pvdz"), "1: H has the pseudopotential bfd, but the basis ccecp-cc-pvdz was made for ccecp"},
		{with("ecp: none", "basis: bfd-vdz"), "1: H has no pseudopotential, but the basis bfd-vdz was made for one"},
		{with("ecp: none", "basis: valence.bas"), "1: O has no pseudopotential, but the basis valence.bas was made for one"},
		{with("ecp: own.ecp", "basis: bfd-vdz"), "1: own.ecp has no entry for H, but the basis bfd-vdz"},
		{with("", "basis: valence.bas"), "2: valence.bas has no functions for the 1s shell of O"},
	})
}

func TestFileAndFlagErrors(t *testing.T) {
	workIn(t)
	write(t, "scf.yaml", water+"stages: []")
	for _, c := range []struct {
		path string
		over Overrides
		want string
	}{
		{"", Overrides{}, "the job's name is empty"},
		{"lost.yaml", Overrides{}, "lost.yaml: the file does not exist"},
		{os.DevNull, Overrides{}, os.DevNull + ": this is a pipe or a device"},
		{"twins.xyz", Overrides{}, "twins.xyz:4: atoms 1 (H) and 2 (H) are two nuclei on the same spot"},
		{"water.xyz", Overrides{Charge: new(math.MinInt)}, "water.xyz: --charge -9"},
		{"water.xyz", Overrides{Multiplicity: new(-1)}, "water.xyz: --multiplicity -1 is impossible"},
		{"water.xyz", Overrides{TargetError: new(math.NaN())}, "--target-error is NaN"},
		{"scf.yaml", Overrides{TargetError: new(0.01)}, "scf.yaml:2: --target-error needs a vmc or dmc stage"},
	} {
		_, err := Load(c.path, c.over)
		checkError(t, c.path, err, c.want)
	}
}
