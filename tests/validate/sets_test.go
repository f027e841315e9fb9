//go:build validate

package validate

import (
	"math"
	"os"
	"regexp"
	"slices"
	"strconv"
	"strings"
	"testing"

	"goqmc/tests/harness"
)

func init() {
	registered = append(registered, row{"g2-high", g2High}, row{"g2-standard", g2Standard}, row{"a24", a24}, row{"quest", quest})
}

const kcalPerMol, electronVolts = 627.5094740631, 27.211386245988 // in a hartree

// frames returns some geometries of a benchmark set, which is other people's data and lies beside the checkout.
// keep returns the comment that a geometry is to have, or "" to leave it out.
func frames(t *testing.T, file string, keep func(atoms int, comment string) string) string {
	data, err := os.ReadFile(harness.Checkout("..", "shared", "sets", file))
	if err != nil {
		t.Skipf("the benchmark set is not here: %v", err)
	}
	var kept []string
	for lines := strings.Split(strings.TrimSpace(string(data)), "\n"); len(lines) > 0; {
		atoms, _ := strconv.Atoi(strings.TrimSpace(lines[0]))
		if lines[1] = keep(atoms, lines[1]); lines[1] != "" {
			kept = append(kept, lines[:2+atoms]...)
		}
		lines = lines[2+atoms:]
	}
	return strings.Join(kept, "\n") + "\n"
}

func named(names ...string) func(int, string) string {
	return func(_ int, comment string) string {
		if slices.ContainsFunc(names, func(name string) bool { return strings.HasPrefix(comment, "name="+name) }) {
			return comment
		}
		return ""
	}
}

// deviations runs a set, and returns those of its reactions in some unit. It requires their number, and bounds their error bars.
func deviations(t *testing.T, geometries string, count int, unit, errorBar float64, flags ...string) (all []float64) {
	f := folder(t, "")
	f.Write("set.xyz", geometries)
	if os.Getenv("GOQMC_VALIDATE_CHECK") != "" {
		t.Skip(f.Command(append([]string{"check", "set.xyz"}, flags...)...).Expect(harness.Finished).Stdout)
	}
	t.Log("\n" + f.Command(append([]string{"set", "set.xyz"}, flags...)...).Expect(harness.Finished).Stdout)
	var set harness.Set
	f.Decode("set.set/set.json", &set)
	for _, r := range set.Reactions {
		all = append(all, unit*(r.Energy.Mean-*r.Reference))
		if unit*r.Energy.Error > errorBar || r.DoNotUse != nil {
			t.Errorf("%s has an error bar of %.3g, above %g, or must not be used: %q", r.Name, unit*r.Energy.Error, errorBar, r.DoNotUse)
		}
	}
	if len(all) != count {
		t.Fatalf("there are %d reactions, not %d", len(all), count)
	}
	return all
}

func meanAndLargest(deviations []float64) (mean, largest float64) {
	for _, d := range deviations {
		mean, largest = mean+math.Abs(d)/float64(len(deviations)), max(largest, math.Abs(d))
	}
	return mean, largest
}

var w4, experiment = regexp.MustCompile(`de_w4=(\S+)`), regexp.MustCompile(`reference=\S+`)

// g2 has the molecules with a W4 value (Karton, Daon and Martin 2011), which lacks spin-orbit coupling as goqmc does.
func g2(t *testing.T, errorBar float64, accuracy string) (mean, largest float64) {
	geometries := frames(t, "g2-1.xyz", func(atoms int, comment string) string {
		if m := w4.FindStringSubmatch(comment); m != nil {
			return experiment.ReplaceAllString(comment, "reference="+m[1])
		} else if atoms > 1 {
			return ""
		}
		return comment
	})
	target := strconv.FormatFloat(errorBar, 'g', -1, 64) + "kcal/mol"
	return meanAndLargest(deviations(t, geometries, 42, kcalPerMol, errorBar,
		"--quantity", "atomisation", "--accuracy", accuracy, "--target-error", target))
}

func g2High(t *testing.T) {
	mean, largest := g2(t, 0.6, "high")
	t.Logf("ROW g2-high | W4 | mean absolute deviation %.2f kcal/mol, largest %.1f | at most 1.2 and 4", mean, largest)
	if mean > 1.2 || largest > 4 {
		t.Error("the deviations are too large")
	}
}

// One determinant gives 2.1 to 3.0 kcal/mol in Petruzielo, Toulouse and Umrigar (2012), and must miss the rule of g2-high.
func g2Standard(t *testing.T) {
	mean, largest := g2(t, 1, "standard")
	t.Logf("ROW g2-standard | W4 | mean absolute deviation %.2f kcal/mol, largest %.1f | from 1.2 to 5", mean, largest)
	if mean <= 1.2 || mean > 5 {
		t.Error("the mean absolute deviation is out of range")
	}
}

func a24(t *testing.T) {
	geometries := frames(t, "a24.xyz", named("02_", "05_", "08_")) // two waters, two ammonias, methane and water
	_, largest := meanAndLargest(deviations(t, geometries, 3, kcalPerMol, 0.2, "--quantity", "interaction"))
	t.Logf("ROW a24 | coupled cluster | largest deviation %.2f kcal/mol | at most 0.3", largest)
	if largest > 0.3 {
		t.Error("a deviation is too large")
	}
}

func quest(t *testing.T) {
	geometries := frames(t, "quest.xyz", named("water_1B1_1", "water_3B1_1", "formaldehyde_1A2_1", "formaldehyde_3A2_1"))
	_, largest := meanAndLargest(deviations(t, geometries, 4, electronVolts, 0.05, "--quantity", "excitation", "--accuracy", "high"))
	t.Logf("ROW quest | best estimates | largest deviation %.2f eV | at most 0.15", largest)
	if largest > 0.15 {
		t.Error("a deviation is too large")
	}
}
