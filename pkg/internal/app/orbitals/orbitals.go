// Package orbitals is the command that lists a molecule's orbitals and names its state.
package orbitals

import (
	"context"
	"fmt"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"text/tabwriter"

	"goqmc/mpi"
	"goqmc/pkg/internal/app/analysis"
	"goqmc/pkg/internal/app/results"
	"goqmc/pkg/internal/app/setup"
	"goqmc/pkg/internal/base/fault"
	"goqmc/pkg/internal/base/host"
	"goqmc/pkg/internal/base/text"
	"goqmc/pkg/internal/meanfield/labels"
	"goqmc/pkg/internal/parallel/team"
)

// Listing is the outcome of the command.
type Listing struct {
	*labels.Table
	Method   string   `json:"method,omitempty"` // of built-in orbitals
	Warnings []string `json:"warnings"`
}

// Of lists the orbitals of an output folder or of a job.
func Of(path string, overrides setup.Overrides) (*Listing, error) {
	if _, err := os.Stat(filepath.Join(path, results.File)); err != nil && filepath.Base(path) != results.File {
		return ofJob(path, overrides)
	}
	r, err := analysis.Open(path)
	if err != nil {
		return nil, err
	}
	at := fault.Place{File: r.Label()}
	if overrides.Charge != nil || overrides.Multiplicity != nil {
		return nil, at.Errorf("a run's charge and multiplicity are settled; leave out the flag, or name the job")
	}
	if r.Orbitals == nil {
		return nil, at.Errorf("the results have no table of orbitals, which only a molecule gets, once its scf stage has finished; " +
			"for a run of the first release, run its job again, which adds the table without further work")
	}
	l := &Listing{r.Orbitals, r.Job.Orbitals.Method, append([]string{}, r.Warnings...)}
	if len(r.Stages) > 0 && l.Method != "" {
		l.Warnings = append(l.Warnings, r.Stages[0].Warnings...)
	}
	return l, nil
}

func ofJob(path string, overrides setup.Overrides) (*Listing, error) {
	p, err := setup.Load(path, overrides)
	if err != nil {
		return nil, err
	}
	if p.Basis == nil && p.Orbitals == nil {
		return nil, p.Place("system").Errorf("only a molecule has a table of orbitals; goqmc check describes this job")
	}
	t, ctx := &team.Team{Comm: mpi.Self(), Threads: host.Threads(1)}, context.Background()
	solver, err := p.AloneResources(t)
	if err == nil {
		p, err = p.Decided(ctx, t, solver)
	}
	if err != nil {
		return nil, err
	}
	table, warnings, err := p.SolveOrbitals(ctx, t, solver)
	return &Listing{table, p.Spec.Orbitals.Method, append([]string{}, slices.Concat(p.Warnings, warnings)...)}, err
}

// Text implements analysis.Outcome.
func (l *Listing) Text() string {
	var b strings.Builder
	columns := tabwriter.NewWriter(&b, 0, 0, 2, ' ', 0)
	for _, row := range l.Cells() {
		_, _ = fmt.Fprintln(columns, strings.Join(printable(row), "\t")) // into memory
	}
	_ = columns.Flush()
	if l.Hole != "" {
		fmt.Fprintf(&b, "hole: %s\n", text.Printable(l.Hole))
	}
	for _, warning := range l.Warnings {
		fmt.Fprintf(&b, "warning: %s\n", text.Printable(warning))
	}
	if l.Method != "" {
		fmt.Fprintf(&b, "The orbitals are those of %s. In the ground state's table, occupation: 6 -> 7 would promote an electron "+
			"from orbital 6 to 7.\n", text.Printable(l.Method))
	}
	fmt.Fprintf(&b, "\n%s\n", text.Printable(l.Headline()))
	return b.String()
}

func printable(cells []string) []string {
	for i, cell := range cells {
		cells[i] = text.Printable(cell)
	}
	return cells
}

// Rows implements analysis.Outcome.
func (l *Listing) Rows() [][]string {
	rows := [][]string{{"number", "spin", "energy", "occupation", "symmetry", "extent_bohr", "character"}}
	for _, o := range l.Levels {
		rows = append(rows, []string{
			fmt.Sprint(o.Number), analysis.Cell(o.Spin), analysis.Number(o.Energy), fmt.Sprint(o.Occupation), analysis.Cell(o.Symmetry),
			analysis.Number(o.Extent), analysis.Cell(o.Character),
		})
	}
	return rows
}
