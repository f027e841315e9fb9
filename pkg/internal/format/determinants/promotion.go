package determinants

import (
	"fmt"
	"slices"
	"strconv"
	"strings"

	"goqmc/pkg/internal/base/text"
	"goqmc/pkg/internal/system/ci"
)

// Promotions each move an electron from one orbital to another. The orbitals count from 0.
type Promotions [][2]int

var arrows = strings.NewReplacer("→", ">", "->", ">", "=>", ">")

// ArePromotions tells "6 -> 7" from a list of occupied orbitals.
func ArePromotions(line string) bool { return strings.Contains(arrows.Replace(line), ">") }

// ParsePromotions reads "6 -> 7" or "6 -> 7, 5 -> 8", for some number of orbitals. Its error is like that of ParseOccupation.
func ParsePromotions(line string, orbitals int) (p Promotions, err error) {
	for part := range strings.SplitSeq(arrows.Replace(line), ",") {
		from, to, _ := strings.Cut(part, ">")
		var pair [2]int
		for i, field := range []string{from, to} {
			if pair[i], err = strconv.Atoi(strings.TrimSpace(field)); err != nil {
				return nil, fmt.Errorf(`%s is not a promotion; write two orbitals' numbers with an arrow, as in "6 -> 7"`, text.Quote(line))
			}
			if pair[i]--; pair[i] < 0 || pair[i] >= orbitals {
				return nil, fmt.Errorf("orbital %d is out of range; there are %d orbitals, counted from 1", pair[i]+1, orbitals)
			}
		}
		p = append(p, pair)
	}
	return p, nil
}

// String is the inverse of ParsePromotions.
func (p Promotions) String() string {
	var parts []string
	for _, pair := range p {
		parts = append(parts, fmt.Sprintf("%d -> %d", pair[0]+1, pair[1]+1))
	}
	return strings.Join(parts, ", ")
}

// Apply promotes a down electron where that is possible, and otherwise an up one. With raiseSpin, the first also turns its spin up.
func (p Promotions) Apply(d ci.Determinant, raiseSpin bool) (ci.Determinant, error) {
	lists := [2][]int{slices.Clone(d.Up), slices.Clone(d.Down)}
	for i, pair := range p {
		spins := [][2]int{{1, 1}, {0, 0}} // before and after
		if raiseSpin && i == 0 {
			spins = [][2]int{{1, 0}}
		}
		k := slices.IndexFunc(spins, func(s [2]int) bool {
			return slices.Contains(lists[s[0]], pair[0]) && !slices.Contains(lists[s[1]], pair[1])
		})
		if k < 0 {
			return d, fmt.Errorf("no electron can go from orbital %d to %d in the occupation %s; goqmc orbitals lists the occupied ones",
				pair[0]+1, pair[1]+1, Occupation(ci.Determinant{Up: lists[0], Down: lists[1]}))
		}
		from, to := spins[k][0], spins[k][1]
		lists[from] = slices.DeleteFunc(lists[from], func(n int) bool { return n == pair[0] })
		lists[to] = append(lists[to], pair[1])
		slices.Sort(lists[to])
	}
	return ci.Determinant{Up: lists[0], Down: lists[1]}, nil
}
