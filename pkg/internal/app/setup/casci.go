package setup

import (
	"context"
	"errors"
	"fmt"

	"goqmc/pkg/internal/app/job"
	"goqmc/pkg/internal/base/fault"
	"goqmc/pkg/internal/base/text"
	"goqmc/pkg/internal/meanfield/casci"
	"goqmc/pkg/internal/meanfield/scf"
	"goqmc/pkg/internal/parallel/team"
	"goqmc/pkg/internal/qmc/result"
	"goqmc/pkg/internal/qmc/stage"
)

// casciPlan is the stage that finds the determinants of an active space.
type casciPlan struct{ *Problem }

// activeProblem is the job's active space, without resources.
func (j *Job) activeProblem() casci.Problem {
	o := &j.Spec.Orbitals
	return casci.Problem{
		Reference: j.Expansion.Determinants[0], Active: j.Active, States: max(1, o.States),
		Valence: o.Active.Valence, Relax: o.Active.Relaxes(), Selection: o.Active.Selection, Loss: o.Active.Loss,
		Polarised: o.Active.Polarised, Fitted: o.Integrals == job.Fitted,
	}
}

func (p casciPlan) problem(r stage.Resources) casci.Problem {
	problem := p.activeProblem()
	problem.Threads, problem.Memory = r.Threads, p.solverMemory(r)
	return problem
}

// linkedProblem also shows the progress, and keeps its checkpoint as a journal of one entry.
func (p casciPlan) linkedProblem(r stage.Resources, link *solverLink) casci.Problem {
	problem := p.problem(r)
	problem.Progress = func(now casci.Progress) {
		progress := result.Progress{Phase: now.String()}
		if now.Energy != 0 {
			progress.Energy = &result.Value{Mean: now.Energy}
		}
		link.progress.Store(&progress)
	}
	problem.Save = func(steps int, checkpoint []byte) {
		link.journal.Store(&[]scf.Entry{{Builds: steps, Data: checkpoint}})
	}
	if len(link.resumed) > 0 {
		problem.Resume = link.resumed[0].Data
	}
	return problem
}

func (p casciPlan) Summary() string {
	a := p.Spec.Orbitals.Active
	summary := fmt.Sprintf("%d electrons in %d orbitals, %s", a.Electrons, a.Orbitals, text.Count(max(1, p.Spec.Orbitals.States), "state"))
	if a.Selection > 0 {
		summary += ", selected determinants"
	}
	return summary
}

func (p casciPlan) Cost(s *stage.Setting) stage.Cost {
	problem := p.problem(s.Solver)
	c := stage.Cost{SolverBytes: casci.Memory(&p.System, p.Functions(), problem), Kept: stage.Memory{Rank: p.orbitalBytes()}}
	c.Seconds, c.FirstSeconds = casci.Seconds(&p.System, p.Functions(), problem)
	return c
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
		found, err := casci.Solve(ctx, &p.System, orbitals, p.linkedProblem(e.Solver, link))
		switch {
		case errors.Is(err, casci.ErrTooFewStates):
			return solution{}, p.Place("orbitals.states").Errorf("%v", err)
		case fault.IsInput(err):
			return solution{}, p.Place("orbitals.active").Errorf("%v", err)
		case err != nil:
			return solution{}, err
		}
		expansion := found.Expansion.Truncated(p.Spec.Orbitals.Truncation, true)
		return solution{Orbitals: found.Orbitals, Expansion: expansion, Outcome: p.outcome(found, len(expansion.Determinants))}, nil
	})
}

func (p casciPlan) outcome(found *casci.Result, kept int) result.Stage {
	const leastGain = 1e-3 // hartree; a pair in the right two orbitals gains ten times that
	a := p.Spec.Orbitals.Active
	out := result.Stage{
		Energy: result.Value{Mean: found.Energies[0]},
		Active: &result.Active{Determinants: kept, Occupations: found.Occupations, SecondOrder: found.SecondOrder, Lost: found.Lost},
	}
	for _, energy := range found.Energies {
		out.States = append(out.States, result.State{Energy: result.Value{Mean: energy}})
	}
	paired, _, _ := p.Expansion.Determinants[0].Split()
	hasPair := len(paired) > p.inactive()
	gain := found.Reference - found.Energies[0]
	if !a.Valence && hasPair && a.Orbitals > (a.Electrons+p.System.Up-p.System.Down)/2 && len(found.Energies) == 1 && gain < leastGain {
		out.Warn("the active space lowers the energy by only %.1e Ha, so its empty orbitals do not correlate the occupied ones; "+
			"use active: valence, or name the orbitals with active.select", gain)
	}
	return out
}
