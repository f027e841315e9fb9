package setup

import (
	"cmp"
	"context"
	"fmt"
	"slices"
	"strings"

	"goqmc/pkg/internal/app/job"
	"goqmc/pkg/internal/base/fault"
	"goqmc/pkg/internal/hamiltonian"
	"goqmc/pkg/internal/meanfield/labels"
	"goqmc/pkg/internal/meanfield/scf"
	"goqmc/pkg/internal/parallel/team"
	"goqmc/pkg/internal/qmc/result"
	"goqmc/pkg/internal/qmc/stage"
	"goqmc/pkg/internal/system/basis"
	"goqmc/pkg/internal/system/ci"
	"goqmc/pkg/internal/system/subshell"
)

// scfPlan is the stage that makes the built-in orbitals.
type scfPlan struct{ *Problem }

func (p scfPlan) options(r stage.Resources) scf.Options {
	o := &p.Spec.Orbitals
	return scf.Options{
		Model: p.Model, Fitted: o.Integrals == job.Fitted, FirstRelease: p.FirstSolver, Symmetry: o.Symmetry, Occupation: p.Relaxed,
		MemoryLimit: p.solverMemory(r), NodeRanks: r.NodeRanks,
	}
}

// linkedOptions also show the progress, and keep the journal in the checkpoints.
func (p scfPlan) linkedOptions(r stage.Resources, link *solverLink) scf.Options {
	options := p.options(r)
	options.Journal, options.Save = link.resumed, func(journal []scf.Entry) { link.journal.Store(&journal) }
	options.Progress = func(now scf.Progress) {
		words, progress := []string{now.Phase}, result.Progress{}
		if now.Iteration > 0 {
			words = append(words, fmt.Sprintf("iteration %d, residual %.1e", now.Iteration, now.Residual))
			progress.Energy = &result.Value{Mean: now.Energy}
		} else if now.Share > 0 {
			words = []string{cmp.Or(now.Phase, "first iteration"), fmt.Sprintf("%.0f%%", 100*now.Share)}
		}
		if now.Left > 0 {
			progress.Fraction = float64(now.Iteration) / (float64(now.Iteration) + now.Left)
		}
		progress.Phase = strings.TrimPrefix(strings.Join(words, ", "), ", ")
		link.progress.Store(&progress)
	}
	return options
}

func (p scfPlan) Summary() string {
	o := &p.Spec.Orbitals
	return strings.TrimSpace(fmt.Sprintf("%s %s", o.Spin, o.Method)) + fmt.Sprintf(" in %d basis functions", p.Basis.Size())
}

func (p scfPlan) Cost(s *stage.Setting) stage.Cost {
	c := scf.Estimate(&p.System, p.Basis, p.options(s.Solver), max(s.Solver.Ranks, 1), cmp.Or(s.Solver.RankThreads, s.Solver.Threads))
	return stage.Cost{
		Seconds: c.Seconds, FirstSeconds: c.FirstSeconds, SolverBytes: c.RootBytes,
		Working: stage.Memory{Rank: c.RankBytes}, Kept: stage.Memory{Rank: p.orbitalBytes()},
	}
}

func (p scfPlan) Start(e *stage.Environment) stage.Stage {
	return newSolverStage(p.Problem, e, func(ctx context.Context, crew *team.Crew, link *solverLink) (solution, error) {
		found, err := scf.Solve(ctx, crew, &p.System, p.Basis, p.linkedOptions(e.Solver, link))
		if fault.IsInput(err) {
			err = p.Place("orbitals").Errorf("%v", err)
		}
		if err != nil || crew.Rank > 0 {
			return solution{}, err
		}
		if err := p.checkRange(len(found.Orbitals.Up)); err != nil {
			return solution{}, err
		}
		table := p.describeOrbitals(found.Orbitals, crew.Threads)
		return solution{Orbitals: found.Orbitals, Outcome: p.outcome(found, table), Table: table}, nil
	})
}

// checkRange refuses determinants that use more orbitals than the solver has found.
func (p scfPlan) checkRange(orbitals int) error {
	if p.Expansion == nil {
		return nil
	}
	if highest := slices.Max(slices.Concat(p.Expansion.Used(true)[0], p.Active)); highest >= orbitals {
		return p.Place("orbitals").Errorf("orbital %d is out of range, as the basis has only %d independent functions; use lower ones",
			highest+1, orbitals)
	}
	return nil
}

func (p scfPlan) outcome(found *scf.Result, table *labels.Table) result.Stage {
	out, c := result.Stage{Energy: result.Value{Mean: found.Energy}, Components: map[string]result.Value{}}, found.Components
	for part, value := range map[int]float64{
		hamiltonian.Kinetic: c.Kinetic, hamiltonian.ElectronElectron: c.ElectronElectron,
		hamiltonian.ElectronNucleus: c.ElectronNucleusLocal, hamiltonian.Nonlocal: c.ECPNonlocal,
	} {
		out.Components[hamiltonian.StandardNames[part]] = result.Value{Mean: value}
	}
	out.MeanField = new(result.MeanField(found.Determinant))
	for _, r := range found.Rivals {
		out.Rivals = append(out.Rivals, result.Rival{State: r.State, Energy: r.Energy})
	}
	if !p.warnOfSpin(&out, found) && p.Active == nil && p.Spec.Orbitals.Determinants == "" {
		p.warnOfState(&out, table)
	}
	if found.OtherReading {
		out.Warn("the numbers in occupation count the orbitals of %s at multiplicity %d, and give the state %s; those that goqmc orbitals "+
			`lists for the ground state would give another. To count those, write a promotion such as "6 -> 7"; `+
			"to confirm, give numbering: %[1]s",
			p.Relaxed.Reference.Method, 1+p.System.Up-p.System.Down, table.State)
	}
	if p.Relaxed != nil && p.Expansion != nil && len(p.Expansion.Determinants) > 2 {
		out.Warn("the orbitals and this energy are those of the configuration's highest spin; the later stages couple it to the lowest")
	}
	return out
}

func (p scfPlan) warnOfSpin(out *result.Stage, found *scf.Result) (warned bool) {
	spin := float64(p.System.Up-p.System.Down) / 2
	pure, remedy := spin*(spin+1), "consider orbitals.method: rohf"
	switch {
	case found.SpinSquared <= 1.1*pure+0.05:
		return false
	case spin == 0:
		remedy = "that is right for a broken bond, but a pure singlet needs orbitals.active"
	case scf.IsFunctional(p.Model.Method):
		remedy = "consider orbitals.spin: restricted"
	}
	out.Warn("the determinant has <S²> = %.3f instead of %.3f; %s", found.SpinSquared, pure, remedy)
	return spin == 0 // that breaks the spatial symmetry too
}

// warnOfState says if the state is probably not the one that is meant.
func (p scfPlan) warnOfState(out *result.Stage, table *labels.Table) {
	const choose = "look at goqmc orbitals, and choose the state with orbitals.symmetry or orbitals.occupation"
	o := &p.Spec.Orbitals
	if table.IsMixed() {
		out.Warn("the determinant is a mixture of states (%s), so its energy lies above the lowest of them; "+
			"some terms need an active space, and for another configuration %s", table.State, choose)
	}
	if o.Occupation != "" || o.Symmetry != nil {
		return
	}
	if table.Electrons != nil {
		atom, charge := p.System.Atoms[0], p.Spec.System.Charge
		usual, _ := groundMultiplicity(p.System.Atoms, charge, p.System.Electrons())
		const polarisation = 0.05 // electrons
		if ground := subshell.Valence(atom, charge); usual == p.Spec.System.Multiplicity && !ground.Matches(table.Electrons, polarisation) {
			out.Warn("the atom has %.2f s, p, d and f electrons, which is not its ground configuration %s; use rohf, or %s",
				table.Electrons[:4], ground, choose)
		}
		return // its configuration is given, whatever the order of its levels
	}
	if table.Hole != "" {
		out.Warn("%s, so another state may be lower; %s", table.Hole, choose)
	}
	if len(out.Rivals) > 0 && out.Rivals[0].Energy < closeStates {
		out.Warn("the state is %s, and %s lies only %.4f Ha above it, which the mean field cannot tell apart; %s",
			table.State, out.Rivals[0].State, out.Rivals[0].Energy, choose)
	}
}

// describeOrbitals describes the job's configuration, or for a longer expansion its leading or reference determinant.
func (j *Job) describeOrbitals(orbitals *basis.Orbitals, threads int) *labels.Table {
	e := j.Expansion
	switch {
	case e == nil || j.Relaxed != nil:
	case j.Basis != nil && j.Spec.Orbitals.Occupation == "":
		e = nil
	case j.Spec.Orbitals.Occupation == "" || j.Active != nil:
		e = ci.Single(e.Leading(0))
	}
	return labels.Describe(&j.System, orbitals, e, threads)
}

// mostDescribedFunctions is the largest basis of a file whose table a run makes. It takes several square matrices.
const mostDescribedFunctions = 1500

// OrbitalTable describes a molecule's orbitals: those of its file, or those of the first stage once that is done. Otherwise it is nil.
// Without a run, first is nil for a file.
func (p *Problem) OrbitalTable(first stage.Stage, threads int) *labels.Table {
	if p.Orbitals != nil && (first == nil || p.Orbitals.Basis.Size() <= mostDescribedFunctions) {
		return p.describeOrbitals(p.Orbitals, threads)
	}
	s, isSolver := first.(*solverStage)
	if !isSolver || s.state.Orbitals == nil {
		return nil
	}
	if s.state.Table == nil { // the checkpoint is of the first release
		return p.describeOrbitals(s.state.Orbitals, threads)
	}
	return s.state.Table
}
