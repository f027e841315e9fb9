package quasinewton

import (
	"testing"

	"gonum.org/v1/gonum/floats"
)

// The function is x² + 4xy + 10y², whose cross term the diagonal Hessian lacks.
func TestStepsReachTheMinimumOfAQuadratic(t *testing.T) {
	const longest = 0.5
	gradient := func(x []float64) []float64 { return []float64{2*x[0] + 4*x[1], 4*x[0] + 20*x[1]} }
	x, history := []float64{2, 1}, []Secant(nil)
	for i := 0; i < 14 && floats.Norm(x, 2) > 1e-9; i++ {
		before := gradient(x)
		step := Step(before, []float64{2, 20}, history, longest)
		if floats.Norm(step, 2) > longest+1e-12 {
			t.Errorf("the step %v is too long", step)
		}
		floats.Add(x, step)
		history = append(history, NewSecant(step, before, gradient(x)))
	}
	if floats.Norm(x, 2) > 1e-9 {
		t.Errorf("ended at %v", x)
	}
}
