package setup

import (
	"context"
	"fmt"
	"slices"

	"goqmc/pkg/internal/base/text"
	"goqmc/pkg/internal/format/xyz"
	"goqmc/pkg/internal/meanfield/scf"
	"goqmc/pkg/internal/parallel/team"
	"goqmc/pkg/internal/qmc/stage"
	"goqmc/pkg/internal/system"
	"goqmc/pkg/internal/system/subshell"
)

// The electrons of each spin shape the whole problem. So a job that leaves the multiplicity of an open d or f shell to the solver
// is loaded twice. The first problem only compares the multiplicities, and the second is that of the lowest.

const (
	mostSpins = 6 // that are compared
	// closeStates is the energy within which a functional may put two states of an open shell in the wrong order.
	closeStates = 0.01
)

// plausibleSpins lists the multiplicities of a molecule with open d or f shells, or none if there are too many.
// A bond can unpair a metal's s electrons, but leaves its f shell nearly as it is.
func plausibleSpins(atoms []system.Atom, electrons int) (multiplicities []int) {
	least, most, metals := 0, 1, 0
	for _, a := range atoms {
		if ground := subshell.Ground(a.Number, 0); subshell.HasOpenDOrF(a.Number) {
			least, most, metals = ground.Unpaired(3)-2, most+ground.Unpaired(2)+1, metals+1
		}
	}
	for unpaired := electrons % 2; unpaired <= min(most, electrons); unpaired += 2 {
		if unpaired >= least || metals > 1 {
			multiplicities = append(multiplicities, unpaired+1)
		}
	}
	if len(multiplicities) > mostSpins+1 {
		return nil
	}
	return multiplicities
}

// leaveSpinToSolver returns the multiplicity that the solver has found, or one that stands in until it has. It is 0 if the job's
// other keys depend on the multiplicity, in a scan, whose points all need the same, and in a set.
func (r *resolver) leaveSpinToSolver(electrons int) int {
	o := &r.Spec.Orbitals
	plausible := plausibleSpins(nuclei(r.System.Atoms), electrons)
	if len(plausible) < 2 || r.FirstSolver || r.over.Point != nil || r.over.Species != nil || r.stated.Spin.Kind != xyz.Absent ||
		o.NumbersOrbitals() || o.Symmetry != nil || o.Method == scf.RHF || r.Spec.Wavefunction.IsGeminal() {
		return 0
	}
	found := r.over.Begun.Spins
	if len(found) == 0 || !slices.Contains(plausible, found[0].Multiplicity) {
		r.Undecided = plausible
		r.chose("multiplicity: that of the lowest mean-field energy, of %s", text.Commas(plausible))
		return plausible[1]
	}
	r.Spins = found
	r.chose("multiplicity: %d, for the lowest mean-field energy; %s", found[0].Multiplicity, describeRivals(found))
	for _, rival := range found[1:] {
		if rival.State == "" {
			r.warn("system", "the multiplicity %d did not converge, so it may be the ground state's; try it with --multiplicity",
				rival.Multiplicity)
		} else if rival.Energy < 2*closeStates {
			r.warn("system", "the state %s lies only %.4f Ha above %s, which the mean field cannot tell apart; "+
				"run it too, with --multiplicity %d", rival.State, rival.Energy, found[0].State, rival.Multiplicity)
		}
	}
	return found[0].Multiplicity
}

func describeRivals(rivals []scf.Rival) string {
	var words []string
	for _, r := range rivals {
		if r.State != "" {
			words = append(words, fmt.Sprintf("%s %+.4f", r.State, r.Energy))
		}
	}
	return text.Commas(words) + " Ha"
}

// spinsPlan is the stage that compares the multiplicities.
type spinsPlan struct{ scfPlan }

func (p spinsPlan) Summary() string {
	return fmt.Sprintf("%s, first for %d multiplicities", p.scfPlan.Summary(), len(p.Undecided))
}

func (p spinsPlan) Cost(s *stage.Setting) stage.Cost {
	cost := p.scfPlan.Cost(s)
	cost.Seconds *= float64(len(p.Undecided))
	return cost
}

func (p spinsPlan) Start(e *stage.Environment) stage.Stage {
	return newSolverStage(p.Problem, e, func(ctx context.Context, crew *team.Crew, link *solverLink) (found solution, err error) {
		found.Spins, err = scf.CompareSpins(ctx, crew, &p.System, p.Basis, p.linkedOptions(e.Solver, link), p.Undecided)
		return found, err
	})
}

// WithSpin loads the job again, given the finished first stage of a problem whose multiplicity is undecided. Only the rank
// that has loaded the problem can do that.
func (p *Problem) WithSpin(compared stage.Stage) (*Problem, error) {
	overrides := p.overrides
	overrides.Begun = p.Defaults
	overrides.Begun.Spins = compared.(*solverStage).state.Spins
	return Load(p.Path, overrides)
}
