//go:build validate

package validate

import (
	"fmt"
	"os"
	"regexp"
	"strconv"
	"strings"
	"testing"

	"goqmc/tests/harness"
)

func init() {
	registered = append(registered,
		heavyRow("heavy-hi", "H 0 0 0, I 0 0 1.609", -11.8028861, 0.0005),
		heavyRow("heavy-agh", "Ag 0 0 0, H 0 0 1.618", -146.5962724, 0.003),
		methodRow("method-water", "atoms: [O 0 0 0.1173, H 0 0.7572 -0.4692, H 0 -0.7572 -0.4692]", "", "lda", 0.04, 0.0002),
		methodRow("method-so2", "atoms: [S 0 0 0, O 0 1.2371 0.7215, O 0 -1.2371 0.7215]", "", "lda", 0.04, 0.0007),
		methodRow("method-tio", "atoms: [Ti 0 0 0, O 0 0 1.620], multiplicity: 3", "symmetry: {delta: [1, 0], pi: [4, 4]}", "pbe0", 0.02, 0.001),
		row{"states-3d", statesOfDiatomics},
		row{"excited-formaldehyde", excitedFormaldehyde},
	)
}

// heavyRow samples the bare determinant of the built-in solver, with the default quadrature.
func heavyRow(name, atoms string, energy, errorBar float64) row {
	const job = "system: {atoms: [%s]}\norbitals: {method: rhf}\nwavefunction: {jastrow: none}\nstages: [vmc: {walkers: 256, target_error: %g}]"
	want := claim{reference: value(energy, 0), source: "RHF, PySCF 2.14", errorBar: errorBar}
	return row{name, func(t *testing.T) {
		want.judge(t, solve(t, folder(t, ""), fmt.Sprintf(job, atoms, errorBar)).Last().Energy)
	}}
}

// methodRow compares the fixed-node energies of all methods at one time step. None may lie below the default's by 4 sigma.
func methodRow(name, system, state, usual string, timestep, errorBar float64) row {
	const job = "seed: %d\nsystem: {%s}\norbitals: {method: %s, %s}\nstages: [optimize, dmc: {timestep: %g, target_error: %g}]"
	return row{name, func(t *testing.T) {
		methods, energies := strings.Fields("rohf lda pbe pbe0 b3lyp"), map[string]harness.Value{}
		for i, method := range methods {
			energies[method] = solve(t, folder(t, method), fmt.Sprintf(job, i+1, system, method, state, timestep, errorBar)).Last().Energy
			judgeErrorBar(t, energies[method], errorBar)
		}
		for _, method := range methods {
			gap := difference(energies[method], energies[usual])
			t.Logf("ROW %s | %s | result %s | %+.6f from %s", name, method, energies[method], gap.Mean, usual)
			if gap.Mean < -sigmas*gap.Error {
				t.Errorf("%s has better nodes than the default", method)
			}
		}
	}}
}

// excitedFormaldehyde runs the n→π* states on defaults. The control leaves the singlet's orbitals unrelaxed, in a diffuse basis.
func excitedFormaldehyde(t *testing.T) {
	const hartree, errorBar = 27.211386245988, 0.05 // eV
	set, err := os.ReadFile(harness.Checkout("..", "shared", "sets", "quest.xyz"))
	if err != nil {
		t.Skipf("skipped, as the QUEST set is not beside the repository: %v", err)
	}
	frame := func(state string) (atoms string, want claim) {
		found := regexp.MustCompile(`name=formaldehyde_` + state + `_1 .*reference=(\S+) .*\n((?:.*\n){4})`).FindStringSubmatch(string(set))
		energy, _ := strconv.ParseFloat(found[1], 64)
		return strings.ReplaceAll(strings.TrimSpace(found[2]), "\n", ", "),
			claim{reference: value(energy, 0), source: "QUEST, in eV", errorBar: errorBar, within: 0.25}
	}
	atoms, singlet := frame("1A2")
	_, triplet := frame("3A2")
	energy := func(seed int, name, spin, orbitals string) harness.Value {
		f := folder(t, name)
		f.SetJob(fmt.Sprintf("seed: %d\nsystem: {atoms: [%s], %s}\norbitals: {%s}", seed, atoms, spin, orbitals))
		results := finish(t, f, "job.yaml", "--target-error=0.001")
		describe(t, results)
		return value(hartree*results.Last().Energy.Mean, hartree*results.Last().Energy.Error)
	}
	ground := energy(1, "ground", "", "")
	singlet.judge(t, difference(energy(2, "singlet", "", `occupation: "1-6 | 1-5 7"`), ground))
	triplet.judge(t, difference(energy(3, "triplet", "multiplicity: 3", "occupation: 6 -> 7"), ground))
	const diffuse = "basis: ccecp-aug-cc-pvdz"
	ground = energy(4, "diffuse", "", diffuse)
	singlet.judge(t, difference(energy(5, "diffuse-singlet", "", diffuse+`, occupation: "1-6 | 1-5 9"`), ground))
	singlet.rejects(t, "frozen orbitals", difference(energy(6, "frozen", "", diffuse+`, occupation: "1-6 | 1-5 9", frozen: true`), ground))
}

// statesOfDiatomics leaves everything to the solver. It must find each measured ground state (Harrison 2000), or warn.
// One configuration of real orbitals is only half of a Φ state.
func statesOfDiatomics(t *testing.T) {
	const known = `Sc O 1.668 ²Σ+, Ti O 1.620 ³Δ, V O 1.589 ⁴Σ-, Cr O 1.615 ⁵Π, Mn O 1.646 ⁶Σ+, Fe O 1.616 ⁵Δ, Co O 1.628 ⁴Δ, Ni O 1.627 ³Σ-,
		Sc H 1.775 ¹Σ+, Ti H 1.779 ⁴Φ, V H 1.730 ⁵Δ, Cr H 1.655 ⁶Σ+, Mn H 1.731 ⁷Σ+, Fe H 1.589 ⁴Δ, Co H 1.513 ³Φ, Ni H 1.454 ²Δ, Fe S 2.017 ⁵Δ`
	for entry := range strings.SplitSeq(known, ",") {
		words := strings.Fields(entry)
		f := folder(t, words[0]+words[1])
		f.SetJob(fmt.Sprintf("system: {atoms: [%s 0 0 0, %s 0 0 %s]}\norbitals: {basis: ccecp-cc-pvdz}\nstages: []", words[0], words[1], words[2]))
		results := finish(t, f, "job.yaml")
		var found struct{ Orbitals struct{ State string } }
		f.Decode("job.run/results.json", &found)
		t.Logf("ROW states-3d | %s%s | reference %s | result %s | %.0f s | %q",
			words[0], words[1], words[3], found.Orbitals.State, results.Last().Seconds, results.AllWarnings())
		if found.Orbitals.State != words[3] && len(results.AllWarnings()) == 0 {
			t.Errorf("%s%s starts from another state, with no warning", words[0], words[1])
		}
	}
}
