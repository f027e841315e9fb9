package gas

import (
	"cmp"
	"errors"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"

	"goqmc/pkg/internal/meanfield/xc"
	"goqmc/pkg/internal/numeric/eigen"
	"goqmc/pkg/internal/numeric/lattice"
	"goqmc/pkg/internal/system"
)

// slabLDA is a slab's LDA problem, in the sines that fit between its walls.
type slabLDA struct {
	*system.Slab
	step    float64
	sines   *mat.Dense // [point][sine], orthonormal
	coulomb *mat.Dense // the potential at each point of a unit density at each
}

func newSlabLDA(slab *system.Slab) *slabLDA {
	fermi := math.Cbrt(3 * math.Pi * math.Pi * slab.Density)
	sines := int(slab.Width*(3*fermi+1.5*math.Sqrt(fermi))/math.Pi) + 1
	n := 3 * sines
	s := &slabLDA{slab, slab.Width / float64(n), mat.NewDense(n, sines, nil), mat.NewDense(n, n, nil)}
	s.sines.Apply(func(i, m int, _ float64) float64 {
		return math.Sqrt(2/float64(n)) * math.Sin(math.Pi*float64(m+1)*(float64(i)+0.5)/float64(n))
	}, s.sines)
	s.coulomb.Apply(func(i, j int, _ float64) float64 {
		return -2 * math.Pi * s.step * s.step * max(1.0/6, math.Abs(float64(i-j))) // 1/6 corrects the midpoint rule at the kink
	}, s.coulomb)
	return s
}

// solve returns the subbands of a potential. It fills them as in an infinite plane, and also returns that density and its
// derivative by the Fermi level.
func (s *slabLDA) solve(potential []float64) (energies []float64, subbands *mat.Dense, density, response []float64) {
	var product, values mat.Dense
	product.Product(s.sines.T(), mat.NewDiagDense(len(potential), potential), s.sines)
	h := mat.NewSymDense(product.RawMatrix().Rows, product.RawMatrix().Data)
	for m := range h.SymmetricDim() {
		h.SetSym(m, m, h.At(m, m)+math.Pow(math.Pi*float64(m+1)/s.Width, 2)/2)
	}
	energies, subbands = eigen.MustPairs(h)
	filled, total := 1, math.Pi*s.Density*s.Thickness+energies[0]
	for ; total/float64(filled) > energies[filled]; filled++ {
		total += energies[filled]
	}
	values.Mul(s.sines, subbands)
	density, response = make([]float64, len(potential)), make([]float64, len(potential))
	for i := range density {
		for n, x := range values.RawRowView(i)[:filled] {
			density[i] += x * x / s.step * (total/float64(filled) - energies[n]) / math.Pi
			response[i] += x * x / s.step / math.Pi
		}
	}
	return energies, subbands, density, response
}

// converge iterates the potential to self-consistency, with a Thomas-Fermi preconditioner.
func (s *slabLDA) converge() (energies []float64, subbands *mat.Dense, err error) {
	const iterations, tolerance, mixing = 1000, 1e-9, 0.5
	n := s.coulomb.RawMatrix().Rows
	background, potential := make([]float64, n), make([]float64, n)
	for i := range background {
		z := math.Abs((float64(i)+0.5)*s.step - s.Width/2)
		background[i] = 2 * math.Pi * s.Density * s.Thickness * z
		if z < s.Thickness/2 {
			background[i] = 2 * math.Pi * s.Density * (z*z + s.Thickness*s.Thickness/4)
			_, potential[i] = xc.Uniform(s.Density)
		}
	}
	for range iterations {
		energies, subbands, density, response := s.solve(potential)
		var residual, change mat.VecDense
		residual.MulVec(s.coulomb, mat.NewVecDense(n, density))
		residuals, weights := residual.RawVector().Data, floats.ScaleTo(make([]float64, n), 1/floats.Sum(response), response)
		for i := range residuals {
			_, exchange := xc.Uniform(density[i] + 1e-7*s.Density) // the cube root would magnify the tails' round-off
			residuals[i] += background[i] + exchange - potential[i]
		}
		if floats.Norm(residuals, math.Inf(1)) < tolerance/s.Density*1e-2 {
			return energies, subbands, nil
		}
		screening := mat.NewDense(n, n, nil)
		for i := range n {
			row := floats.MulTo(screening.RawRowView(i), s.coulomb.RawRowView(i), response)
			floats.AddScaled(row, -floats.Sum(row), weights) // the Fermi level moves to keep the charge
			row[i]++
		}
		if change.SolveVec(screening, &residual) != nil {
			break
		}
		floats.AddScaled(potential, mixing, change.RawVector().Data)
	}
	return nil, nil, errors.New("the slab's LDA potential does not converge; change its thickness a little, or give it less vacuum")
}

// SlabOrbitals returns the lowest LDA orbitals of a slab at a twist, for so many electrons of each spin.
func SlabOrbitals(slab *system.Slab, cell *lattice.Cell, twist lattice.Vec, electrons int) (*Inhomogeneous, error) {
	energies, subbands, err := newSlabLDA(slab).converge()
	if err != nil {
		return nil, err
	}
	var all []envelopedWave
	reach := math.Sqrt(4*math.Pi*float64(electrons)/slab.Area) + 4*math.Pi/math.Sqrt(slab.Area)
	for _, p := range cell.Dual().Points(lattice.Vec{twist[0], twist[1]}, reach) {
		for n := 0; p.Index[2] == 0 && n < len(energies); n++ {
			all = append(all, envelopedWave{p.At, n})
		}
	}
	energy := func(o envelopedWave) float64 { return math.Round(1e9 * (energies[o.series] + o.k.Dot(o.k)/2)) }
	slices.SortStableFunc(all, func(a, b envelopedWave) int { return cmp.Compare(energy(a), energy(b)) })
	l := &Inhomogeneous{
		q: lattice.Vec{0, 0, math.Pi / slab.Width}, hasWalls: true, spins: [2][]envelopedWave{all[:electrons], all[:electrons]},
	}
	for _, o := range all[:electrons] {
		for len(l.series) <= o.series {
			odd := append([]float64{0}, mat.Col(nil, len(l.series), subbands)...)
			l.series = append(l.series, series{make([]float64, len(odd)), odd})
		}
	}
	return l, nil
}
