package text

import (
	"fmt"
	"math"
	"math/rand/v2"
	"testing"
)

func TestEnergy(t *testing.T) {
	random := rand.New(rand.NewPCG(1, 2))
	for unit, hartree := range map[string]float64{
		"": 1, "Ha": 1, " mHa": 1e-3, "eV": 0.036749322, " MEV ": 3.6749322e-5, "kcal/mol": 1.5936014e-3, "\tkJ/mol": 3.8087988e-4,
	} {
		for range 20 {
			x := math.Exp(10 * random.NormFloat64())
			if got, err := Energy(fmt.Sprint(x, unit)); err != nil || math.Abs(got/(x*hartree)-1) > 1e-7 {
				t.Errorf("%v%s gives %v and %v", x, unit, got, err)
			}
		}
	}
	for _, bad := range []string{"", "eV", "1 kcal", "1,5 eV", "1e", "nan", "inf eV", "1 eV eV"} {
		if got, err := Energy(bad); err == nil {
			t.Errorf("%q gives %v", bad, got)
		}
	}
}
