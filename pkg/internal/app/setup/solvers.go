package setup

import (
	"cmp"
	"context"
	"slices"

	"goqmc/pkg/internal/base/host"
	"goqmc/pkg/internal/meanfield/labels"
	"goqmc/pkg/internal/parallel/team"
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
