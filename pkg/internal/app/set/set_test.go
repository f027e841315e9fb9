package set

import (
	"fmt"
	"math"
	"math/rand/v2"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"goqmc/pkg/internal/base/fault"
	"goqmc/pkg/internal/system"
)

// For one reaction, Lagrange's rule gives the least cost in closed form: (Σ |ν| √c)² / T².
func TestOneReactionHasTheLeastCost(t *testing.T) {
	errors := divideError([]float64{100, 4, 1}, [][]share{{{0, -1}, {1, 2}, {2, 4}}}, 0.1)
	cost := 100/(errors[0]*errors[0]) + 4/(errors[1]*errors[1]) + 1/(errors[2]*errors[2])
	if want := 18 * 18 / 0.01; cost < want || cost > 1.02*want {
		t.Errorf("the error bars %v cost %g, and the least is %g", errors, cost, want)
	}
}

func TestErrorBarsMeetEveryTargetAndCannotBeTradedForLess(t *testing.T) {
	random := rand.New(rand.NewPCG(1, 2))
	for range 50 {
		costs, reactions := make([]float64, 8), make([][]share, 6)
		for i := range costs {
			costs[i] = math.Exp(3 * random.NormFloat64())
		}
		for r := range reactions {
			for _, i := range random.Perm(len(costs))[:1+random.IntN(3)] {
				reactions[r] = append(reactions[r], share{i, float64(1 + random.IntN(4))})
			}
		}
		// cost is that of some error bars once they are scaled to meet the target 1.
		judge := func(errors []float64) (cost, worst float64) {
			for _, shares := range reactions {
				variance := 0.0
				for _, s := range shares {
					variance += s.coefficient * s.coefficient * errors[s.species] * errors[s.species]
				}
				worst = max(worst, variance)
			}
			for i, e := range errors {
				if e > 0 {
					cost += worst * costs[i] / (e * e)
				}
			}
			return cost, worst
		}
		best := divideError(costs, reactions, 1)
		least, worst := judge(best)
		if worst > 1+1e-6 || worst < 0.97 {
			t.Fatalf("the worst reaction has the variance %g", worst)
		}
		for range 100 {
			other := slices.Clone(best)
			for i := range other {
				other[i] *= math.Exp(0.2 * random.NormFloat64())
			}
			if cost, _ := judge(other); cost < 0.97*least {
				t.Fatalf("%v costs %g, and %v only %g", best, least, other, cost)
			}
		}
	}
}

func TestSpeciesAreTheSameOnlyUnderRigidMotions(t *testing.T) {
	random := rand.New(rand.NewPCG(3, 4))
	for range 50 {
		a, b := new(species), new(species)
		sin, cos := math.Sincos(random.Float64())
		for i := range 5 {
			r := system.Vec{random.NormFloat64(), random.NormFloat64(), random.NormFloat64()}
			a.Atoms = append(a.Atoms, system.Atom{Number: 1 + i%3, Position: r})
			b.Atoms = append(b.Atoms, system.Atom{Number: 1 + i%3, Position: system.Vec{cos*r[0] - sin*r[1], r[2] + 3, sin*r[0] + cos*r[1]}})
		}
		random.Shuffle(len(b.Atoms), func(i, k int) { b.Atoms[i], b.Atoms[k] = b.Atoms[k], b.Atoms[i] })
		if !new(set).areSame(a, b) {
			t.Fatalf("%v and %v differ", a.Atoms, b.Atoms)
		}
		if a.Atoms[0].Number, a.Atoms[1].Number = 2, 1; new(set).areSame(a, b) {
			t.Fatalf("%v and %v are the same", a.Atoms, b.Atoms)
		}
	}
}

func TestFoldersAreSafeAndDistinct(t *testing.T) {
	s := new(set)
	for _, name := range []string{"CO", "Co", "../up", "a/b", "a b", "-x"} {
		s.species = append(s.species, &species{})
		s.species[len(s.species)-1].Name = name
	}
	s.nameFolders()
	for i, want := range []string{"CO", "Co-2", "_._up", "a_b", "a_b-2", "_x"} {
		if got := s.species[i].folder; got != want+".run" {
			t.Errorf("%q has the folder %q", s.species[i].Name, got)
		}
	}
}

// summary spells out what has been read.
func summary(s *set) string {
	var b strings.Builder
	for _, r := range s.reactions {
		for _, t := range r.terms {
			fmt.Fprintln(&b, r.name, t.coefficient, t.Name, t.Atoms, t.State.Charge.Value, t.State.Spin.Value)
		}
		if r.reference != nil {
			fmt.Fprintln(&b, *r.reference)
		}
	}
	return b.String()
}

var samples = map[string]string{
	"set.xyz": "3\nname=\"ion pair\" charge=1 charge_a=1 atoms_a=1 reference=-5.5 unit=kJ/mol\nLi 0 0 0\nH 0 0 2\nH 0 0.74 2\n",
	"set.yaml": "species:\n  H: {atoms: [H 0 0 0]}\n  H2+: {atoms: [H 0 0 0, H 0 0 1], charge: 1}\n  H2: {atoms: [H 0 0 0, H 0 0 0.7]}\n" +
		"reactions:\n  - H2 -> H2+\n  - {equation: 1/2 H2 -> H, reference: 2.4eV}\n",
}

func readText(t *testing.T, dir, name, content string) (*set, error) {
	path := filepath.Join(dir, name)
	if err := os.WriteFile(path, []byte(content), 0o666); err != nil {
		t.Fatal(err)
	}
	return read(Input{Path: path, Quantity: "interaction"})
}

func TestFilesAsUsersSaveThem(t *testing.T) {
	for name, content := range samples {
		clean, err := readText(t, t.TempDir(), name, content)
		if err != nil {
			t.Fatal(err)
		}
		typed := strings.NewReplacer("\n", " \r\n", "reference", "Reference", "-5.5", "-0.55D1", "kJ", "KJ", "2.4eV", "2.4 ev").Replace(content)
		if s, err := readText(t, t.TempDir(), name, "\ufeff"+typed+"\r\n"); err != nil || summary(s) != summary(clean) {
			t.Errorf("%s gives %v", typed, err)
		}
	}
}

func TestDamagedFilesGiveInputErrors(t *testing.T) {
	random, dir := rand.New(rand.NewPCG(5, 6)), t.TempDir()
	const letters = " \n=\"'-+>{}[]:,/*019HLe"
	for _, name := range []string{"set.xyz", "set.yaml"} {
		for range 1000 {
			damaged := []byte(samples[name])
			for range 1 + random.IntN(3) {
				damaged[random.IntN(len(damaged))] = letters[random.IntN(len(letters))]
			}
			if _, err := readText(t, dir, name, string(damaged)); err != nil && !fault.IsInput(err) {
				t.Fatalf("%s gives %v", damaged, err)
			}
		}
	}
}
