package scf

import (
	"context"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"

	"goqmc/pkg/internal/meanfield/integral"
)

// DIIS (Pulay 1982) takes the next orbitals from Σ c_i F_i over the last few Fock matrices, with the
// weights that minimise |Σ c_i e_i| under Σ c_i = 1. The error e_i is the commutator of F_i and its density.

const (
	diisDepth           = 10
	diisIterations      = 60
	diisStallIterations = 8    // iterations in which the residual must halve
	diisEnergyRise      = 1e-6 // the energy by which a solution may lie above an earlier iterate
)

// diis holds the recent Fock matrices and their errors, by iteration and set.
type diis struct {
	focks, errors [][]*mat.Dense
	levelShift    float64 // between successive classes of orbitals
}

// extrapolate records an iteration and returns the best combination of Fock matrices.
func (d *diis) extrapolate(focks, errors []*mat.Dense) []*mat.Dense {
	d.focks = append(d.focks, focks)
	d.errors = append(d.errors, errors)
	weights, ok := d.weights()
	for !ok {
		d.focks = slices.Delete(d.focks, 0, 1)
		d.errors = slices.Delete(d.errors, 0, 1)
		weights, ok = d.weights()
	}
	var best []*mat.Dense
	for set, f := range focks {
		n, _ := f.Dims()
		sum := mat.NewDense(n, n, nil)
		for i, w := range weights {
			floats.AddScaled(sum.RawMatrix().Data, w, d.focks[i][set].RawMatrix().Data)
		}
		best = append(best, sum)
	}
	return best
}

// weights solves B c ∝ 1, with B_ij = e_i·e_j. It fails if the history is too long or nearly dependent.
func (d *diis) weights() (c []float64, ok bool) {
	n := len(d.errors)
	if n == 1 {
		return []float64{1}, true
	}
	if n > diisDepth {
		return nil, false
	}
	dot := func(i, j int) (sum float64) {
		for set, e := range d.errors[i] {
			sum += frobenius(e, d.errors[j][set])
		}
		return sum
	}
	scale := make([]float64, n)
	b := mat.NewSymDense(n, nil)
	for i := range n {
		scale[i] = 1 / math.Sqrt(dot(i, i))
		for j := range i + 1 {
			b.SetSym(i, j, dot(i, j)*scale[i]*scale[j])
		}
	}
	var factors mat.Cholesky
	positive := factors.Factorize(b)
	if !positive || factors.Cond() > 1e12 {
		return nil, false
	}
	c = make([]float64, n)
	if err := factors.SolveVecTo(mat.NewVecDense(n, c), mat.NewVecDense(n, scale)); err != nil {
		return nil, false
	}
	sum := floats.Dot(c, scale)
	floats.Mul(c, scale)
	floats.Scale(1/sum, c)
	return c, true
}

// runDIIS fills the orbitals of extrapolated Fock matrices until they are self-consistent.
// If it stops above the lowest energy that it has seen, it returns the state of that energy.
func (s *solver) runDIIS(ctx context.Context, x *state, fill filling) (*state, error) {
	var history diis
	lowest := x
	residualToHalve := x.residual()
	lastHalved := 0 // the iteration
	for i := 0; i < diisIterations && i-lastHalved < diisStallIterations && x.residual() > s.tolerance; i++ {
		var err error
		if x, err = s.diisStep(ctx, &history, x, fill); err != nil {
			return nil, err
		}
		if x.energy.Total() < lowest.energy.Total() {
			lowest = x
		}
		if x.residual() < residualToHalve/2 {
			residualToHalve = x.residual()
			lastHalved = i
		}
	}
	if x.energy.Total() > lowest.energy.Total()+diisEnergyRise {
		return lowest, nil
	}
	return x, nil
}

// diisStep adds a state to the history, and returns that of the extrapolated Fock matrices.
func (s *solver) diisStep(ctx context.Context, history *diis, x *state, fill filling) (*state, error) {
	commutators := s.antisymmetric(x.gradient)
	for set, u := range x.orbitals {
		commutators[set] = s.transform(u.T(), commutators[set])
	}
	focks := history.extrapolate(s.orthonormalFocks(x), commutators)
	for set, f := range focks {
		for _, edge := range s.classEdges(set)[1:] {
			if history.levelShift > 0 {
				below := integral.Density(s.orbitalCount, rows(x.orbitals[set], edge))
				floats.AddScaled(f.RawMatrix().Data, -history.levelShift, below.RawMatrix().Data)
			}
		}
	}
	if err := ctx.Err(); err != nil {
		return nil, err
	}
	d, err := s.fill(focks, x.species != nil, fill)
	if err != nil {
		return nil, err
	}
	return s.evaluate(ctx, d)
}
