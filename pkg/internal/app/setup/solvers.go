package setup

import (
	"cmp"
	"context"
	"fmt"
	"slices"

	"goqmc/pkg/internal/base/fault"
	"goqmc/pkg/internal/base/host"
	"goqmc/pkg/internal/base/text"
	"goqmc/pkg/internal/meanfield/casci"
	"goqmc/pkg/internal/meanfield/labels"
	"goqmc/pkg/internal/parallel/team"
	"goqmc/pkg/internal/qmc/result"
	"goqmc/pkg/internal/qmc/stage"
	"goqmc/pkg/internal/wavefunction/trial"
)

// solverMemory is a solver's limit, given what its ranks on the node may use.
func (j *Job) solverMemory(r stage.Resources) int64 {
	const withFile = 4e9 // bytes; such a job has no key for it
	memory := cmp.Or(j.Spec.Orbitals.Memory, withFile)
	if r.Memory > 0 {
		memory = min(memory, r.Memory*2/3)
	}
	return memory
}

// KeysBeyondSolvers lists the job's keys that change the Hamiltonian of the Monte Carlo stages only.
func (j *Job) KeysBeyondSolvers() (keys []string) {
	s := &j.Spec.System
	for name := range s.Options() {
		keys = append(keys, name)
	}
	for name, isSet := range map[string]bool{
		"coupling": j.System.Coupling() != 1, "masses": j.System.NucleiMove(),
		"core_polarisation": len(s.Polarisation) > 0, "pseudo_hamiltonian": len(s.Pseudo) > 0,
	} {
		if isSet {
			keys = append(keys, name)
		}
	}
	slices.Sort(keys)
	return keys
}

// orbitalBytes is the memory of a full set of orbitals.
func (j *Job) orbitalBytes() int64 {
	functions := int64(j.Functions().Size())
	if j.restricted() {
		return 8 * functions * functions
	}
	return 16 * functions * functions
}

// casciPlan is the stage that finds the determinants of an active space.
type casciPlan struct{ *Problem }

func (p casciPlan) problem(r stage.Resources) casci.Problem {
	return casci.Problem{
		Reference: p.Expansion.Determinants[0], Active: p.Active, States: max(1, p.Spec.Orbitals.States),
		Threads: r.Threads, Memory: p.solverMemory(r),
	}
}

func (p casciPlan) Summary() string {
	a := p.Spec.Orbitals.Active
	return fmt.Sprintf("%d electrons in %d orbitals, %s", a.Electrons, a.Orbitals, text.Count(max(1, p.Spec.Orbitals.States), "state"))
}

func (p casciPlan) Cost(s *stage.Setting) stage.Cost {
	problem := p.problem(s.Solver)
	return stage.Cost{
		Seconds: casci.Seconds(&p.System, p.Functions(), problem), SolverBytes: casci.Memory(&p.System, p.Functions(), problem),
		Kept: stage.Memory{Rank: p.orbitalBytes()},
	}
}

func (p casciPlan) Start(e *stage.Environment) stage.Stage {
	orbitals := p.Orbitals
	if len(e.Before) > 0 {
		orbitals = e.Before[0].(*solverStage).state.Orbitals
	}
	return newSolverStage(p.Problem, e, func(ctx context.Context, crew *team.Crew, link *solverLink) (solution, error) {
		if crew.Rank > 0 { // rank 0 takes their cores
			return solution{}, nil
		}
		problem := p.problem(e.Solver)
		problem.Progress = func(p casci.Progress) {
			progress := result.Progress{Phase: p.String()}
			if p.Phase == casci.Iterations {
				progress.Energy = &result.Value{Mean: p.Energy}
			}
			link.progress.Store(&progress)
		}
		found, err := casci.Solve(ctx, &p.System, orbitals, problem)
		if fault.IsInput(err) {
			err = p.Place("orbitals.states").Errorf("%v", err)
		}
		if err != nil {
			return solution{}, err
		}
		out := result.Stage{Energy: result.Value{Mean: found.Energies[0]}}
		for _, energy := range found.Energies {
			out.States = append(out.States, result.State{Energy: result.Value{Mean: energy}})
		}
		return solution{Orbitals: found.Orbitals, Expansion: found.Expansion.Truncated(p.Spec.Orbitals.Truncation, true), Outcome: out}, nil
	})
}

// AloneResources returns those of a team of one rank, and refuses a problem whose tables and solvers do not fit into them.
func (p *Problem) AloneResources(t *team.Team) (stage.Resources, error) {
	room := host.FreeMemory(1, t.Threads)
	solver := stage.Resources{Threads: t.Threads, Memory: room.ForRank(1).Free}
	peaks := p.Peaks(solver)[:1+len(p.Steps())-len(p.Spec.Stages)]
	return solver, CheckMemory(peaks, Layout{Ranks: 1, LocalRanks: 1, Threads: t.Threads, Groups: 1}, room)
}

// runSolver runs a step to its end, on a team of one rank.
func runSolver(ctx context.Context, step Step, e stage.Environment) (stage.Stage, error) {
	solver := step.Start(&e)
	defer solver.Release()
	for !solver.Done() {
		if _, err := solver.Advance(); err != nil || ctx.Err() != nil {
			return nil, cmp.Or(err, ctx.Err())
		}
	}
	return solver, nil
}

func (p *Problem) solverEnvironment(t *team.Team, resources stage.Resources) stage.Environment {
	e := stage.Environment{Setting: p.Setting(0, p.Trial), Team: t}
	e.Solver = resources
	return e
}

// Decided returns the problem with its multiplicity, for which it may run a solver on a team of one rank.
func (p *Problem) Decided(ctx context.Context, t *team.Team, resources stage.Resources) (*Problem, error) {
	if p.Undecided == nil {
		return p, nil
	}
	compared, err := runSolver(ctx, p.Steps()[0], p.solverEnvironment(t, resources))
	if err != nil {
		return nil, err
	}
	return p.WithSpin(compared)
}

// Solve runs the solvers of a decided problem on a team of one rank, and returns the trial function that they leave.
func (p *Problem) Solve(ctx context.Context, t *team.Team, resources stage.Resources) (*trial.Function, error) {
	e := p.solverEnvironment(t, resources)
	for _, step := range p.Steps() {
		if step.Index >= 0 {
			break
		}
		solver, err := runSolver(ctx, step, e)
		if err != nil {
			return nil, err
		}
		e.Trial, e.Before = solver.(stage.Improver).Trial(), append(e.Before, solver)
	}
	return e.Trial, nil
}

// SolveOrbitals is Solve for the orbitals of a molecule alone. It returns their table, and the solver's warnings.
func (p *Problem) SolveOrbitals(ctx context.Context, t *team.Team, resources stage.Resources) (*labels.Table, []string, error) {
	if p.Basis == nil {
		return p.OrbitalTable(nil, t.Threads), nil, nil
	}
	solver, err := runSolver(ctx, p.Steps()[0], p.solverEnvironment(t, resources))
	if err != nil {
		return nil, nil, err
	}
	return p.OrbitalTable(solver, t.Threads), solver.Result().Warnings, nil
}
