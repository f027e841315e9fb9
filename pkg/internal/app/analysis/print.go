package analysis

import (
	"encoding/csv"
	"encoding/json"
	"fmt"
	"io"
	"maps"
	"slices"
	"strconv"
	"strings"

	"goqmc/pkg/internal/app/results"
	"goqmc/pkg/internal/base/text"
	"goqmc/pkg/internal/qmc/result"
)

// Outcome is a result that can be printed for people, or as CSV or JSON.
type Outcome interface {
	Text() string
	Rows() [][]string // the first names the columns
}

// Style is one of those forms.
type Style int

// The styles.
const (
	Text Style = iota
	CSV
	JSON
)

// Print writes an outcome.
func Print(w io.Writer, o Outcome, style Style) error {
	switch style {
	case CSV:
		return csv.NewWriter(w).WriteAll(o.Rows())
	case JSON:
		encoder := json.NewEncoder(w)
		encoder.SetIndent("", " ")
		return encoder.Encode(o)
	}
	_, err := io.WriteString(w, o.Text())
	return err
}

// Number writes a number with all its digits.
func Number(x float64) string { return strconv.FormatFloat(x, 'g', -1, 64) }

// Cell keeps a spreadsheet from taking text for a formula.
func Cell(s string) string {
	s = text.Printable(s)
	if s != "" && strings.ContainsRune("=+-@", rune(strings.TrimLeft(s+".", " ")[0])) {
		return "'" + s
	}
	return s
}

func (w warnings) write(b *strings.Builder) {
	for _, text := range w {
		fmt.Fprintf(b, "warning: %s\n", text)
	}
}

// Text implements Outcome.
func (a *Analysis) Text() string {
	var b strings.Builder
	for _, p := range a.Runs {
		s := p.Stage
		fmt.Fprintf(&b, "%s, stage %d (%s), seed %d: %s Ha", p.run.Label(), p.Number, s.Kind, p.Seed, s.Energy)
		if a.Exponent != 0 {
			fmt.Fprintf(&b, ", or %s for each of %d electrons", s.Energy.Times(1/float64(p.Electrons)), p.Electrons)
		}
		b.WriteString("\n")
		for _, run := range s.Runs {
			step, size := run.Step()
			fmt.Fprintf(&b, "  %s %-7.3g %-16s %d blocks, %d discarded   autocorrelation %.1f steps\n",
				step, size, run.Energy, run.Blocks, run.Discarded, run.Autocorrelation)
		}
		if s.Fit != nil {
			fmt.Fprintf(&b, "  fit of order %d: χ²/dof = %.2g/%d\n", len(s.Fit.Coefficients)-1, s.Fit.ChiSquare, s.Fit.DegreesOfFreedom)
		}
	}
	b.WriteString(results.ObservableLines(a.Observables))
	switch {
	case a.Response != nil:
		fmt.Fprintf(&b, "%s; χ²/dof = %.2g/%d\n", a.Response, a.Fit.ChiSquare, a.Fit.DegreesOfFreedom)
	case a.Exponent != 0 && len(a.Fit.Coefficients) > 2:
		fmt.Fprintf(&b, "fit in N^-%.4g and T_N - T∞: slopes %.4g Ha and %.4g, χ²/dof = %.2g/%d\n",
			a.Exponent, a.Fit.Coefficients[1], a.Fit.Coefficients[2], a.Fit.ChiSquare, a.Fit.DegreesOfFreedom)
	case a.Exponent != 0:
		fmt.Fprintf(&b, "fit in N^-%.4g: slope %.4g Ha, χ²/dof = %.2g/%d\n",
			a.Exponent, a.Fit.Coefficients[1], a.Fit.ChiSquare, a.Fit.DegreesOfFreedom)
	case a.Fit != nil:
		fmt.Fprintf(&b, "mean of %d runs: χ²/dof = %.2g/%d\n", len(a.Runs), a.Fit.ChiSquare, a.Fit.DegreesOfFreedom)
	}
	if a.PerCell != nil {
		fmt.Fprintf(&b, "per primitive cell of the infinite system: %s Ha\n", a.PerCell)
	}
	a.Warnings.write(&b)
	fmt.Fprintf(&b, "\n%s: %s Ha%s\n", a.What, a.Energy, results.Caution(a.DoNotUse))
	return b.String()
}

// Rows implements Outcome. The rows without a folder are about all runs together.
func (a *Analysis) Rows() [][]string {
	rows := [][]string{{"folder", "quantity", "estimator", "variable", "at", "mean", "error", "note"}}
	add := func(folder, quantity, estimator, variable string, at float64, v result.Value) {
		row := []string{Cell(folder), Cell(quantity), Cell(estimator), Cell(variable), "", Number(v.Mean), Number(v.Error), ""}
		if variable != "" {
			row[4] = Number(at)
		}
		rows = append(rows, row)
	}
	kind := a.Runs[0].Stage.Kind
	if a.Exponent == 0 && a.Response == nil {
		add("", "energy", kind, "", 0, a.Energy)
	} else {
		add("", "energy_per_electron", kind, "", 0, a.Energy)
	}
	rows[1][7] = a.What // the note
	if a.PerCell != nil {
		add("", "energy_per_primitive_cell", kind, "", 0, *a.PerCell)
	}
	if a.Response != nil {
		add("", "response", kind, "q", a.Response.Q, a.Response.Chi)
	}
	for _, p := range a.Runs {
		add(p.Folder, "energy", kind, "", 0, p.Stage.Energy)
		if a.Exponent != 0 {
			add(p.Folder, "energy_per_electron", kind, "electrons", float64(p.Electrons), p.Stage.Energy.Times(1/float64(p.Electrons)))
		}
		for _, run := range p.Stage.Runs {
			add(p.Folder, "energy", kind, "timestep", run.Timestep, run.Energy)
		}
	}
	for _, o := range a.Observables {
		for _, name := range slices.Sorted(maps.Keys(o.Values)) {
			add("", o.Name+"."+name, o.Estimator, "", 0, o.Values[name])
		}
		for _, c := range o.Curves {
			for i, x := range c.X {
				add("", o.Name+"."+c.Name, o.Estimator, c.Axis, x, result.Value{Mean: c.Mean[i], Error: c.Error[i]})
			}
		}
	}
	for _, text := range a.Warnings {
		rows = append(rows, []string{"", "warning", "", "", "", "", "", Cell(text)})
	}
	for _, reason := range a.DoNotUse {
		rows = append(rows, []string{"", "do_not_use", "", "", "", "", "", Cell(reason)})
	}
	return rows
}

// Text implements Outcome.
func (d *Difference) Text() string {
	var b strings.Builder
	for _, t := range d.Terms {
		fmt.Fprintf(&b, "%+6.4g × %-20s %-16s %s\n", t.Coefficient, text.Printable(t.Folder), t.Energy, t.What)
	}
	for _, at := range d.Timesteps {
		fmt.Fprintf(&b, "  at time step %-7g %s Ha\n", at.Timestep, at.Hartree)
	}
	d.Warnings.write(&b)
	fmt.Fprintf(&b, "\ndifference: %s Ha = %s eV = %s kcal/mol = %s kJ/mol = %s cm⁻¹%s\n",
		d.Hartree, d.EV, d.Kcal, d.KJ, d.Wavenumber, results.Caution(d.DoNotUse))
	return b.String()
}

// Rows implements Outcome.
func (d *Difference) Rows() [][]string {
	rows := [][]string{{"hartree", "error", "ev", "ev_error", "kcal_per_mol", "kcal_per_mol_error", "warnings"}, nil}
	for _, v := range []result.Value{d.Hartree, d.EV, d.Kcal} {
		rows[1] = append(rows[1], Number(v.Mean), Number(v.Error))
	}
	var notes []string
	for _, reason := range d.DoNotUse {
		notes = append(notes, "DO NOT USE: "+reason)
	}
	rows[1] = append(rows[1], Cell(strings.Join(append(notes, d.Warnings...), " | ")))
	rows[0] = append(rows[0], "kj_per_mol", "kj_per_mol_error", "per_cm", "per_cm_error")
	rows[1] = append(rows[1], Number(d.KJ.Mean), Number(d.KJ.Error), Number(d.Wavenumber.Mean), Number(d.Wavenumber.Error))
	return rows
}
