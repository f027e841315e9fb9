package optimize

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"goqmc/pkg/internal/parallel/team"
	"goqmc/pkg/internal/qmc/vmc"
)

// Stochastic reconfiguration (Sorella 2001) steps by -S⁻¹g/Δ, with g half the energy's gradient and Δ a typical
// excitation energy. Conjugate gradients find S⁻¹g without forming S (Neuscamman, Umrigar and Chan 2012):
// each rank keeps its own samples of O_k, in single precision, and multiplies by them.

const (
	firstGap, gapFactor = 4.0, 2.0 // hartree; between the candidates
	momentum            = 0.6      // the share of the last step that is repeated

	// S gains relativeDamping times its diagonal, and absoluteDamping.
	relativeDamping, absoluteDamping = 1e-3, 1e-5
	maxProducts, relativeResidual    = 100, 0.02
)

// conjugateGradients is the state of the conjugate gradients, the same on all ranks. Checkpoints store it by its field names.
type conjugateGradients struct {
	X, Residual, Direction []float64
	Gradient, Diagonal     []float64
	Size, FirstSize        float64 // of the preconditioned residual, squared
	Products               int
}

// reconfiguration solves for a step of all states. Their S and g are summed with the states' weights.
type reconfiguration struct {
	layout  jointLayout
	samples []*derivativeSamples // of each state
	// lower holds, for each state, a vector u for each state below it. S gains u uᵀ, which keeps the step from that state.
	lower [][][]float64
}

func newReconfiguration(s *Stage) *reconfiguration {
	task, r := &s.state.Task, &reconfiguration{layout: s.jointLayout()}
	for _, centre := range task.Centres {
		r.samples = append(r.samples, newDerivativeSamples(s.team, s.space.Count(task.Groups), task.Groups, centre))
	}
	return r
}

// observer implements sampleStore.
func (r *reconfiguration) observer(state int) vmc.Observer { return r.samples[state] }

// prepare centres the samples, and returns g and the diagonal of S.
func (r *reconfiguration) prepare(s *Stage) (gradient, diagonal []float64, err error) {
	gradient = make([]float64, r.layout.size())
	diagonal = make([]float64, r.layout.size())
	r.lower = make([][][]float64, len(r.samples))
	for state, samples := range r.samples {
		ownGradient, ownDiagonal, err := samples.centreRows(s.team)
		if err != nil {
			return nil, nil, err
		}
		for lower := 0; lower < state && r.layout.own > 0; lower++ {
			u, err := lowerStatePenalty(s.team, samples, s.space.Direction(s.state.Task.Parameters, lower))
			if err != nil {
				return nil, nil, err
			}
			r.lower[state] = append(r.lower[state], u)
			for k, x := range u {
				ownDiagonal[k] += x * x
			}
		}
		r.layout.scatter(state, ownGradient, gradient)
		r.layout.scatter(state, ownDiagonal, diagonal)
	}
	return gradient, diagonal, nil
}

// lowerStatePenalty returns u = c Sa/√(aᵀSa) for a lower state, which is a direction a among the last parameters.
// S + u uᵀ shortens the step along a by the factor 1 + c², and leaves the directions that are orthogonal to it alone.
func lowerStatePenalty(t *team.Team, samples *derivativeSamples, direction []float64) ([]float64, error) {
	const c = 5
	a := append(make([]float64, samples.n-len(direction)), direction...)
	u, err := samples.multiply(t, a)
	if err == nil {
		floats.Scale(c/math.Sqrt(max(absoluteDamping, floats.Dot(a, u))), u)
	}
	return u, err
}

// multiply returns the joint S times a vector.
func (r *reconfiguration) multiply(t *team.Team, v []float64) ([]float64, error) {
	image := make([]float64, len(v))
	for state, samples := range r.samples {
		own := r.layout.gather(state, v)
		product, err := samples.multiply(t, own)
		if err != nil {
			return nil, err
		}
		for _, u := range r.lower[state] {
			floats.AddScaled(product, floats.Dot(u, own), u)
		}
		r.layout.scatter(state, product, image)
	}
	return image, nil
}

// solve makes one step of conjugate gradients, preconditioned by the diagonal.
func (r *reconfiguration) solve(s *Stage) (bool, error) {
	g := &s.state.Solver
	if r.lower == nil {
		gradient, diagonal, err := r.prepare(s)
		if err != nil {
			return false, err
		}
		if g.X == nil {
			n := len(gradient)
			*g = conjugateGradients{
				X: make([]float64, n), Direction: make([]float64, n), Residual: slices.Clone(gradient),
				Gradient: gradient, Diagonal: diagonal,
			}
			g.nextDirection()
			g.FirstSize = g.Size
		}
	}
	if g.Size <= relativeResidual*relativeResidual*g.FirstSize || g.Products == maxProducts {
		return true, nil
	}
	image, err := r.multiply(s.team, g.Direction)
	if err != nil {
		return false, err
	}
	for k, d := range g.Direction {
		image[k] += (relativeDamping*g.Diagonal[k] + absoluteDamping) * d
	}
	length := g.Size / floats.Dot(g.Direction, image)
	floats.AddScaled(g.X, length, g.Direction)
	floats.AddScaled(g.Residual, -length, image)
	g.nextDirection()
	g.Products++
	return false, nil
}

// nextDirection sets the next conjugate direction.
func (g *conjugateGradients) nextDirection() {
	preconditioned := make([]float64, len(g.X))
	for k, x := range g.Residual {
		preconditioned[k] = x / ((1+relativeDamping)*g.Diagonal[k] + absoluteDamping)
	}
	size := floats.Dot(preconditioned, g.Residual)
	if g.Size > 0 {
		floats.AddScaled(preconditioned, size/g.Size, g.Direction)
	}
	g.Direction, g.Size = preconditioned, size
}

// safeGap is the least for which the step is not too long.
func (s *Stage) safeGap() float64 {
	g := &s.state.Solver
	return math.Sqrt(max(0, floats.Dot(g.X, g.Gradient)) / s.maxStepVariance())
}

// reconfigurationSteps returns three lengths of the step. The two longer ones carry on with the last.
func (s *Stage) reconfigurationSteps() (candidates []candidate) {
	g, last := &s.state.Solver, s.state.History.Momentum
	gap := max(s.shift(firstGap)/gapFactor, s.safeGap())
	for i := range 3 {
		step := floats.ScaleTo(make([]float64, len(g.X)), -1/gap, g.X)
		if i < 2 && len(last) == len(step) && !s.Alternate {
			floats.AddScaled(step, momentum, last)
		}
		candidates = append(candidates, candidate{Step: step, Shift: gap})
		gap = gap * gapFactor
	}
	s.setShift(gap)
	return candidates
}
