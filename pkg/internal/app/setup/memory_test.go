package setup

import (
	"fmt"
	"slices"
	"strings"
	"testing"

	"gonum.org/v1/gonum/stat/combin"

	"goqmc/pkg/internal/base/fault"
	"goqmc/pkg/internal/base/host"
	"goqmc/pkg/internal/qmc/stage"
)

var oneThread = Layout{Ranks: 1, LocalRanks: 1, Threads: 1, Groups: 1}

func estimate(p *Problem) float64 {
	return float64(Largest(p.Peaks(stage.Resources{Threads: 1}), oneThread).OnNode(oneThread))
}

// writeDeterminants lists some of those with four electrons of each spin in twelve orbitals.
func writeDeterminants(t *testing.T, name string, count int) {
	t.Helper()
	var file strings.Builder
	var halves []string
	for _, orbitals := range combin.Combinations(12, 4) {
		halves = append(halves, fmt.Sprint(orbitals[0]+1, orbitals[1]+1, orbitals[2]+1, orbitals[3]+1))
	}
	for i := range count {
		fmt.Fprintln(&file, 1/float64(1+100*i), halves[i/len(halves)], "|", halves[i%len(halves)])
	}
	write(t, name, file.String())
}

func hydrogenChain(atoms int) string {
	content := "stages: []\norbitals: {integrals: exact}\nsystem:\n  atoms:\n"
	for i := range atoms {
		content += fmt.Sprintf("    - H %d 0 0\n", i)
	}
	return content
}

// The peaks are the resident sizes of goqmc run --threads 1, from GNU time, on Linux with Open MPI and HDF5.
func TestEstimatesAreNearMeasuredPeaks(t *testing.T) {
	workIn(t)
	writeDeterminants(t, "d.txt", 100_000)
	const (
		well    = "system: {model: {dimensions: 1, up: 1}}\n"
		hydride = "system: {atoms: [Li 0 0 0, H 0 0 1.6], ecp: none}\n"
		sr      = "stages: [optimize: {iterations: 2, method: sr, parameters: [determinants], samples: 40000}]"
		brief   = "stages: [vmc: {walkers: 4, blocks: 2, steps: 1}]\n"
	)
	for content, megabytes := range map[string]float64{
		hydride + "orbitals: {active: {electrons: 4, orbitals: 18}}\n" + sr: 640,
		hydrogenChain(24): 2495,
		well + brief:      38,
		well + "stages: [vmc: {walkers: 4, blocks: 200000, steps: 1}]":                                    185,
		well + "stages: [dmc: {walkers: 4, blocks: 100000, steps: 1, timestep: 0.01}]":                    155,
		water + "orbitals: {basis: ccecp-cc-pvqz, method: rhf}\nstages: []":                               234,
		hydride + "orbitals: {active: {electrons: 4, orbitals: 20}}\nstages: []":                          116,
		hydride + "orbitals: {active: {electrons: 4, orbitals: 30}}\nstages: [optimize: {iterations: 1}]": 810,
		"orbitals: {file: ref/h2o_ccecp/orbitals.molden, determinants: d.txt}\n" + brief:                  77,
		diamond + "  spacing: 0.03\n" + brief:                                                             177,
		diamond + "  spacing: 0.04\n" + doubled + brief:                                                   311,
	} {
		if ratio := estimate(loadText(t, content)) / (1e6 * megabytes); ratio < 1/1.5 || ratio > 1.5 {
			t.Errorf("%s\nis estimated at %.2f times its peak of %g MB", content, ratio, megabytes)
		}
	}
}

// Before CASCI has run, the later stages are costed with the determinants that it is likely to keep.
func TestSymmetryAndTruncationShrinkAnActiveSpace(t *testing.T) {
	workIn(t)
	determinants := func(atoms, keys string) int {
		p := loadText(t, "system: {atoms: ["+atoms+"]}\norbitals: {active: {electrons: 4, orbitals: 10}"+keys+"}")
		return p.psi.expectedDeterminants(45 * 45)
	}
	const bent, skewed = "O 0 0 0, H 0 0.8 0.6, H 0 -0.8 0.6", "N 0 0 0, H 0 0.9 0.4, H 0.8 -0.5 0.3, H -0.9 -0.6 0.5"
	got := []int{determinants(skewed, ""), determinants(bent, ""), determinants(bent, ", truncation: 0.01")}
	if want := []int{2025, 2025 / 4, 400}; !slices.Equal(got, want) {
		t.Errorf("got %v, want %v", got, want)
	}
}

func TestLimitsCountWhatTheyShould(t *testing.T) {
	const unit = 1e9
	peaks := []Peak{{Memory: stage.Memory{Root: unit, Rank: runtimeBytes + unit, Thread: unit, Divided: 8 * unit}, Tables: 4 * unit}}
	layout := Layout{Ranks: 8, LocalRanks: 4, Threads: 2, Groups: 1}
	const process, node = (4 + 1 + 4) * unit, (4 + 1 + 4*4) * unit // the table and rank 0's part count once
	for _, c := range []struct {
		process, node int64
		refusedBy     string
	}{{0, 0, ""}, {process, node, ""}, {process - 1, node, "ulimit"}, {process, node - 1, "cgroup"}} {
		err := CheckMemory(peaks, layout, host.MemoryRoom{
			Process: host.MemoryLimit{Name: "ulimit", Free: c.process}, Node: host.MemoryLimit{Name: "cgroup", Free: c.node},
		})
		if fault.IsInput(err) != (c.refusedBy != "") || !strings.Contains(fmt.Sprint(err), c.refusedBy) {
			t.Errorf("%+v gives %v", c, err)
		}
	}
}
