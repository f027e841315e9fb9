package setup

import (
	"context"
	"io"
	"sync/atomic"
	"time"

	"goqmc/pkg/internal/format/determinants"
	"goqmc/pkg/internal/meanfield/labels"
	"goqmc/pkg/internal/meanfield/scf"
	"goqmc/pkg/internal/parallel/team"
	"goqmc/pkg/internal/parallel/walker"
	"goqmc/pkg/internal/qmc/result"
	"goqmc/pkg/internal/qmc/stage"
	"goqmc/pkg/internal/system/basis"
	"goqmc/pkg/internal/system/ci"
	"goqmc/pkg/internal/wavefunction/trial"
)

// solverStage runs a solver for the antisymmetric factor in the background, so that the ranks stay alert to signals.
type solverStage struct {
	problem *Problem
	team    *team.Team
	start   *trial.Function
	solve   solver
	state   solution

	work     *team.Background
	link     solverLink
	found    solution
	handedOn *trial.Function
}

// solver runs on all ranks. Only rank 0's solution counts.
type solver func(ctx context.Context, crew *team.Crew, link *solverLink) (solution, error)

// solverLink passes data between a stage and its solver.
type solverLink struct {
	resumed  []scf.Entry
	journal  atomic.Pointer[[]scf.Entry]
	progress atomic.Pointer[result.Progress]
}

// solution is stored in checkpoints by its field names. Until the solver has finished it has only the journal.
type solution struct {
	Orbitals  *basis.Orbitals
	Expansion *ci.Expansion // nil if the solver only makes orbitals
	Outcome   result.Stage
	Table     *labels.Table
	Spins     []scf.Rival // instead of all the above, if the solver compares multiplicities
	Journal   []scf.Entry
}

func newSolverStage(p *Problem, e *stage.Environment, solve solver) *solverStage {
	s := &solverStage{problem: p, team: e.Team, start: e.Trial, solve: solve}
	s.link.progress.Store(&result.Progress{Phase: "integrals"})
	return s
}

// Advance implements stage.Stage. It waits for a moment.
func (s *solverStage) Advance() (int64, error) {
	if s.work == nil {
		if !s.team.Root() {
			s.state.Journal = nil
		}
		s.link.resumed = s.state.Journal
		s.work = s.team.Launch(s.team.Threads, func(ctx context.Context, crew *team.Crew) (err error) {
			s.found, err = s.solve(ctx, crew, &s.link)
			return err
		})
	}
	finished, err := s.work.Wait(200 * time.Millisecond)
	if journal := s.link.journal.Load(); journal != nil {
		s.state.Journal = *journal
	}
	if finished && err == nil {
		s.state, s.link.resumed = s.found, nil
		s.link.journal.Store(nil)
		s.team.Share(&s.state)
	}
	return 0, err
}

// Iterations implements stage.Iterative.
func (s *solverStage) Iterations() int {
	if n := len(s.state.Journal); n > 0 {
		return s.state.Journal[n-1].Builds
	}
	return 0
}

func (s *solverStage) Saved() (any, []*walker.Population) { return &s.state, nil }
func (s *solverStage) Done() bool                         { return s.state.Orbitals != nil || s.state.Spins != nil }
func (s *solverStage) Progress() result.Progress          { return *s.link.progress.Load() }
func (s *solverStage) Tables() []result.Table             { return nil }

func (s *solverStage) Release() {
	if s.work != nil {
		s.work.Cancel()
	}
}

func (s *solverStage) Result() *result.Stage {
	if s.state.Orbitals == nil {
		return nil
	}
	return new(s.state.Outcome)
}

// Trial implements stage.Improver.
func (s *solverStage) Trial() *trial.Function {
	if s.state.Orbitals == nil {
		return s.start
	}
	if s.handedOn == nil {
		s.handedOn = s.problem.psi.solved(s.start, &s.state)
	}
	return s.handedOn
}

// Files implements stage.Filer.
func (s *solverStage) Files() []result.Attachment {
	if s.state.Expansion == nil {
		return []result.Attachment{s.problem.solvedMoldenFile(s.state.Orbitals)}
	}
	return []result.Attachment{
		s.problem.moldenFile(activeOrbitalsFile, s.state.Orbitals),
		attachment(activeDeterminantsFile, func(w io.Writer) error { return determinants.Write(w, s.state.Expansion) }),
	}
}
