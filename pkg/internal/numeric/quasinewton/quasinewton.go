// Package quasinewton takes the steps of L-BFGS (Nocedal 1980), which learns a Hessian from the gradients along its path.
package quasinewton

import (
	"slices"

	"gonum.org/v1/gonum/floats"
)

// Secant is a past step and the change of the gradient over it. Checkpoints store it by its field names.
type Secant struct{ Step, Change []float64 }

// NewSecant is that of a step between two gradients.
func NewSecant(step, before, after []float64) Secant {
	return Secant{step, floats.SubTo(make([]float64, len(step)), after, before)}
}

// Step returns -H⁻¹ g, cut to some length, for a diagonal Hessian that the secants of positive curvature update.
func Step(gradient, hessianDiagonal []float64, history []Secant, longest float64) []float64 {
	history = slices.DeleteFunc(slices.Clone(history), func(h Secant) bool { return floats.Dot(h.Step, h.Change) <= 0 })
	step := slices.Clone(gradient)
	alpha := make([]float64, len(history))
	for i, h := range slices.Backward(history) {
		alpha[i] = floats.Dot(h.Step, step) / floats.Dot(h.Step, h.Change)
		floats.AddScaled(step, -alpha[i], h.Change)
	}
	floats.Div(step, hessianDiagonal)
	for i, h := range history {
		floats.AddScaled(step, alpha[i]-floats.Dot(h.Change, step)/floats.Dot(h.Step, h.Change), h.Step)
	}
	floats.Scale(-min(1, longest/floats.Norm(step, 2)), step)
	return step
}
