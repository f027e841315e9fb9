package integral

import (
	"math"
	"math/rand/v2"
	"testing"

	"gonum.org/v1/gonum/mat"

	"goqmc/pkg/internal/meanfield/integral/quadrature"
	"goqmc/pkg/internal/parallel/team"
	"goqmc/pkg/internal/system"
	"goqmc/pkg/internal/system/basis"
)

func shell(center system.Vec, l int, cartesian bool, exponents ...float64) basis.Shell {
	s := basis.Shell{Center: center, L: l, Cartesian: cartesian, Exponents: exponents}
	for k, a := range exponents {
		s.Coefficients = append(s.Coefficients, basis.PrimitiveNorm(l, a)*math.Cos(float64(k)))
	}
	s.Normalize()
	return s
}

// everyShell has each angular momentum, Cartesian shells, and a general contraction.
func everyShell() basis.Set {
	centers := []system.Vec{{0.3, -0.2, 0.1}, {0.9, 0.5, -0.4}, {-0.2, 0.4, 0.7}}
	b := basis.Set{shell(centers[1], 2, true, 1.5, 0.6), shell(centers[2], 3, true, 0.9), shell(centers[1], 1, false, 0.5, 1.3)}
	for l := range basis.MaxL + 1 {
		exponents := []float64{1.3, 0.5}
		if l > 2 {
			exponents = exponents[:1]
		}
		b = append(b, shell(centers[l%3], l, false, exponents...))
	}
	return b
}

func agree(t *testing.T, what string, got, want mat.Matrix, tolerance float64) {
	t.Helper()
	var difference mat.Dense
	difference.Sub(got, want)
	if worst := max(mat.Max(&difference), -mat.Min(&difference)); !(worst <= tolerance) {
		t.Errorf("%s is off by %.1e, more than %g", what, worst, tolerance)
	}
}

func panels(width float64, count, nodes int) []quadrature.Node {
	var list []quadrature.Node
	for i := range count {
		list = append(list, quadrature.Legendre(nodes, float64(i)*width, float64(i+1)*width)...)
	}
	return list
}

func TestBoys(t *testing.T) {
	nodes := panels(0.05, 20, 16)
	for _, top := range []int{0, 1, 4, 12, maxDegree} {
		for x := 0.0; x < 300; x = 1.07*x + 0.031 {
			var f auxiliaries
			sharedBoysTable().eval(&f, top, x)
			for n, got := range f[:top+1] {
				want := 0.0
				for _, u := range nodes {
					want += u.Weight * math.Pow(u.X, float64(2*n)) * math.Exp(-x*u.X*u.X)
				}
				if math.Abs(got/want-1) > 1e-13 {
					t.Fatalf("F_%d(%g) = %g, want %g", n, x, got, want)
				}
			}
		}
	}
}

// TestPotentialsByQuadrature integrates the basis functions' values on spheres about the atom.
func TestPotentialsByQuadrature(t *testing.T) {
	channel := system.Channel{{Power: -2, Exponent: 2, Coefficient: 0.7}, {Power: -1, Exponent: 3, Coefficient: 4},
		{Power: 0, Exponent: 1.5, Coefficient: -5}, {Power: 1, Exponent: 2.5, Coefficient: 6}, {Power: 2, Exponent: 2, Coefficient: 1}}
	ecp := &system.ECP{Core: 2, Local: channel, Nonlocal: []system.Channel{channel, nil, channel[1:], channel[2:3]}}
	b := everyShell()
	atom := system.Atom{Number: 5, Position: b[3].Center, ECP: ecp}
	n, sphere := b.Size(), quadrature.Sphere(39)
	local, nonlocal := mat.NewSymDense(n, nil), mat.NewSymDense(n, nil)
	values := mat.NewDense(len(sphere), n, nil)
	for _, r := range panels(1.5, 6, 16) {
		shellWeight := r.Weight * r.X * r.X
		for k, point := range sphere {
			u, c := point.Position, atom.Position
			b.Values(values.RawRowView(k), system.Vec{c[0] + r.X*u[0], c[1] + r.X*u[1], c[2] + r.X*u[2]})
			local.SymRankOne(local, shellWeight*point.Weight*(channel.At(r.X)-3/r.X), values.RowView(k))
		}
		for l, v := range ecp.Nonlocal {
			projections := mat.NewDense(n, 2*l+1, nil)
			for k, y := range weightedHarmonics(l, sphere) {
				projections.RankOne(projections, 1, values.RowView(k), mat.NewVecDense(len(y), y))
			}
			nonlocal.SymRankK(nonlocal, shellWeight*v.At(r.X), projections)
		}
	}
	h, err := OneElectron(t.Context(), team.Alone(0), []system.Atom{atom}, b)
	if err != nil {
		t.Fatal(err)
	}
	agree(t, "the local potential", h.Local, local, 1e-10)
	agree(t, "the non-local potential", h.Nonlocal, nonlocal, 1e-10)
}

// TestNonlocalTightNeighbour uses that a very narrow s function at distance d sees (2l+1) V_l(d) / (2αd²).
func TestNonlocalTightNeighbour(t *testing.T) {
	const alpha, d = 1e6, 1.37
	channel := system.Channel{{Power: 0, Exponent: 0.5, Coefficient: 10}}
	atom := system.Atom{Number: 3, ECP: &system.ECP{Nonlocal: []system.Channel{nil, channel}}}
	h, err := OneElectron(t.Context(), team.Alone(1), []system.Atom{atom}, basis.Set{shell(system.Vec{0, d, 0}, 0, false, alpha)})
	if err != nil {
		t.Fatal(err)
	}
	if got, want := h.Nonlocal.At(0, 0), 3*channel.At(d)/(2*alpha*d*d); math.Abs(got/want-1) > 1e-5 {
		t.Errorf("got %g, want %g", got, want)
	}
}

// TestKineticByDifferences moves the second function of the overlap matrix.
func TestKineticByDifferences(t *testing.T) {
	const step = 1e-2
	b := everyShell()
	n := b.Size()
	want := mat.NewDense(n, n, nil)
	for axis := range 3 {
		for k, weight := range []float64{2, -27, 270, -490, 270, -27, 2} {
			moved := everyShell()
			for i := range moved {
				moved[i].Center[axis] += float64(k-3) * step
			}
			var part mat.Dense
			part.Scale(-weight/(360*step*step), mat.DenseCopyOf(append(moved, b...).Overlap()).Slice(0, n, n, 2*n))
			want.Add(want, &part)
		}
	}
	h, err := OneElectron(t.Context(), team.Alone(0), nil, b)
	if err != nil {
		t.Fatal(err)
	}
	agree(t, "the kinetic energy", h.Kinetic, want, 1e-8)
}

func contract(t *testing.T, b basis.Set, density *mat.Dense, threads int, memory int64) (j, k *mat.Dense, stored int64) {
	t.Helper()
	r, err := NewRepulsion(t.Context(), team.Alone(threads), b, memory)
	if err != nil {
		t.Fatal(err)
	}
	j, ks, err := r.Contract(t.Context(), density, density)
	if err != nil {
		t.Fatal(err)
	}
	return j, ks[0], r.Stored()
}

func outer(v *mat.VecDense) *mat.Dense {
	var d mat.Dense
	d.Outer(1, v, v)
	return &d
}

func randomVector(n int, seed uint64) *mat.VecDense {
	v, random := mat.NewVecDense(n, nil), rand.New(rand.NewPCG(seed, 0))
	for i := range n {
		v.SetVec(i, random.Float64()-0.5)
	}
	return v
}

// TestCoulombOfSphericalCloud compares with the potential of a filled shell of degree 0, which is
// erf(√p r)/r = (2/√π) ∫₀^√p exp(-u² r²) du, a sum of the Gaussians that a local channel may have.
func TestCoulombOfSphericalCloud(t *testing.T) {
	const exponent = 0.8
	center := system.Vec{0.5, 0.1, -0.6}
	b := append(everyShell(), shell(center, 0, false, exponent))
	n := b.Size()
	ecp := &system.ECP{}
	for _, u := range quadrature.Legendre(24, 0, math.Sqrt(2*exponent)) {
		ecp.Local = append(ecp.Local, system.Term{Exponent: u.X * u.X, Coefficient: 2 * u.Weight / math.SqrtPi})
	}
	h, err := OneElectron(t.Context(), team.Alone(0), []system.Atom{{Position: center, ECP: ecp}}, b)
	if err != nil {
		t.Fatal(err)
	}
	density := mat.NewDense(n, n, nil)
	density.Set(n-1, n-1, 1)
	j, _, _ := contract(t, b, density, 0, 0)
	agree(t, "the Coulomb matrix", j, h.Local, 1e-11)
}

// TestSelfRepulsionOfFilledShell uses that Σ_m χ_m² ∝ r^2l exp(-2αr²) is spherical.
func TestSelfRepulsionOfFilledShell(t *testing.T) {
	const alpha = 0.9
	for l := range basis.MaxL + 1 {
		s := shell(system.Vec{0.1, 0.2, 0.3}, l, false, alpha)
		charge := func(r float64) float64 {
			return 4 * math.Pi * math.Pow(s.Coefficients[0]*math.Pow(r, float64(l+1))*math.Exp(-alpha*r*r), 2)
		}
		want := 0.0
		for _, r := range panels(1, 8, 16) {
			for _, inside := range quadrature.Legendre(48, 0, r.X) {
				want += 2 * r.Weight * inside.Weight * charge(r.X) * charge(inside.X) / r.X
			}
		}
		unit := mat.NewDense(s.Size(), s.Size(), nil)
		for i := range s.Size() {
			unit.Set(i, i, 1)
		}
		if j, _, _ := contract(t, basis.Set{s}, unit, 1, 0); math.Abs(mat.Trace(j)/want-1) > 1e-11 {
			t.Errorf("l = %d: got %.13f, want %.13f", l, mat.Trace(j), want)
		}
	}
}

// TestExchangeFromCoulomb uses that (uv|uv) is both uᵀ K[vvᵀ] u and uᵀ J[(uvᵀ + vuᵀ)/2] v.
func TestExchangeFromCoulomb(t *testing.T) {
	b := everyShell()[:7]
	u, v := randomVector(b.Size(), 1), randomVector(b.Size(), 2)
	var mixed mat.Dense
	mixed.Outer(0.5, u, v)
	j, _, _ := contract(t, b, plusTranspose(&mixed), 0, 0)
	_, k, _ := contract(t, b, outer(v), 0, 0)
	if got, want := mat.Inner(u, k, u), mat.Inner(u, j, v); math.Abs(got-want) > 1e-12 {
		t.Errorf("got %.14f, want %.14f", got, want)
	}
}

func TestSameDigitsForAnyThreadsAndMemory(t *testing.T) {
	var b basis.Set
	for i := range 8 { // a chain, long enough for screening and for rows of two tiles
		center := system.Vec{1.7 * float64(i), float64(i % 2), 0}
		b = append(b, shell(center, 0, false, 5, 0.4), shell(center, 1, false, 0.4), shell(center, 2, false, 0.4))
	}
	density := outer(randomVector(b.Size(), 1))
	wantJ, wantK, all := contract(t, b, density, 1, math.MaxInt64)
	if estimate := 8 * Estimate(b).Integrals; float64(all) > 1.1*estimate {
		t.Errorf("%d bytes are stored, but %.0f were expected", all, estimate)
	}
	for _, memory := range []int64{0, all / 3} {
		j, k, stored := contract(t, b, density, 5, memory)
		if stored > memory || stored < memory/2 {
			t.Errorf("%d bytes are stored under a limit of %d", stored, memory)
		}
		agree(t, "the Coulomb matrix", j, wantJ, 0)
		agree(t, "the exchange matrix", k, wantK, 0)
	}
}

func TestUnrolledContractions(t *testing.T) {
	list := groupShells(everyShell())
	p, r := new(pairMaker).pair(list[0], list[1]), new(cube)
	copy(r[:], randomVector(len(r), 1).RawVector().Data)
	prim := &p.primitives[0]
	for degree, unrolled := range map[int]func([]float64, *cube){1: prim.contractDegree1, 2: prim.contractDegree2} {
		n := hermiteCount(degree)
		got, want := mat.NewDense(p.components, padded(n), nil), mat.NewDense(p.components, padded(n), nil)
		unrolled(got.RawMatrix().Data, r)
		prim.contractShifted(want.RawMatrix().Data, r, hermites[:padded(n)])
		agree(t, "the unrolled sum", got.Slice(0, p.components, 0, n), want.Slice(0, p.components, 0, n), 1e-14)
	}
}
