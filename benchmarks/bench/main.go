// Command bench measures speed, memory and scaling through the real program; `make bench` runs it from the
// root of the checkout. GOQMC and GOQMC_PORTABLE name the two builds, MPIRUN the launcher, and QMCPACK the peer.
// If BASELINE names another goqmc, the only parts that run by default are the comparisons with it.
//
// What needs the internal packages is in the Go benchmarks of app/setup and numeric/lane.
package main

import (
	"flag"
	"fmt"
	"log"
	"os"
	"slices"
	"strings"
)

var repeats = flag.Int("repeats", 3, "times that each timing is taken")
var onlySystems = flag.String("system", "", "the only systems for the parts speed, baseline, answer and orbitals, with commas")

var parts = []struct {
	name string
	run  func()
}{
	{"speed", speed}, {"vector", vector}, {"efficiency", efficiency}, {"cells", cells}, {"expansion", expansion},
	{"geminal", geminal}, {"lattice", latticeCost},
	{"growth", growth}, {"ranks", ranks}, {"baseline", baseline}, {"answer", answer}, {"orbitals", orbitals},
}

func main() {
	log.SetFlags(0)
	var names []string
	for _, p := range parts {
		names = append(names, p.name)
	}
	usual := strings.Join(names, ",")
	if os.Getenv("BASELINE") != "" {
		usual = "baseline,answer"
	}
	only := flag.String("only", usual, "the parts to run")
	flag.Parse()
	chosen := strings.Split(*only, ",")
	for _, name := range chosen {
		if !slices.Contains(names, name) || *repeats < 1 {
			log.Fatalf("bench: -only takes some of %s, and -repeats a positive number", strings.Join(names, ", "))
		}
	}
	for name := range strings.FieldsFuncSeq(*onlySystems, func(r rune) bool { return r == ',' }) {
		if systems := slices.Concat(baselineCases(), answerNames(), orbitalsNames); !slices.Contains(systems, name) {
			log.Fatalf("bench: -system takes some of %s", strings.Join(systems, ", "))
		}
	}
	scratch = must(os.MkdirTemp("", "goqmc-bench"))
	for _, p := range parts {
		if slices.Contains(chosen, p.name) {
			fmt.Printf("\n== %s\n", p.name)
			p.run()
		}
	}
	check(os.RemoveAll(scratch))
}

// scratch holds all output. It is kept after a failure.
var scratch string

func check(err error) {
	if err != nil {
		log.Fatalf("bench: %v (the files are in %s)", err, scratch)
	}
}

func must[T any](value T, err error) T {
	check(err)
	return value
}

// series is the repeats of one measurement.
type series []float64

func (s series) median() float64 { return slices.Sorted(slices.Values(s))[len(s)/2] }

// String gives the median and the range.
func (s series) String() string {
	digits := 0
	for limit := 100.0; s.median() < limit && digits < 3; limit /= 10 {
		digits++
	}
	return fmt.Sprintf("%.*f (%.*f-%.*f)", digits, s.median(), digits, slices.Min(s), digits, slices.Max(s))
}
