package optimize

import (
	"cmp"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"goqmc/pkg/internal/qmc/result"
	"goqmc/pkg/internal/qmc/vmc"
	"goqmc/pkg/internal/wavefunction/trial"
)

// These are rank 0's decisions at the end of each phase.

// The shift stabilises a step: the larger it is, the shorter the step.
const (
	firstShift, minShift, maxShift = 1e-3, 1e-6, 1e4
	shiftFactor                    = 6 // between the three candidates
)

// The length of a step is measured by the variance of its change of ln|Ψ|.
const (
	// safeStepVariance is the longest step that correlated sampling can judge.
	safeStepVariance = 0.2
	// stepVariancePerElectron allows the longer steps that a large system needs.
	stepVariancePerElectron = 0.03
	// longStepVarianceRatio is the factor by which such a step must reduce the unweighted variance of the local energy.
	longStepVarianceRatio = 0.8
)

const (
	minVarianceReduction = 0.3 // steps minimise the variance while they are predicted to remove this share of it
	minEffectiveFraction = 0.3 // below this, correlated sampling is unreliable
	maxVarianceRatio     = 1.5 // a step may multiply the variance by no more
	comparisonDivisor    = 6   // the comparison takes this many times fewer samples than the matrices
	significantSigmas    = 4
	exactVariance        = 1e-20 // below this, a function counts as an eigenstate
)

// These apply without a fixed number of iterations.
const (
	sampleGrowth     = 4 // the factor by which the sample grows whenever the steps stop lowering the cost
	maxIterations    = 100
	negligibleChange = 3e-4 // of the cost, in standard deviations of the local energy
)

// historyState is rank 0's memory between iterations. Checkpoints store it by its field names.
type historyState struct {
	Shifts        map[string]float64 // by the groups that are varied
	Samples       int                // per iteration, without a fixed number of them
	CycleIndex    int                // in the cycle of groups
	Stalled       int                // iterations in a row that did not lower the cost
	Converged     bool
	Gain          float64   // the most that the present iteration's steps are predicted to lower the cost
	Orthogonal    []float64 // the present point, with its states made orthogonal
	Gaps          []float64 // of the perturbative method
	Momentum      []float64 // the last step of stochastic reconfiguration
	Mean          averaging
	First         iterate // the given function
	Last          iterate // the result, while the given function is sampled to judge it
	Checks        int     // of orthogonality, begun
	FirstOverlaps [][]result.Value
}

// iterate is a point that has been measured directly.
type iterate struct {
	Parameters []float64
	Energy     result.Value
	Variance   float64
	Cost       result.Value
}

// exceeds reports whether a is higher than b by more than some sigmas.
func exceeds(a, b result.Value, sigmas float64) bool {
	return a.Mean-b.Mean > sigmas*math.Hypot(a.Error, b.Error)
}

// decide sets the task of the next phase.
func (s *Stage) decide() {
	task := &s.state.Task
	switch task.Phase {
	case equilibrating:
		s.beginIteration()
	case sampling:
		s.proposeSteps()
	case solving:
		switch {
		case s.state.History.Mean.Steps > 0:
			s.averagedStep()
		case task.Method == Reconfiguration:
			s.beginComparison(s.reconfigurationSteps())
		default:
			s.refit()
		}
	case comparing:
		s.chooseStep()
	case verifying:
		if s.isGuarded() {
			s.judge()
		} else {
			s.conclude()
		}
	default:
		s.checkOrthogonality()
	}
}

// beginPhase starts a phase that takes some samples, and measures some candidates on them.
func (s *Stage) beginPhase(p phase, samples int, candidates []candidate) {
	task := &s.state.Task
	task.Phase = p
	task.Left = (samples + s.Walkers - 1) / s.Walkers
	task.Candidates = candidates
	task.Offsets = nil
	task.Wanted = nil
}

// hasIterated reports whether the last iteration has ended.
func (s *Stage) hasIterated() bool {
	return s.state.History.Converged || s.state.Task.Iteration >= cmp.Or(s.Iterations, maxIterations)
}

// beginIteration follows an equilibration. After the last iteration it starts the final comparison or the check of orthogonality.
func (s *Stage) beginIteration() {
	st, task, history := &s.state, &s.state.Task, &s.state.History
	switch {
	case history.Checks > 0:
		s.beginPhase(checking, s.Samples/2+1, nil)
		return
	case s.hasIterated():
		task.Groups = s.space.Groups
		other := st.Given
		if history.Last.Parameters != nil {
			other = history.Last.Parameters
		}
		s.beginPhase(verifying, s.Samples/2+1, []candidate{{Parameters: other}})
		return
	}
	cycle := s.cycle(s.space.Groups)
	task.Method, task.Groups = s.Method, cycle[history.CycleIndex%len(cycle)]
	if task.ForVariance {
		task.Method, task.Groups = Linear, trial.Jastrow
	} else if s.Method == Perturbative && task.Groups != trial.Orbitals {
		task.Method = Linear
	}
	if s.Iterations > 0 {
		history.Samples = s.scheduledSamples(task.Iteration)
	} else if history.Samples == 0 {
		history.Samples = min(s.Samples, max(s.Samples/(sampleGrowth*sampleGrowth), 30*s.space.Count(s.space.Groups), 2000))
	}
	s.relaxShift()
	s.beginPhase(sampling, s.iterationSamples(), nil)
	task.Steps, task.Wanted = task.Left, s.wanted()
}

// iterationSamples is the number that the present iteration takes. The first steps of the Jastrow factor need no more
// because other groups will follow.
func (s *Stage) iterationSamples() int {
	const perParameter = 60
	task, samples := &s.state.Task, s.state.History.Samples
	if task.ForVariance && !s.JastrowAlone && s.isGuarded() && s.Iterations == 0 {
		return min(samples, max(2000, perParameter*s.space.Count(trial.Jastrow)))
	}
	return samples
}

// shift is the last one of the present method and groups, or the given one if there is none yet.
func (s *Stage) shift(first float64) float64 {
	return cmp.Or(s.state.History.Shifts[s.state.Task.Method+s.state.Task.Groups.String()], first)
}

func (s *Stage) setShift(shift float64) {
	history := &s.state.History
	if history.Shifts == nil {
		history.Shifts = map[string]float64{}
	}
	history.Shifts[s.state.Task.Method+s.state.Task.Groups.String()] = min(maxShift, max(minShift, shift))
}

// endIteration moves to a point. An iteration is stalled if it has not lowered the cost by more than the noise.
func (s *Stage) endIteration(point []float64, step string, stalled bool) {
	st, task, history := &s.state, &s.state.Task, &s.state.History
	st.Iterations[len(st.Iterations)-1].Step = step
	cycle := s.cycle(s.space.Groups)
	if task.Groups == cycle[history.CycleIndex%len(cycle)] && !task.ForVariance {
		history.CycleIndex++
	} else {
		stalled = false
	}
	history.Stalled++
	if !stalled {
		history.Stalled = 0
	}
	maxStalled := len(cycle)
	if s.Method == Reconfiguration { // its steps are short
		maxStalled *= 2
	}
	if s.Iterations == 0 && history.Samples < s.Samples && history.Stalled >= maxStalled {
		history.Samples, history.Stalled = min(s.Samples, sampleGrowth*history.Samples), 0
	}
	if s.space.Groups.MovesNodes() { // their changes of the cost are harder to measure
		maxStalled += 2
		if s.Light {
			maxStalled--
		}
	}
	s.beginAveraging()
	history.Converged = history.Converged || s.Iterations == 0 && history.Stalled > maxStalled || s.space.Groups == 0
	history.Orthogonal = nil
	*task = taskState{
		Phase: equilibrating, Iteration: task.Iteration + 1, Left: vmc.TuningSweeps,
		Parameters: point, ForVariance: task.ForVariance,
	}
	if s.isGuarded() && (s.hasIterated() || step == "undone") { // an undone step may have led the walkers astray
		s.equilibrateAfresh(point)
	}
}

// proposeSteps records the iterate that was sampled, and goes on to the steps from it.
func (s *Stage) proposeSteps() {
	st, task, history := &s.state, &s.state.Task, &s.state.History
	now := s.assess(0)
	st.Iterations = append(st.Iterations, result.Iteration{
		Energy: now.energy, Variance: now.variance, Samples: int64(now.samples), Groups: task.Groups.String(),
	})
	here := now.at(task.Parameters)
	var mixed bool
	history.Orthogonal, mixed = s.orthogonal()
	if mixed { // the energies of states that are not orthogonal cannot be compared with later ones
		st.Given = history.Orthogonal
		st.BestIterate = iterate{}
		history.First = iterate{}
		s.endIteration(history.Orthogonal, "orthogonalised", false)
		return
	}
	if history.First.Cost == (result.Value{}) {
		history.First, st.BestIterate = here, here
	}
	if s.isGuarded() && slices.Equal(here.Parameters, st.BestIterate.Parameters) { // or one lucky measurement would undo every later one
		st.BestIterate = here
	}
	if s.isWorse(here, st.BestIterate) {
		s.setShift(s.shift(s.firstShift()) * shiftFactor * shiftFactor)
		history.Momentum = nil
		history.Mean = averaging{Gap: gapFactor * max(history.Mean.Gap, firstGap)}
		s.endIteration(st.BestIterate.Parameters, "undone", false)
		return
	}
	// A higher state gains energy from any share of a lower one, and that gain must not be held against later iterates.
	isTooLow := s.isGuarded() && s.space.Groups.Has(trial.Determinants) && s.statesOverlap()
	if !exceeds(now.cost, st.BestIterate.Cost, 1) && !isTooLow {
		st.BestIterate = here
	}
	switch {
	case s.isGuarded() && now.variance < exactVariance:
		history.Converged = true
		s.endIteration(task.Parameters, "rejected", true)
	case task.Groups == 0 || now.variance < exactVariance:
		s.endIteration(task.Parameters, "rejected", true)
	case task.Method == Reconfiguration:
		s.beginPhase(solving, 0, nil)
	case s.usesFixedSample():
		st.Fit, task.Floor = fit{}, 0.02*math.Sqrt(now.variance)
		s.beginFitPass(task.Parameters, now.energy.Mean)
	default:
		s.beginComparison(s.matrixSteps())
	}
}

// maxStepVariance is the largest variance of the change of ln|Ψ| that a step may have.
func (s *Stage) maxStepVariance() float64 {
	return max(1, stepVariancePerElectron*float64(s.hamiltonian.System.Electrons()))
}

// beginComparison tries some steps, the most cautious last. Once they have become mostly noise, they are cut to
// ½, ⅓ and so on, which averages over the last iterations' samples.
func (s *Stage) beginComparison(candidates []candidate) {
	st, share := &s.state, 1.0
	if st.History.Samples == s.Samples && st.Task.Method != Reconfiguration {
		share /= float64(1 + min(3, st.History.Stalled/len(s.cycle(s.space.Groups))))
	}
	for i := range candidates {
		if proposed := &candidates[i]; proposed.Parameters == nil {
			shortenWithinTails(s.tailMetric(), proposed.Step)
			floats.Scale(share, proposed.Step)
			proposed.Parameters = s.space.Move(st.History.Orthogonal, st.Task.Groups, proposed.Step)
		}
	}
	s.beginPhase(comparing, s.iterationSamples()/comparisonDivisor+1, candidates)
}

// chooseStep takes the acceptable candidate with the lowest cost. The steps rest on more samples than the comparison,
// so a candidate is refused only if it is higher than the present cost by more than the noise.
func (s *Stage) chooseStep() {
	st, task := &s.state, &s.state.Task
	now, assessments := s.assess(0), make([]assessment, len(task.Candidates))
	best, lowest, variance := -1, math.Inf(1), now.variance
	for i := range assessments {
		v := s.assess(1 + i)
		assessments[i] = v
		if v.reliable() && v.variance < maxVarianceRatio*now.variance && v.costChange.Mean < min(lowest, v.costChange.Error) {
			best, lowest, variance = i, v.costChange.Mean, v.unweightedVariance
		}
	}
	// A step that is too long for correlated sampling is judged by its unweighted variance.
	allowLong := !task.Groups.MovesNodes() || s.usesFixedSample()
	for i, v := range slices.Backward(assessments) {
		if allowLong && v.effectiveFraction <= minEffectiveFraction && v.unweightedVariance < longStepVarianceRatio*variance {
			best, variance = i, v.unweightedVariance
		}
	}
	st.History.Momentum = nil
	if best < 0 {
		const shortStepFraction = 0.9 // if even so short a step fails, there is nothing left to gain
		stalled := len(assessments) > 0 && assessments[len(assessments)-1].effectiveFraction > shortStepFraction
		s.endIteration(st.History.Orthogonal, "rejected", stalled)
		return
	}
	proposed, v, step := task.Candidates[best], assessments[best], task.Method
	if task.ForVariance {
		step = Variance
	}
	s.setShift(proposed.Shift)
	st.Iterations[len(st.Iterations)-1].Shift = proposed.Shift
	st.History.Momentum = proposed.Step
	tolerance := negligibleChange * math.Sqrt(now.variance)
	stalled := v.reliable() && v.costChange.Mean > -2*v.costChange.Error-tolerance && v.variance > longStepVarianceRatio*now.variance
	if !stalled && task.Method == Reconfiguration {
		st.History.Mean.Gap = proposed.Shift
	}
	grown := s.followGain(now.variance, proposed.Shift)
	s.endIteration(proposed.Parameters, step, stalled && !grown)
}
