package xc

import (
	"cmp"
	"math"
	"slices"

	"goqmc/pkg/internal/meanfield/integral/quadrature"
	"goqmc/pkg/internal/numeric/dense"
	"goqmc/pkg/internal/numeric/lane"
	"goqmc/pkg/internal/system"
	"goqmc/pkg/internal/system/basis"
)

// batchSize is a whole number of tiles for any vector unit.
const batchSize = 144

// column holds one number for each point of a batch.
type column [batchSize / lane.Width]lane.V

func (c *column) numbers() []float64 { return lane.Flatten(c[:]) }

// laneShell is a shell with its constants in every lane.
type laneShell struct {
	center system.Vec
	first  int // the number of its first function
	// The primitives come by falling range, which is the squared distance beyond which one is negligible.
	ranges                  []float64
	laneRanges              []lane.V
	exponents, coefficients []lane.V // the exponents are negative
	// polynomials has, for each component, the angular part and its three derivatives.
	polynomials [][4]lanePolynomial
}

type lanePolynomial struct {
	powers       [][3]int
	coefficients []lane.V
}

// squaredRange is that of a shell's k-th primitive.
func squaredRange(s *basis.Shell, k int, cutoff float64) float64 {
	r2 := 1.0
	for range 5 {
		r2 = max(math.Log(math.Abs(s.Coefficients[k])/cutoff)+float64(s.L)/2*math.Log(max(r2, 1)), 0) / s.Exponents[k]
	}
	return r2
}

func newLaneShells(b basis.Set, cutoff float64) (shells []laneShell) {
	first := 0
	for i := range b {
		s := &b[i]
		order := make([]int, len(s.Exponents))
		for k := range order {
			order[k] = k
		}
		slices.SortStableFunc(order, func(j, k int) int { return cmp.Compare(squaredRange(s, k, cutoff), squaredRange(s, j, cutoff)) })
		out := laneShell{center: s.Center, first: first}
		for _, k := range order {
			out.ranges = append(out.ranges, squaredRange(s, k, cutoff))
			out.laneRanges = append(out.laneRanges, lane.Splat(squaredRange(s, k, cutoff)))
			out.exponents = append(out.exponents, lane.Splat(-s.Exponents[k]))
			out.coefficients = append(out.coefficients, lane.Splat(s.Coefficients[k]))
		}
		for _, polynomial := range s.Components() {
			out.polynomials = append(out.polynomials, withDerivatives(polynomial))
		}
		shells, first = append(shells, out), first+s.Size()
	}
	lane.Leave()
	return shells
}

func withDerivatives(polynomial basis.Polynomial) (out [4]lanePolynomial) {
	for _, m := range polynomial {
		for k := range out {
			powers, coefficient := m.Powers, m.Coefficient
			if k > 0 {
				coefficient *= float64(powers[k-1])
				powers[k-1]--
			}
			if coefficient != 0 {
				out[k].powers, out[k].coefficients = append(out[k].powers, powers), append(out[k].coefficients, lane.Splat(coefficient))
			}
		}
	}
	return out
}

// batch holds the basis functions that reach a compact set of points.
type batch struct {
	powers            [3][basis.MaxL + 1]column // of the displacements from the current centre
	r2, radial, slope column                    // the gradient of the radial part is slope times the displacement

	parts     int      // 1 for the values, or 4 for the values and gradients
	functions []int    // their numbers in the basis
	values    []column // by function and part
}

func newBatch(withGradients bool, functions int) *batch {
	v := lane.New[batch]()
	v.parts = 1
	if withGradients {
		v.parts = 4
	}
	v.values = make([]column, functions*v.parts)
	return v
}

// matrix has a row for each function, and in it the points of each part.
func (v *batch) matrix() dense.View { return matrixOf(v.values, len(v.functions), v.parts) }

// load evaluates the basis at some points.
func (v *batch) load(shells []laneShell, points []quadrature.Point) {
	v.functions = v.functions[:0]
	var nearest float64
	hasPowers := false
	for i := range shells {
		s := &shells[i]
		if i == 0 || s.center != shells[i-1].center {
			nearest, hasPowers = v.moveTo(s.center, points), false
		}
		reaching := 0
		for reaching < len(s.ranges) && s.ranges[reaching] >= nearest {
			reaching++
		}
		if reaching == 0 {
			continue
		}
		if !hasPowers {
			v.raisePowers()
			hasPowers = true
		}
		v.evaluate(s, reaching, v.values[len(v.functions)*v.parts:])
		for c := range s.polynomials {
			v.functions = append(v.functions, s.first+c)
		}
	}
}

// moveTo tabulates the displacements from a centre, and returns the least squared distance. The last point fills the batch.
func (v *batch) moveTo(center system.Vec, points []quadrature.Point) float64 {
	nearest := math.Inf(1)
	x, y, z, r2 := v.powers[0][1].numbers(), v.powers[1][1].numbers(), v.powers[2][1].numbers(), v.r2.numbers()
	for p := range r2 {
		r := &points[min(p, len(points)-1)].Position
		x[p], y[p], z[p] = r[0]-center[0], r[1]-center[1], r[2]-center[2]
		if r2[p] = x[p]*x[p] + y[p]*y[p] + z[p]*z[p]; r2[p] < nearest {
			nearest = r2[p]
		}
	}
	return nearest
}

//goqmc:hot
func (v *batch) raisePowers() {
	for axis := range v.powers {
		powers := &v.powers[axis]
		for p := range powers[0] {
			powers[0][p] = lane.One
			for n := 2; n <= basis.MaxL; n++ {
				powers[n][p] = powers[n-1][p].Mul(powers[1][p])
			}
		}
	}
	lane.Leave()
}

// evaluate writes the functions of a shell, from its first few primitives. Each point has its own cut-off,
// so that the sum keeps the symmetry of the grid, which the batches do not have.
//
//goqmc:hot
func (v *batch) evaluate(s *laneShell, primitives int, out []column) {
	lane.Clear(v.radial[:])
	lane.Clear(v.slope[:])
	for k := range primitives {
		for p := range v.r2 {
			term := s.coefficients[k].Mul(lane.Exp(s.exponents[k].Mul(v.r2[p]))).Masked(v.r2[p].Less(s.laneRanges[k]))
			v.radial[p], v.slope[p] = v.radial[p].Add(term), term.Add(term).MulAdd(s.exponents[k], v.slope[p])
		}
	}
	for c := range s.polynomials {
		angular := &out[c*v.parts]
		v.polynomial(angular, &s.polynomials[c][0])
		for part := 1; part < v.parts; part++ {
			gradient, displacement := &out[c*v.parts+part], &v.powers[part-1][1]
			v.polynomial(gradient, &s.polynomials[c][part])
			for p := range gradient {
				gradient[p] = gradient[p].MulAdd(v.radial[p], angular[p].Mul(v.slope[p]).Mul(displacement[p]))
			}
		}
		for p := range angular {
			angular[p] = angular[p].Mul(v.radial[p])
		}
	}
	lane.Leave()
}

//goqmc:hot
func (v *batch) polynomial(out *column, polynomial *lanePolynomial) {
	lane.Clear(out[:])
	for m := range polynomial.powers {
		powers, coefficient := &polynomial.powers[m], polynomial.coefficients[m]
		x, y, z := &v.powers[0][powers[0]], &v.powers[1][powers[1]], &v.powers[2][powers[2]]
		for p := range out {
			out[p] = coefficient.Mul(x[p]).MulAdd(y[p].Mul(z[p]), out[p])
		}
	}
}
