package optimize

import (
	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"

	"goqmc/pkg/internal/hamiltonian"
	"goqmc/pkg/internal/numeric/rng"
	"goqmc/pkg/internal/numeric/stats"
	"goqmc/pkg/internal/parallel/team"
	"goqmc/pkg/internal/parallel/walker"
	"goqmc/pkg/internal/qmc/result"
	"goqmc/pkg/internal/qmc/sampler"
	"goqmc/pkg/internal/qmc/stage"
	"goqmc/pkg/internal/qmc/vmc"
	"goqmc/pkg/internal/wavefunction/trial"
)

// phase is the part of an iteration that is under way. Checkpoints store its number.
type phase int

const (
	equilibrating phase = iota
	sampling            // for the derivatives
	comparing           // the candidate steps
	verifying           // the last iterate against the given function
	finished
	solving  // on the kept samples
	checking // that the states are orthogonal
)

// taskState is what all ranks need to know; rank 0 issues a new one whenever the phase changes.
type taskState struct {
	Phase       phase
	Iteration   int
	Left, Steps int       // sweeps or steps that are left in the phase, and all those of the sampling
	Parameters  []float64 // a point of the space
	Candidates  []candidate
	ForVariance bool // the steps minimise the variance, since the Jastrow factor is still far from its optimum
	NewWalkers  bool // the equilibration has yet to place them

	Method  string // of this iteration
	Groups  trial.Groups
	Wanted  []int       // the products to sum
	Floor   float64     // the least |E_L - E| in the weights of the method mad
	Centres []float64   // of each state: a rough energy
	Offsets [][]float64 // of each state and candidate: the mean ln|Ψ'/Ψ|, which keeps the weights near 1
}

// state is stored in checkpoints by its field names. Only rank 0 keeps the fields after Solver up to date.
type state struct {
	Chains  [stage.MaxStates]vmc.ChainState
	Origins [stage.MaxStates]vmc.ChainState // at the start of the sampling
	Task    taskState
	Solver  conjugateGradients

	Sums        []sums // of each state, over the rounds of the phase
	Moves       sampler.Block
	History     historyState
	Fit         fit
	Given       []float64 // the point that the stage started from
	BestIterate iterate
	Iterations  []result.Iteration
	Outcome     result.Stage
}

type sums struct{ Totals, Matrices, Overlaps []float64 }

// Stage is an optimize stage.
type Stage struct {
	Settings
	team        *team.Team
	hamiltonian *hamiltonian.Hamiltonian
	space       *trial.Space
	key         rng.Key
	chains      []*stateChain
	state       state

	prepared bool          // the chains and their observers have been built for the task
	store    sampleStore   // nil unless the method keeps its samples
	tails    *mat.SymDense // the tail metric, once rank 0 has needed it
}

// stateChain samples one state.
type stateChain struct {
	*vmc.Chain
	key        rng.Key
	model      sampler.Model
	comparison *comparison
	overlaps   *overlaps
	moments    *moments          // nil unless the task wants products
	origin     walker.Population // from which the kept samples can be drawn again
}

// sampleStore holds the samples of an iteration in memory. A checkpoint holds only the walkers that they came from.
type sampleStore interface {
	// observer collects the samples of one state.
	observer(state int) vmc.Observer
	// solve does a piece of the work on them, and reports whether rank 0 should now decide.
	solve(s *Stage) (bool, error)
}

const (
	substeps   = 2  // sweeps between samples
	roundSteps = 32 // samples of one walker between two sums over the ranks
)

// New returns a stage that starts from the space's own function.
func New(t *team.Team, h *hamiltonian.Hamiltonian, space *trial.Space, key rng.Key, settings Settings) *Stage {
	s := &Stage{Settings: settings.Resolved(space.Count(space.Groups), space.States()), team: t, hamiltonian: h, space: space, key: key}
	given := space.Start()
	forVariance := s.startsWithVariance(space.Groups)
	s.state = state{Task: taskState{Left: vmc.WarmupSweeps, Parameters: given, ForVariance: forVariance}, Given: given}
	for i, model := range s.models(given, 0) {
		own := key
		if i > 0 {
			own = key.Derive(i)
		}
		s.chains = append(s.chains, &stateChain{Chain: vmc.NewChain(t, model, own, s.Walkers, &s.state.Chains[i]), key: own})
		s.chains[i].LongMoves = s.LongMoves
	}
	return s
}

// models returns each state at a point, with the derivatives by some groups.
func (s *Stage) models(point []float64, groups trial.Groups) (models []sampler.Model) {
	for _, psi := range s.space.Vary(point, groups) {
		models = append(models, sampler.Model{Hamiltonian: s.hamiltonian, Psi: psi})
	}
	return models
}

// Release implements stage.Stage.
func (s *Stage) Release() {
	for _, chain := range s.chains {
		chain.Release()
	}
}

// Saved returns what a checkpoint must keep.
func (s *Stage) Saved() (any, []*walker.Population) {
	var populations []*walker.Population
	for _, chain := range s.chains {
		populations = append(populations, &chain.Walkers)
	}
	for _, chain := range s.chains {
		if s.keepsSamples() {
			populations = append(populations, &chain.origin)
		}
	}
	return &s.state, populations
}

// Done reports whether the stage has ended.
func (s *Stage) Done() bool { return s.state.Task.Phase == finished }

// Trial implements stage.Improver.
func (s *Stage) Trial() *trial.Function { return s.space.At(s.state.Task.Parameters) }

// Advance runs one round and returns the samples that it took.
func (s *Stage) Advance() (samples int64, err error) {
	task := &s.state.Task
	if !s.prepared {
		if err := s.prepare(); err != nil {
			return 0, err
		}
	}
	var done bool
	switch task.Phase {
	case equilibrating:
		done, err = s.equilibrate()
	case solving:
		done, err = s.store.solve(s)
	default:
		steps := min(task.Left, s.stepsOfRound())
		for i := 0; i < len(s.chains) && err == nil; i++ {
			err = s.round(i, steps)
		}
		task.Left -= steps
		done = task.Left == 0
		samples = int64(steps * s.Walkers * len(s.chains))
	}
	if err != nil || !done {
		return samples, err
	}
	s.nextTask()
	return samples, nil
}

// stepsOfRound is larger for large matrices, whose exact sums would otherwise cost as much as their products.
func (s *Stage) stepsOfRound() int {
	const largeMatrix, factor = 400, 4
	if task := &s.state.Task; task.Wanted != nil && s.isGuarded() && s.space.Count(task.Groups) > largeMatrix {
		return factor * roundSteps
	}
	return roundSteps
}

func (s *Stage) equilibrate() (bool, error) {
	task := &s.state.Task
	sweeps := min(task.Left, vmc.TuningSweeps)
	task.Left, task.Centres = task.Left-sweeps, nil
	if task.NewWalkers {
		for _, chain := range s.chains {
			chain.Discard()
		}
		task.NewWalkers = false
	}
	for _, chain := range s.chains {
		if err := chain.Equilibrate(sweeps, 0); err != nil {
			return false, err
		}
		energy, err := chain.Walkers.MeanEnergy(s.team)
		if err != nil {
			return false, err
		}
		task.Centres = append(task.Centres, energy)
	}
	return task.Left == 0, nil
}

// nextTask lets rank 0 decide what comes next, and tells all ranks.
func (s *Stage) nextTask() {
	if s.team.Root() {
		s.decide()
	} else {
		s.state.Task = taskState{}
	}
	s.team.Share(&s.state.Task)
	s.prepared = false
	s.state.Solver = conjugateGradients{}
	s.state.Sums = nil
	if s.state.Task.Phase != solving {
		s.store = nil
	}
	for _, chain := range s.chains {
		chain.comparison, chain.overlaps, chain.moments = nil, nil, nil
		if s.store == nil {
			chain.origin = nil
		}
	}
}

// prepare builds the trial functions and observers that the task calls for.
func (s *Stage) prepare() error {
	task := &s.state.Task
	var varied, candidatesVaried trial.Groups
	if task.Phase == sampling || task.Phase == solving {
		varied, candidatesVaried = task.Groups, task.Groups
	}
	models := s.models(task.Parameters, varied)
	candidates := make([][]sampler.Model, len(s.chains))
	for _, proposed := range task.Candidates {
		for i, model := range s.models(proposed.Parameters, candidatesVaried) {
			candidates[i] = append(candidates[i], model)
		}
	}
	s.prepared = true
	for i, chain := range s.chains {
		chain.model = models[i]
		chain.Use(chain.model)
		if task.Phase == equilibrating {
			continue
		}
		chain.comparison = newComparison(s.team, candidates[i], task.Groups, task.Centres[i])
		chain.overlaps = newOverlaps(s.team, models[:i])
		if len(task.Offsets) == i {
			offsets, err := chain.comparison.measureOffsets(s.team, chain.model, chain.Walkers)
			if err != nil {
				return err
			}
			task.Offsets = append(task.Offsets, offsets)
		}
		chain.comparison.setOffsets(task.Offsets[i])
		if task.Wanted != nil {
			chain.moments = newMoments(s.team, s.space.Count(task.Groups), task, task.Centres[i])
		}
	}
	if (task.Phase == sampling || task.Phase == solving) && s.store == nil {
		return s.storeSamples()
	}
	return nil
}

// storeSamples starts to keep the samples, if the method needs them. After a restart it draws the earlier ones again.
func (s *Stage) storeSamples() error {
	task := &s.state.Task
	switch task.Method {
	case Reconfiguration:
		s.store = newReconfiguration(s)
	case Variance, Deviation:
		s.store = newFixedSample(s.team)
	default:
		return nil
	}
	for state, chain := range s.chains {
		if task.Left == task.Steps {
			s.state.Origins[state], chain.origin = *chain.State, chain.Walkers.Clone()
		}
		replay := vmc.NewChain(s.team, chain.model, chain.key, s.Walkers, new(s.state.Origins[state]))
		replay.LongMoves = s.LongMoves
		replay.Walkers = chain.origin.Clone()
		for left := task.Steps - task.Left; left > 0; left -= roundSteps {
			if _, err := replay.Sample(min(left, roundSteps), substeps, s.store.observer(state)); err != nil {
				return err
			}
		}
	}
	return nil
}

// observers passes each call to several.
type observers []vmc.Observer

func (all observers) Observe(thread int, b *sampler.Batch, live int) {
	for _, o := range all {
		o.Observe(thread, b, live)
	}
}

func (all observers) EndBatch(thread, live int) {
	for _, o := range all {
		o.EndBatch(thread, live)
	}
}

func (all observers) EndChunk(thread int) {
	for _, o := range all {
		o.EndChunk(thread)
	}
}

// round samples some steps of one state and adds them to the phase's sums.
func (s *Stage) round(state, steps int) error {
	st, chain := &s.state, s.chains[state]
	if st.Sums == nil {
		st.Sums = make([]sums, len(s.chains))
	}
	all, own := observers{chain.comparison}, &st.Sums[state]
	totals := []*[]float64{&own.Totals}
	tallies := [][]stats.Sums{chain.comparison.open(s.team)}
	if state > 0 {
		all = append(all, chain.overlaps)
		totals = append(totals, &own.Overlaps)
		tallies = append(tallies, chain.overlaps.open(s.team))
	}
	if chain.moments != nil {
		all = append(all, chain.moments)
		totals = append(totals, &own.Matrices)
		tallies = append(tallies, chain.moments.open())
	}
	if s.store != nil {
		all = append(all, s.store.observer(state))
	}
	moves, err := chain.Sample(steps, substeps, all)
	if err != nil {
		return err
	}
	st.Moves.Add(moves, 0, 1)
	for i, total := range totals {
		if err := s.accumulate(total, tallies[i], nil); err != nil {
			return err
		}
	}
	return nil
}

// accumulate adds the tallies of all ranks to a total of rank 0.
func (s *Stage) accumulate(total *[]float64, tallies []stats.Sums, err error) error {
	sums, err := s.team.Sum(tallies, err)
	if err == nil && s.team.Root() {
		values := sums.Values()
		if len(*total) > 0 {
			floats.Add(values, *total)
		}
		*total = values
	}
	return err
}
