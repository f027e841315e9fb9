package program

import (
	"os"
	"regexp"
	"strings"
	"testing"

	"goqmc/tests/harness"
)

func TestBadInput(t *testing.T) {
	t.Parallel()
	molden := harness.Folder{T: t}.Read(harness.CaseFile("lih", "orbitals.molden"))
	head, orbitals, _ := strings.Cut(molden, "[MO]")
	coefficient := regexp.MustCompile(`(?m)^ *1 +\S+$`).FindString(orbitals)
	const fromFile, hydrogen = "seed: 1\norbitals: {file: given.molden}\n", "system:\n  atoms: [H 0 0 0, H 0 0 0.7]\n"
	for _, c := range []struct{ name, job, molden, message string }{
		{"misspelt key", hydrogen + "stages:\n  - dmc: {walker: 10}\n", "", `job.yaml:4: .*walker.*walkers`},
		{"charge", hydrogen + "  charge: 3\n", "", `job.yaml:3: .*charge`},
		{"multiplicity", hydrogen + "  multiplicity: 2\n", "", `job.yaml:3: .*multiplicity`},
		{"missing file", fromFile, "", `job.yaml:2: .*given.molden.*not exist`},
		{"truncated file", fromFile, head + "[MO]" + orbitals[:500], `given.molden:\d+: .*(cut|truncat)`},
		{"coincident nuclei", "system:\n  atoms:\n    - H 0 0 0\n    - H 0 0 0\n", "", `job.yaml:4: .*(same|apart)`},
		{"ghost of no element", "system:\n  atoms: [He 0 0 0, Qq-Bq 0 0 2]\n", "", `job.yaml:2: .*Qq-Bq`},
		{"nothing to optimise", "system: {atoms: [H 0 0 0]}\nwavefunction: {jastrow: [ee]}\n", "", `job.yaml:2: .*no parameters`},
		{"negative time step", hydrogen + "stages:\n  - dmc: {timestep: -0.01}\n", "", `job.yaml:4: .*-0.01`},
		{"not orthonormal", fromFile, head + "[MO]" + edit(orbitals, coefficient, " 1 0.5"), `given.molden:\d+: .*orthonormal`},
	} {
		for name, ranks := range map[string]int{"alone": 0, "mpirun": 2} {
			parallel(t, c.name+"/"+name, func(t *testing.T) {
				f := harness.NewFolder(t, c.job)
				if c.molden != "" {
					f.Write("given.molden", c.molden)
				}
				o := f.Run(ranks).Expect(harness.BadInput)
				if strings.Count(o.Stderr, "goqmc: ") != 1 || !regexp.MustCompile(c.message).MatchString(o.Stderr) || o.Stdout != "" {
					t.Errorf("want one message like %s: %+v", c.message, o)
				}
				if _, err := os.Stat(f.File("job.run")); err == nil {
					t.Error("it made an output folder")
				}
				if ranks == 0 {
					f.Command("check", "job.yaml").Expect(harness.BadInput, o.Stderr)
				}
			})
		}
	}
}

func TestBadCommandLine(t *testing.T) {
	t.Parallel()
	f := harness.NewFolder(t, helium)
	for line, cause := range map[string]string{
		"rn job.yaml":                         "unknown command",
		"run":                                 "arg",
		"run job.yaml job.yaml":               "arg",
		"run absent.yaml":                     "absent.yaml",
		"run job.yaml --thread 2":             "--thread",
		"run job.yaml --threads 0":            "--threads",
		"run job.yaml --threads two":          "--threads",
		"run job.yaml --segments 0":           "--segments",
		"run job.yaml --walltime 90":          "no unit",
		"run job.yaml --checkpoint-every -1s": "--checkpoint-every",
		"run job.yaml --charge 0.5":           "whole number",
		"run job.yaml --multiplicity 2":       "multiplicity",
		"run job.yaml --target-error -1":      "target",
		"run job.yaml --target-error nan":     "target",
		"eval job.yaml":                       "arg",
		"eval job.yaml absent.json":           "absent.json",
		"status absent.run":                   "absent.run",
	} {
		f.Command(strings.Fields(line)...).Expect(harness.BadInput, cause)
	}
}
