package symmetry

import (
	"math"

	"gonum.org/v1/gonum/mat"

	"goqmc/pkg/internal/system"
	"goqmc/pkg/internal/system/basis"
)

// An active space only needs the signs of its orbitals under the reflections, half turns and inversion of a molecule:
// the irreducible representations of D₂ₕ or one of its subgroups.

// exactPlace is the distance within which two positions count as one for those signs, in bohr.
const exactPlace = 3e-4

// signChanges returns those operations, along the Cartesian axes unless the axes of the point group have more.
func signChanges(sys *system.System, set basis.Set) (best []operation) {
	m := newMolecule(sys, set, exactPlace)
	for _, axes := range []matrix{identity, m.group().Axes} {
		var found []operation
		for flips := 1; flips < 8; flips++ {
			if o, ok := m.operation(flip(flips).from(axes)); ok {
				found = append(found, o)
			}
		}
		if len(found) > len(best) {
			best = found
		}
	}
	return best
}

// Label has a bit for each operation that reverses the orbital. That of a product is the exclusive or.
type Label uint8

// Order is that of the group, and so the number of labels that the orbitals can have.
func Order(sys *system.System, set basis.Set) int { return 1 + len(signChanges(sys, set)) }

// Adapt mixes the orbitals of each class among themselves until all have a label. Classes gives a number
// to each orbital of each list; 0 is for the empty ones. An operation counts only if it maps each other class
// to itself, so a wave function that has broken a symmetry is left as it is. No mixing changes a determinant's sign.
func Adapt(sys *system.System, orbitals *basis.Orbitals, classes [][]int) (*basis.Orbitals, [][]Label) {
	set := orbitals.Basis
	lists := orbitals.Lists()
	overlap := mat.DenseCopyOf(set.Overlap())
	coefficients := make([]*mat.Dense, len(lists))
	duals := make([]mat.Dense, len(lists))
	for i, list := range lists {
		coefficients[i] = basis.Matrix(list)
		duals[i].Mul(coefficients[i], overlap)
	}
	kept := make([][]*mat.Dense, len(lists)) // by list, the matrix of each operation between the orbitals
	for _, o := range signChanges(sys, set) {
		matrices := make([]mat.Dense, len(lists))
		holds := true
		for i := range lists {
			matrices[i].Mul(o.apply(coefficients[i]), duals[i].T())
			holds = holds && preservesClasses(&matrices[i], classes[i])
		}
		if !holds {
			continue
		}
		for i := range lists {
			kept[i] = append(kept[i], &matrices[i])
		}
	}
	labels := make([][]Label, len(lists))
	for i, list := range lists {
		labels[i] = diagonalize(coefficients[i], kept[i], classes[i])
		lists[i] = basis.WithMatrix(list, coefficients[i])
	}
	return orbitals.WithLists(lists), labels
}

func preservesClasses(operator *mat.Dense, classes []int) bool {
	const tolerance = 1e-5
	for p, class := range classes {
		inside := 0.0
		for q, x := range operator.RawRowView(p) {
			if classes[q] == class {
				inside += x * x
			}
		}
		if class != 0 && inside < 1-tolerance {
			return false
		}
	}
	return true
}

// diagonalize diagonalises Σ 2^k R_k within the classes by Jacobi rotations, which leave alone the orbitals
// that are pure already. As each R_k is ±1, an eigenvalue then gives all bits of a label.
func diagonalize(orbitals *mat.Dense, operators []*mat.Dense, classes []int) []Label {
	const (
		maxSweeps = 20
		pure      = 1e-12 // the off-diagonal element below which two orbitals are not rotated
		mixed     = 1e-3  // the same, for orbitals of one label
	)
	n := len(classes)
	a := mat.NewDense(n, n, nil)
	for k, r := range operators {
		a.Apply(func(p, q int, x float64) float64 { return x + math.Ldexp(r.At(p, q)+r.At(q, p), k-1) }, a)
	}
	for range maxSweeps {
		changed := false
		for p := range n {
			for q := range p {
				off := a.At(p, q)
				gap := a.At(p, p) - a.At(q, q)
				if classes[p] != classes[q] || math.Abs(off) < pure || math.Abs(off) < mixed && math.Abs(gap) < 1 {
					continue
				}
				sin, cos := math.Sincos(math.Atan(2*off/gap) / 2)
				for _, m := range []*mat.Dense{orbitals, a} {
					x, y := m.RawRowView(p), m.RawRowView(q)
					for j := range x {
						x[j], y[j] = cos*x[j]+sin*y[j], cos*y[j]-sin*x[j]
					}
				}
				for j := range n {
					row := a.RawRowView(j)
					row[p], row[q] = cos*row[p]+sin*row[q], cos*row[q]-sin*row[p]
				}
				changed = true
			}
		}
		if !changed {
			break
		}
	}
	labels := make([]Label, n)
	for p := range labels {
		labels[p] = Label(math.Round((math.Ldexp(1, len(operators)) - 1 - a.At(p, p)) / 2))
	}
	return labels
}

// Share reports whether two orbitals have a basis function in common. If not, they differ in some symmetry
// that the labels may not show, as the s and d orbitals of a spherical atom do.
func Share(a, b basis.Orbital) bool {
	const zero = 1e-6
	for i, c := range a.Coefficients {
		if math.Abs(c) > zero && math.Abs(b.Coefficients[i]) > zero {
			return true
		}
	}
	return false
}
