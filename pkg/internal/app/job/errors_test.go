package job

import (
	"fmt"
	"strings"
	"testing"

	"goqmc/pkg/internal/base/fault"
)

// A refusal is a job file, and the start of its message after "job.yaml:".
type refusal struct{ job, want string }

func checkRefusals(t *testing.T, cases []refusal) {
	t.Helper()
	for _, c := range cases {
		_, _, err := Parse("job.yaml", []byte(c.job))
		if !fault.IsInput(err) || !strings.HasPrefix(err.Error(), "job.yaml:"+c.want) || !strings.Contains(err.Error(), "; ") {
			t.Errorf("%.200q\n got %v\nwant %s", c.job, err, c.want)
		}
	}
}

func TestSyntaxErrors(t *testing.T) {
	bomb := "a0: &a0 [x, x, x, x, x, x, x, x, x]\n"
	for i := 1; i < 12; i++ {
		bomb += fmt.Sprintf("a%d: &a%[1]d [%s]\n", i, strings.Repeat(fmt.Sprintf("*a%d, ", i-1), 9))
	}
	checkRefusals(t, []refusal{
		{"", " the job file is empty"},
		{"# nothing\n---\n", " the job file is empty"},
		{"hello\n", "1: this is not a job file"},
		{"seed: 1\x00\n", " the file has zero bytes"},
		{"seed: 1\n---\nseed: 2\n", "2: a second YAML document"},
		{"seed: 1\nsystem:\n  charge: 0\n  ecp: none\n units: bohr\n", "5: this is not valid YAML (did not find expected key); check the indentation"},
		{"system:\n  charge: 0\n\tunits: bohr\n", "3: this is not valid YAML (mapping values are not allowed in this context); indent with spaces"},
		{"seed: 1\nstages: [vmc, dmc\nsystem:\n", "2: this is not valid YAML (did not find expected ',' or ']'); close each ["},
		{"seed: 1\nsystem:\n  geometry: \"water.xyz\n", "3: this is not valid YAML (found unexpected end of stream); close the quotation"},
		{"system:\n  geometry: \"C:\\data\"\n", "2: this is not valid YAML (found unknown escape character); write paths with /"},
		{"system:\n  ecp: none\n  charge:0\n", "3: this is not valid YAML (could not find expected ':'); write key: value"},
		{"seed: 1\nsystem: *other\n", "2: this is not valid YAML (unknown anchor 'other' referenced); define the alias"},
		{"```yaml\nseed: 1\n```\n", "1: this is not valid YAML (found character that cannot start any token); remove the ```"},
		{"seed: !comment 1\n", `1: "!comment" is a YAML tag`},
		{"seed: !!binary '%'\n", `1: seed is "%"; give valid base64`},
		{"[a]: 1\n", "1: a key must be a plain word"},
		{"<<: 1\n", `1: << merges keys, but is given "1"`},
		{"seed: 1\n\nSeed: 2\n", `3: the key "Seed" is given twice, first on line 1`},
		{bomb, "6: the file expands to more than"},
		{"stages: &s [*s]\n", "1: the file expands to more than"},
		{"a: &a " + strings.Repeat("x", 1<<19) + "\nb: [" + strings.Repeat("*a, ", 20) + "]", "2: the file expands to more than"},
	})
}

func TestKeyErrors(t *testing.T) {
	checkRefusals(t, []refusal{
		{"sytem:\n", `1: unknown key "sytem" at the top level; did you mean "system"?`},
		{"system:\n  spin: 2\n", `2: unknown key "spin" under system; did you mean "multiplicity"?`},
		{"system:\n  colour: red\n", `2: unknown key "colour" under system; the keys here are geometry, atoms,`},
		{"system:\ncharge: 1\n", `2: the key "charge" does not belong at the top level; put it under system`},
		{"dmc:\n", `1: the key "dmc" does not belong at the top level; put it in the list under stages`},
		{"stages:\n- vmc:\n    nonlocal: dla\n", `3: the key "nonlocal" does not belong under vmc; put it under a dmc stage`},
		{"stages:\n- dmc: {wlakers: 1}\n", `2: unknown key "wlakers" under dmc; did you mean "walkers"?`},
		{"stages:\n- dmc: {walkers:512}\n", `2: unknown key "walkers:512" under dmc; write key: value`},
		{"stages:\n- dmc: {walkers: 2,048}\n", `2: unknown key "048" under dmc; write numbers without commas`},
		{"stages:\n- dcm\n", `2: unknown key "dcm" under stages; did you mean "dmc"?`},
		{"stages:\n- vmc:\n  walkers: 8\n", `3: "walkers" stands level with "vmc"`},
		{"stages:\n- scf\n", "2: scf is not listed as a stage"},
		{"stages:\n-\n", "2: a stage is empty"},
		{"stages:\n", "1: stages is empty; give a list"},
		{"stages:\n  vmc:\n  dmc:\n", "1: stages is a set of keys; give a list"},
		{"stages: [" + strings.Repeat("vmc,", 101) + "]", "1: there are 101 stages"},
		{"system: water.xyz\n", `1: system is "water.xyz"; give its settings as key: value`},

		{"stages: [optimize: {parameters: [nuclei]}]", `1: parameters is "nuclei"`},
	})
}

func TestValueErrors(t *testing.T) {
	dmc := func(keys string) string { return "seed: 1\nstages:\n- dmc: {" + keys + "}\n" }
	checkRefusals(t, []refusal{
		{"seed: -1", `1: seed is "-1"; give a whole number from 0 to`},
		{"seed:", "1: seed is empty"},
		{"system: {charge: 0.5}", `1: charge is "0.5"; give a whole number, without a point`},
		{"system: {charge: [1]}", "1: charge is a list; give a whole number"},
		{"system: {multiplicity: 0}", `1: multiplicity is "0"; give a whole number from 1`},
		{"system: {units: nm}", `1: units is "nm"; give angstrom or bohr`},
		{"system: {quadrature: 18}", `1: quadrature is "18"; give 6, 12, 14, 26, 38 or 50`},
		{"system: {geometry: [a]}", "1: geometry is a list; give a file's name"},
		{"system: {atoms: []}", "1: atoms is empty"},
		{"system: {atoms: [O: 1]}", "1: atoms is a set of keys; give one line for each atom"},
		{"system: {ecp: [bfd]}", "1: ecp is a list; give a name"},
		{"system: {ecp: {Xx: bfd}}", `1: "Xx" under ecp is not an element`},
		{"system: {ecp: {O: }}", "1: the ecp of O is empty"},
		{"orbitals: {memory: 4}", `1: memory is "4"; give a size`},
		{"orbitals: {method: mp2}", `1: method is "mp2"; give rhf, rohf, uhf, lda, pbe, pbe0 or b3lyp`},
		{"orbitals: {cusp_correction: maybe}", `1: cusp_correction is "maybe"; give true or false`},
		{"wavefunction: {jastrow: [ee, none]}", `1: jastrow is "none"; give ee, en, een, ee_waves, `},
		{"wavefunction: {jastrow: [ee, EE]}", "1: jastrow lists ee twice"},
		{"wavefunction: {cutoff: .inf}", `1: cutoff is ".inf"; give a positive number`},
		{"wavefunction:\n  cutoff: 7,5", `2: cutoff is "7,5"; give a positive number of bohr, without a comma`},
		{"stages: [optimize: {parameters: []}]", "1: parameters is empty"},
		{"stages: [vmc: {timestep: -0.1}]", `1: timestep is "-0.1"; give a positive number`},
		{dmc("walkers: 1e12"), `3: walkers is "1e12"; give a whole number from 1 to 10000000`},
		{dmc("walkers: 2.000"), `3: walkers is "2.000"; give a whole number, without a point`},
		{dmc("target_error: 1kcal"), `3: target_error is "1kcal"; give a positive number`},
		{dmc("timesteps: [0.02,\n  -0.01]"), "4: time step -0.01 is not positive"},
		{dmc("timestep: 0"), "3: time step 0 is not positive"},
		{dmc("timestep: short"), `3: timestep is "short"; give a positive number`},
		{dmc("timesteps: [0.01, 1e-2]"), "3: time step 0.01 is listed twice"},
		{dmc("timesteps: []"), "3: there are 0 time steps"},
		{dmc("timestep: 0.01, timesteps: [0.02]"), "3: timestep and timesteps are the same key"},
	})
}
