package ci

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"
)

// vector is a combination of determinants, in the order in which they were added.
type vector struct {
	index        map[string]int
	determinants []Determinant
	values       []float64
	closed       bool // add drops the determinants that are not in the index
}

func newVector() *vector { return &vector{index: map[string]int{}} }

func (v *vector) add(d Determinant, x float64) {
	key := d.Key()
	k, known := v.index[key]
	if !known && v.closed {
		return
	}
	if !known {
		k = len(v.values)
		v.index[key] = k
		v.determinants = append(v.determinants, d)
		v.values = append(v.values, 0)
	}
	v.values[k] += x
}

func (v *vector) dot(w *vector) (sum float64) {
	for k, d := range v.determinants {
		if j, known := w.index[d.Key()]; known {
			sum += v.values[k] * w.values[j]
		}
	}
	return sum
}

// addSpinSquared adds x (S² - eigenvalue) d. S² is M(M+1), plus the unpaired down electrons, less every exchange of
// an unpaired up and an unpaired down electron.
func (v *vector) addSpinSquared(d Determinant, x, eigenvalue float64) {
	m := float64(len(d.Up)-len(d.Down)) / 2
	diagonal := m*(m+1) - eigenvalue
	for _, q := range d.Down {
		if slices.Contains(d.Up, q) {
			continue
		}
		diagonal++
		for _, p := range d.Up {
			if down, downSign := excite(d.Down, q, p); downSign != 0 {
				up, upSign := excite(d.Up, p, q)
				v.add(Determinant{up, down}, -downSign*upSign*x)
			}
		}
	}
	v.add(d, diagonal*x)
}

// SpinSquared is <S²> of a state whose spins share their orbitals.
func (e *Expansion) SpinSquared(state int) float64 {
	c := e.States[state]
	psi := &vector{index: make(map[string]int, len(c)), determinants: make([]Determinant, 0, len(c)), values: make([]float64, 0, len(c))}
	for k, d := range e.Determinants {
		psi.add(d, c[k])
	}
	// S²Ψ may have many times the determinants of Ψ, but only those of Ψ count.
	image := &vector{index: psi.index, values: make([]float64, len(psi.values)), closed: true}
	for k, d := range e.Determinants {
		image.addSpinSquared(d, c[k], 0)
	}
	return psi.dot(image) / floats.Dot(c, c)
}

// NearestSpin returns the S(S+1) that is nearest to a value, of those that the electron counts allow.
func (e *Expansion) NearestSpin(squared float64) float64 {
	d := e.Determinants[0]
	s := math.Abs(float64(len(d.Up)-len(d.Down))) / 2
	for squared > (s+1)*(s+1) {
		s++
	}
	return s * (s + 1)
}

// MaxUnpaired is the most unpaired electrons that SpinAdapted couples, when they are not all of one spin.
const MaxUnpaired = 12

// Electrons counts those in an orbital.
func (d Determinant) Electrons(orbital int) (count int) {
	for spin := range 2 {
		if slices.Contains(d.Spin(spin), orbital) {
			count++
		}
	}
	return count
}

// Split lists the orbitals that have two electrons, only an up one, and only a down one.
func (d Determinant) Split() (paired, up, down []int) {
	for _, p := range d.Up {
		if slices.Contains(d.Down, p) {
			paired = append(paired, p)
		} else {
			up = append(up, p)
		}
	}
	return paired, up, slices.DeleteFunc(slices.Clone(d.Down), func(p int) bool { return slices.Contains(paired, p) })
}

// Unpaired counts the electrons of each spin that are alone in their orbital.
func (d Determinant) Unpaired() (up, down int) {
	_, ups, downs := d.Split()
	return len(ups), len(downs)
}

// SpinAdapted is the part of a determinant that has the lowest spin, by the projector of Löwdin (1955).
// Two unpaired electrons of opposite spin give the open-shell singlet.
func SpinAdapted(d Determinant) *Expansion {
	up, down := d.Unpaired()
	lowest := math.Abs(float64(up-down)) / 2
	psi := newVector()
	psi.add(d, 1)
	for s := lowest + 1; s <= float64(up+down)/2; s++ {
		next := newVector()
		for k, d := range psi.determinants {
			next.addSpinSquared(d, psi.values[k]/(lowest*(lowest+1)-s*(s+1)), s*(s+1))
		}
		psi = next
	}
	return (&Expansion{psi.determinants, [][]float64{psi.values}}).Normalized()
}
