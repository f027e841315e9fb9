package results

import (
	"fmt"
	"maps"
	"slices"
	"strings"

	"goqmc/pkg/internal/base/text"
	"goqmc/pkg/internal/hamiltonian"
	"goqmc/pkg/internal/qmc/result"
)

// Summary returns the results of a finished job as text, with the final energy last.
func (r *Results) Summary(advice []string, folder string) string {
	var b strings.Builder
	for _, t := range r.Twists {
		if t.Energy != nil {
			fmt.Fprintf(&b, "%s  %7.4f  weight %-8.4g %s Ha\n", t.Folder, t.Twist, t.Weight, t.Energy)
		}
	}
	if r.Term() != "" {
		fmt.Fprintln(&b, r.Orbitals.Headline())
	}
	for i := range r.Stages {
		r.writeStage(&b, i)
	}
	for _, line := range advice {
		fmt.Fprintf(&b, "advice: %s\n", line)
	}
	warnings := r.warningLines()
	for _, line := range warnings {
		fmt.Fprintln(&b, line)
	}
	fmt.Fprintf(&b, "results are in %s\n", folder)
	if n := len(r.Stages); n > 0 {
		last := &r.Stages[n-1]
		fmt.Fprintf(&b, "\n%s: %s Ha%s", What(last)+r.OfState(n-1), last.Energy, Caution(last.DoNotUse))
		if len(warnings) > 0 {
			b.WriteString("  (see the warnings above)")
		}
		b.WriteString("\n")
	}
	return b.String()
}

// warningLines gives each warning once, with the kinds of stage that have it.
func (r *Results) warningLines() (lines []string) {
	for _, warning := range r.Warnings {
		lines = append(lines, "warning: "+warning)
	}
	for _, w := range r.StageWarnings() {
		var kinds []string
		for _, i := range w.Stages {
			kinds = append(kinds, r.Stages[i].Kind)
		}
		lines = append(lines, fmt.Sprintf("warning (%s): %s", strings.Join(slices.Compact(kinds), ", "), w.Text))
	}
	return lines
}

// StageWarning is a warning, and the indices of the stages that have it.
type StageWarning struct {
	Text   string
	Stages []int
}

// StageWarnings lists the distinct warnings of the stages.
func (r *Results) StageWarnings() (all []StageWarning) {
	for i := range r.Stages {
		for _, warning := range r.Stages[i].Warnings {
			k := slices.IndexFunc(all, func(w StageWarning) bool { return w.Text == warning })
			if k < 0 {
				k = len(all)
				all = append(all, StageWarning{Text: warning})
			}
			all[k].Stages = append(all[k].Stages, i)
		}
	}
	return all
}

func (r *Results) writeStage(b *strings.Builder, index int) {
	s := &r.Stages[index]
	fmt.Fprintf(b, "%-9s %s Ha%s", s.Kind, s.Energy, without(s)+r.OfState(index))
	if s.WalkerSteps > 0 {
		fmt.Fprintf(b, "   variance %.3g   %.3g walker steps", s.Variance, float64(s.WalkerSteps))
	}
	fmt.Fprintf(b, " in %s%s\n", text.Seconds(s.Seconds), Caution(s.DoNotUse))
	for _, rival := range s.Rivals {
		fmt.Fprintf(b, "  %s lies %.4f Ha higher\n", rival.State, rival.Energy)
	}
	writeActive(b, s.Active)
	writePeriodic(b, s)
	writeOptimisation(b, s)
	writeRuns(b, s)
	if r.IsVariational(index) {
		writeComponents(b, s.Components)
	}
	b.WriteString(ObservableLines(s.Observables))
	if s.Timing != nil && len(s.Runs) > 0 {
		writeTiming(b, s.Timing)
	}
}

func writeActive(b *strings.Builder, a *result.Active) {
	if a == nil {
		return
	}
	fmt.Fprintf(b, "  %s, natural occupations %s\n", text.Count(a.Determinants, "determinant"),
		strings.Trim(fmt.Sprintf("%.3f", a.Occupations), "[]"))
	if a.SecondOrder != nil {
		fmt.Fprintf(b, "  those that were not selected would add %.6f Ha, to second order\n", a.SecondOrder[0])
	}
	if a.Lost != nil {
		fmt.Fprintf(b, "  all those that are left out would add about %.6f Ha\n", -a.Lost[0])
	}
}

func writePeriodic(b *strings.Builder, s *result.Stage) {
	if s.PerElectron == nil {
		return
	}
	fmt.Fprintf(b, "  per electron %s Ha", s.PerElectron)
	if s.PerPrimitiveCell != nil {
		fmt.Fprintf(b, ", per primitive cell %s Ha", s.PerPrimitiveCell)
	}
	if s.SurfaceEnergy != nil {
		fmt.Fprintf(b, "; surface energy %s Ha/bohr², or %s erg/cm²", s.SurfaceEnergy, s.SurfaceEnergy.Times(result.ErgPerSquareCentimetre))
	}
	b.WriteString("\n")
	if c := s.FiniteSize; c != nil {
		fmt.Fprintf(b, "  finite-size corrections: kinetic %s, potential %s; with both %s Ha\n", c.KineticValue(), c.Potential, c.Corrected)
	}
}

func writeOptimisation(b *strings.Builder, s *result.Stage) {
	if s.Method != "" {
		var counts []string
		for _, group := range slices.Sorted(maps.Keys(s.Parameters)) {
			counts = append(counts, fmt.Sprintf("%s:%d", group, s.Parameters[group]))
		}
		fmt.Fprintf(b, "  %s, %s; parameters: %s\n", s.Method, text.Count(len(s.Iterations), "iteration"), strings.Join(counts, " "))
	}
	if s.Unchanged {
		b.WriteString("  no gain could be told from the noise, so the wave function is unchanged\n")
	}
	if len(s.States) < 2 {
		return
	}
	for i, state := range s.States {
		fmt.Fprintf(b, "  state %d: %s Ha", i+1, state.Energy)
		if state.Overlaps != nil {
			fmt.Fprintf(b, "   overlaps with those below %s", state.Overlaps)
		}
		b.WriteString("\n")
	}
}

func writeRuns(b *strings.Builder, s *result.Stage) {
	for _, run := range s.Runs {
		step, size := run.Step()
		fmt.Fprintf(b, "  %s %-7.3g %-16s acceptance %.4f   autocorrelation %.1f steps   %d blocks",
			step, size, run.Energy, run.Acceptance, run.Autocorrelation, run.Blocks)
		if run.Diffusion != nil {
			fmt.Fprintf(b, "   growth %s", run.Growth)
		}
		b.WriteString("\n")
	}
	if s.Fit != nil && s.Fit.DegreesOfFreedom > 0 {
		fmt.Fprintf(b, "  fit: slope %.3g, χ²/dof = %.2g/%d", s.Fit.Coefficients[1], s.Fit.ChiSquare, s.Fit.DegreesOfFreedom)
		if s.Fit.Allowance > 0 {
			fmt.Fprintf(b, "; the error bar includes %.2g for curvature", s.Fit.Allowance)
		}
		b.WriteString("\n")
	}
}

// writeComponents gives the standard parts of the energy that the system has, and then any further terms by name.
func writeComponents(b *strings.Builder, parts map[string]result.Value) {
	names := hamiltonian.StandardNames
	fmt.Fprintf(b, "  kinetic %s (from the gradient %s), e-e %s",
		parts[names[hamiltonian.Kinetic]], parts[names[hamiltonian.KineticGradient]], parts[names[hamiltonian.ElectronElectron]])
	if nuclei := parts[names[hamiltonian.ElectronNucleus]]; nuclei != (result.Value{}) {
		fmt.Fprintf(b, ", e-n %s, non-local %s", nuclei, parts[names[hamiltonian.Nonlocal]])
	}
	for _, name := range slices.Sorted(maps.Keys(parts)) {
		if !slices.Contains(names[:], name) {
			fmt.Fprintf(b, ", %s %s", strings.ReplaceAll(name, "_", " "), parts[name])
		}
	}
	b.WriteString("\n")
}

func writeTiming(b *strings.Builder, t *result.Timing) {
	b.WriteString("  time:")
	for _, name := range []string{"orbitals", "determinant", "jastrow", "ecp", "other", "waiting", "communication", "input_output"} {
		fmt.Fprintf(b, " %s %.1f%%,", strings.ReplaceAll(name, "_", "/"), 100*t.Shares[name])
	}
	fmt.Fprintf(b, " imbalance %.1f%%, %d walkers sent\n", 100*t.Imbalance, t.WalkersSent)
}
