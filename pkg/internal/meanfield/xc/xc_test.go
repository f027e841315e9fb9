package xc

import (
	"context"
	"math"
	"math/rand/v2"
	"testing"

	"gonum.org/v1/gonum/mat"

	"goqmc/pkg/internal/parallel/team"
	"goqmc/pkg/internal/system"
	"goqmc/pkg/internal/system/basis"
)

var cartesian = [3]system.Vec{{1, 0, 0}, {0, 1, 0}, {0, 0, 1}}

func TestPotentialIsDerivative(t *testing.T) {
	const step = 1e-5
	random := rand.New(rand.NewPCG(1, 1))
	for name, f := range Functionals {
		for _, rho := range [][2]float64{{1e-4, 1e-4}, {0.05, 0.01}, {0.3, 2}, {40, 1}} {
			up, down := 6*random.Float64()*math.Pow(rho[0], 4./3), 6*random.Float64()*math.Pow(rho[1], 4./3)
			d := density{rho, [3]float64{up * up, 0.7 * up * down, down * down}}
			got := f.at(&d)
			slopes := append(got.rho[:], got.sigma[:]...)
			for i, x := range []*float64{&d.rho[0], &d.rho[1], &d.sigma[0], &d.sigma[1], &d.sigma[2]} {
				was := *x
				*x = was * (1 + step)
				above := f.at(&d).energy
				*x = was * (1 - step)
				want := (above - f.at(&d).energy) / (2 * step)
				if *x = was; math.Abs(slopes[i]*was-want) > 1e-8*math.Abs(got.energy) {
					t.Errorf("%s at %v, variable %d: got %.10g, want %.10g", name, d, i, slopes[i], want/was)
				}
			}
		}
	}
}

func threeCentres() (b basis.Set) {
	for _, center := range []system.Vec{{0, 0, 0}, {1.2, 1.1, -0.9}, {-1.5, 0.3, 1.4}} {
		for l, exponent := range []float64{2000, 0.05, 1, 0.8} {
			b = append(b, basis.Shell{Center: center, L: l, Exponents: []float64{exponent}, Coefficients: []float64{basis.PrimitiveNorm(l, exponent)}})
		}
	}
	return b
}

func TestGridGivesOverlap(t *testing.T) {
	b := threeCentres()
	counting := &Functional{terms: []weightedTerm{{1, func(sum *derivatives, _ float64, _ *density) { sum.rho[0] = 1 }}}}
	for level, tolerance := range map[*Level]float64{Coarse: 3e-3, Fine: 1e-5, FirstRelease: 1e-5} {
		g, err := NewGrid(t.Context(), team.Alone(0), b, level, cartesian)
		if err != nil {
			t.Fatal(err)
		}
		if _, got, _ := g.Evaluate(t.Context(), counting, [][][]float64{nil}); !mat.EqualApprox(got[0], b.Overlap(), tolerance) {
			t.Errorf("the grid of %d radii misses the overlap matrix by more than %g", level.radii, tolerance)
		}
	}
}

func TestMatrixIsTheDerivativeByAnOrbital(t *testing.T) {
	const step = 1e-5
	b, random := threeCentres(), rand.New(rand.NewPCG(2, 2))
	vector := func() *mat.VecDense {
		v := mat.NewVecDense(b.Size(), nil)
		for i := range v.Len() {
			v.SetVec(i, random.NormFloat64()/6)
		}
		return v
	}
	g, _ := NewGrid(t.Context(), team.Alone(0), b, Coarse, cartesian)
	up, down, core, change := vector(), vector(), vector().RawVector().Data, vector()
	evaluate := func(by float64) (float64, *mat.Dense) {
		var moved mat.VecDense
		moved.AddScaledVec(down, by, change)
		energy, v, _ := g.Evaluate(t.Context(), Functionals["b3lyp"], [][][]float64{{core, up.RawVector().Data}, {core, moved.RawVector().Data}})
		return energy, v[1]
	}
	above, _ := evaluate(step)
	below, _ := evaluate(-step)
	_, v := evaluate(0)
	if got, want := 2*mat.Inner(change, v, down), (above-below)/(2*step); math.Abs(got-want) > 1e-7 {
		t.Errorf("got %.9f, want %.9f", got, want)
	}
}

func TestGridStopsWithinACell(t *testing.T) {
	ctx, cancel := context.WithCancel(t.Context())
	cancel()
	if points := newPartition(Fine, cartesian, []system.Vec{{}}).sector(ctx, 0, 0); points != nil {
		t.Errorf("got %d points after the context had ended", len(points))
	}
}
