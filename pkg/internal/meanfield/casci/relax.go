package casci

import (
	"cmp"
	"context"
	"fmt"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"

	"goqmc/pkg/internal/numeric/dense"
	"goqmc/pkg/internal/numeric/eigen"
	"goqmc/pkg/internal/numeric/quasinewton"
)

// CASSCF minimises the energy over rotations φ_q → φ_q + κ φ_p by quasi-Newton steps, and solves the active space at each.
// With its density matrices D and P, the Fock matrix F of the inactive orbitals and f of all electrons (Roos et al. 1980),
//
//	G_iq = 2 f_iq,   G_tq = Σ_u D_tu F_uq + Σ_uvw P_tuvw (qu|vw),   ∂E/∂κ = 2 (G_qp - G_pq),
//
// where i is inactive, t to w are active, and G is zero for an empty first index. The estimate of the curvature is
// 2 (D_qq f_pp + D_pp f_qq - G_qq - G_pp) (Chaban, Schmidt and Gordon 1997).

const (
	gradientTolerance = 2e-5
	selectedTolerance = 1e-3 // a selection has larger errors than that leaves
	leastCurvature    = 0.02
	longestStep       = 0.3 // radians
	stepsPerDescent   = 40  // after which the curvatures are estimated again
	mostSteps         = 400
	mostBacktracks    = 8
	roundOff          = 1e-10 // of the energy
)

// descent is the state of the quasi-Newton method.
type descent struct {
	Steps      int
	Curvatures []float64
	History    []quasinewton.Secant
}

// point is some orbitals with their solved active space.
type point struct {
	orbitals             *mat.Dense
	vectors              [][]float64
	energy               float64 // the mean of the states'
	gradient, curvatures []float64
}

// rotations lists the pairs q, p of one symmetry in which q is of a fuller class.
func (s *solver) rotations() (pairs [][2]int) {
	end := s.inactive + len(s.Active)
	for q := range end {
		for p := s.inactive; p < len(s.Labels); p++ {
			if s.Labels[p] == s.Labels[q] && (q < s.inactive || p >= end) {
				pairs = append(pairs, [2]int{q, p})
			}
		}
	}
	return pairs
}

// relax minimises the energy. A checkpoint has the vectors from which its orbitals' states were found, so that a restart finds the same.
func (s *solver) relax(ctx context.Context) error {
	tolerance := gradientTolerance
	if s.Selection > 0 {
		tolerance = selectedTolerance
	}
	x, err := s.evaluate(ctx, s.Orbitals, s.Vectors)
	for d := &s.Descent; err == nil; d.Steps++ {
		residual := floats.Norm(x.gradient, 2)
		s.report(ctx, Progress{Phase: Relaxation, Step: d.Steps + 1, Energy: x.energy, Residual: residual})
		if residual < tolerance {
			s.Vectors = x.vectors
			return nil
		}
		if d.Steps == mostSteps {
			return fmt.Errorf("the orbitals of the active space did not converge: the residual is %.1e after %d steps; "+
				"leave out nearly full or empty orbitals, or set active.relax to false", residual, mostSteps)
		}
		if err := s.save(); err != nil {
			return err
		}
		if len(d.History)%stepsPerDescent == 0 {
			d.Curvatures, d.History = x.curvatures, nil
		}
		x, err = s.descend(ctx, x)
	}
	return err
}

// descend takes a step, which it shortens until the energy falls.
func (s *solver) descend(ctx context.Context, x *point) (next *point, err error) {
	d, n := &s.Descent, len(s.Labels)
	step := quasinewton.Step(x.gradient, d.Curvatures, d.History, longestStep)
	for tries := 1; ; tries++ {
		k := mat.NewDense(n, n, nil)
		for i, pair := range s.rotations() {
			k.Set(pair[0], pair[1], step[i])
			k.Set(pair[1], pair[0], -step[i])
		}
		if next, err = s.evaluate(ctx, dense.Rotate(s.Threads, k, x.orbitals), x.vectors); err != nil {
			return nil, err
		}
		if next.energy < x.energy+roundOff || tries == mostBacktracks {
			break
		}
		floats.Scale(0.3, step)
	}
	d.History = append(d.History, quasinewton.NewSecant(step, x.gradient, next.gradient))
	s.Orbitals, s.Vectors = next.orbitals, x.vectors
	return next, nil
}

// evaluate solves the active space of some orbitals, from the vectors of similar ones.
func (s *solver) evaluate(ctx context.Context, orbitals *mat.Dense, start [][]float64) (*point, error) {
	h, err := s.hamiltonian(ctx, orbitals)
	if err != nil {
		return nil, err
	}
	found, err := s.quietly().diagonalize(ctx, h, start)
	if err != nil {
		return nil, err
	}
	one, two, err := found.densities(ctx)
	if err != nil {
		return nil, err
	}
	fock, err := s.meanFock(ctx, orbitals, h, one)
	if err != nil {
		return nil, err
	}
	g := s.generalisedFock(orbitals, h, fock, one, two)
	occupation := slices.Concat(slices.Repeat([]float64{2}, s.inactive), make([]float64, len(s.Labels)-s.inactive))
	for t := range s.Active {
		occupation[s.inactive+t] = one.At(t, t)
	}
	x := &point{orbitals: orbitals, vectors: found.vectors, energy: h.core + floats.Sum(found.energies)/float64(s.States)}
	for _, pair := range s.rotations() {
		q, p := pair[0], pair[1]
		curvature := 2 * (occupation[q]*fock.At(p, p) + occupation[p]*fock.At(q, q) - g.At(q, q) - g.At(p, p))
		x.gradient, x.curvatures = append(x.gradient, 2*(g.At(q, p)-g.At(p, q))), append(x.curvatures, max(curvature, leastCurvature))
	}
	return x, nil
}

// quietly returns a copy that reports no progress.
func (s *solver) quietly() *solver {
	quiet := *s
	quiet.Progress = nil
	return &quiet
}

// meanFock is f between the orbitals.
func (s *solver) meanFock(ctx context.Context, orbitals *mat.Dense, h *hamiltonian, one *mat.Dense) (*mat.Dense, error) {
	occupations, vectors := eigen.MustRows(one)
	natural := dense.Product(s.Threads, vectors, s.activeRows(orbitals))
	var scaled [][]float64
	for t, n := range occupations {
		floats.Scale(math.Sqrt(max(n, 0)/2), natural.RawRowView(t))
		scaled = append(scaled, natural.RawRowView(t))
	}
	field, err := s.field.repulsion.Field(ctx, scaled)
	if err != nil {
		return nil, err
	}
	field.Add(field, h.inactiveFock)
	return dense.Between(s.Threads, orbitals, field), nil
}

// generalisedFock is G.
func (s *solver) generalisedFock(orbitals *mat.Dense, h *hamiltonian, fock, one, two *mat.Dense) *mat.Dense {
	count, all := len(s.Active), len(s.Labels)
	_, n := orbitals.Dims()
	inBasis := dense.Product(s.Threads, one, dense.Product(s.Threads, s.activeRows(orbitals), h.inactiveFock))
	weights, m := mat.NewDense(count, pairCount(count), nil), dense.NewMultiplier()
	for u := range count {
		for t := range count {
			floats.MulTo(weights.RawRowView(t), two.RawRowView(pairIndex(t, u)), pairMultiplicities(count))
		}
		m.Add(dense.Of(inBasis), dense.Of(weights), dense.Of(h.mixed).Block(u*n, 0, n, pairCount(count)).T())
	}
	g := mat.NewDense(all, all, nil)
	for i := range s.inactive {
		floats.ScaleTo(g.RawRowView(i), 2, fock.RawRowView(i))
	}
	s.activeRows(g).Copy(dense.Product(s.Threads, inBasis, orbitals.T()))
	return g
}

// pairMultiplicities is, by pairIndex, 1 for two equal orbitals and otherwise 2.
func pairMultiplicities(orbitals int) []float64 {
	m := slices.Repeat([]float64{2}, pairCount(orbitals))
	for p := range orbitals {
		m[pairIndex(p, p)] = 1
	}
	return m
}

// occupations returns the falling eigenvalues of a density matrix.
func occupations(one *mat.Dense) []float64 {
	values, _ := eigen.MustRows(one)
	for i, n := range values {
		values[i] = max(n, 0) // it can be rounded below
	}
	slices.Reverse(values)
	return values
}

// naturalise replaces the active orbitals by the natural ones of each symmetry, by falling occupation. The expansion is shortest
// in those. The states must then be found again.
func (s *solver) naturalise(ctx context.Context) error {
	h, err := s.hamiltonian(ctx, s.Orbitals)
	if err != nil {
		return err
	}
	found, err := s.quietly().diagonalize(ctx, h, s.Vectors)
	if err != nil {
		return err
	}
	one, _, err := found.densities(ctx)
	if err != nil {
		return err
	}
	// Shifting each symmetry by more than any occupation keeps degenerate orbitals of two symmetries apart.
	const shift = 4
	labels := slices.Compact(slices.Sorted(slices.Values(s.activeLabels())))
	for t, label := range s.activeLabels() {
		one.Set(t, t, one.At(t, t)+1+shift*float64(slices.Index(labels, label)))
	}
	values, vectors := eigen.MustRows(one)
	natural := dense.Product(s.Threads, vectors, s.activeRows(s.Orbitals))
	order := make([]int, len(values))
	for t := range order {
		order[t] = t
	}
	slices.SortStableFunc(order, func(a, b int) int { return cmp.Compare(math.Mod(values[b], shift), math.Mod(values[a], shift)) })
	s.Orbitals, s.Labels = mat.DenseCopyOf(s.Orbitals), slices.Clone(s.Labels)
	for t, from := range order {
		s.Orbitals.SetRow(s.inactive+t, natural.RawRowView(from))
		s.Labels[s.inactive+t] = labels[int(values[from]/shift)]
	}
	s.Vectors, s.Determinants = nil, nil
	return nil
}
