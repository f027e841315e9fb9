package integral

import (
	"math"
	"math/rand/v2"
	"testing"

	"gonum.org/v1/gonum/mat"

	"goqmc/pkg/internal/numeric/lane"
	"goqmc/pkg/internal/parallel/team"
	"goqmc/pkg/internal/system"
	"goqmc/pkg/internal/system/basis"
)

func TestBoysOnLanesIsTheSeries(t *testing.T) {
	random := rand.New(rand.NewPCG(1, 2))
	for range 300 {
		var x lane.V
		for l := range lane.Width {
			lane.Floats(&x)[l] = []float64{0, 8, 12, 70}[random.IntN(4)] * random.Float64()
		}
		f := make([]lane.V, 1+random.IntN(maxFittedDegree+1))
		sharedLaneBoys().eval(f, x)
		for n := range f {
			for l, got := range lane.Floats(&f[n]) {
				order, at := float64(n), lane.Floats(&x)[l]
				if want := kummer(order+0.5, order+1.5, at) / (2*order + 1); !(math.Abs(got-want) < 1e-14+1e-11*want) {
					t.Fatalf("F_%d(%g) = %.15g, want %.15g", n, at, got, want)
				}
			}
		}
	}
}

// The products of an atom's s and p functions of one exponent are auxiliary functions themselves, so their fit is exact.
// Two such atoms do not overlap at this distance, but repel each other through all their moments.
func TestFitOfProductsInTheAuxiliaryBasisIsExact(t *testing.T) {
	for _, ls := range [][]int{{0}, {0, 1}} {
		var b basis.Set
		for _, center := range []system.Vec{{}, {5, -4, 3}} {
			for _, l := range ls {
				b = append(b, shell(center, l, false, 1.3))
			}
		}
		n := b.Size()
		// The density of this orbital has s and p parts only.
		orbital := make([]float64, n)
		orbital[0], orbital[n/2] = 1, 0.6
		var density mat.Dense
		density.Outer(1, mat.NewVecDense(n, orbital), mat.NewVecDense(n, orbital))
		fitted, err := NewFitted(t.Context(), team.Alone(2), b)
		if err != nil {
			t.Fatal(err)
		}
		exact, _ := NewRepulsion(t.Context(), team.Alone(1), b, 0)
		wantJ, wantK, _ := exact.Contract(t.Context(), &density, &density)
		j, _ := fitted.Coulomb(t.Context(), &density)
		k, _ := fitted.Exchange(t.Context(), 0, [][][]float64{{orbital}})
		if !mat.EqualApprox(j, wantJ, 1e-9) || !mat.EqualApprox(k[0], wantK[0], 1e-9) {
			t.Errorf("shells %v:\nJ %.10f\nwant %.10f\nK %.10f\nwant %.10f", ls, j.RawRowView(0), wantJ.RawRowView(0), k[0].RawRowView(0), wantK[0].RawRowView(0))
		}
	}
}

func TestMomentsOfAShell(t *testing.T) {
	const alpha = 0.7
	center := system.Vec{1, -2, 0.5}
	for l := range 4 {
		m := Moments(basis.Set{shell(center, l, false, alpha)}, system.Vec{})
		for k, want := range []float64{center[0], center[1], center[2], center.Dot(center) + float64(2*l+3)/(4*alpha)} {
			if got := m[k].At(l, l); math.Abs(got-want) > 1e-12 {
				t.Errorf("l = %d: moment %d is %g, want %g", l, k, got, want)
			}
		}
	}
}
