package integral

import (
	"math"
	"sync"

	"gonum.org/v1/gonum/mat"

	"goqmc/pkg/internal/numeric/lane"
)

// Lanes cannot look into a table. Below boysSwitch, the highest order is a polynomial in T, and the recurrence goes down.
// Above it, the recurrence goes up from
//
//	F_0 = √(π/4T) - exp(-T) g(1/T),
//
// where g, which tends to 1/2T, is a polynomial too.

const (
	maxFittedDegree = 3 * maxDegree / 4
	boysSwitch      = 8
	boysTailEnd     = 40 // beyond it, exp(-T) hides the error of g
)

// laneBoys holds the constants in every lane.
type laneBoys struct {
	near            [maxFittedDegree + 1][22]lane.V // in powers of 2T/boysSwitch - 1
	tail            [10]lane.V                      // of T·g, in powers of 1/T
	odd, oddInverse [maxFittedDegree + 1]lane.V     // 2n+1
	change, scale   lane.V
	quarterPi       lane.V
}

var sharedLaneBoys = sync.OnceValue(func() *laneBoys {
	b := lane.New[laneBoys]()
	for n := range b.near {
		order := float64(n)
		interpolate(b.near[n][:], -1, 1, func(u float64) float64 {
			return kummer(order+0.5, order+1.5, (u+1)*boysSwitch/2) / (2*order + 1)
		})
		lane.Fill(&b.odd[n], 2*order+1)
		lane.Fill(&b.oddInverse[n], 1/(2*order+1))
	}
	interpolate(b.tail[:], 1./boysTailEnd, 1./boysSwitch, func(u float64) float64 {
		return math.Sqrt(math.Pi/(4*u)) * math.Erfc(1/math.Sqrt(u)) * math.Exp(1/u)
	})
	lane.Fill(&b.change, boysSwitch)
	lane.Fill(&b.scale, 2./boysSwitch)
	lane.Fill(&b.quarterPi, math.Pi/4)
	return b
})

// interpolate finds the polynomial that meets a function at the Chebyshev points of an interval.
func interpolate(coefficients []lane.V, from, to float64, f func(float64) float64) {
	n := len(coefficients)
	powers, values := mat.NewDense(n, n, nil), mat.NewVecDense(n, nil)
	for i := range n {
		x := (from + to + (to-from)*math.Cos(math.Pi*(float64(i)+0.5)/float64(n))) / 2
		values.SetVec(i, f(x))
		for k := range n {
			powers.Set(i, k, math.Pow(x, float64(k)))
		}
	}
	var solution mat.VecDense
	_ = solution.SolveVec(powers, values) // the coefficients are ill-conditioned, but their polynomial is not
	for k := range coefficients {
		lane.Fill(&coefficients[k], solution.AtVec(k))
	}
}

// polynomial takes an even number of coefficients.
//
//goqmc:hot
func polynomial(c []lane.V, x lane.V) lane.V {
	square, even, odd := x.Mul(x), lane.Zero, lane.Zero
	for k := len(c) - 1; k > 0; k -= 2 {
		even, odd = even.MulAdd(square, c[k-1]), odd.MulAdd(square, c[k])
	}
	return odd.MulAdd(x, even)
}

// eval sets f[n] = F_n(t) for all n.
//
//goqmc:hot
func (b *laneBoys) eval(f []lane.V, t lane.V) {
	top, decay := len(f)-1, lane.Exp(lane.Neg(t))
	isNear := t.Less(b.change)
	if lane.Any(t.GreaterEqual(b.change)) {
		inverse := lane.One.Div(t.Max(b.change))
		value := b.quarterPi.Mul(inverse).Sqrt().Sub(decay.Mul(inverse).Mul(polynomial(b.tail[:], inverse)))
		half := inverse.Mul(lane.Half)
		less := lane.Neg(decay).Mul(half)
		for n := range f {
			f[n] = value
			value = value.MulAdd(b.odd[n].Mul(half), less)
		}
	}
	if lane.Any(isNear) {
		t = t.Min(b.change)
		value := polynomial(b.near[top][:], t.Mul(b.scale).Sub(lane.One))
		f[top] = value.Merge(f[top], isNear)
		for n, twice := top-1, t.Add(t); n >= 0; n-- {
			value = twice.MulAdd(value, decay).Mul(b.oddInverse[n])
			f[n] = value.Merge(f[n], isNear)
		}
	}
}
