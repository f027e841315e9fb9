package subshell

import (
	"testing"

	"goqmc/pkg/internal/system"
)

func TestValence(t *testing.T) {
	for _, c := range []struct {
		number, core, charge, unpaired int
		want                           string
	}{
		{0, 0, 0, 0, ""},
		{8, 2, -1, 1, "2s2 2p5"},
		{23, 18, 1, 4, "3d4"},
		{24, 10, 0, 6, "3s2 3p6 3d5 4s1"},
		{26, 18, 2, 4, "3d6"},
		{35, 28, 0, 1, "4s2 4p5"},
		{46, 28, 0, 0, "4s2 4p6 4d10"},
		{58, 54, 0, 2, "4f1 5d1 6s2"},
		{64, 46, 0, 8, "4f7 5s2 5p6 5d1 6s2"},
		{79, 60, 0, 1, "5s2 5p6 5d10 6s1"},
		{83, 78, 0, 3, "6s2 6p3"},
	} {
		got := Valence(system.Atom{Number: c.number, ECP: &system.ECP{Core: c.core}}, c.charge)
		if got.String() != c.want || got.Unpaired(0) != c.unpaired {
			t.Errorf("element %d: got %q with %d unpaired, want %q", c.number, got, got.Unpaired(0), c.want)
		}
	}
}

func TestEveryIonHasItsElectrons(t *testing.T) {
	for number := 1; number <= system.MaxNumber; number++ {
		for charge := -2; charge < min(number, 5); charge++ {
			total := 0
			for s, n := range Ground(number, charge) {
				if total += n; n < 0 || n > s.Capacity() {
					t.Errorf("element %d, charge %d: %v holds %d", number, charge, s, n)
				}
			}
			if total != number-charge {
				t.Errorf("element %d, charge %d: %d electrons", number, charge, total)
			}
		}
	}
}
