package casci

import (
	"context"
	"math"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/stat/combin"

	"goqmc/pkg/internal/system/ci"
	"goqmc/pkg/internal/system/symmetry"
)

// space is all determinants of the active orbitals. A string lists the orbitals of one spin, and
// up string a with down string b has the index a·len(strings[1]) + b.
type space struct {
	*hamiltonian
	orbitals    int
	strings     [2][][]int
	excitations [2][][]excitation // by spin and by p·orbitals + q
	allowed     []bool            // by determinant: whether it has the wanted symmetry
	diagonal    []float64         // of H
}

// excitation says that E_pq takes one string to sign times another.
type excitation struct {
	from, to int32
	sign     float64
}

func newSpace(ctx context.Context, h *hamiltonian, labels []symmetry.Label, target symmetry.Label, electrons [2]int) (*space, error) {
	s := &space{hamiltonian: h, orbitals: len(labels)}
	for spin, n := range electrons {
		s.strings[spin] = combin.Combinations(s.orbitals, n)
		s.excitations[spin] = singleExcitations(s.strings[spin], s.orbitals)
	}
	determinants := len(s.strings[0]) * len(s.strings[1])
	s.allowed = make([]bool, 0, determinants)
	s.diagonal = make([]float64, 0, determinants)
	occupied := make([]int, electrons[0]+electrons[1])
	for _, up := range s.strings[0] {
		if err := ctx.Err(); err != nil {
			return nil, err
		}
		copy(occupied, up)
		for _, down := range s.strings[1] {
			copy(occupied[len(up):], down)
			var label symmetry.Label
			for _, p := range occupied {
				label ^= labels[p]
			}
			s.allowed = append(s.allowed, label == target)
			s.diagonal = append(s.diagonal, h.determinantEnergy(occupied, len(up)))
		}
	}
	return s, nil
}

// excitationCounts returns how many strings of some electrons in n orbitals are not annihilated by one E_pp, and by one other E_pq.
func excitationCounts(n, electrons int) (diagonal, offDiagonal int) {
	if electrons > 0 {
		diagonal = combin.Binomial(n-1, electrons-1)
	}
	if electrons > 0 && electrons < n {
		offDiagonal = combin.Binomial(n-2, electrons-1)
	}
	return diagonal, offDiagonal
}

// singleExcitations lists the action of each E_pq on all strings of n orbitals.
func singleExcitations(strings [][]int, n int) [][]excitation {
	masks := make([]uint64, len(strings))
	index := make(map[uint64]int32, len(strings))
	for a, orbitals := range strings {
		for _, p := range orbitals {
			masks[a] |= 1 << p
		}
		index[masks[a]] = int32(a)
	}
	diagonal, offDiagonal := excitationCounts(n, len(strings[0]))
	lists := make([][]excitation, n*n)
	for pq := range lists {
		count := offDiagonal
		if pq/n == pq%n {
			count = diagonal
		}
		lists[pq] = make([]excitation, 0, count)
	}
	for a, mask := range masks {
		for _, q := range strings[a] {
			for p := range n {
				if p == q || mask>>p&1 == 0 {
					moved, sign := move(mask, p, q)
					lists[p*n+q] = append(lists[p*n+q], excitation{int32(a), index[moved], sign})
				}
			}
		}
	}
	return lists
}

// addExcited adds E_pq c to dst, for both spins.
func (s *space) addExcited(dst, c []float64, p, q int) {
	width := len(s.strings[1])
	for _, e := range s.excitations[0][p*s.orbitals+q] {
		floats.AddScaled(dst[int(e.to)*width:][:width], e.sign, c[int(e.from)*width:][:width])
	}
	down := s.excitations[1][p*s.orbitals+q]
	for first := 0; first < len(c); first += width {
		for _, e := range down {
			dst[first+int(e.to)] += e.sign * c[first+int(e.from)]
		}
	}
}

// spinRange returns the lowest and the highest total spin of some electrons in n orbitals.
func spinRange(n, up, down int) (lowest, highest float64) {
	return math.Abs(float64(up-down)) / 2, float64(min(up+down, 2*n-up-down)) / 2
}

// project projects a vector in place on the wanted symmetry and on the lowest spin S₀, by the projector of Löwdin (1955):
//
//	Π_{S>S₀} (S² - S(S+1)) / (S₀(S₀+1) - S(S+1)),   S² = M(M+1) + N↓ - Σ_pq E↑_pq E↓_qp.
func (s *space) project(c, scratch []float64) {
	for k, allowed := range s.allowed {
		if !allowed {
			c[k] = 0
		}
	}
	up, down := len(s.strings[0][0]), len(s.strings[1][0])
	m := float64(up-down) / 2
	width := int32(len(s.strings[1]))
	lowest, highest := spinRange(s.orbitals, up, down)
	for spin := lowest + 1; spin <= highest; spin++ {
		floats.ScaleTo(scratch, m*(m+1)+float64(down)-spin*(spin+1), c)
		for pq, upExcitations := range s.excitations[0] {
			p, q := pq/s.orbitals, pq%s.orbitals
			downExcitations := s.excitations[1][q*s.orbitals+p]
			for _, a := range upExcitations {
				for _, b := range downExcitations {
					scratch[a.to*width+b.to] -= a.sign * b.sign * c[a.from*width+b.from]
				}
			}
		}
		floats.ScaleTo(c, 1/(lowest*(lowest+1)-spin*(spin+1)), scratch)
	}
}

func (s *space) outline() (diagonal []float64, allowed []bool) { return s.diagonal, s.allowed }

func (s *space) expansion(vectors [][]float64, inactive int) *ci.Expansion {
	var occupied [2][][]int // by spin and string
	for spin, strings := range s.strings {
		for _, active := range strings {
			orbitals := ci.Aufbau(inactive+len(active), 0).Up
			for i, p := range active {
				orbitals[inactive+i] = inactive + p
			}
			occupied[spin] = append(occupied[spin], orbitals)
		}
	}
	width := len(s.strings[1])
	e := &ci.Expansion{States: make([][]float64, len(vectors))}
	for k, allowed := range s.allowed {
		if allowed {
			e.Determinants = append(e.Determinants, ci.Determinant{Up: occupied[0][k/width], Down: occupied[1][k%width]})
			for i, c := range vectors {
				e.States[i] = append(e.States[i], c[k])
			}
		}
	}
	return e
}
