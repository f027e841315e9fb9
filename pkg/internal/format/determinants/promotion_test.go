package determinants

import (
	"math/rand/v2"
	"reflect"
	"strings"
	"testing"

	"goqmc/pkg/internal/system/ci"
)

func TestPromotions(t *testing.T) {
	for _, c := range []struct {
		text       string
		up, down   int
		raisesSpin bool
		want       string
	}{
		{"2 -> 3", 2, 2, false, "1 2 | 1 3"},
		{"2→4", 2, 2, true, "1 2 4 | 1"},
		{" 2=>3,\t2>3 ", 2, 2, false, "1 3 | 1 3"},
		{"2 -> 3", 2, 1, false, "1 3 | 1"},
		{"1 -> 2", 2, 1, false, "1 2 | 2"},
		{"3 -> 4", 2, 2, false, "no electron can go from orbital 3 to 4"},
		{"1 -> 2", 2, 2, true, "no electron can go"},
		{"1 -> 9", 2, 2, false, "orbital 9 is out of range"},
		{"n -> pi", 2, 2, false, "is not a promotion"},
	} {
		p, err := ParsePromotions(c.text, 8)
		var d ci.Determinant
		if err == nil {
			d, err = p.Apply(ci.Aufbau(c.up, c.down), c.raisesSpin)
		}
		if !ArePromotions(c.text) || err == nil && Occupation(d) != c.want || err != nil && !strings.Contains(err.Error(), c.want) {
			t.Errorf("%q gives %v and the error %v, want %s", c.text, d, err, c.want)
		}
	}
}

func TestAnyPromotionsReadBackAndKeepTheElectrons(t *testing.T) {
	random := rand.New(rand.NewPCG(1, 1))
	for range 500 {
		var p Promotions
		for range 1 + random.IntN(3) {
			p = append(p, [2]int{random.IntN(6), random.IntN(6)})
		}
		if back, err := ParsePromotions(p.String(), 6); err != nil || !reflect.DeepEqual(back, p) {
			t.Fatalf("%v reads back as %v, %v", p, back, err)
		}
		if d, err := p.Apply(ci.Aufbau(3, 2), random.IntN(2) == 0); err == nil {
			if back, _, err := ParseOccupation(Occupation(d), [2]int{6, 6}); err != nil || len(back.Up)+len(back.Down) != 5 {
				t.Fatalf("%v gives %v", p, d)
			}
		}
	}
}
