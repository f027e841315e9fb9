package analysis

import (
	"fmt"
	"strings"
	"text/tabwriter"

	"goqmc/pkg/internal/app/results"
	"goqmc/pkg/internal/base/text"
	"goqmc/pkg/internal/qmc/result"
)

// PerHartree converts the set's energies to the unit of its table.
func (s *Set) PerHartree() float64 {
	_, factor := text.EnergyUnit(s.Unit)
	return factor
}

// Deviation is the energy less the reference, or nil unless the reaction has both.
func (r Reaction) Deviation() *result.Value {
	if r.Energy == nil || r.Reference == nil {
		return nil
	}
	return &result.Value{Mean: r.Energy.Mean - *r.Reference, Error: r.Energy.Error}
}

// Cells returns a reaction's name, energy, reference and deviation, in the unit of the table.
func (s *Set) Cells(r Reaction) []string {
	cells := []string{text.Printable(r.Name), "unfinished", "", ""}
	if r.Energy != nil {
		cells[1] = r.Energy.Times(s.PerHartree()).String()
	}
	if r.Reference != nil {
		cells[2] = fmt.Sprintf("%.9g", *r.Reference*s.PerHartree())
	}
	if d := r.Deviation(); d != nil {
		cells[3] = d.Times(s.PerHartree()).String()
	}
	return cells
}

// Title says what the energies are.
func (s *Set) Title() string {
	if s.Quantity == "energy" {
		return "energy"
	}
	return text.Printable(s.Quantity) + " energy"
}

// Statistics describes the deviations, one sentence a line. There are none without references.
func (s *Set) Statistics() []string {
	d, unit := s.Deviations, s.PerHartree()
	if d == nil {
		return nil
	}
	return []string{
		fmt.Sprintf("mean absolute deviation of %s: %s %s; noise alone would give %.2g",
			text.Count(d.Count, "reaction"), d.MeanAbsolute.Times(unit), s.Unit, d.Noise*unit),
		fmt.Sprintf("mean deviation: %s; the largest is %+.3g, for %s", d.Mean.Times(unit), d.Largest*unit, text.Printable(d.LargestName)),
		fmt.Sprintf("root mean square: %.3g, or %.3g without the noise", d.RootMeanSquare*unit, d.WithoutNoise*unit),
	}
}

// Progress counts the species that have finished, and names those that have failed.
func (s *Set) Progress() (lines []string) {
	finished, seconds := 0, 0.0
	for _, x := range s.Species {
		if x.Energy != nil {
			finished, seconds = finished+1, seconds+x.CoreSeconds
		} else if x.Failure != "" {
			lines = append(lines, "failed: "+text.Printable(x.Failure))
		}
	}
	return append(lines, fmt.Sprintf("%d of %d species have finished, in %s of one core", finished, len(s.Species), text.Seconds(seconds)))
}

// Text implements Outcome.
func (s *Set) Text() string {
	var b, rows strings.Builder
	table := tabwriter.NewWriter(&rows, 0, 0, 3, ' ', 0)
	head := fmt.Sprintf("reaction\t%s, %s\t\t", s.Title(), s.Unit)
	if s.Deviations != nil {
		head = fmt.Sprintf("reaction\t%s, %s\treference\tdeviation", s.Title(), s.Unit)
	}
	_, _ = fmt.Fprintln(table, head) // a builder never fails
	for _, r := range s.Reactions {
		_, _ = fmt.Fprintln(table, strings.Join(s.Cells(r), "\t")+results.Caution(r.DoNotUse))
	}
	_ = table.Flush()
	for line := range strings.Lines(rows.String()) {
		b.WriteString(strings.TrimRight(line, " \n") + "\n")
	}
	b.WriteString("\n")
	s.Warnings.write(&b)
	lines := s.Progress()
	if s.What != "" {
		lines = append(lines, "each has its "+text.Printable(s.What))
	}
	return b.String() + strings.Join(append(lines, s.Statistics()...), "\n") + "\n"
}

// Rows implements Outcome.
func (s *Set) Rows() [][]string {
	rows, unit := [][]string{{"name", "energy", "error", "reference", "deviation", "unit", "do_not_use"}}, s.PerHartree()
	for _, r := range s.Reactions {
		row := []string{Cell(r.Name), "", "", "", "", s.Unit, Cell(strings.Join(r.DoNotUse, " | "))}
		if r.Energy != nil {
			row[1], row[2] = Number(r.Energy.Mean*unit), Number(r.Energy.Error*unit)
		}
		if r.Reference != nil {
			row[3] = fmt.Sprintf("%.12g", *r.Reference*unit)
		}
		if d := r.Deviation(); d != nil {
			row[4] = Number(d.Mean * unit)
		}
		rows = append(rows, row)
	}
	return rows
}
