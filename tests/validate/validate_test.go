//go:build validate

package validate

import (
	"os"
	"path/filepath"
	"slices"
	"testing"

	"goqmc/tests/harness"
)

func TestMain(m *testing.M) {
	harness.Patience = 0
	harness.Main(m)
}

// row is one line of the validation.
type row struct {
	name  string
	check func(*testing.T)
}

// registered holds the rows that files add in their init functions.
var registered []row

func allRows(t *testing.T) []row {
	return slices.Concat(hartreeFockRows(t), energyRows(), defaultsRows(), registered, []row{
		{"chaos", chaos},
		{"many-ranks", manyRanks},
	})
}

func TestValidate(t *testing.T) {
	for _, r := range allRows(t) {
		t.Run(r.name, r.check)
	}
}

// quickRows cover the main methods, and together must take less than ten minutes on two cores.
var quickRows = []string{
	"hf-he", "cas-be", // VMC of a bare determinant and a bare expansion
	"vmc-li", "agp-h2", // the optimiser, on a Jastrow factor and a geminal
	"dmc-he", "dmc-h2", "lrdmc-he", // projection, against exact energies
	"ccecp-c", "xyz-lih", // pseudopotentials, the SCF and the defaults
	"gas-hartree-fock", "gas14", // Ewald sums, twists and backflow
	"hf-diamond-gto", "diamond-kinetic-twists", "bcc-hydrogen", // crystals and a grid of twists
}

// TestQuick is `make validate-quick`.
func TestQuick(t *testing.T) {
	rows := allRows(t)
	for _, name := range quickRows {
		i := slices.IndexFunc(rows, func(r row) bool { return r.name == name })
		if i < 0 {
			t.Fatalf("there is no row %s", name)
		}
		t.Run(name, rows[i].check)
	}
}

// folder returns the row's working folder, or the named part of it.
func folder(t *testing.T, part string) harness.Folder {
	kept := os.Getenv("GOQMC_VALIDATE_DIR")
	if kept == "" {
		return harness.Folder{T: t, Path: t.TempDir()}
	}
	return harness.Folder{T: t, Path: absolute(t, filepath.Join(kept, filepath.Base(t.Name()), part))}
}

func absolute(t *testing.T, path string) string {
	path, err := filepath.Abs(path)
	if err != nil {
		t.Fatal(err)
	}
	return path
}

// finish runs job.yaml or job.xyz to its end.
func finish(t *testing.T, f harness.Folder, file string, flags ...string) harness.Results {
	t.Helper()
	if os.Getenv("GOQMC_VALIDATE_CHECK") != "" {
		t.Skip(f.Command(append([]string{"check", file}, flags...)...).Expect(harness.Finished).Stdout)
	}
	f.Command(append([]string{"run", file}, flags...)...).Expect(harness.Finished)
	return f.Results()
}

// solve runs a job, and logs its cost and warnings.
func solve(t *testing.T, f harness.Folder, job string) harness.Results {
	t.Helper()
	f.SetJob(job)
	results := finish(t, f, "job.yaml")
	describe(t, results)
	return results
}

func describe(t *testing.T, results harness.Results) {
	t.Helper()
	for _, s := range results.Stages {
		t.Logf("%-8s %s, variance %.4g, %.0f s", s.Kind, s.Energy, s.Variance, s.Seconds)
	}
	for _, warning := range results.AllWarnings() {
		t.Log("warning:", warning)
	}
	t.Logf("builds: %q", results.Builds)
}

// example returns a job of the folder jobs.
func example(t *testing.T, name string) string {
	text, err := os.ReadFile(harness.Checkout("jobs", name+".yaml"))
	if err != nil {
		t.Fatal(err)
	}
	return string(text)
}

// optimised runs a job and returns the path of its wave function.
func optimised(t *testing.T, job string) string {
	f := folder(t, "jastrow")
	solve(t, f, job)
	return f.File("job.run/wavefunction.json")
}
