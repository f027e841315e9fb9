package optimize

import "gonum.org/v1/gonum/floats"

// Stochastic reconfiguration keeps its samples, so with many parameters an iteration has only a few for each. Its iterates then
// wander about the minimum, and correlated sampling would only shorten the steps until they stop. Instead the steps go on at
// a fixed length, and the stage ends at the mean of those iterates (Polyak and Juditsky 1992). That mean is as good as one
// step from all their samples.

// averaging is the state of that phase. Checkpoints store it by its field names.
type averaging struct {
	Gap   float64   // of the last step that lowered the cost significantly
	Count int       // of the iterates in the mean; 0 before the phase begins
	Lag   []float64 // the step from the present iterate to the mean
}

// averagedIterations is the number of iterates in the mean, or 0 for a stage that takes none.
func (s Settings) averagedIterations(parameters int) int {
	const fewest, most, fullSteps = 4, 60, 3
	if s.Method != Reconfiguration || !s.isGuarded() || s.Iterations > 0 || s.Alternate {
		return 0
	}
	return min(most, max(fewest, fullSteps*s.samplesPerParameter()*parameters/s.Samples))
}

// beginAveraging starts the phase once the steps at full size have stopped gaining.
func (s *Stage) beginAveraging() {
	const patience = 2 // iterations
	history, parameters := &s.state.History, s.space.Count(s.space.Groups)
	if history.Mean.Count == 0 && history.Samples == s.Samples && history.Stalled >= patience && s.averagedIterations(parameters) > 0 {
		history.Mean.Count = 1
	}
}

// averagedStep takes a step without comparing any, and at the end moves to the mean.
func (s *Stage) averagedStep() {
	st, mean := &s.state, &s.state.History.Mean
	g, groups := &st.Solver, st.Task.Groups
	gap := max(mean.Gap, firstGap, s.safeGap())
	step := floats.ScaleTo(make([]float64, len(g.X)), -1/gap, g.X)
	shortenWithinTails(s.tailMetric(), step)
	if mean.Lag == nil {
		mean.Lag = make([]float64, len(step))
	}
	floats.Sub(mean.Lag, step)
	floats.Scale(float64(mean.Count)/float64(mean.Count+1), mean.Lag)
	mean.Count++
	point := s.space.Move(st.History.Orthogonal, groups, step)
	if mean.Count > s.averagedIterations(s.space.Count(groups)) || st.Task.Iteration+1 >= maxIterations {
		point, st.History.Converged = s.space.Move(point, groups, mean.Lag), true
	}
	st.Iterations[len(st.Iterations)-1].Shift = gap
	s.endIteration(point, "averaged", false)
}
