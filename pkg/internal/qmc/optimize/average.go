package optimize

import "gonum.org/v1/gonum/floats"

// Stochastic reconfiguration keeps its samples, so with many parameters an iteration has only a few for each. Its iterates then
// wander about the minimum, and correlated sampling would only shorten the steps until they stop. Instead the steps go on at
// a fixed length, and the stage ends at the mean of those iterates (Polyak and Juditsky 1992). That mean is as good as one
// step from all their samples.

// averaging is the state of that phase. Checkpoints store it by its field names.
type averaging struct {
	Gap   float64   // of the last step that lowered the cost significantly
	Steps int       // that have been begun; 0 before the phase
	Lag   []float64 // the step from the present iterate to the mean
}

// settlingSteps precede the mean, for the gains that are too small for correlated sampling to see.
const settlingSteps = 3

// averages reports whether the stage ends at a mean of iterates.
func (s Settings) averages() bool {
	return s.Method == Reconfiguration && s.isGuarded() && s.Iterations == 0 && !s.Alternate
}

// averagedIterations is the number of iterates in the mean. Together they have the samples of three full steps of the linear method.
func (s Settings) averagedIterations(parameters int) int {
	const fewest, most, fullSteps = 6, 60, 3
	return min(most, max(fewest, fullSteps*s.samplesPerParameter()*parameters/s.Samples))
}

// beginAveraging starts the phase once the steps at full size have stopped gaining.
func (s *Stage) beginAveraging() {
	const patience = 2 // iterations
	if history := &s.state.History; s.averages() && history.Mean.Steps == 0 && history.Samples == s.Samples && history.Stalled >= patience {
		history.Mean.Steps = 1
	}
}

// averagedStep takes a step without comparing any, and at the end moves to the mean.
func (s *Stage) averagedStep() {
	st, history, mean := &s.state, &s.state.History, &s.state.History.Mean
	gap, groups := max(mean.Gap, firstGap, s.safeGap()), st.Task.Groups
	step := floats.ScaleTo(make([]float64, len(st.Solver.X)), -1/gap, st.Solver.X)
	if len(history.Momentum) == len(step) {
		floats.AddScaled(step, momentum, history.Momentum)
	}
	shortenWithinTails(s.tailMetric(), step)
	point := s.space.Move(history.Orthogonal, groups, step)
	earlier := mean.Steps - settlingSteps - 1 // iterates in the mean, before this one
	if earlier > 0 {
		floats.Sub(mean.Lag, step)
		floats.Scale(float64(earlier)/float64(earlier+1), mean.Lag)
	} else {
		mean.Lag = make([]float64, len(step))
	}
	if earlier+1 >= s.averagedIterations(s.space.Count(groups)) || st.Task.Iteration+1 >= maxIterations {
		point, history.Converged = s.space.Move(point, groups, mean.Lag), true
		s.reviewMean(earlier + 1)
	}
	mean.Steps, history.Momentum, st.Iterations[len(st.Iterations)-1].Shift = mean.Steps+1, step, gap
	s.endIteration(point, "averaged", false)
}

// reviewMean warns if the iterates of the mean were too few to settle the parameters.
func (s *Stage) reviewMean(iterates int) {
	const fewest = 50 // samples for each parameter
	if parameters := s.space.Count(s.space.Groups); iterates*s.Samples < fewest*parameters {
		s.state.Outcome.Warn("the last iterations had only %d samples for each of %d parameters, so their noise raises the energy; "+
			"raise samples, or shorten the expansion with active.loss or truncation", iterates*s.Samples/parameters, parameters)
	}
}
