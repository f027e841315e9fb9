package symmetry

import (
	"fmt"
	"slices"
	"sync"

	"gonum.org/v1/gonum/mat"

	"goqmc/pkg/internal/system"
	"goqmc/pkg/internal/system/basis"
)

// molecule is what a symmetry must preserve: the atoms, ghosts included, with their basis functions.
type molecule struct {
	set       basis.Set
	positions []system.Vec // from the centre
	centre    system.Vec
	kinds     []int   // equal for atoms of one element, charge and basis
	shells    [][]int // of each atom
	first     []int   // the number of each shell's first function
	tolerance float64 // the distance within which two positions count as one
}

func newMolecule(sys *system.System, set basis.Set, tolerance float64) *molecule {
	m := &molecule{set: set, tolerance: tolerance, shells: make([][]int, len(sys.Atoms)), first: []int{0}}
	keys := make([]string, len(sys.Atoms))
	for i, s := range set {
		m.shells[s.Atom], m.first = append(m.shells[s.Atom], i), append(m.first, m.first[i]+s.Size())
		keys[s.Atom] += fmt.Sprint(s.L, s.Cartesian, s.Power, s.Exponents, s.Coefficients)
	}
	for i, a := range sys.Atoms {
		keys[i] += fmt.Sprint(a.Number, a.Charge())
		m.kinds = append(m.kinds, slices.Index(keys, keys[i]))
		m.centre = m.centre.Add(a.Position.Scale(1 / float64(len(sys.Atoms))))
	}
	for _, a := range sys.Atoms {
		m.positions = append(m.positions, a.Position.Sub(m.centre))
	}
	return m
}

// operation is a transformation about the centre that maps a molecule to itself.
type operation struct {
	*molecule
	matrix matrix
	images []int // of the atoms
}

// operation reports whether a transformation is a symmetry.
func (m *molecule) operation(r matrix) (o operation, ok bool) {
	o = operation{molecule: m, matrix: r}
	for i, position := range m.positions {
		target, image := r.of(position), 0
		for image < len(m.kinds) && (m.kinds[image] != m.kinds[i] || m.positions[image].Sub(target).Norm() > m.tolerance) {
			image++
		}
		if image == len(m.kinds) {
			return o, false
		}
		o.images = append(o.images, image)
	}
	return o, true
}

// shellFit has points on the unit sphere, and the matrix that turns values there into coefficients of a shell's components.
type shellFit struct {
	points  []system.Vec
	inverse mat.Dense
}

// shellFits are by angular momentum, spherical and then Cartesian.
var shellFits = sync.OnceValue(func() (fits [2 * (basis.MaxL + 1)]shellFit) {
	for kind := range fits {
		s, fit := basis.Shell{L: kind / 2, Cartesian: kind%2 == 1}, &fits[kind]
		count := 2*s.Size() + 3
		values := mat.NewDense(count, s.Size(), nil)
		for i := range count {
			fit.points = append(fit.points, basis.Spiral(i, count))
			for m, p := range s.Components() {
				values.Set(i, m, p.At(fit.points[i]))
			}
		}
		if err := fit.inverse.Solve(values, mat.NewDiagDense(count, slices.Repeat([]float64{1}, count))); err != nil {
			panic("symmetry: a shell's functions are linearly dependent")
		}
	}
	return fits
})

func shellKind(s *basis.Shell) int {
	if s.Cartesian {
		return 2*s.L + 1
	}
	return 2 * s.L
}

// shellMatrix returns D, at [m·size + n], with P_m(R⁻¹d) = Σ_n D_mn P_n(d). The fit is exact.
func (o operation) shellMatrix(s *basis.Shell) []float64 {
	fit, size, back := shellFits()[shellKind(s)], s.Size(), o.matrix.transposed()
	d := make([]float64, size*size)
	for i, point := range fit.points {
		for m, p := range s.Components() {
			value := p.At(back.of(point))
			for n := range size {
				d[m*size+n] += value * fit.inverse.At(n, i)
			}
		}
	}
	return d
}

// eachElement calls add for the elements of the matrix that takes a row of coefficients to that of the transformed orbital.
func (o operation) eachElement(add func(from, to int, element float64)) {
	var known [2 * (basis.MaxL + 1)][]float64
	for atom, image := range o.images {
		for k, i := range o.shells[atom] {
			s := &o.set[i]
			if known[shellKind(s)] == nil {
				known[shellKind(s)] = o.shellMatrix(s)
			}
			for at, element := range known[shellKind(s)] {
				add(o.first[i]+at/s.Size(), o.first[o.shells[image][k]]+at%s.Size(), element)
			}
		}
	}
}

// apply returns the transformed orbitals, one per row as they are given.
func (o operation) apply(orbitals *mat.Dense) *mat.Dense {
	rows, columns := orbitals.Dims()
	in, out := orbitals.RawMatrix(), make([]float64, rows*columns)
	o.eachElement(func(from, to int, element float64) {
		for i := range rows {
			out[i*columns+to] += element * in.Data[i*in.Stride+from]
		}
	})
	return mat.NewDense(rows, columns, out)
}
