package main

import (
	"fmt"
	"math"
	"os"
	"path/filepath"
	"regexp"
	"slices"
	"strings"
)

// orbitals times the built-in solver on one core and on two ranks, beside the estimates of goqmc check.
func orbitals() {
	dimer := fmt.Sprintf("geometry: %q", must(filepath.Abs(filepath.Join("benchmarks", "scf", "benzene-dimer.xyz"))))
	fmt.Printf("%-16s %-14s %-8s %-8s %-10s %s\n", "job", "energy", "CPU s", "peak MB", "two ranks", "estimate")
	for _, c := range []struct{ name, system, keys string }{
		{"dimer-lda", dimer, "method: lda"}, {"dimer-pbe0", dimer, "method: pbe0"},
		{"c60-lda", "atoms: [" + strings.Join(fullerene(), ", ") + "]", "method: lda, basis: ccecp-cc-pvdz"},
	} {
		if *onlySystems != "" && !slices.Contains(strings.Split(*onlySystems, ","), c.name) {
			continue
		}
		job := writeJob(fmt.Sprintf("system: {%s}\norbitals: {%s}\nstages: []\n", c.system, c.keys))
		plan, _ := execute("", onCore(0, program("GOQMC"), "check", job))
		one, speedup := run(job), "no MPI"
		if os.Getenv("MPIRUN") != "" {
			two := launch(slices.Concat(strings.Fields(program("MPIRUN")), []string{"-n", "2", program("GOQMC")}), job)
			if speedup = fmt.Sprintf("%.2f", one.last().Seconds/two.last().Seconds); two.last().Energy != one.last().Energy {
				check(fmt.Errorf("%s has other digits on two ranks", c.name))
			}
		}
		fmt.Printf("%-16s %-14.6f %-8.0f %-8.0f %-10s %s\n",
			c.name, one.last().Energy.Mean, one.cpuSeconds, one.peakBytes/1e6, speedup, regexp.MustCompile(`needs .*`).Find(plan))
	}
}

var orbitalsNames = []string{"dimer-lda", "dimer-pbe0", "c60-lda"}

// fullerene cuts the corners off an icosahedron, for bonds of 1.45 Å in the pentagons and 1.40 Å between them.
func fullerene() (atoms []string) {
	const pentagon, edge = 1.45, 2*1.45 + 1.40
	var corners [][3]float64
	for k := range 12 {
		var c [3]float64
		c[k%3], c[(k+1)%3] = float64(1-2*(k/3%2))*edge/2, float64(1-2*(k/6))*edge/2*math.Phi
		corners = append(corners, c)
	}
	for _, a := range corners {
		for _, b := range corners {
			if math.Abs(math.Hypot(a[0]-b[0], math.Hypot(a[1]-b[1], a[2]-b[2]))-edge) < 0.01 {
				at := func(k int) float64 { return a[k] + pentagon/edge*(b[k]-a[k]) }
				atoms = append(atoms, fmt.Sprintf("C %.8f %.8f %.8f", at(0), at(1), at(2)))
			}
		}
	}
	return atoms
}
