package casci

import (
	"iter"
	"math/bits"
)

// strings is a determinant of the active orbitals: a bit for each that is occupied, by spin.
type strings [2]uint64

// members yields the orbitals of a string.
func members(mask uint64) iter.Seq[int] {
	return func(yield func(int) bool) {
		for rest := mask; rest != 0 && yield(bits.TrailingZeros64(rest)); rest &= rest - 1 {
		}
	}
}

// occupied appends the up orbitals and then the down ones.
func (d strings) occupied(list []int) []int {
	for _, mask := range d {
		for p := range members(mask) {
			list = append(list, p)
		}
	}
	return list
}

// hash spreads determinants evenly, and is the same in every run.
func (d strings) hash() int { return int((d[0]*0x9e3779b97f4a7c15 + d[1]*0xbf58476d1ce4e5b9) >> 40) }

// move takes an electron of a string from orbital q to the empty p.
func move(mask uint64, p, q int) (moved uint64, sign float64) {
	rest := mask &^ (1 << q)
	between := bits.OnesCount64(rest & ((1<<p - 1) ^ (1<<q - 1)))
	return rest | 1<<p, float64(1 - between%2*2)
}

// coupling is a sum of integrals with coefficients. The sum may be a matrix element, or spread a weight over density matrices.
type coupling interface {
	one(p, q int, coefficient float64)
	two(pq, rs int, coefficient float64) // by pairIndex
}

// couple lists the integrals in <a|H|b>, for determinants that differ in at most two electrons (the rules of Slater and Condon).
func couple(sum coupling, a, b strings) {
	var from, to, spins [2]int
	count := 0
	for spin := range a {
		entering := a[spin] &^ b[spin]
		for q := range members(b[spin] &^ a[spin]) {
			from[count], to[count], spins[count] = q, bits.TrailingZeros64(entering), spin
			entering, count = entering&(entering-1), count+1
		}
	}
	if count == 0 {
		for spin := range b {
			for p := range members(b[spin]) {
				sum.one(p, p, 1)
				meanField(sum, b, spin, p, p, 0.5)
			}
		}
		return
	}
	moved, sign := move(b[spins[0]], to[0], from[0])
	if count == 1 {
		sum.one(to[0], from[0], sign)
		meanField(sum, b, spins[0], to[0], from[0], sign)
		return
	}
	b[spins[0]] = moved
	_, second := move(b[spins[1]], to[1], from[1])
	sum.two(pairIndex(to[0], from[0]), pairIndex(to[1], from[1]), sign*second)
	if spins[0] == spins[1] {
		sum.two(pairIndex(to[0], from[1]), pairIndex(to[1], from[0]), -sign*second)
	}
}

// meanField lists the Coulomb and exchange integrals of a determinant's electrons between two orbitals of one spin.
func meanField(sum coupling, d strings, spin, p, q int, coefficient float64) {
	for other := range d {
		for r := range members(d[other]) {
			sum.two(pairIndex(p, q), pairIndex(r, r), coefficient)
			if other == spin {
				sum.two(pairIndex(p, r), pairIndex(r, q), -coefficient)
			}
		}
	}
}

// element adds up a coupling with the integrals of a Hamiltonian.
type element struct {
	*hamiltonian
	sum float64
}

func (e *element) one(p, q int, coefficient float64)   { e.sum += coefficient * e.oneBody.At(p, q) }
func (e *element) two(pq, rs int, coefficient float64) { e.sum += coefficient * e.twoBody.At(pq, rs) }

// between is <a|H|b>, without the core.
func (e *element) between(a, b strings) float64 {
	e.sum = 0
	couple(e, a, b)
	return e.sum
}
